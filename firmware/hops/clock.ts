// The fleet's clock, as a straight line through local time. Each board bends it towards its
// parent's. Errors would swell from hop to hop if the rate moved as readily as it does with one hop.

import { hal } from "../platform.ts";
import { periodMs } from "../station.ts";
import { GRACE_MS } from "./timing.ts";

/** Once drift is learnt, this much of an error is corrected at once, and this much goes into the rate. */
const PHASE_GAIN = 0.5;
const RATE_GAIN = 0.02;
const MAX_MARGIN_MS = 1500;
/** Two boards' clocks differ by up to 1,000 ppm. A rate beyond this was learnt from late packets. */
const MAX_DRIFT = 0.0012;

/** A point on the line, and local ms to a fleet ms. */
export let stampMs = 0;
let heardMs = 0;
let pace = 1;
/** Falls from 1 as the drift is learnt. */
let youth = 1;
/** Whether the last heartbeat did not fit, so that the next one sets the clock. */
export let unsure = true;
/** How much earlier than the parent's slot to listen. */
export let marginMs = 0;
/** By how much the last heartbeat put the clock forward. Children still listen that much too late. */
export let stepMs = 0;

export function fleetTime(localMs: number): number {
  return stampMs + (localMs + BUILD.flightMs - heardMs) / pace;
}

export function fleetNow(): number {
  return fleetTime(hal.now());
}

/** @hot */
export function localTime(fleetMs: number): number {
  return heardMs - BUILD.flightMs + (fleetMs - stampMs) * pace;
}

/** Takes `newStampMs` for the time at which a packet heard at `atMs` left. It may be this much later. */
export function setClock(newStampMs: number, atMs: number, doubtMs: number): void {
  stampMs = newStampMs;
  heardMs = atMs;
  relearn(doubtMs);
}

/** The clock is another board's from now on, so its rate has to be learnt anew. */
export function relearn(doubtMs: number): void {
  youth = 1;
  unsure = true;
  marginMs = doubtMs;
}

/** The clock is about to be set by a packet that came this much after its time. */
export function noteStep(lateMs: number): void {
  stepMs = lateMs < -GRACE_MS / 2 ? Math.min(-lateMs, periodMs / 4) : 0;
}

export function forgetStep(): void {
  stepMs = 0;
}

/** Lets the clock run on from where it stands, at this board's own rate. */
export function freeClock(rangeMs: number): void {
  const nowMs = hal.now();
  setClock(fleetTime(nowMs) % rangeMs, nowMs + BUILD.flightMs, 0);
  pace = 1;
}

/** The clock is surely wrong, by an amount that only a first packet can show. */
export function doubtClock(): void {
  marginMs = MAX_MARGIN_MS;
}

export function widenMargin(times: number, byMs: number): void {
  marginMs = Math.min(marginMs * times + byMs, MAX_MARGIN_MS);
}

/**
 * Takes in the first packet of the parent's heartbeat, heard at `atMs`.
 * @hot
 */
export function track(newStampMs: number, atMs: number): void {
  const passedMs = newStampMs - stampMs;
  const lateMs = atMs - heardMs - passedMs * pace;
  if (youth || lateMs > 15 || lateMs < -15) learn(newStampMs, atMs, lateMs);
  else {
    heardMs = atMs - lateMs * (1 - PHASE_GAIN);
    stampMs = newStampMs;
    pace += (lateMs * RATE_GAIN) / passedMs;
    marginMs = 4;
  }
}

/** @warm */
function learn(newStampMs: number, atMs: number, lateMs: number): void {
  const passedMs = Math.max(newStampMs - stampMs, periodMs);
  const fits = Math.abs(lateMs) < 15 + 60 * youth + passedMs / 900;
  const sets = unsure || (!fits && lateMs < 0);
  noteStep(sets ? lateMs : 0);
  // A packet that is late may only have waited behind the application.
  unsure = !fits && !sets;
  if (unsure) youth = Math.max(youth, 0.3);
  else {
    if (!sets) pace += (lateMs * (RATE_GAIN + 0.4 * youth)) / passedMs;
    heardMs = sets ? atMs : atMs - lateMs * (1 - PHASE_GAIN) * (1 - youth);
    stampMs = newStampMs;
    // The rate may be what was wrong, and by more than could be learnt.
    pace = fits ? Math.min(Math.max(pace, 1 - MAX_DRIFT), 1 + MAX_DRIFT) : 1;
    youth = !fits ? 1 : youth > 0.05 ? youth * 0.85 : 0;
  }
  marginMs = 4 + youth * (40 + periodMs / 1000);
}
