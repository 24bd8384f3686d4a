// A child's side of the mail: the packets that follow its parent's heartbeat.

import type { Packet } from "../../hal/hal.ts";
import { cancel, scheduleIn, TURN } from "../agenda.ts";
import { period, phaseNow } from "../clock.ts";
import {
  isFor,
  isMarked,
  kindOf,
  MESSAGE,
  NEWS,
  planOf,
  SPREAD,
  senderOf,
  WELCOME,
} from "../frames.ts";
import { SHARED, trust } from "../gate.ts";
import { hearWelcome } from "../members/lease.ts";
import { attend, lastAddressee, saidHello } from "../members/turn.ts";
import { epoch, heartbeat, leader } from "../node.ts";
import { FOR_MAIL, listen, stopListening } from "../radio.ts";
import { carryMail, nonces } from "../relay/forward.ts";
import { hops } from "../relay/route.ts";
import { COPY_MS, hopMs, NEXT_PACKET_MS } from "../timing.ts";
import { hearMessage } from "./direct.ts";
import { hearNews, lacksNews } from "./news.ts";

/** Most boards at one distance have begun their mail by this long after that hop's time. */
const NEIGHBOURS_MS = 200;

/** Whether this board sent a hello in the last period, its own or a child's. */
let awaitsWelcomes: unknown;
/** The relay whose welcomes concern it. */
let welcomer = 0;

/** @tepid */
export function awaitMail(): void {
  listen(FOR_MAIL);
  if (BUILD.relays) {
    awaitsWelcomes = saidHello() || nonces.length;
    welcomer = awaitsWelcomes ? lastAddressee : senderOf(heartbeat);
  }
  awaitNext();
}

/**
 * A relay sends its heartbeat once more before its mail, and has to write its welcomes.
 * @tepid
 */
function awaitNext(): void {
  scheduleIn(
    TURN,
    NEXT_PACKET_MS + (BUILD.relays ? (awaitsWelcomes ? NEXT_PACKET_MS : COPY_MS) : 0),
    endMail,
  );
}

/** The mail may change what this board has to say in its turn. */
function endMail(): void {
  // Its neighbours are about to mail the news too, and it may hear them better than its parent.
  if (
    BUILD.relays &&
    lacksNews() &&
    trust === SHARED &&
    phaseNow() < hops * hopMs + NEIGHBOURS_MS
  ) {
    awaitNext();
    return;
  }
  stopListening(FOR_MAIL);
  cancel(TURN);
  if (planOf(heartbeat) & SPREAD) attend(planOf(heartbeat));
}

/** @tepid */
export function isOurMail(packet: Packet): boolean {
  return isFor(
    packet,
    BUILD.relays && kindOf(packet) === WELCOME ? welcomer : leader,
    period,
    epoch,
  );
}

/** @tepid */
export function hearMail(packet: Packet): void {
  const kind = kindOf(packet);
  if (kind === WELCOME) {
    if (saidHello()) hearWelcome(packet);
  } else if (trust === SHARED && kind === NEWS) hearNews(packet);
  else if (trust === SHARED && kind === MESSAGE) hearMessage(packet);
  if (TURN.task !== endMail) return;
  // A relay that has taken the news mails its own copy. The last hop has no children, and its turn is near.
  if (BUILD.forwards && hops < BUILD.hops && (kind !== NEWS || trust !== SHARED)) carryMail(packet);
  if (isMarked(packet)) awaitNext();
  // Another relay's mail may be over before the parent has sent its welcomes.
  else if (!BUILD.relays || kind === WELCOME || !awaitsWelcomes) endMail();
}
