// How well this board hears its parent. On a good link, a follower that misses a heartbeat listens on
// for its repeats. On a weak one that would flatten the battery, so it sleeps and tries the next.

import { confirmed } from "./clock.ts";
import { leader } from "./node.ts";
import { hal } from "./platform.ts";
import { periodMs } from "./timing.ts";

/** A link is weak above this, which takes three recent misses, or a steady loss of about 35%. */
const WEAK = 0.14;
const FORGOTTEN = 0.03;
/** It is bad above this, at a loss of about 60%. */
const BAD = 0.36;
/** With several hops, a patient board keeps all those behind it from a new leader. */
const MAX_PATIENCE = BUILD.relays ? 4 : 15;
/** After a false alarm a follower is this patient, for this long. */
const DROPOUT_PERIODS = 4;
const FALSE_ALARM_MS = 3_600_000;
/** The misses under an earlier leader have faded after this many heartbeats. */
const FAIR_TRIAL = 16;

/** The share of recent heartbeats of which both first copies were missed. */
export let missRate = 0;
/** How many more heartbeats may be missed before the follower listens on. */
export let patience = 0;
let falseAlarmMs = -FALSE_ALARM_MS;
/** How many heartbeats in a row have been let pass. */
export let missed = 0;
/** Whether a heartbeat on time would change any of these. */
export let recovering = false;
let sinceMs = 0;
/** The leader of which this board has complained. */
let blamed = 0;

/** With one hop a weak link is likely to stay so under another leader, but another relay lies elsewhere. */
export function newLink(isAnotherRelay: boolean): void {
  if (isAnotherRelay) missRate /= 4;
  sinceMs = hal.now();
  missed = 0;
  renewPatience();
}

/** A leader that was given up for dead has turned out to be alive. */
export function noteFalseAlarm(): void {
  falseAlarmMs = hal.now();
  missRate += WEAK / 2;
}

/** Only a repeat has come. That is the link's fault only if the clock is known to be right. */
export function noteLate(): void {
  missed = 0;
  if (confirmed) countMiss();
}

/** @tepid */
export function recover(): void {
  missed = 0;
  missRate *= 0.9375;
  // Between these two, patience stays as it is.
  if (missRate > WEAK * 0.8 || missRate < FORGOTTEN || patience !== +BUILD.relays) settle();
}

function settle(): void {
  if (missRate < FORGOTTEN) missRate = blamed = 0;
  renewPatience();
}

/** A relay always lets one pass, since giving up wakes all the boards behind it. */
function renewPatience(): void {
  const dropouts = hal.now() < falseAlarmMs + FALSE_ALARM_MS ? DROPOUT_PERIODS : +BUILD.relays;
  // One recent miss earns nothing, since any link has those, and each failover would wait for it.
  const earned = BUILD.relays ? 1 + missRate * 15 : isWeak() ? missRate * 30 : 0;
  patience = Math.min(Math.max(earned | 0, dropouts), MAX_PATIENCE);
  recovering = missRate > 0 || patience > +BUILD.relays;
}

function countMiss(): void {
  missRate += (1 - missRate) / 16;
  recovering = true;
}

/** It takes no patience if another relay has passed on the leader's word. */
export function noteMissed(hasWord: unknown): void {
  missed++;
  if (!hasWord) patience--;
  countMiss();
}

export function isWeak(): boolean {
  return missRate > WEAK;
}

/** A board that hears the next leader no better has itself to blame. */
export function complains(): boolean {
  if (missRate < BAD || hal.now() < sinceMs + FAIR_TRIAL * periodMs) return false;
  blamed ||= leader;
  return blamed === leader;
}
