// A relay is a follower that is also a parent. It beats one hop's time after its own parent, and has
// a window just before its own turn.

import type { Packet } from "../../hal/hal.ts";
import { BEAT, schedule } from "../agenda.ts";
import { leadMs, postMail, sendHeartbeat } from "../beacon.ts";
import { localAt, period } from "../clock.ts";
import {
  ALWAYS_OPEN,
  contentOf,
  HEARTBEAT,
  heartbeatPacket,
  JOINING,
  kindOf,
  MAIL_FOLLOWS,
  namedIn,
  namingPacket,
  PAUSED,
  planOf,
  RESIGNATION,
  rankOf,
  rivalPacket,
  SPREAD,
  STALE,
  setPlan,
  statesIn,
  TOO_WIDE,
  versionOf,
} from "../frames.ts";
import { isTimely } from "../gate.ts";
import { keepLooking } from "../lookout.ts";
import { hasNews, takeNews } from "../messages/news.ts";
import { epoch, fleet, heartbeat, id, leader, leaderOf } from "../node.ts";
import { hal } from "../platform.ts";
import { beatPhase, HOP_MS, windowPhase } from "../timing.ts";
import { planWindow } from "../window.ts";
import { carry, dropCargo, dropMail, forgetHellos, nonces, takeMail } from "./forward.ts";
import { hops, tellCost } from "./route.ts";

let packet: Uint8Array;
/** What the parent's heartbeat said when that was made, and the distance that it tells. */
let content = -1;
let toldHops = 0;
/** The rival that the leader is to be told of, and in how many more windows. */
let rival: Uint8Array;
let tellings = 0;

/**
 * It keeps to the distance that its last heartbeat told, since that is when its children wake.
 * @warm
 */
export function ownBeatMs(): number {
  return localAt(beatPhase(toldHops, id, period)) - leadMs;
}

export function startRelaying(): void {
  toldHops = hops;
  content = -1;
}

/**
 * It beats even if it has missed its parent, so that the boards behind it can sleep.
 * @warm
 */
export function prepareBeat(heard: boolean): void {
  schedule(BEAT, ownBeatMs(), beat);
  // Most periods say what the last one said.
  if (!heard || contentOf(heartbeat) !== content || hops !== toldHops || !(period & 7))
    compose(heard);
}

/** @tepid */
function compose(heard: boolean): void {
  const theirs = heard ? planOf(heartbeat) : 0;
  let plan = theirs & (JOINING | PAUSED | MAIL_FOLLOWS | (BUILD.mains ? ALWAYS_OPEN : 0));
  if (theirs & SPREAD) plan |= invite(plan);
  if (hasNews()) plan |= MAIL_FOLLOWS;
  if (plan & MAIL_FOLLOWS) dropMail();
  const confirmed = heard && kindOf(heartbeat) === HEARTBEAT ? namedIn(heartbeat) : 0;
  packet = ownHeartbeat(statesIn(heartbeat) | (heard ? 0 : STALE), plan, confirmed);
  content = heard && !(plan & (SPREAD | MAIL_FOLLOWS)) && !confirmed ? contentOf(heartbeat) : -1;
  toldHops = hops;
}

/** @warm */
function ownHeartbeat(states: number, plan: number, confirmed: number): Uint8Array {
  const route = { hops, leader, cost: tellCost() };
  const rank = rankOf(heartbeat) | states;
  return heartbeatPacket(fleet, id, epoch, rank, plan, confirmed, versionOf(heartbeat), route);
}

/** @warm */
function beat(): void {
  sendHeartbeat(packet, true);
  if (planOf(packet) & MAIL_FOLLOWS) postMail(takeMail(takeNews()));
  if (nonces.length) forgetHellos();
}

/** The boards around may be waiting for a parent, so a board that has just found one does not wait for its place. */
export function beatAtOnce(): void {
  prepareBeat(true);
  if (hal.now() < ownBeatMs() - HOP_MS) sendHeartbeat(packet, false);
}

function invite(plan: number): number {
  dropCargo();
  if (tellings) {
    tellings--;
    carry(rival);
  }
  // Another group may begin beyond the last hop.
  if (hops === BUILD.hops) keepLooking(2 * BUILD.lookoutEveryMs);
  return planWindow(windowPhase(hops), plan & JOINING ? 6 : 0, plan);
}

/** Tells the boards behind this one that the way is gone, and passes on who is to lead next. */
export function resignForChildren(successor: number, plan: number): void {
  packet = namingPacket(ownHeartbeat(0, 0, 0), RESIGNATION, successor);
  setPlan(packet, plan);
  sendHeartbeat(packet, false);
}

export function forgetRival(): void {
  tellings = 0;
}

/** Only the leader can wake the whole group, to join another. */
export function tellLeaderOf(theirs: Packet): void {
  rival = rivalPacket(fleet, leaderOf(theirs), rankOf(theirs), !isTimely(theirs));
  tellings = 3;
}

export function tellLeaderTooWide(): void {
  rival = rivalPacket(fleet, 0, 0, false);
  tellings = statesIn(heartbeat) & TOO_WIDE ? 1 : 3;
}
