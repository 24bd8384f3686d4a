// A follower wakes just before each heartbeat, and sleeps again on hearing it.

import {
  listen,
  now,
  setAlarm,
  setNextAlarm,
  sleep,
  stopListening,
  stopSending,
} from "../hal/espruino/index.ts";
import type { Packet } from "../hal/hal.ts";
import { elect } from "./candidate.ts";
import { dueAfter, earlyMs, setClock, track, wakeMs } from "./clock.ts";
import {
  bearsNews,
  clockOf,
  dataOf,
  epochOf,
  HEARTBEAT,
  isHeartbeatOf,
  isInFleet,
  kindOf,
  RESIGNATION,
  SERVE_UNIT_MS,
  senderOf,
  serveUnitsOf,
  tenureOf,
} from "./packet.ts";
import { outranks } from "./rank.ts";
import { search } from "./searcher.ts";
import { serveFor } from "./serving.ts";
import { become, emit, fleet, leader, periodMs, setEpoch } from "./station.ts";
import { FIRST_BEAT_MS, HANDOVER_MS, LOST_MS, NAP_MS } from "./timing.ts";

/** The last heartbeat, and its stamp. */
let heartbeat: Packet;
let stampMs = -1;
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
  return kindOf(packet, fleet) === HEARTBEAT && clockOf(packet) !== lastWordMs;
}

/** Follows the sender of this packet, if it is a live heartbeat. */
export function follow(packet: Packet): void {
  const heardMs = now();
  if (!isAlive(packet)) return;
  sleep();
  heartbeat = packet;
  stampMs = clockOf(packet);
  // A winner's first heartbeat left as the election ended. Any other may be a period old.
  if (senderOf(packet) === leader && electedAtMs) {
    setClock(stampMs, Math.min(heardMs, electedAtMs + FIRST_BEAT_MS), 0);
  } else setClock(stampMs, heardMs, periodMs);
  electedAtMs = 0;
  published = "";
  setEpoch(epochOf(packet));
  become("follower", senderOf(packet));
  setAlarm(wakeMs, wake);
  readNews();
}

/** Names an election's winner, and waits for its first heartbeat. */
export function followWinner(winner: number, endMs: number): void {
  listen(follow);
  stopSending();
  become("follower", winner);
  electedAtMs = endMs;
  setAlarm(endMs + LOST_MS, () => replaceLeader(endMs + LOST_MS));
}

/** @hottest */
function wake(): void {
  listen(hear);
  setNextAlarm(earlyMs + LOST_MS, lose);
}

/** @hottest */
function hear(packet: Packet): void {
  if (isInFleet(packet, fleet)) hearFleet(packet);
}

/** @hot */
function hearFleet(packet: Packet): void {
  const newStampMs = isHeartbeatOf(packet, leader) ? clockOf(packet) : stampMs;
  if (newStampMs === stampMs) hearOther(packet);
  else {
    stopListening();
    track(newStampMs);
    stampMs = newStampMs;
    heartbeat = packet;
    setAlarm(wakeMs, wake);
    if (bearsNews(packet) || published) readNews();
  }
}

function readNews(): void {
  if (!kindOf(heartbeat, fleet)) return;
  if (serveUnitsOf(heartbeat)) serveFor(serveUnitsOf(heartbeat) * SERVE_UNIT_MS);
  const data = dataOf(heartbeat);
  if (data.join() === published) return;
  published = data.join();
  emit("data", new Uint8Array(data));
}

function hearOther(packet: Packet): void {
  const kind = kindOf(packet, fleet);
  if (senderOf(packet) === leader) {
    if (kind === HEARTBEAT) nap();
    else if (kind === RESIGNATION) replaceLeader(Math.min(dueAfter(stampMs), now()) + HANDOVER_MS);
  } else if (isAlive(packet) && outranks(packet, tenureOf(heartbeat), leader)) follow(packet);
  else if (kind && clockOf(packet) !== lastWordMs) othersStampMs = stampMs;
}

/** The last heartbeat is still being repeated. If the next may be far off, look again later. */
function nap(): void {
  if (dueAfter(stampMs) - now() < 2 * NAP_MS) return;
  stopListening();
  setAlarm(now() + NAP_MS, () => listenUntil(dueAfter(stampMs) + LOST_MS));
}

function listenUntil(deadlineMs: number): void {
  listen(hear);
  setAlarm(deadlineMs, lose);
}

function lose(): void {
  const deadlineMs = dueAfter(stampMs) + LOST_MS;
  if (now() > deadlineMs + NAP_MS && blockedStampMs !== stampMs) {
    // The heartbeat may be waiting in the queue, behind this alarm.
    blockedStampMs = stampMs;
    listenUntil(now() + LOST_MS);
  } else {
    lastWordMs = stampMs;
    replaceLeader(othersStampMs === stampMs ? 0 : deadlineMs);
  }
}

/** Followers reach a deadline together, so it serves to start an election. One out of step searches. */
function replaceLeader(deadlineMs: number): void {
  emit("lost");
  if (now() > deadlineMs + NAP_MS) search();
  else elect(deadlineMs + BUILD.slotMs);
}
