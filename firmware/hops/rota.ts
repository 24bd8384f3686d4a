// What a board does from one heartbeat to the next, whether it leads or follows. Asleep, it goes from
// alarm to alarm. Awake, it listens all the time: for one repeat in a lookout, or for as long as it is
// roused, when it also sends heartbeats out of turn so that news spreads at once.

import type { Packet } from "../../hal/hal.ts";
import { hal } from "../platform.ts";
import { ESTABLISHED, sizeIn } from "../rank.ts";
import { id, periodMs } from "../station.ts";
import { compose, flags, rank, relayFor, speak } from "./beacon.ts";
import { fleetNow, localTime } from "./clock.ts";
import { sift } from "./ear.ts";
import { EAGER } from "./format.ts";
import { LAYER_MS } from "./limits.ts";
import { collect, collectedMs, forgetLetters, reply, visited } from "./post.ts";
import { weighGlimpse } from "./rivals.ts";
import { roundMs, slotMs, startOfPeriod } from "./timetable.ts";
import { FLOOD_MS, LOOKOUT_MS } from "./timing.ts";
import { hops } from "./way.ts";

/** The part that differs between a leader and a follower. */
export interface Duty {
  /** Hears each packet while the board is awake, with its tag unchecked. */
  hearAwake(packet: Packet): void;
  /** Brings the word up to date before an awake board sends it. False if it has none to send. */
  refresh(isOwnTurn: boolean): boolean;
  /** The time awake is over. Returns true if the board has left the role. */
  givesUp(): boolean;
  /** Sets the alarm for the next heartbeat. */
  sleep(): void;
  /** What to add to this board's vote in the collection that begins. */
  vote(): number;
  /** Whether the parent heard this board in the last one. */
  wasHeard(): unknown;
}

/** An awake board looks this often at what its listener has asked for. */
const TICK_MS = 100;
/** The first heartbeat out of turn waits up to this long, and each after it twice as long as the last. */
const SHOUT_MS = 200;
/** Packets that hold a tick up for this long are a backlog. */
const BACKLOG_MS = 30;

let duty: Duty;
/** The start of the period of this board's next heartbeat, and its slot in that. */
export let beatMs = 0;
export let ownSlotMs = 0;
/** Nothing but heartbeats is due before the period that starts here. */
let busyMs = 0;

// By this board's own clock.
let rousedUntilMs = 0;
let awakeUntilMs = 0;
let shoutAtMs = 0;
let shoutGapMs = 0;
let lookoutAtMs = 0;
let lookoutGapMs = 0;
let tickedMs = 0;

/** Begins a role, or goes on with it under another leader. */
export function takeUp(newDuty: Duty, rousedMs: number): void {
  duty = newDuty;
  forgetLetters();
  rousedUntilMs = awakeUntilMs = 0;
  rouseUntil(hal.now() + rousedMs);
  lookSoon();
  shout();
  align();
  stayAwake();
}

/** A group with a new clock waits a period longer, since an older one nearby speaks only once in that. */
export function floodMs(): number {
  return rank < ESTABLISHED ? FLOOD_MS + periodMs : FLOOD_MS;
}

/** Finds the next turn, on a clock that has been set. */
export function align(): void {
  ownSlotMs = slotMs(hops, id);
  beatMs = startOfPeriod(fleetNow() + periodMs - ownSlotMs);
}

export function isRoused(): boolean {
  return hal.now() < rousedUntilMs;
}

/** Takes effect after this board's next heartbeat, if it is asleep. */
export function rouseUntil(atMs: number): void {
  rousedUntilMs = Math.max(rousedUntilMs, atMs);
  awakeUntilMs = Math.max(awakeUntilMs, atMs);
  // Anybody may make it a parent meanwhile, and will say so in a collection.
  relayFor(atMs - hal.now() + 2 * roundMs());
  review();
}

/** Brings the end of the time awake forward. */
export function calmDown(atMs: number): void {
  rousedUntilMs = awakeUntilMs = atMs;
}

/** Something has changed that `plan` should see. */
export function review(): void {
  busyMs = 0;
}

/** Lookouts come often after a change, and then ever more seldom. */
export function lookSoon(): void {
  lookoutGapMs = periodMs;
  lookoutAtMs = Math.max(hal.now(), rousedUntilMs) + periodMs / 2;
  review();
}

/** One lookout, straight after this board's next heartbeat. */
export function lookNow(): void {
  lookoutAtMs = -Infinity;
  review();
}

export function shout(): void {
  shoutGapMs = SHOUT_MS;
  const atMs = hal.now() + hal.random() * SHOUT_MS;
  if (shoutAtMs > atMs || shoutAtMs < hal.now() - TICK_MS) shoutAtMs = atMs;
}

/** One heartbeat out of turn within a second, for a neighbour that has missed the others. */
export function answerBack(): void {
  shoutAtMs = Math.min(shoutAtMs, hal.now() + 500 + hal.random() * 500);
}

export function stayAwake(): void {
  sift(duty.hearAwake);
  hal.setAlarm(0, tick);
}

/**
 * In a crowd, packets can come faster than a board reads them. They bear no time of arrival, so one
 * that waited in the queue would set the clock wrong. The board drops them, and listens again at the
 * next tick. Returns whether it has.
 */
export function shedsBacklog(nowMs: number): boolean {
  const isBehind = nowMs > tickedMs + TICK_MS + BACKLOG_MS;
  if (isBehind) hal.stopListening();
  return isBehind;
}

function tick(): void {
  const nowMs = hal.now();
  tickedMs = nowMs;
  const turnMs = localTime(beatMs + ownSlotMs);
  if (nowMs > turnMs - 2) {
    if (duty.refresh(true)) send(endTurn);
    else endTurn();
  } else if (nowMs > awakeUntilMs && nowMs < turnMs - 3 * LAYER_MS) {
    if (duty.givesUp()) return;
    hal.stopListening();
    plan();
  } else if (nowMs > shoutAtMs && nowMs < rousedUntilMs && nowMs < turnMs - 2 * TICK_MS) {
    shoutGapMs *= 2;
    shoutAtMs = nowMs + shoutGapMs * (1 + hal.random());
    if (duty.refresh(false)) send(tickSoon);
    else tickSoon();
  } else {
    sift(duty.hearAwake);
    const endMs = nowMs > awakeUntilMs ? turnMs : awakeUntilMs;
    hal.setAlarm(Math.min(nowMs + TICK_MS, turnMs, endMs), tick);
  }
}

function send(then: () => void): void {
  compose(fleetNow() + 2);
  speak(then);
}

function tickSoon(): void {
  hal.setAlarm(0, tick);
}

function endTurn(): void {
  align();
  tickSoon();
}

/** @hot */
export function beat(): void {
  speak(rest);
}

/** @hot */
function rest(): void {
  beatMs += periodMs;
  if (beatMs < busyMs) duty.sleep();
  else {
    // Children have been told of a change of hops, and will come to the new slot.
    align();
    plan();
  }
}

/**
 * Decides what to do with the rest of the period.
 * @warm
 */
function plan(): void {
  weighGlimpse();
  const nowMs = hal.now();
  const startMs = beatMs - periodMs;
  const everyMs = flags & EAGER ? 2 * periodMs : roundMs();
  const collects = startMs % everyMs === 0;
  const replies = collectedMs === startMs - periodMs;
  // A lookout keeps clear of the errands for as long as it can. Two boards alone must each hear the
  // other, so they look out twice as often.
  if (nowMs > lookoutAtMs + (collects || replies ? 2 * periodMs : 0)) {
    lookoutGapMs = Math.min(2 * lookoutGapMs, BUILD.lookoutEveryMs / (sizeIn(rank) > 1 ? 1 : 2));
    // A rare one comes just before a collection, in which a new parent learns of its child.
    const earlyMs = lookoutGapMs > 4 * roundMs() ? (beatMs + lookoutGapMs) % roundMs() : 0;
    lookoutAtMs = nowMs + lookoutGapMs - earlyMs - periodMs / 2;
    awakeUntilMs = Math.max(awakeUntilMs, nowMs + LOOKOUT_MS);
  }
  const nextCollectionMs = beatMs + everyMs - (startMs % everyMs);
  busyMs = Math.min(nextCollectionMs, beatMs + lookoutAtMs - nowMs - periodMs);
  if (nowMs < awakeUntilMs) {
    review();
    stayAwake();
  } else if (collects && collectedMs !== startMs) collect(startMs, duty.vote(), awaitReplies);
  else if (replies) reply(duty.wasHeard(), duty.sleep);
  else duty.sleep();
}

/** Most boards have had no letter to carry, and so need no plan for the next period. */
function awaitReplies(): void {
  weighGlimpse();
  if (visited || !hops) review();
  duty.sleep();
}
