// The transmitter. A parent's radio repeats its heartbeat with no code running, so that others can
// find it. Any other packet takes its place for a moment.

import type { Packet } from "../hal/hal.ts";
import { BEAT, SENT, schedule, scheduleIn } from "./agenda.ts";
import { isInStep, localAt, period, timeAt } from "./clock.ts";
import {
  ECHO,
  HEARTBEAT,
  kindOf,
  namingPacket,
  rankOf,
  STALE,
  setAddressee,
  setMark,
  setPlan,
  setRank,
  setStamp,
  WELCOME,
} from "./frames.ts";
import { echoMs, echoOf } from "./gate.ts";
import { epoch, id, leader, leaderOf, parent } from "./node.ts";
import { hal } from "./platform.ts";
import {
  FOR_CHILDREN,
  FOR_RIVALS,
  isCrowded,
  listen,
  ON_MAINS,
  pause,
  reasons,
  stopListening,
  WHILE_SENDING,
} from "./radio.ts";
import {
  BURST_MS,
  burstMs,
  FAST_REPEAT_MS,
  HOP_MS,
  LEADER_PHASE_MS,
  periodMs,
  RELAY_BURST_MS,
  repeatMs,
  SENT_MS,
} from "./timing.ts";

/** An echo must fall into a rival's shortest window. */
const ECHO_REPEAT_MS = 25;
/** The longest interval that the radio takes. */
const ONCE_MS = 10_000;
const MAX_LEAD_MS = 48;
/** A burst of reports to a parent on mains must not fill the memory. The rest wait for their turn. */
const MAX_BATCHES = 6;

interface Batch {
  packets: Uint8Array[];
  taken: number;
  addressee: number;
  /** A report's age holds only for the period in which it was made. */
  period: number;
  copies: number;
  lastCopies: number;
}

let beacon: Uint8Array | undefined;
let beaconPeriod = 0;
/** What is to go out before the beacon is repeated again. It is undefined when the beacon has the air. */
let batches: Batch[] | undefined;
/** The packet of theirs that is being sent. */
let outgoing: Uint8Array;
let copiesLeft = 0;
/** From reading the clock until the radio has the heartbeat. Measured, since boards differ in speed. */
let stampingMs = 6;
/** A parent wakes this long before its heartbeat is to leave: the least that it has lately needed. */
export let leadMs = 16;
/** Until then it repeats fast. */
let urgentUntilMs = 0;
let echo = 0;
let echoUntilMs = 0;
/** The leader whose echo this one answers, or 0. */
let answered = 0;

export function silence(): void {
  beacon = batches = undefined;
  copiesLeft = urgentUntilMs = echoUntilMs = 0;
  hal.stopSending();
}

/**
 * Stamps a heartbeat, and sends it twice. Only the first copy tells the time.
 * @warm
 */
export function sendHeartbeat(packet: Uint8Array, isScheduled: boolean): void {
  pause(WHILE_SENDING, true);
  beacon = packet;
  beaconPeriod = period;
  batches = undefined;
  copiesLeft = 0;
  const beforeMs = hal.now();
  setStamp(packet, timeAt(beforeMs + stampingMs));
  // Its plan and its confirmations hold only for the period that it was made for.
  if (beforeMs > localAt(periodMs - LEADER_PHASE_MS)) beacon = withoutPlan(packet);
  // Out of its place, a relay's heartbeat is read late by a busy crowd, and such errors would add up.
  if (BUILD.forwards && parent)
    setMark(beacon, !isScheduled || !isInStep() || beforeMs > BEAT.atMs + HOP_MS / 4);
  // If the application holds the second copy up, this one must not be repeated as if it were new.
  hal.send(beacon, ONCE_MS);
  const afterMs = hal.now();
  schedule(SENT, afterMs + SENT_MS, sendSecondCopy);
  stampingMs += (afterMs - beforeMs - stampingMs) / 4;
  // It rises slowly, so that one slow beat does not make the next early.
  const neededMs = afterMs - BEAT.atMs;
  if (isScheduled && neededMs < MAX_LEAD_MS) leadMs = Math.min(neededMs, leadMs + 3);
}

/** A copy, since its maker sends the same packet again in the periods to come. */
function withoutPlan(packet: Uint8Array): Uint8Array {
  if (kindOf(packet) !== HEARTBEAT) return packet;
  const copy = namingPacket(packet, HEARTBEAT, 0);
  setPlan(copy, 0);
  if (BUILD.relays) setRank(copy, rankOf(packet) | STALE);
  return copy;
}

/** @warm */
function sendSecondCopy(): void {
  setMark(beacon as Uint8Array, true);
  if (BUILD.sharesAdvertising && repeatMs < BURST_MS && !batches && !reasons) {
    // Its ordinary repeats are nearly a burst, and leave the application its share of the air.
    pause(WHILE_SENDING, false);
    repeat();
    return;
  }
  hal.send(beacon as Uint8Array, FAST_REPEAT_MS);
  if (batches || reasons) scheduleIn(SENT, SENT_MS, sendNext);
  else burst();
}

/**
 * An echo is a burst in itself. It must not pause at one phase of each period, where a rival's window may lie.
 * @warm
 */
function burst(): void {
  pause(WHILE_SENDING, false);
  scheduleIn(SENT, BUILD.relays ? RELAY_BURST_MS : isEchoing() ? SENT_MS : burstMs, repeat);
}

/** Sends the last heartbeat anew, since its rank has changed. */
export function restamp(): void {
  if (beacon && !batches && beaconPeriod === period) sendHeartbeat(beacon, false);
}

/**
 * Sends each packet `copies` times, and the last `lastCopies` times. All but the last are marked.
 * @tepid
 */
export function post(
  packets: Uint8Array[],
  addressee: number,
  copies: number,
  lastCopies: number,
): void {
  if (!packets[0] || batches?.[MAX_BATCHES - 1]) return;
  batches ||= [];
  batches.push({ packets, taken: 0, addressee, period, copies, lastCopies });
  if (SENT.task !== sendSecondCopy && SENT.task !== sendNext) {
    pause(WHILE_SENDING, true);
    sendNext();
  }
}

/**
 * A third copy of the heartbeat goes first, while children begin to listen again. They stop at the
 * first copy of the last packet, so its further copies cost them nothing.
 */
export function postMail(mail: Uint8Array[]): void {
  outgoing = beacon as Uint8Array;
  copiesLeft = mail[0] ? 1 : 0;
  post(mail, leader, mail[3] ? 2 : 3, mail[3] ? 3 : 4);
}

/**
 * Each packet is addressed only as it leaves. To do them all first would leave a gap, in which a window may close.
 * @tepid
 */
function takeFrom(batch: Batch): void {
  outgoing = batch.packets[batch.taken++];
  const next = batch.packets[batch.taken];
  // Any relay's copy of other mail will do, but each has welcomes of its own.
  const named = BUILD.forwards && kindOf(outgoing) === WELCOME ? id : batch.addressee;
  setAddressee(outgoing, named, batch.period, epoch);
  setMark(outgoing, next);
  copiesLeft = next ? batch.copies : batch.lastCopies;
  if (!next) (batches as Batch[]).shift();
}

/** @tepid */
function sendNext(): void {
  if (!copiesLeft && batches?.[0]) takeFrom(batches[0]);
  if (copiesLeft) {
    copiesLeft--;
    hal.send(outgoing, FAST_REPEAT_MS, leader, period);
    scheduleIn(SENT, SENT_MS, sendNext);
    return;
  }
  const hadMail = batches;
  batches = undefined;
  if (beacon && !(BUILD.relays && hadMail)) {
    if (hadMail) hal.send(beacon, FAST_REPEAT_MS);
    burst();
  } else {
    repeat();
    pause(WHILE_SENDING, false);
  }
}

/**
 * Two groups repeat at the same pace. So a repeat that hid the other's from one look would hide it from all.
 * @warm
 */
function repeat(): void {
  // A scan would hold an echo back, and so out of the rival's window.
  if (BUILD.mains) (isEchoing() ? stopListening : listen)(ON_MAINS);
  if (beacon) {
    if (hal.now() < urgentUntilMs) repeatUrgently(beacon);
    // Relays beat almost together. At one pace their repeats would come together too, faster than a board can read.
    else hal.send(beacon, reasons & FOR_RIVALS ? ONCE_MS : repeatMs - (BUILD.relays ? id & 63 : 0));
    hal.leaveRepeating();
  } else hal.stopSending();
}

/**
 * Each packet of its own makes a board that listens deaf for a while, so such a board goes slower.
 * In a crowd none hurries, since its neighbours have the same to say.
 */
function repeatUrgently(heartbeat: Uint8Array): void {
  const hasWindow = reasons & FOR_CHILDREN;
  const listensBriefly = reasons & ~ON_MAINS;
  // An echo of a resignation would pass for the heartbeat of a live group.
  if (isEchoing() && kindOf(heartbeat) === HEARTBEAT) {
    const packet = namingPacket(heartbeat, ECHO, echo);
    setMark(packet, true);
    const ms = hasWindow ? FAST_REPEAT_MS : (listensBriefly ? 2 : 1) * ECHO_REPEAT_MS;
    hal.send(packet, isCrowded() ? repeatMs : ms);
  } else if (hasWindow || isCrowded()) hal.send(heartbeat, repeatMs);
  else hal.send(heartbeat, listensBriefly || BUILD.relays ? 2 * FAST_REPEAT_MS : FAST_REPEAT_MS);
}

/** The board has begun or ceased to look, which decides how fast it may repeat. */
export function adjustRepeats(): void {
  if (beacon && !SENT.task) repeat();
}

/**
 * The same for a window, which changes only fast repeats.
 * @tepid
 */
export function adjustFastRepeats(): void {
  if (hal.now() < urgentUntilMs) adjustRepeats();
}

/** Repeats fast for this long, so that a glance is enough to find this board. */
export function hurry(ms: number): void {
  urgentUntilMs = Math.max(urgentUntilMs, hal.now() + ms);
}

/** Whether it echoes a rival that has proved itself. */
export function answersRival(): boolean {
  return !!answered && isEchoing();
}

export function isEchoing(): boolean {
  return hal.now() < echoUntilMs;
}

/**
 * Echoes a rival's heartbeat until the rival has had a window in which to hear that. A rival
 * that has just proved itself goes before any other, which may be a recording or have gone since.
 */
export function startEcho(rival: Packet, isAnswer: boolean): void {
  if (isEchoing() && (!isAnswer || leaderOf(rival) === answered)) return;
  // A board that has hung repeats one heartbeat for ever.
  if (echo === echoOf(rival) && !isAnswer) return;
  answered = isAnswer ? leaderOf(rival) : 0;
  echo = echoOf(rival);
  echoUntilMs = hal.now() + echoMs();
  hurry(echoMs());
  adjustRepeats();
}
