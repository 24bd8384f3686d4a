// The fleet's clock, as a straight line through local time. A follower bends it towards each
// heartbeat with an alpha-beta filter, which averages out the radio's 10 ms of jitter.

import { now } from "../hal/espruino/index.ts";
import { periodMs } from "./station.ts";
import { FLIGHT_MS, GUARD_MS, NAP_MS } from "./timing.ts";

/** The share of an error that is corrected at once. It starts high, and falls as drift is learnt. */
const FIRST_GAIN = 0.8;
const LAST_GAIN = 0.25;
const GAIN_DECAY = 0.87;

/** A packet that the leader stamps `anchorStampMs` is heard at `anchorLocalMs`. */
let anchorLocalMs = 0;
let anchorStampMs = 0;
/** Fleet ms to a local ms. */
let rate = 1;
/** A larger error is not jitter, nor one period's drift at 1000 ppm. */
let toleranceMs = 0;

let gain = 0;
/** How far the leader's clock may be ahead of ours, beyond jitter and drift. */
let doubtMs = 0;
// These follow from `gain` and `doubtMs`, and are kept because each operator costs a board 70 µs.
let settling = true;
let keptShare = 0;
let bendPerMs = 0;
/** How long before a heartbeat is due to start listening for it, and when that is. */
export let earlyMs = 0;
export let wakeMs = 0;

export function fleetTime(localMs: number): number {
  return anchorStampMs + (localMs + FLIGHT_MS - anchorLocalMs) * rate;
}

/** When the heartbeat after the one stamped `stampMs` should be heard. */
export function dueAfter(stampMs: number): number {
  return anchorLocalMs + (stampMs + periodMs - anchorStampMs) / rate;
}

/** Takes `stampMs` for the time at which a packet heard at `heardMs` left, and forgets the drift. */
export function setClock(stampMs: number, heardMs: number, newDoubtMs: number): void {
  anchorStampMs = stampMs;
  anchorLocalMs = heardMs;
  rate = 1;
  toleranceMs = 20 + periodMs / 900;
  tune(FIRST_GAIN, newDoubtMs);
  wakeMs = heardMs + periodMs - earlyMs;
}

/** Lets the clock run on from where it stands, at this board's own rate. */
export function freeClock(): void {
  const nowMs = now();
  setClock(fleetTime(nowMs), nowMs + FLIGHT_MS, 0);
}

function tune(newGain: number, newDoubtMs: number): void {
  gain = Math.max(newGain, LAST_GAIN);
  doubtMs = newDoubtMs;
  settling = gain > LAST_GAIN || doubtMs > 0;
  keptShare = 1 - gain;
  bendPerMs = (0.6 * gain * gain) / periodMs;
  earlyMs = GUARD_MS + gain * toleranceMs + doubtMs;
}

/**
 * Takes in the first packet heard of a heartbeat, which the leader stamped `stampMs`.
 * @hot
 */
export function track(stampMs: number): void {
  const heardMs = now();
  let errorMs = stampMs - anchorStampMs - (heardMs - anchorLocalMs) * rate;
  if (Math.abs(errorMs) < toleranceMs) {
    rate += errorMs * bendPerMs;
    errorMs *= keptShare;
    anchorStampMs = stampMs - errorMs;
    anchorLocalMs = heardMs;
    if (settling) tune(gain * GAIN_DECAY, 0);
    wakeMs = heardMs + (periodMs + errorMs) / rate - earlyMs;
  } else resynchronise(stampMs, heardMs, errorMs);
}

function resynchronise(stampMs: number, heardMs: number, errorMs: number): void {
  // No packet arrives before it is sent, so our clock was behind. It may still be, by a nap.
  if (errorMs > 0) setClock(stampMs, heardMs, doubtMs > 2 * NAP_MS ? 2 * NAP_MS : NAP_MS);
  // Late every time: our clock is ahead. Start again as a newcomer would.
  else if (doubtMs > periodMs) setClock(stampMs, heardMs, periodMs);
  else {
    // A repeat, which says nothing of the time. Wake earlier, in case we overslept.
    tune(gain, doubtMs * 2 + 4);
    wakeMs = dueAfter(stampMs) - earlyMs;
  }
}
