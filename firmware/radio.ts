// The receiver. It is on while any part of the firmware has a reason to listen.

import type { Packet } from "../hal/hal.ts";
import { beginWake, cancel, endWake, REST, schedule, scheduleIn } from "./agenda.ts";
import { period } from "./clock.ts";
import {
  ECHO,
  fitsHint,
  HEARTBEAT,
  HELLO,
  hintOf,
  isFromChild,
  kindOf,
  seemsFrom,
  senderOf,
  serialKeyOf,
} from "./frames.ts";
import { missed } from "./link.ts";
import { leader } from "./node.ts";
import { hal } from "./platform.ts";
import { overhear } from "./relay/backup.ts";
import { CELL_REST_MS, LISTEN_LIMIT_MS } from "./timing.ts";

// The reasons, as bits.
export const FOR_PARENT = 1;
export const FOR_MAIL = 2;
export const FOR_CHILDREN = 4;
export const FOR_RIVALS = 8;
export const ON_MAINS = 16;

// Why it is off all the same.
export const WHILE_SENDING = 1;
const WHILE_RESTING = 2;
const WHILE_READING = 4;

/**
 * A board on mains hears all that is on the air, and would read its parent's heartbeat late. So it ignores
 * packets for this long after one that it has opened, and after one that it has only looked at.
 */
const OPENED_GAP_MS = 500;
const SCREENED_GAP_MS = 100;
/** It is shorter than the time between a report's two sendings to a parent on mains. */
const CATCHING_UP_MS = 250;
/** For this long, further copies of a packet are dropped unopened. */
const SAME_PACKET_MS = 200;
/** With shorter pauses between packets, a board does little but read them. */
const CROWDED_IDLE_MS = 14;
/** A longer pause counts as this long, so that one lull does not hide a crowd. */
const QUIET_IDLE_MS = 40;

type Hear = (packet: Packet) => void;

export let reasons = 0;
let pauses = 0;
let hear: Hear;
let isOfNoUse: ((sealed: Packet) => boolean) | undefined;
let hearChild: Hear | undefined;
/** The sender whose next packet is likely to end the listening, and who hears that packet. */
let expected = 0;
let hint = 0;
let hearExpected: Hear;
let isStopped = false;
let ignoreUntilMs = 0;
let lastKey = 0;
let lastKeyMs = 0;
/** In a look, the usual time from having read one packet to the next, and when the last was read. */
let idleMs = QUIET_IDLE_MS;
let readMs = 0;
/** The local time at which the last packet arrived. */
export let heardMs = -Infinity;

/** Starts afresh for a role. Its children's packets come unopened, since there may be no time for that. */
export function tuneIn(roleHears: Hear, roleHearsChild?: Hear): void {
  hear = roleHears;
  hearChild = roleHearsChild;
  isOfNoUse = undefined;
  lastKey = 0;
  reasons = BUILD.mains ? ON_MAINS : 0;
  pauses = 0;
  tune();
}

/** For a board that has nothing to listen for. */
export function tuneOut(): void {
  tuneIn(() => {});
}

/** Has the packets that meet this test dropped unopened, until the next `tuneIn`. */
export function screenWith(test: (sealed: Packet) => boolean): void {
  isOfNoUse = test;
}

/** @warm */
function tune(): void {
  if (reasons && !pauses) hal.scan(receive);
  else hal.stopListening();
}

export function expect(sender: number, hearSender: Hear): void {
  expected = BUILD.relays ? sender : sender & 255;
  hearExpected = hearSender;
}

/** @hottest */
export function listenForExpected(): void {
  if (!pauses) hal.scan((BUILD.mains ? reasons & ~ON_MAINS : reasons) ? receive : receiveExpected);
  reasons |= FOR_PARENT;
}

/**
 * It will bear about this stamp.
 * @hottest
 */
export function expectStamp(stampMs: number): void {
  hint = hintOf(stampMs);
}

/** @tepid */
export function listen(reason: number): void {
  reasons |= reason;
  tune();
  if (!BUILD.mains && !REST.task) scheduleIn(REST, LISTEN_LIMIT_MS, rest);
}

/** For a board that sends nothing meanwhile. */
export function listenForAnyParent(): void {
  hal.search(receive);
  listen(FOR_PARENT);
}

/** @tepid */
export function stopListening(reason: number): void {
  reasons &= ~reason;
  if (BUILD.mains || !reasons) tune();
  if (reasons) return;
  cancel(REST);
  pauses &= ~WHILE_RESTING;
}

/**
 * The same, and quicker if the expected packet has already stopped the radio.
 * @hottest
 */
export function stopListeningForParent(): void {
  if (isStopped && !REST.task) reasons &= ~FOR_PARENT;
  else stopListening(FOR_PARENT);
}

/**
 * A running scan would hold the board's own packets back.
 * @warm
 */
export function pause(why: number, yes: unknown): void {
  pauses = yes ? pauses | why : pauses & ~why;
  if (reasons) tune();
}

function rest(): void {
  const begins = !(pauses & WHILE_RESTING);
  pause(WHILE_RESTING, begins);
  scheduleIn(REST, begins ? CELL_REST_MS : LISTEN_LIMIT_MS, rest);
}

/** For a board on mains. In a crowd it would otherwise have packets waiting when its parent's heartbeat comes. */
export function restUntil(atMs: number): void {
  pause(WHILE_RESTING, false);
  schedule(REST, atMs - CATCHING_UP_MS, () => {
    pause(WHILE_RESTING, true);
    schedule(REST, atMs, () => pause(WHILE_RESTING, false));
  });
}

/** For a packet that an election has heard. */
export function noteArrival(): void {
  heardMs = hal.now();
}

/** @tepid */
export function open(sealed: Packet): Packet | undefined {
  return hal.open(sealed, leader, period);
}

/** @warm */
function receive(sealed: Packet): void {
  // A relay has only just the time to read its mail.
  if (BUILD.relays && reasons & FOR_MAIL && kindOf(sealed) < HELLO) return;
  if (isFromChild(sealed)) {
    if (hearChild) hearChild(sealed);
  } else if (BUILD.mains && reasons === ON_MAINS) {
    if (hal.now() > ignoreUntilMs) receiveOnMains(sealed);
    // A window has no time for anything else, but for a rival that is calling.
  } else if ((reasons & ~ON_MAINS) !== FOR_CHILDREN || kindOf(sealed) === ECHO) {
    if (reasons & FOR_RIVALS) receiveInLook(sealed);
    else receiveOpened(sealed);
  }
}

function receiveOnMains(sealed: Packet): void {
  receiveOpened(sealed);
  ignoreUntilMs = Math.max(heardMs + OPENED_GAP_MS, hal.now() + SCREENED_GAP_MS);
}

function receiveInLook(sealed: Packet): void {
  idleMs += (Math.min(hal.now() - readMs, QUIET_IDLE_MS) - idleMs) / 4;
  receiveOpened(sealed);
  readMs = hal.now();
}

/** Whether packets have lately come so fast that a board could do little but read them. */
export function isCrowded(): boolean {
  return idleMs < CROWDED_IDLE_MS;
}

/** @tepid */
function receiveOpened(sealed: Packet): void {
  // Some packets are repeated faster than a board can read them.
  if (serialKeyOf(sealed) === lastKey && hal.now() < lastKeyMs + SAME_PACKET_MS) return;
  if (isOfNoUse?.(sealed)) return;
  noteArrival();
  if (leader && kindOf(sealed) < HEARTBEAT) return;
  const packet = open(sealed);
  lastKey = packet ? serialKeyOf(sealed) : 0;
  lastKeyMs = heardMs;
  // Weighing a rival takes 60 ms. In a crowd of them, a board that listened on would fall ever further behind.
  const isLooking = (reasons & ~ON_MAINS) === FOR_RIVALS;
  if (isLooking) pause(WHILE_READING, true);
  beginWake();
  if (packet) hear(packet);
  if (isLooking) pause(WHILE_READING, false);
  endWake();
}

/**
 * Code costs four times as much while the radio listens, so that stops before the tag is checked.
 * @hottest
 */
function receiveExpected(sealed: Packet): void {
  if (
    fitsHint(sealed, hint) &&
    (BUILD.relays ? senderOf(sealed) === expected : seemsFrom(sealed, expected))
  ) {
    hal.stopListening();
    heardMs = hal.now();
    isStopped = true;
    beginWake();
    if (hal.open(sealed)) hearExpected(sealed);
    isStopped = false;
    if (reasons) tune();
    endWake();
    // Reading any other would make the parent's seem late. But with one hop it may be a new leader's.
  } else if (BUILD.relays) hearNeighbour(sealed);
  else if (missed) receive(sealed);
}

/** @warm */
export function hearNeighbour(sealed: Packet): void {
  if (fitsHint(sealed, hint)) overhear(sealed);
}
