// A follower wakes just before each heartbeat, and sleeps again on hearing it.

import { listen, now, setAlarm, stopListening, stopSending } from "../hal/espruino/index.ts";
import type { Packet } from "../hal/hal.ts";
import { elect } from "./candidate.ts";
import { dueMs, setClock, track, wakeMs } from "./clock.ts";
import {
  clockOf,
  dataOf,
  epochOf,
  FIXED_BYTES,
  HEARTBEAT,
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
import { FLIGHT_MS, HANDOVER_MS, LOST_MS, NAP_MS } from "./timing.ts";

/** The last heartbeat, and its stamp. */
let heartbeat: Packet;
let stampMs = -1;
/** What the leader last published, as text, which is quick to compare. */
let published = "";
/** Whether another leader, or an election, was heard while ours was awaited. */
let othersHeard = false;
/** When the election that named our leader ended, or 0 once its first heartbeat has come. */
let electedAtMs = 0;
/** When our leader counts as lost. */
let deadlineMs = 0;
let ghostStampMs = -1;

/** A leader that hangs leaves its radio repeating the last heartbeat. That one is no sign of life. */
export function isAlive(packet: Packet): boolean {
  return kindOf(packet, fleet) === HEARTBEAT && clockOf(packet) !== ghostStampMs;
}

/** Follows the sender of this packet, if it is a live heartbeat. */
export function follow(packet: Packet): void {
  if (!isAlive(packet)) return;
  const sentMs = now() - FLIGHT_MS;
  stopListening();
  stopSending();
  stampMs = clockOf(packet);
  // A winner's first heartbeat left as the election ended. Any other may be a period old.
  if (senderOf(packet) === leader && electedAtMs) {
    setClock(stampMs, Math.min(sentMs, electedAtMs + FLIGHT_MS), 0);
  } else setClock(stampMs, sentMs, periodMs);
  electedAtMs = 0;
  published = "";
  setEpoch(epochOf(packet));
  become("follower", senderOf(packet));
  heartbeat = packet;
  setAlarm(wakeMs, wake);
  readNews();
}

/** Names an election's winner, and waits for its first heartbeat. */
export function followWinner(winner: number, endMs: number): void {
  listen(follow);
  stopSending();
  become("follower", winner);
  electedAtMs = endMs;
  othersHeard = false;
  deadlineMs = endMs + LOST_MS;
  setAlarm(deadlineMs, lose);
}

/** @hot */
function wake(): void {
  listen(hear);
  othersHeard = false;
  deadlineMs = dueMs + LOST_MS;
  setAlarm(deadlineMs, lose);
}

/** @hot */
function hear(packet: Packet): void {
  const kind = kindOf(packet, fleet);
  if (kind === HEARTBEAT && senderOf(packet) === leader) hearLeader(packet);
  else if (kind) hearOther(packet, kind);
}

/** @hot */
function hearLeader(packet: Packet): void {
  const newStampMs = clockOf(packet);
  if (newStampMs === stampMs) nap();
  else {
    stopListening();
    track(newStampMs);
    stampMs = newStampMs;
    heartbeat = packet;
    setAlarm(wakeMs, wake);
    if (published || packet.length > FIXED_BYTES || serveUnitsOf(packet)) readNews();
  }
}

/** The last heartbeat is still being repeated. If the next may be far off, look again later. */
function nap(): void {
  if (dueMs - now() < 2 * NAP_MS + FLIGHT_MS) return;
  stopListening();
  setAlarm(now() + NAP_MS, wake);
}

function readNews(): void {
  if (serveUnitsOf(heartbeat)) serveFor(serveUnitsOf(heartbeat) * SERVE_UNIT_MS);
  const data = dataOf(heartbeat);
  if (data.join() === published) return;
  published = data.join();
  emit("data", new Uint8Array(data));
}

function hearOther(packet: Packet, kind: number): void {
  if (kind === RESIGNATION && senderOf(packet) === leader) {
    emit("lost");
    elect(Math.min(dueMs, now()) + HANDOVER_MS);
  } else if (kind !== HEARTBEAT) othersHeard = true;
  else if (outranks(packet, tenureOf(heartbeat), leader)) follow(packet);
  else if (isAlive(packet)) othersHeard = true;
}

function lose(): void {
  if (now() > deadlineMs + NAP_MS && !electedAtMs) {
    // The application kept us from listening, so the silence proves nothing.
    deadlineMs = now() + LOST_MS;
    setAlarm(deadlineMs, lose);
    return;
  }
  if (!electedAtMs) ghostStampMs = stampMs;
  emit("lost");
  // All followers reach their deadline together, so it serves as the election's start.
  if (othersHeard) search();
  else elect(deadlineMs + BUILD.slotMs);
}
