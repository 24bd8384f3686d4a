// Whether a packet is fresh. A tag shows that one of the fleet made a packet, but not when. The
// fleet's clock shows that, once a board knows that the clock itself is not a recording's.

import type { Packet } from "../hal/hal.ts";
import { doubtMs, period, phaseNow, phaseOf, setClock } from "./clock.ts";
import { ECHO, kindOf, MAX_ID, namedIn, STAMP_RANGE_MS, stampOf } from "./frames.ts";
import { fleetSize, leader, leaderOf, randomId } from "./node.ts";
import { hal } from "./platform.ts";
import { collectionMs, LEADER_PHASE_MS, periodMs } from "./timing.ts";

// What this board knows of its clock.
/** It was taken from a heartbeat, and is on trial. The board acts on nothing that it hears. */
export const UNPROVEN = 0;
/** This board started it, and nobody else is known to keep it. */
export const OWN = 1;
/** A welcome has answered this board's nonce, or this board has welcomed another. */
export const SHARED = 2;

/** A heartbeat is a recording once it is a period and this much old. */
const OLD_MS = 500;
/** Two parts of one fleet drift apart while they are split. */
const AHEAD_MS = 3000;
/** After an election a board may pass through this many winners, on its way to the best. */
const FREE_TRIALS = 6;
/** From this many letdowns on, a board suspects every leader. */
export const MANY_LETDOWNS = 3;

export let trust = UNPROVEN;
/** Goes in this board's hellos, and is new for each clock that it takes on trial. */
export let nonce = 0;
/** How many leaders or elections have come to nothing since this board last trusted one. */
export let letdowns = 0;
let lastLetdown = 0;
export let waryUntilMs = 0;
/** How many clocks it has taken on trial since then. */
let trials = 0;

export function beginTrial(): void {
  trust = UNPROVEN;
  nonce = randomId();
  trials++;
}

export function noteProof(): void {
  trust = SHARED;
  letdowns = trials = 0;
}

/** Recordings could lure a board from one trial to the next for ever, so in the end it sees each one out. */
export function mustFinishTrial(): boolean {
  return trials > FREE_TRIALS;
}

/** With a key a clock starts at random, so that the stamps of an earlier life do not fit it. */
export function startOwnClock(): void {
  const periods = BUILD.key ? Math.floor((hal.random() * STAMP_RANGE_MS) / 2 / periodMs) : 0;
  setClock(periods * periodMs + LEADER_PHASE_MS, hal.now(), 0);
  trust = OWN;
}

/**
 * This leader never proved itself. For a while it is not tried again. After a third none is, for as long
 * as it takes to elect one and be welcomed.
 */
export function noteLetdown(failed: number): void {
  lastLetdown = failed;
  waryUntilMs = hal.now() + (++letdowns < MANY_LETDOWNS ? 4 : 8) * Math.max(periodMs, 10_000);
}

/**
 * Whether a parent that keeps this board's clock could be sending it now.
 * @tepid
 */
export function isTimely(heartbeat: Packet): boolean {
  const ageMs = phaseNow() - phaseOf(heartbeat);
  return ageMs < periodMs + OLD_MS && ageMs > -AHEAD_MS - doubtMs;
}

export function hasClockToLose(): boolean {
  return trust === SHARED || (trust === OWN && fleetSize === 1);
}

/**
 * Whether its sender may be followed with no more proof. A board with nothing to lose tries anybody.
 * @tepid
 */
export function mayFollow(heartbeat: Packet): boolean {
  if (hasClockToLose()) return isTimely(heartbeat);
  return (
    hal.now() > waryUntilMs || (letdowns < MANY_LETDOWNS && leaderOf(heartbeat) !== lastLetdown)
  );
}

/** For this long a group answers a rival, which covers its next window, or two of a relay's short ones. */
export function echoMs(): number {
  return (BUILD.relays ? 2 : 1) * collectionMs + 2 * periodMs;
}

/** What an echo says of a rival's heartbeat. Nobody could have known it before that heartbeat. */
export function echoOf(heartbeat: Packet): number {
  return (leaderOf(heartbeat) + Math.floor(stampOf(heartbeat) / periodMs)) & MAX_ID;
}

/** Whether it echoes a recent period of our own group, which proves that its sender is alive. */
export function echoesUs(heartbeat: Packet): boolean {
  const ageMs = ((leader + period - namedIn(heartbeat)) & MAX_ID) * periodMs;
  return kindOf(heartbeat) === ECHO && ageMs <= echoMs() + 2 * periodMs;
}
