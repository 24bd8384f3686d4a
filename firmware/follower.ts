// A follower wakes just before each heartbeat, and sleeps again on hearing it.

import {
  listen,
  moveAlarm,
  now,
  setAlarm,
  setNextAlarm,
  stopListening,
  stopSending,
} from "../hal/espruino/index.ts";
import type { Packet } from "../hal/hal.ts";
import { elect } from "./candidate.ts";
import { dueMs, earlyMs, setClock, sleepMs, stampMs, track } from "./clock.ts";
import {
  CLOCK_RANGE_MS,
  clockOf,
  dataOf,
  epochOf,
  FIXED_BYTES,
  HEARTBEAT,
  isFresh,
  isHeartbeatOf,
  kindOf,
  RESIGNATION,
  SERVE_UNIT_MS,
  senderOf,
  serveUnitsOf,
  tenureOf,
  weightOf,
} from "./packet.ts";
import { outranks } from "./rank.ts";
import { search } from "./searcher.ts";
import { serveFor } from "./serving.ts";
import { become, emit, leader, periodMs, setEpoch } from "./station.ts";
import { HANDOVER_MS, LOST_MS, NAP_MS } from "./timing.ts";

/** The last heartbeat that was whole. */
let heartbeat: Packet;
/** What the leader last published, as text, which is quick to compare. */
let published = "";
/** When the election that named our leader ended, or 0 once its first heartbeat has come. */
let electedAtMs = 0;

// Each of these holds the stamp of a heartbeat, and so lapses with the next one at no cost.
/** After this one, another leader or an election was heard. */
let othersStampMs = -1;
/** After this one, the application kept us from listening. */
let blockedStampMs = -1;
/** After this one, its leader fell silent. */
let lastWordMs = -1;

/** A leader that hangs leaves its radio repeating the last heartbeat. That one is no sign of life. */
function isAlive(packet: Packet): boolean {
  return kindOf(packet) === HEARTBEAT && clockOf(packet) !== lastWordMs;
}

/** Follows the sender of this packet, if it is a live heartbeat. */
export function follow(packet: Packet): void {
  if (!isAlive(packet)) return;
  stopListening();
  const heardMs = now();
  stopSending();
  // A winner's first heartbeat left as the election ended. Any other repeat may be a period old.
  if (!isFresh(packet) && senderOf(packet) === leader && electedAtMs) {
    setClock(clockOf(packet), electedAtMs + BUILD.firstBeatMs, BUILD.firstBeatMs);
  } else setClock(clockOf(packet), heardMs, isFresh(packet) ? 0 : periodMs);
  electedAtMs = 0;
  published = "";
  setEpoch(epochOf(packet));
  become("follower", senderOf(packet));
  setAlarm(dueMs() - earlyMs, wake);
  readNews(packet);
}

/** Names an election's winner, and waits for its first heartbeat. */
export function followWinner(winner: number): void {
  electedAtMs = now();
  listen(follow);
  stopSending();
  become("follower", winner);
  setAlarm(electedAtMs + LOST_MS, () => replaceLeader(electedAtMs + LOST_MS));
}

/** @hottest */
function wake(): void {
  listen(hear);
  setNextAlarm(earlyMs + LOST_MS, lose);
}

/** @hottest */
function hear(packet: Packet): void {
  const newStampMs = clockOf(packet);
  if (newStampMs > stampMs && isHeartbeatOf(packet, leader)) {
    stopListening();
    track(packet, newStampMs);
    moveAlarm(sleepMs, wake);
    if (weightOf(packet) !== FIXED_BYTES || published) readNews(packet);
    else heartbeat = packet;
  } else hearOther(packet);
}

function readNews(packet: Packet): void {
  if (!kindOf(packet)) return;
  heartbeat = packet;
  if (serveUnitsOf(packet)) serveFor(serveUnitsOf(packet) * SERVE_UNIT_MS);
  const data = dataOf(packet);
  const text = data.join();
  if (text === published) return;
  published = text;
  emit("data", new Uint8Array(data));
}

function hearOther(packet: Packet): void {
  const kind = kindOf(packet);
  if (senderOf(packet) === leader) {
    if (kind === HEARTBEAT && stampMs - clockOf(packet) > CLOCK_RANGE_MS / 2) follow(packet);
    else if (kind === HEARTBEAT) nap();
    else if (kind === RESIGNATION) replaceLeader(Math.min(dueMs(), now()) + HANDOVER_MS);
  } else if (isAlive(packet) && outranks(packet, tenureOf(heartbeat), leader)) follow(packet);
  else if (kind && clockOf(packet) !== lastWordMs) othersStampMs = stampMs;
}

/** The last heartbeat is still being repeated. If the next may be far off, look again later. */
function nap(): void {
  if (dueMs() - now() < 2 * NAP_MS) return;
  stopListening();
  setAlarm(now() + NAP_MS, listenOn);
}

function listenOn(): void {
  listen(hear);
  setAlarm(Math.max(dueMs(), now()) + LOST_MS, lose);
}

function lose(): void {
  const deadlineMs = dueMs() + LOST_MS;
  if (now() > deadlineMs + NAP_MS && blockedStampMs !== stampMs) {
    // The heartbeat may be waiting in the queue, behind this alarm.
    blockedStampMs = stampMs;
    listenOn();
  } else {
    lastWordMs = stampMs;
    replaceLeader(othersStampMs === stampMs ? 0 : deadlineMs);
  }
}

/** Followers reach a deadline together, so it serves to start an election. One out of step searches. */
function replaceLeader(deadlineMs: number): void {
  emit("lost");
  if (now() > deadlineMs + NAP_MS) search();
  // A winner that never sent a heartbeat may have hung, with its radio repeating its claim.
  else elect(deadlineMs + BUILD.preparationMs, electedAtMs && leader);
}
