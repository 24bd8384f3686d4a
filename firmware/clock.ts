// The fleet's clock, as a straight line through local time. A follower bends it towards each
// heartbeat with an alpha-beta filter, which averages out the radio's 10 ms of jitter.

import { now } from "../hal/espruino/index.ts";
import { periodMs } from "./station.ts";
import { FLIGHT_MS, NAP_MS } from "./timing.ts";

/** The share of an error that is corrected at once. It starts high, and falls as drift is learnt. */
const FIRST_GAIN = 0.8;
const LAST_GAIN = 0.25;

let anchorLocalMs = 0;
let anchorFleetMs = 0;
/** Fleet ms to a local ms. */
let rate = 1;
let gain = 0;
/** How far the leader's clock may be ahead of ours, beyond jitter and drift. */
let doubtMs = 0;
/** A larger error is not jitter, nor one period's drift at 1000 ppm. */
let toleranceMs = 0;

/** When the next heartbeat is due, by the local clock, and when to start listening for it. */
export let dueMs = 0;
export let wakeMs = 0;

export function fleetTime(localMs: number): number {
  return anchorFleetMs + (localMs - anchorLocalMs) * rate;
}

/** Makes the clock read `fleetMs` at `localMs`, and forgets the drift. */
export function setClock(fleetMs: number, localMs: number, newDoubtMs: number): void {
  anchorFleetMs = fleetMs;
  anchorLocalMs = localMs;
  rate = 1;
  gain = FIRST_GAIN;
  doubtMs = newDoubtMs;
  toleranceMs = 20 + periodMs / 900;
  expectAfter(fleetMs);
}

/** @hot */
function expectAfter(stampMs: number): void {
  dueMs = anchorLocalMs + (stampMs + periodMs - anchorFleetMs) / rate;
  wakeMs = dueMs - gain * toleranceMs + 5 - doubtMs;
}

/**
 * Takes in the first packet heard of a heartbeat, which the leader stamped `stampMs`.
 * @hot
 */
export function track(stampMs: number): void {
  const sentMs = now() - FLIGHT_MS;
  const errorMs = stampMs - fleetTime(sentMs);
  if (Math.abs(errorMs) < toleranceMs) {
    anchorFleetMs = stampMs - errorMs * (1 - gain);
    anchorLocalMs = sentMs;
    rate += (errorMs * gain * gain * 0.6) / periodMs;
    if (gain > LAST_GAIN) gain *= 0.87;
    doubtMs = 0;
    expectAfter(stampMs);
  } else resynchronise(stampMs, sentMs, errorMs);
}

function resynchronise(stampMs: number, sentMs: number, errorMs: number): void {
  // No packet arrives before it is sent, so our clock was behind. It may still be, by a nap.
  if (errorMs > 0) setClock(stampMs, sentMs, doubtMs > 2 * NAP_MS ? 2 * NAP_MS : NAP_MS);
  // Late every time: our clock is ahead. Start again as a newcomer would.
  else if (doubtMs > periodMs) setClock(stampMs, sentMs, periodMs);
  else {
    // A repeat, which says nothing of the time. Wake earlier, in case we overslept.
    doubtMs = doubtMs * 2 + 4;
    expectAfter(stampMs);
  }
}
