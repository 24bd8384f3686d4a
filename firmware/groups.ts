// Which of two groups yields. Each heartbeat bears its leader's rank, so both compare the same numbers.

import type { Packet } from "../hal/hal.ts";
import { startEcho } from "./beacon.ts";
import { period, phaseNow, phaseOf } from "./clock.ts";
import {
  epochOf,
  HEARTBEAT,
  hopsIn,
  kindOf,
  RESIGNATION,
  rankOf,
  STALE,
  stampOf,
  statesIn,
  TOO_WIDE,
} from "./frames.ts";
import { echoesUs, hasClockToLose, isTimely, mayFollow, SHARED, trust } from "./gate.ts";
import { epoch, fleetSize, heartbeat, id, leader, leaderOf } from "./node.ts";
import { FOR_RIVALS, reasons } from "./radio.ts";
import { periodMs } from "./timing.ts";

// The tenure of a leader that is alone is the sum of these two, unless it hears and keeps a fleet's clock.
/** It has heard somebody lately, and so is not deaf. */
export const HEARS = 1;
/** It has led for longer than an election's other winners can have. */
export const OLD = 2;
/** Any other leader's tenure is this, plus the logarithm of the periods that it has led. */
export const ESTABLISHED = 4;

export function rankFrom(level: number, size: number, tenure: number): number {
  return (level << 13) | (size << 6) | (tenure << 2);
}

export function levelOf(rank: number): number {
  return rank >> 13;
}

export function sizeOf(rank: number): number {
  return (rank >> 6) & 127;
}

export function tenureOf(rank: number): number {
  return (rank >> 2) & 15;
}

export function isLater(theirEpoch: number): boolean {
  const ahead = (theirEpoch - epoch) & 255;
  return ahead === 128 ? theirEpoch > epoch : ahead > 0 && ahead < 128;
}

export function groupSize(): number {
  return sizeOf(rankOf(heartbeat));
}

/** A group that holds most of the fleet cannot meet a larger one. */
export function isMajority(rank: number): boolean {
  return fleetSize > 0 && 2 * sizeOf(rank) > fleetSize;
}

/**
 * Whether the leader with this rank, id and epoch outranks ours.
 * @tepid
 */
export function outranksUs(theirs: number, theirLeader: number, theirEpoch: number): boolean {
  const ours = rankOf(heartbeat);
  const isOneAlone = tenureOf(theirs) < ESTABLISHED || tenureOf(ours) < ESTABLISHED;
  if (isOneAlone && tenureOf(theirs) !== tenureOf(ours)) return tenureOf(theirs) > tenureOf(ours);
  if (levelOf(theirs) !== levelOf(ours)) return theirs > ours;
  // Of two that both count a majority, the earlier counts members that have left it.
  if (isMajority(theirs) && isMajority(ours) && theirEpoch !== epoch) {
    return isLater(theirEpoch);
  }
  // By size, and then by tenure.
  return theirs === ours ? theirLeader > leader : theirs > ours;
}

export function isSenior(rival: Packet): boolean {
  return outranksUs(rankOf(rival), leaderOf(rival), epochOf(rival));
}

/**
 * Whether it is from a group that is as new as ours, and that will yield by itself.
 * @tepid
 */
export function isFellowWinner(rival: Packet): boolean {
  return rankOf(rival) === rankOf(heartbeat) && leaderOf(rival) < leader && groupSize() === 1;
}

/**
 * Whether it is from a leader that is alone, while our group has members. That one will come to us.
 * @tepid
 */
export function isLoneJunior(sealed: Packet): boolean {
  return kindOf(sealed) === HEARTBEAT && tenureOf(rankOf(sealed)) < ESTABLISHED && groupSize() > 1;
}

/** Whether it is a repeat from the last period of our own clock. Its leader may have gone since. */
function isLeftOver(beacon: Packet): boolean {
  const beforeMs = Math.floor(phaseNow() / periodMs) * periodMs - phaseOf(beacon);
  return beforeMs > 0 && beforeMs <= periodMs;
}

/**
 * Whether its sender has a leader, has just heard from it, and has room for a child.
 * @tepid
 */
export function offersWay(beacon: Packet): boolean {
  return (
    kindOf(beacon) !== RESIGNATION &&
    !(
      BUILD.relays &&
      (statesIn(beacon) & STALE || hopsIn(beacon) === BUILD.hops || isLeftOver(beacon))
    )
  );
}

/** The period of the last word of its leader's that this board has had. */
export let word = 0;

export function noteWord(): void {
  word = period;
}

/** The reign that fell silent on this board's clock, or 0. If its leader hung, its last heartbeat is on the air for ever. */
let silentReign = 0;

export function noteSilent(lastHeartbeat?: Packet): void {
  silentReign = lastHeartbeat ? reignOf(lastHeartbeat) : 0;
}

/** A leader's id and its epoch, as one number. */
function reignOf(beacon: Packet): number {
  return (leaderOf(beacon) << 8) | epochOf(beacon);
}

/**
 * A dead leader's last heartbeat may still be on the air, so only a later one shows that it lives.
 * @tepid
 */
export function isWorthFollowing(beacon: Packet): boolean {
  const theirs = leaderOf(beacon);
  if (theirs === id || !offersWay(beacon) || !mayFollow(beacon)) return false;
  if (trust !== SHARED || theirs !== leaderOf(heartbeat)) return true;
  return epochOf(beacon) !== epochOf(heartbeat) || stampOf(beacon) >= (word + 1) * periodMs;
}

/** A leader that may be deaf is no reason to give up an election. */
export function isCredible(beacon: Packet): boolean {
  return tenureOf(rankOf(beacon)) >= (trust === SHARED ? ESTABLISHED : HEARS);
}

/** Whether it is from a live group, and the one that should yield could not attach itself to the other here. */
export function bordersTooFar(rival: Packet): boolean {
  const hops = leader === id ? 0 : hopsIn(heartbeat) + 1;
  if (hops !== BUILD.hops && hopsIn(rival) !== BUILD.hops) return false;
  if (!trust || (isSenior(rival) ? hopsIn(rival) : hops) !== BUILD.hops) return false;
  const isAnswer = echoesUs(rival);
  // Such groups stay side by side, and echoes are dear. So each needs proof only once.
  const isProven = isAnswer || isTimely(rival) || !!(statesIn(heartbeat) & TOO_WIDE);
  if (isAnswer ? !(statesIn(rival) & TOO_WIDE) : !isProven) startEcho(rival, isAnswer);
  return isProven;
}

/**
 * Another group's heartbeat has been heard. Returns whether ours should join that group. If not,
 * the other may have to be told of us, or be asked to prove that it is no recording.
 */
export function meet(rival: Packet): boolean {
  const isAnswer = echoesUs(rival);
  const isAlive = isAnswer || mayFollow(rival);
  const isBetter = isSenior(rival);
  if (isAlive && isBetter && offersWay(rival)) return true;
  if (!isAlive && reignOf(rival) === silentReign) return false;
  // A board with nothing to lose needs no proof, and will try a senior again.
  // A junior group may not look for a long time, so it is told.
  const isOfConcern = isBetter ? !isAlive && hasClockToLose() : sizeOf(rankOf(rival)) > 1;
  if (trust && (isAnswer || (isOfConcern && reasons & FOR_RIVALS))) {
    startEcho(rival, isAnswer);
  }
  return false;
}
