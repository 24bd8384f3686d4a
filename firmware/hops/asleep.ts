// A follower that sleeps. It wakes for its parent's heartbeat, and passes the word on in its own slot.
// If it misses one it still beats, so that those behind it can sleep.

import type { Packet } from "../../hal/hal.ts";
import {
  clockOf,
  epochOf,
  HEARTBEAT,
  isExactly,
  isFresh,
  kindOf,
  numberIn,
  senderOf,
} from "../packet.ts";
import { hal } from "../platform.ts";
import { tell } from "../roles/outcomes.ts";
import { epoch, id, leader, periodMs } from "../station.ts";
import { compose, staleMs, version, wordMs } from "./beacon.ts";
import {
  doubtClock,
  fleetTime,
  forgetStep,
  localTime,
  marginMs,
  setClock,
  stepMs,
  track,
  unsure,
  widenMargin,
} from "./clock.ts";
import { isGenuine, sift } from "./ear.ts";
import { flagsIn, gistOf, LEAF, mayBeLedBy, mayBeRelayedBy, NEWS, relayOf } from "./format.ts";
import { hearNews, lacksNews, seeksNews } from "./news.ts";
import { isCredible, trusted } from "./proof.ts";
import { hearRival } from "./rivals.ts";
import { beat, beatMs, lookNow, ownSlotMs, review } from "./rota.ts";
import { slotMs } from "./timetable.ts";
import { GRACE_MS, LOOKOUT_MS } from "./timing.ts";
import { deserves } from "./trust.ts";
import { hops, LATE, MISSED, parent, score, spareDb } from "./way.ts";
import {
  absorb,
  gist,
  heartbeat,
  judgeLink,
  keep,
  noteMiss,
  noteOnTime,
  parentSlotMs,
} from "./word.ts";

/** Time to stop listening and build a heartbeat. */
const COMPOSING_MS = 60;

let leafLateMs = 0;

/** @hot */
export function sleep(): void {
  if (gist < 0 && ownSlotMs !== slotMs(hops, id)) {
    // The children will come to the old slot, and must be told of the new one there.
    review();
    passOn();
  } else hal.setAlarm(localTime(beatMs + parentSlotMs) - marginMs, wake);
}

/** @hottest */
function wake(): void {
  sift(hear);
  hal.setNextAlarm(1.4 * marginMs + GRACE_MS, miss);
}

/** @hottest */
function hear(packet: Packet): void {
  if (mayBeRelayedBy(packet, parent)) {
    if (isGenuine(packet)) hearBeat(packet);
  } else if (isExactly(packet, NEWS) ? numberIn(packet) !== version : !mayBeLedBy(packet, leader)) {
    if (!BUILD.key || isWorthChecking(packet)) hearOther(packet);
  }
}

/** Letters and echoes are of no use here. */
function isWorthChecking(packet: Packet): boolean {
  const kind = kindOf(packet);
  return (kind === HEARTBEAT || (kind === NEWS && trusted)) && isGenuine(packet);
}

/**
 * It nearly always is the heartbeat that is due, so the radio is stopped before that is known.
 * @hottest
 */
function hearBeat(packet: Packet): void {
  hal.stopListening();
  const nowMs = hal.now();
  const stampMs = clockOf(packet);
  if (
    stampMs >= beatMs &&
    gistOf(packet) === gist &&
    relayOf(packet) === parent &&
    (!BUILD.key || stampMs < beatMs + periodMs)
  ) {
    time(packet, stampMs, nowMs);
    keep(packet);
    if (nowMs > staleMs) compose(beatMs);
    hal.setAlarm(localTime(beatMs + ownSlotMs + stepMs), beat);
  } else hearChange(packet, stampMs, nowMs);
}

function hearChange(packet: Packet, stampMs: number, nowMs: number): void {
  sift(hear);
  if (kindOf(packet) !== HEARTBEAT || senderOf(packet) !== leader) hearOther(packet);
  else if (
    stampMs >= beatMs &&
    clockOf(heartbeat) < beatMs &&
    relayOf(packet) === parent &&
    (!BUILD.key || isCredible(packet))
  ) {
    time(packet, stampMs, nowMs);
    noteOnTime();
    absorb(packet);
    if (!lacksNews(heartbeat)) passOn();
    else if (seeksNews(heartbeat)) hal.setAlarm(localTime(beatMs + ownSlotMs) - COMPOSING_MS, miss);
  }
}

/** @hot */
function time(packet: Packet, stampMs: number, nowMs: number): void {
  if (isFresh(packet)) {
    track(stampMs, nowMs);
    score(spareDb());
  } else if (flagsIn(packet) & LEAF) hearLeaf(stampMs, nowMs);
  else hearLate(stampMs, nowMs);
}

/** A leaf's first packet looks like its repeats. So one that is late counts only if the last was as late. */
function hearLeaf(stampMs: number, nowMs: number): void {
  const lateMs = fleetTime(nowMs) - stampMs;
  const slackMs = 15 + periodMs / 1000;
  const isInDoubt = unsure || lateMs < -slackMs;
  if (lateMs < slackMs) track(stampMs, nowMs);
  else if (Math.abs(lateMs - leafLateMs) < slackMs) setClock(stampMs, nowMs, 0);
  else forgetStep();
  leafLateMs = lateMs;
  score(spareDb());
  widenMargin(1, isInDoubt ? LOOKOUT_MS : lateMs < slackMs ? 0 : slackMs);
}

/** The first packet was lost, or this board overslept. The margin must outgrow any drift. */
function hearLate(stampMs: number, nowMs: number): void {
  // No packet comes before its time.
  if (fleetTime(nowMs) < stampMs - GRACE_MS / 4) {
    setClock(stampMs, nowMs, 0);
    doubtClock();
  }
  forgetStep();
  widenMargin(1.5, 8);
  score(LATE);
  judgeLink();
}

function hearOther(packet: Packet): void {
  const kind = kindOf(packet);
  if (kind === HEARTBEAT) hearStranger(packet);
  else if (
    kind === NEWS &&
    hearNews(packet) &&
    clockOf(heartbeat) >= beatMs &&
    !lacksNews(heartbeat)
  ) {
    passOn();
  }
}

/** A board on a weak link may have slept through a change of leader. */
function hearStranger(packet: Packet): void {
  const isSuccessor = epochOf(packet) === ((epoch + 1) & 255) && beatMs - wordMs > 2 * periodMs;
  if ((isSuccessor || relayOf(packet) === parent) && deserves(packet)) tell.heardLeader(packet);
  else hearRival(packet, false);
}

function miss(): void {
  hal.stopListening();
  if (clockOf(heartbeat) < beatMs) {
    score(MISSED);
    forgetStep();
    widenMargin(3, 0);
    noteMiss();
  } else if (seeksNews(heartbeat)) lookNow();
  passOn();
}

function passOn(): void {
  hal.stopListening();
  compose(beatMs);
  hal.setAlarm(localTime(beatMs + ownSlotMs + stepMs), beat);
}
