// A follower's turn in its parent's window: what it sends there, and what the next heartbeat confirms.

import type { Packet } from "../../hal/hal.ts";
import { OWN_REPORT, schedule, scheduleIn, TURN } from "../agenda.ts";
import { post } from "../beacon.ts";
import { isInStep, localAt, period } from "../clock.ts";
import {
  ALWAYS_OPEN,
  ASKS_TO_SERVE,
  ENDS_TURN,
  HEARS_BADLY,
  HEARTBEAT,
  hopsIn,
  JOINING,
  kindOf,
  LACKS_NEWS,
  MAX_MEMBERS,
  namedIn,
  PAUSED,
  planOf,
  rankOf,
  SPREAD,
  senderOf,
} from "../frames.ts";
import { groupSize, levelOf } from "../groups.ts";
import { complains, missRate } from "../link.ts";
import { owesReceipt, takeReceipt } from "../messages/direct.ts";
import { lacksNews } from "../messages/news.ts";
import { addOldest, confirmSent, newestPacket, waiting } from "../messages/queue.ts";
import { fleetSize, heartbeat, level } from "../node.ts";
import { hal } from "../platform.ts";
import { takeCargo } from "../relay/forward.ts";
import { isFaint } from "../relay/route.ts";
import { COPY_MS, spreadMs, turnMs, windowPhase } from "../timing.ts";
import { slackMs } from "../window.ts";
import {
  bitOf,
  EAGER_TRIES,
  endLease,
  heldNumber,
  hello,
  isHelloDue,
  noteTurn,
  pagesFor,
  renewLease,
  tries,
  wish,
} from "./lease.ts";

const REPORTS_PER_TURN = 4;
const AGAIN_MS = 400;
/** The time that it takes to make one packet, on a slow board. One on mains is also scanning meanwhile. */
const PREPARING_MS = BUILD.mains ? 70 : 50;
/** It needs this long to stop that scan, which would leave its later copies outside a short window. */
const STOPPING_MS = 10;
/** A leader can hear and answer one new member for this much of a turn. */
const WELCOMING_MS = 60;

/** The bit of the next heartbeat that would confirm this board's turn, or 0. */
export let awaitedBit = 0;
let askedPeriod = 0;
/** The period of the last window, and this board's bit if it was the turn of its page. */
let windowPeriod = 0;
let ownBit = 0;
/** The parent to which its last turn went. */
export let lastAddressee = 0;
let helloPeriod = 0;
let turnAtMs = 0;
let packets: Uint8Array[] = [];
let saysHello = false;
let hasReports: unknown;
let wantsServing = false;
let askedToServe = false;
/** What the last confirmed hello said of the link. */
let complained = false;

export function forgetTurn(): void {
  awaitedBit = ownBit = 0;
  complained = false;
}

/**
 * Whether it did in the last period.
 * @tepid
 */
export function saidHello(): boolean {
  return period === helloPeriod + 1;
}

/** The next hello asks the leader to make the whole fleet connectable. */
export function askToServe(): void {
  wantsServing = true;
  askedToServe = false;
}

/**
 * The heartbeat after a turn has come.
 * @tepid
 */
export function hearConfirmation(packet: Packet): void {
  if (period === askedPeriod + 1 && kindOf(packet) === HEARTBEAT && namedIn(packet) & awaitedBit) {
    renewLease();
    if (hasReports) confirmSent();
    if (saysHello) complained = complains();
    if (BUILD.relays && askedToServe) wantsServing = false;
  }
  awaitedBit = 0;
}

/**
 * The parent has a window in this period.
 * @tepid
 */
export function attend(plan: number): void {
  const size = groupSize();
  windowPeriod = period;
  // It moves into a gap by giving up its number, and asking for another.
  if (wish > size && !(plan & JOINING)) endLease(0);
  const number = heldNumber();
  ownBit = number && bitOf(number, pagesFor(size));
  saysHello = number
    ? owesReceipt || lacksNews() || (!!ownBit && hasCause())
    : isHelloDue(0) && hal.random() < chanceToAsk(plan, size);
  packets = [];
  if (saysHello || (ownBit && waiting) || BUILD.forwards) planTurn(plan);
}

/** While a crowd joins, each try in vain lowers a board's chance, until the window has room for all that ask. */
function chanceToAsk(plan: number, size: number): number {
  if (!(plan & JOINING)) return tries < 2 * EAGER_TRIES ? 1 : 0.5;
  // A short window shows that few are asking, but a relay's tells only of its own children.
  if (!BUILD.relays && spreadMs(plan & SPREAD) < turnMs / 4) return 1;
  const unnumbered = Math.max((fleetSize || MAX_MEMBERS) - size, 1);
  return Math.max(1 / (1 + tries * tries), turnMs / WELCOMING_MS / unnumbered);
}

/** @tepid */
function planTurn(plan: number): void {
  const phaseMs = windowPhase(hopsIn(heartbeat)) + hal.random() * spreadMs(plan & SPREAD);
  turnAtMs = localAt(BUILD.mains ? phaseMs - STOPPING_MS : phaseMs) + slackMs(plan);
  if (!isInStep() || hal.now() > turnAtMs) return;
  if (saysHello || (ownBit && waiting)) {
    schedule(
      TURN,
      turnAtMs - PREPARING_MS * (1 + Math.min(waiting, REPORTS_PER_TURN)),
      prepareTurn,
    );
  } else schedule(TURN, turnAtMs, takeTurn);
}

/** @tepid */
function hasCause(): boolean {
  return (
    isHelloDue(waiting && !(planOf(heartbeat) & PAUSED)) ||
    level() > levelOf(rankOf(heartbeat)) ||
    complains() ||
    complained ||
    // Over a faint link half of all turns may fail, so it leaves none out.
    (BUILD.relays && (wantsServing || (!waiting && isFaint())))
  );
}

/** @tepid */
function prepareTurn(): void {
  hasReports = ownBit && waiting && !(planOf(heartbeat) & PAUSED);
  if (BUILD.relays) askedToServe = saysHello && wantsServing;
  if (saysHello) {
    const flags =
      (ownBit && !hasReports ? ENDS_TURN : 0) |
      (lacksNews() ? LACKS_NEWS : 0) |
      (complains() ? HEARS_BADLY : 0) |
      (BUILD.relays && wantsServing ? ASKS_TO_SERVE : 0);
    packets.push(hello(flags, takeReceipt()));
  }
  // Turns that fail may be crowding each other out, so each failure halves the next.
  if (hasReports) addOldest(packets, wish, REPORTS_PER_TURN >> Math.min(tries, 2));
  if (packets[0]) {
    if (ownBit || !heldNumber()) noteTurn(groupSize());
    awaitedBit = ownBit;
    askedPeriod = period;
  }
  schedule(TURN, turnAtMs, takeTurn);
}

/** @tepid */
function takeTurn(): void {
  const load = BUILD.forwards ? takeCargo(packets) : packets;
  // Losses add up over several hops. With one, a third copy is for a weak link, or a board that is not known yet.
  const copies = (BUILD.relays ? load.length * 3 * COPY_MS < turnMs / 2 : !ownBit || missRate > 0.1)
    ? 3
    : 2;
  if (BUILD.relays) lastAddressee = senderOf(heartbeat);
  post(load, senderOf(heartbeat), copies, copies);
  if (packets[0] && saysHello) {
    helloPeriod = period;
    hal.tidy();
  }
  packets = [];
}

/**
 * A new report may still catch this period's window. If all the way to the leader listens, it also
 * leaves at once, and its turn then confirms it.
 * @tepid
 */
export function noteReport(): void {
  const plan = planOf(heartbeat);
  if (!plan || plan & PAUSED || !heldNumber()) return;
  if (plan & ALWAYS_OPEN) {
    sendNewest();
    // The parent may have been sending.
    scheduleIn(OWN_REPORT, AGAIN_MS, sendNewest);
  }
  if (ownBit && windowPeriod === period && askedPeriod !== period && TURN.task !== prepareTurn) {
    planTurn(plan);
  }
}

function sendNewest(): void {
  if (waiting && heldNumber()) post([newestPacket(wish)], senderOf(heartbeat), 3, 3);
}
