// A board without a leader listens for one. If there is none, it agrees a first slot with the other
// searchers: one announces a countdown, and of rival announcers the highest id prevails.

import {
  fleet,
  listen,
  now,
  random,
  send,
  setAlarm,
  sleep,
  stopSending,
} from "../hal/espruino/index.ts";
import type { Packet } from "../hal/hal.ts";
import { elect } from "./candidate.ts";
import { follow } from "./follower.ts";
import { ANNOUNCEMENT, countOf, HEARTBEAT, kindOf, senderOf, slotPacket } from "./packet.ts";
import { become, eligible, id, periodMs } from "./station.ts";
import {
  ANNOUNCE_EVERY_MS,
  COUNTDOWN_MS,
  ELECTION_LIMIT_MS,
  PATIENCE_MS,
  SEARCH_MS,
  SEARCH_SPREAD_MS,
} from "./timing.ts";

/** Whose countdown this board keeps to, or 0; and when it ends. */
let announcer = 0;
let originMs = 0;
let restMs = 0;
/** A board that hung in an election repeats its message for ever, so the wait for a winner ends. */
let patientUntilMs = 0;

export function search(): void {
  restMs = 0;
  look();
}

/** Sleeps, and then searches. */
export function rest(ms: number): void {
  sleep();
  restMs = ms;
  setAlarm(now() + ms, look);
}

function look(): void {
  announcer = 0;
  patientUntilMs =
    now() +
    (BUILD.protocol === "ladder" || BUILD.protocol === "flood" ? PATIENCE_MS : ELECTION_LIMIT_MS);
  stopSending();
  become("searching", 0);
  listen(hearSearching);
  awaitSilence();
}

function awaitSilence(): void {
  setAlarm(now() + SEARCH_MS + random() * SEARCH_SPREAD_MS, breakSilence);
}

function breakSilence(): void {
  if (eligible) {
    announcer = id;
    originMs = now() + COUNTDOWN_MS;
    announce();
    // A board that may not lead can only wait for one that may, and looks less and less often.
  } else rest(Math.min(2 * restMs + SEARCH_MS, 6 * periodMs));
}

function announce(): void {
  const nowMs = now();
  const leftMs = originMs - nowMs;
  if (leftMs > 0) send(slotPacket(ANNOUNCEMENT, fleet, id, Math.round(leftMs), 0, 0));
  if (leftMs > ANNOUNCE_EVERY_MS + BUILD.preparationMs + BUILD.slotMs)
    setAlarm(nowMs + ANNOUNCE_EVERY_MS, announce);
  else awaitOrigin();
}

function awaitOrigin(): void {
  setAlarm(originMs - BUILD.preparationMs, () => elect(originMs, 0));
}

/** @hot */
function hearSearching(packet: Packet): void {
  const kind = kindOf(packet);
  if (kind === HEARTBEAT) follow(packet);
  else if (kind === ANNOUNCEMENT && eligible) hearAnnouncement(packet);
  // An election is under way, and its winner will be heard.
  else if (kind && !announcer && now() < patientUntilMs) awaitSilence();
}

/** @hot */
function hearAnnouncement(packet: Packet): void {
  const heardOriginMs = now() - BUILD.announcementMs + countOf(packet);
  const sender = senderOf(packet);
  // A packet is only ever late, so the earliest estimate is the best.
  if (sender < announcer || (sender === announcer && heardOriginMs >= originMs)) return;
  announcer = sender;
  originMs = heardOriginMs;
  stopSending();
  awaitOrigin();
}
