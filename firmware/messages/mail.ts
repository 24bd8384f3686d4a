// A child's side of the mail: the packets that follow its parent's heartbeat.

import type { Packet } from "../../hal/hal.ts";
import { cancel, scheduleIn, TURN } from "../agenda.ts";
import { isMarked, kindOf, MESSAGE, NEWS, planOf, SPREAD, WELCOME } from "../frames.ts";
import { SHARED, trust } from "../gate.ts";
import { hearWelcome } from "../members/lease.ts";
import { attend } from "../members/turn.ts";
import { heartbeat } from "../node.ts";
import { FOR_MAIL, listen, stopListening } from "../radio.ts";
import { carryMail } from "../relay/forward.ts";
import { NEXT_PACKET_MS } from "../timing.ts";
import { hearMessage } from "./direct.ts";
import { hearNews } from "./news.ts";

export function awaitMail(): void {
  listen(FOR_MAIL);
  scheduleIn(TURN, NEXT_PACKET_MS, endMail);
}

/** The mail may change what this board has to say in its turn. */
function endMail(): void {
  stopListening(FOR_MAIL);
  cancel(TURN);
  if (planOf(heartbeat) & SPREAD) attend(planOf(heartbeat));
}

export function hearMail(packet: Packet): void {
  const kind = kindOf(packet);
  if (kind === WELCOME) hearWelcome(packet);
  else if (trust === SHARED && kind === NEWS) hearNews(packet);
  else if (trust === SHARED && kind === MESSAGE) hearMessage(packet);
  if (TURN.task !== endMail) return;
  // A relay that has taken the news mails its own copy.
  if (BUILD.forwards && (kind !== NEWS || trust !== SHARED)) carryMail(packet);
  if (isMarked(packet)) awaitMail();
  else endMail();
}
