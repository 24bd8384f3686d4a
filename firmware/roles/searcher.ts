// A board without a leader listens for one. If there is none, it agrees a first slot with the other
// searchers: one announces a countdown, and of rival countdowns the earliest prevails.

import type { Packet } from "../../hal/hal.ts";
import { PARENT, SENT, schedule, scheduleIn } from "../agenda.ts";
import {
  ANNOUNCEMENT,
  ballotOf,
  countOf,
  ELECTION,
  isBeacon,
  kindOf,
  rankOf,
  slotPacket,
  valueIn,
} from "../frames.ts";
import { letdowns, MANY_LETDOWNS, SHARED, trust } from "../gate.ts";
import { ESTABLISHED, isWorthFollowing, tenureOf } from "../groups.ts";
import { eligible, fleet, id, randomId } from "../node.ts";
import { hal } from "../platform.ts";
import { PATIENCE_MS } from "../protocols/chosen.ts";
import {
  FOR_PARENT,
  heardMs,
  listenForAnyParent,
  pause,
  screenWith,
  stopListening,
  tuneIn,
  tuneOut,
  WHILE_SENDING,
} from "../radio.ts";
import {
  ANNOUNCE_EVERY_MS,
  ANNOUNCEMENT_MS,
  COUNTDOWN_MS,
  PREPARATION_MS,
  periodMs,
  repeatMs,
  SEARCH_SPREAD_MS,
  SENT_MS,
} from "../timing.ts";
import { tell } from "./outcomes.ts";

/** A board that may not lead waits this long for one that may, before it keeps the clock itself. */
const CARETAKER_REST_MS = 3000;
const ELECTION_GAP_MS = 300;

/** With more packets than this on the air in that time, boards cannot keep up with them. */
const CROWD = 16;
const SENSING_MS = 250;

const NONE = -1;

/**
 * How many elections have failed the announcer whose countdown this board keeps to. A higher count
 * prevails, so that no recorded announcement does for long.
 */
let standing = NONE;
let ballot = 0;
let originMs = 0;
let restMs = 0;
let sinceMs = 0;
let hasHeardLoner = false;
let sensed = 0;

/** Sleeps for this long, and then searches. */
export function search(firstRestMs: number): void {
  tuneOut();
  restMs = firstRestMs;
  if (restMs) scheduleIn(PARENT, restMs, senseCrowd);
  else senseCrowd();
}

/**
 * A crowd of leaders is too busy with each other's heartbeats to welcome anybody. If every board that
 * it lets down became one more, it would never end. With several hops, a crowd of heartbeats is normal.
 */
function senseCrowd(): void {
  sensed = 0;
  if (!BUILD.relays && eligible && letdowns >= MANY_LETDOWNS) {
    hal.scan(() => sensed++);
    scheduleIn(PARENT, SENSING_MS, look);
  } else look();
}

function look(): void {
  standing = NONE;
  hasHeardLoner = false;
  sinceMs = hal.now();
  tuneIn(hear);
  screenWith(isOfNoUse);
  listenForAnyParent();
  awaitSilence();
}

function awaitSilence(): void {
  const listenMs = Math.max(repeatMs + 15, 500);
  scheduleIn(PARENT, listenMs + hal.random() * SEARCH_SPREAD_MS, breakSilence);
}

function mayStand(): boolean {
  if (!BUILD.relays && sensed > CROWD) return false;
  return eligible || (!BUILD.noRelay && trust === SHARED && restMs > CARETAKER_REST_MS);
}

function breakSilence(): void {
  if (mayStand()) {
    standing = letdowns & 63;
    // Boards that miss each other's countdowns should still compete, until recordings have cheated them.
    ballot = letdowns < MANY_LETDOWNS ? letdowns : randomId() & 0xffff;
    originMs = hal.now() + COUNTDOWN_MS;
    announce();
  } else {
    // It can only wait for a board that may lead, and looks less and less often.
    stopListening(FOR_PARENT);
    search(Math.min(2 * restMs + repeatMs, 6 * periodMs));
  }
}

/** It does not listen meanwhile, since a scan would hold the packet back. */
function announce(): void {
  const leftMs = Math.max(Math.round(originMs - hal.now()), 0);
  const packet = slotPacket(ANNOUNCEMENT, fleet, id, leftMs, standing, 0, ballot);
  pause(WHILE_SENDING, true);
  hal.send(packet, COUNTDOWN_MS);
  scheduleIn(SENT, SENT_MS, () => pause(WHILE_SENDING, false));
  // At a steady pace, two announcers could be deaf to each other every time.
  if (leftMs > PREPARATION_MS + 1.5 * ANNOUNCE_EVERY_MS) {
    scheduleIn(PARENT, ANNOUNCE_EVERY_MS * (0.5 + hal.random()), announce);
  } else awaitOrigin();
}

function awaitOrigin(): void {
  schedule(PARENT, originMs - PREPARATION_MS, () => tell.agreedStart(originMs, ballot));
}

/** @tepid */
function hear(packet: Packet): void {
  const kind = kindOf(packet);
  if (kind === ANNOUNCEMENT && mayStand()) hearAnnouncement(packet);
  else if (isBeacon(packet)) hearHeartbeat(packet);
  // An election is under way, and its winner will be heard. But a hung board repeats its packet for ever.
  else if (kind <= ELECTION && standing === NONE && !letdowns && heardMs < sinceMs + PATIENCE_MS) {
    awaitSilence();
  }
}

/** A leader that is alone will do only if no better one is on the air. */
function hearHeartbeat(packet: Packet): void {
  if (!isWorthFollowing(packet)) return;
  if (tenureOf(rankOf(packet)) >= ESTABLISHED || heardMs > sinceMs + repeatMs) {
    tell.heardParent(packet);
  } else if (!hasHeardLoner && standing === NONE) {
    hasHeardLoner = true;
    scheduleIn(PARENT, 4 * repeatMs + SEARCH_SPREAD_MS, breakSilence);
  }
}

/**
 * There is no time to open every announcement of a crowd, nor every packet of an election.
 * @tepid
 */
function isOfNoUse(sealed: Packet): boolean {
  if (kindOf(sealed) === ELECTION) return hal.now() < heardMs + ELECTION_GAP_MS;
  return kindOf(sealed) === ANNOUNCEMENT && !prevails(sealed);
}

/** @tepid */
function originIn(announcement: Packet, atMs: number): number {
  return atMs - ANNOUNCEMENT_MS + countOf(announcement);
}

/**
 * A packet is only ever late, so of one countdown's packets too, the earliest is the best.
 * @tepid
 */
function prevails(announcement: Packet): boolean {
  const theirs = valueIn(announcement);
  return theirs === standing ? originIn(announcement, hal.now()) < originMs : theirs > standing;
}

/** It prevails, or it would have been dropped unopened. */
function hearAnnouncement(packet: Packet): void {
  if (valueIn(packet) < (letdowns & 63) - 1) return;
  standing = valueIn(packet);
  ballot = ballotOf(packet);
  originMs = originIn(packet, heardMs);
  hal.stopSending();
  awaitOrigin();
}
