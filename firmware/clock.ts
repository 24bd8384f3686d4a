// The fleet's clock, as a count of periods and a straight line through local time. A follower bends
// that line towards each heartbeat with an alpha-beta filter, which averages out the radio's jitter.

import type { Packet } from "../hal/hal.ts";
import { isMarked, STAMP_RANGE_MS, stampOf } from "./frames.ts";
import { hal } from "./platform.ts";
import { COPY_MS, FLIGHT_MS, LOST_MS, periodMs } from "./timing.ts";

/** How much each heartbeat counts. It starts high, and falls as drift is learnt. */
const FIRST_GAIN = 0.8;
const GAIN_DECAY = 0.89;
/** About two decays. Exactly two would come back to `LOW_GAIN` or not, by how an interpreter rounds. */
const GAIN_SETBACK = 0.7919;
const LOW_GAIN = 0.21;
/** At least this share is corrected, which damps the filter. In a chain each feeds the next, and needs more. */
const LEAST_SHARE = BUILD.relays ? 0.5 : 0.3;
/** A larger error, with the drift that is still to be learnt on top, is not jitter. */
const JITTER_MS = 20;
/** A larger one, of a settled clock, suggests that its rate is wrong. The gain then rises again. */
const SURPRISE_MS = BUILD.relays ? 12 : 8;
/** Two boards' clocks differ by up to 1,000 ppm. A rate beyond this is only the jitter's doing. */
const MAX_DRIFT = 0.0012;
/** Over a shorter time, drift is lost in the jitter. */
const DRIFT_SHOWS_MS = 4000;
/** With more doubt than this, a board could not hit a window, nor tell others the time. */
const IN_STEP_MS = 250;
/** A repeat that is later than this cannot be the second copy. */
const SECOND_COPY_MS = COPY_MS + 50;
const USUAL_WAKING_MS = 4.8;
const SLOWEST_WAKING_MS = 20;
/** A relay takes this much longer to begin listening if its application's packets are on the air too. */
const SHARING_MS = BUILD.forwards && BUILD.sharesAdvertising ? 12 : 0;
/** The part of the flight for which a packet waits in its radio, on average. */
const RADIO_WAIT_MS = 7.5;
/** In a crowd, a packet may wait this long before it is read. */
const QUEUED_MS = 240;

/** The number of the present period, and the local time at which it began. */
export let period = 0;
let startMs = 0;
/** The count of periods wraps here, after 34 years. */
let periods = 1;
/** Local ms to a fleet ms. */
let pace = 1;
let gain = FIRST_GAIN;
/** The local time of the last heartbeat that told the time. */
let toldMs = 0;
/** How far the leader's clock may be ahead of ours, beyond jitter and drift. */
export let doubtMs = 0;
/** Whether a first copy of this parent's has come on time. */
export let confirmed = false;
/** How late the last first copy was, if it did not tell the time. */
let lastLateMs = -Infinity;
/** How much earlier still to wake, if a repeat comes early. It grows until a first copy comes. */
let reachMs = 2 * IN_STEP_MS;
/** By how much the clock has been set back, all told. */
let setBackMs = 0;

// These follow from the above, and are kept because each operator costs a board 50 µs.
/** How far from its due time the next heartbeat may come, through jitter and drift. */
export let marginMs = 0;
/** `SURPRISE_MS`, but 0 until the filter has settled, and after a miss. */
export let settledToleranceMs = 0;
let bendPerMs = 0;
let wakingMs = SLOWEST_WAKING_MS;
let lastWakingMs = Infinity;
/** `FLIGHT_MS`, at this board's own speed. */
let flightMs = FLIGHT_MS;
/** How long before a heartbeat is due to wake for it, apart from the margin. */
export let guardMs = 2 * FLIGHT_MS;

/** @warm */
export function localAt(phaseMs: number): number {
  return startMs + phaseMs * pace;
}

/** @warm */
export function phaseAt(localMs: number): number {
  return (localMs - startMs) / pace;
}

/** @warm */
export function phaseNow(): number {
  return phaseAt(hal.now());
}

/** @warm */
export function timeAt(localMs: number): number {
  return (period * periodMs + phaseAt(localMs)) % (periods * periodMs);
}

export function fleetTime(): number {
  return timeAt(hal.now());
}

/**
 * It runs at the fleet's rate and never jumps, so it can time a report that waits for hours.
 * @tepid
 */
export function steadyAt(phaseMs: number): number {
  return period * periodMs + phaseMs + setBackMs;
}

/**
 * Where a heartbeat's stamp lies, from the start of the present period.
 * @hot
 */
export function phaseOf(heartbeat: Packet): number {
  const phaseMs = stampOf(heartbeat) - period * periodMs;
  return phaseMs < -STAMP_RANGE_MS * 0.99 ? phaseMs + periods * periodMs : phaseMs;
}

/**
 * Moves on to the period in which this phase lies, and returns the phase within that one.
 * @tepid
 */
export function turnTo(phaseMs: number): number {
  const passedMs = Math.floor(phaseMs / periodMs) * periodMs;
  period = (period + passedMs / periodMs) % periods;
  startMs += passedMs * pace;
  return phaseMs - passedMs;
}

/** Takes the fleet's time to have been `stampMs` at local time `atMs`, or up to `newDoubtMs` more. */
export function setClock(stampMs: number, atMs: number, newDoubtMs: number): void {
  const phaseMs = stampMs % periodMs;
  setBackMs += period * periodMs + phaseAt(atMs) - stampMs;
  periods = Math.floor(STAMP_RANGE_MS / periodMs);
  period = ((stampMs - phaseMs) / periodMs) | 0;
  // A wrong rate may be why it had to be set, and one that is far out could not be learnt again.
  pace = 1;
  startMs = atMs - phaseMs;
  toldMs = atMs;
  doubtMs = newDoubtMs;
  expectNewRate();
}

/** The clock runs on, but another board's crystal is to drive it. */
export function expectNewRate(): void {
  gain = FIRST_GAIN;
  unconfirm();
}

/** Lets the clock run on from where it stands, at this board's own rate. */
export function freeClock(): void {
  const nowMs = hal.now();
  startMs = nowMs - phaseAt(nowMs);
  pace = 1;
  doubtMs = 0;
}

/** How long the first half of a wake for a heartbeat has taken. */
export function noteWakingMs(ms: number): void {
  lastWakingMs = ms;
}

/** Boards differ in speed. Reading a packet takes nearly as long as that half of a wake. */
function learnSpeed(): void {
  if (lastWakingMs > SLOWEST_WAKING_MS) return;
  // It rises slowly, since other code may have held the wake up.
  wakingMs = Math.min(lastWakingMs, wakingMs + 1);
  flightMs = FLIGHT_MS + (wakingMs - USUAL_WAKING_MS) * 0.8;
  guardMs = flightMs - RADIO_WAIT_MS + wakingMs * 1.9 + SHARING_MS;
}

export function isInStep(): boolean {
  return doubtMs < IN_STEP_MS;
}

/** The leader's clock is no more than this far ahead. */
export function limitDoubt(ms: number): void {
  doubtMs = Math.max(Math.min(doubtMs, ms), 0);
}

/** The margin follows from how long the clock will have run untold, and how little of its drift is learnt. */
export function widenMargin(): void {
  marginMs = Math.min(gain * (JITTER_MS + (hal.now() - toldMs + periodMs) / 900), periodMs / 4);
  settledToleranceMs = 0;
}

/** @hot */
export function turnToNext(): void {
  period = (period + 1) % periods;
  startMs += periodMs * pace;
}

/**
 * The one way in for a heartbeat that was stamped at `phaseMs` and heard at `atMs`. Returns whether
 * it came on time. Only a first copy tells the time, since the second looks like any later repeat.
 * @warm
 */
export function observe(heartbeat: Packet, phaseMs: number, atMs: number): boolean {
  const lateMs = atMs - localAt(phaseMs) - flightMs;
  if (isMarked(heartbeat)) return observeRepeat(heartbeat, lateMs, atMs);
  if (lateMs * lateMs >= settledToleranceMs * settledToleranceMs)
    return learn(heartbeat, lateMs, atMs);
  bend(lateMs);
  toldMs = atMs;
  return true;
}

/** @warm */
function bend(lateMs: number): void {
  startMs += lateMs * LEAST_SHARE;
  pace += lateMs * bendPerMs;
}

/** @tepid */
function observeRepeat(heartbeat: Packet, lateMs: number, atMs: number): boolean {
  settledToleranceMs = 0;
  if (lateMs < -JITTER_MS) {
    // If it came at the very start of our listening, the heartbeat may have been long before.
    const leftMs = Math.max(doubtMs + lateMs, 0) + reachMs;
    reachMs = Math.min(3 * reachMs, periodMs);
    setClock(stampOf(heartbeat) + FLIGHT_MS, atMs, Math.min(leftMs, periodMs));
    return false;
  }
  // We may have woken too late, so we wake ever earlier. The margin still counts as being in step.
  const isNearlyRight = isInStep() || gain < FIRST_GAIN;
  const isOnTime = isNearlyRight && lateMs < SECOND_COPY_MS && marginMs < IN_STEP_MS;
  if (isOnTime) {
    marginMs *= 2;
    doubtMs = 0;
    // A clock that runs slow misses the earliest first copies, and so would never learn of it.
    if (gain < FIRST_GAIN / 2 && lateMs < COPY_MS + JITTER_MS / 4) bend(lateMs - COPY_MS);
  } else if (doubtMs < 1000) doubtMs = Math.min(doubtMs * 3 + 24, periodMs);
  return isOnTime;
}

/** @tepid */
function learn(heartbeat: Packet, lateMs: number, atMs: number): boolean {
  const blindMs = atMs - toldMs;
  reachMs = 2 * IN_STEP_MS;
  learnSpeed();
  if (Math.abs(lateMs) > JITTER_MS + (gain * blindMs) / 700)
    return resynchronise(heartbeat, lateMs, atMs);
  bendPerMs = (gain * gain * 0.6) / Math.max(periodMs, blindMs / 3, DRIFT_SHOWS_MS);
  if (confirmed) {
    startMs += lateMs * Math.max(gain, LEAST_SHARE);
    pace = Math.min(Math.max(pace + lateMs * bendPerMs, 1 - MAX_DRIFT), 1 + MAX_DRIFT);
    // The first error is an offset, and says nothing of the rate.
  } else startMs += lateMs;
  if (confirmed && Math.abs(lateMs) < SURPRISE_MS) gain = Math.max(gain * GAIN_DECAY, LOW_GAIN);
  else if (gain < FIRST_GAIN / 2) gain /= GAIN_SETBACK;
  toldMs = atMs;
  doubtMs = 0;
  confirmed = true;
  lastLateMs = -Infinity;
  widenMargin();
  if (gain === LOW_GAIN) settledToleranceMs = SURPRISE_MS;
  return true;
}

/**
 * A packet is never early, so an early one shows that our clock is behind. A late one may only have
 * waited, unless the last was as late.
 */
function resynchronise(heartbeat: Packet, lateMs: number, atMs: number): boolean {
  const isSteady = Math.abs(lateMs - lastLateMs) < JITTER_MS + 2 * MAX_DRIFT * periodMs;
  lastLateMs = lateMs;
  widenMargin();
  // A delay could be an outsider's doing, so a clock that has been right goes back only a little.
  if (lateMs > 0 && !(isSteady && (lateMs < LOST_MS || !confirmed))) return false;
  // This packet may have waited too.
  setClock(stampOf(heartbeat) + FLIGHT_MS, atMs, QUEUED_MS);
  return true;
}

/**
 * For a first copy that this board did not wake for, and that may have waited in the queue. Even if it
 * is early, the clock may still be behind.
 */
export function catchUp(heartbeat: Packet, atMs: number): void {
  lastLateMs = atMs - localAt(phaseOf(heartbeat)) - FLIGHT_MS;
  if (lastLateMs < -JITTER_MS) setClock(stampOf(heartbeat) + FLIGHT_MS, atMs, doubtMs);
  limitDoubt(QUEUED_MS);
}

/** Another parent's clock may differ a little from the last one's. */
export function unconfirm(): void {
  confirmed = false;
  widenMargin();
}

/** A board that has a new leader may be a little behind. One that had lost its parent may be further. */
export function wakeEarlier(wasDetached: boolean): void {
  doubtMs = Math.min(Math.max(4 * doubtMs, (wasDetached ? 4 : 1) * QUEUED_MS), periodMs);
}
