// A parent's window, in which it listens to its children. It puts their packets aside, and reads
// them when the radio is off again.

import type { Packet } from "../hal/hal.ts";
import { cancel, schedule, scheduleIn, WINDOW } from "./agenda.ts";
import { adjustFastRepeats } from "./beacon.ts";
import { localAt, period, phaseNow } from "./clock.ts";
import { isFor, isMarked, JOINING, kindOf, REPORT, serialKeyOf } from "./frames.ts";
import { epoch, id, parent } from "./node.ts";
import { hal } from "./platform.ts";
import { FOR_CHILDREN, FOR_RIVALS, listen, open, reasons, stopListening } from "./radio.ts";
import { NEXT_PACKET_MS, periodMs, readingMs, spreadMs, turnMs } from "./timing.ts";

/** Each holds five variables. Any more are dropped, and their senders try again. */
const INBOX_PACKETS = BUILD.inboxPackets;
/** An event holds some 35 variables until its listener has run, which is between two wakes. */
const READS_PER_WAKE = BUILD.readsPerWake;
/** Reading stops this long before a relay's turn, or the leader's heartbeat. If that were late, all would be lost. */
const TURN_SPARE_MS = 10;
const BEAT_SPARE_MS = 360;
/** A child's first copy leaves this long after its turn begins, and its last by this long after. */
const FIRST_COPY_MS = 24;
const LAST_COPY_MS = BUILD.relays ? 100 : 76;
/** A relay and a leader take about this long over a packet. They hear no more than they have time for. */
const CARRYING_MS = 18;
const ANSWERING_MS = 40;
/** With this much room for each packet, about one copy in eight collides. */
const MS_PER_PACKET = 7;

let inbox: Packet[] = [];
let stored = 0;
let readCount = 0;
/** Whether the last window dropped any. */
export let isOverfull = false;
/** The packets that have been heard, by their keys. The second copy is dropped unopened. */
let seen: Record<number, boolean | undefined> = {};
let heard = 0;
/** How many packets the last windows held. */
let load = 0;
/** Until then, a child may have more to send. */
let moreMs = 0;
let lengthMs = 0;
let lastReadMs = 0;
let read: (packet: Packet) => void;
let closed: (() => void) | undefined;
export let isOpen = false;

/** `reader` gets each packet of a child. `onClose` follows the last of a window. */
export function takeChildren(reader: (packet: Packet) => void, onClose?: () => void): void {
  read = reader;
  closed = onClose;
  forget();
  load = 0;
  isOpen = false;
}

/** Children that have only just come do not know the rate of the clock yet. */
export function slackMs(plan: number): number {
  return plan & JOINING ? periodMs / 1000 : 0;
}

/**
 * Plans a window at this phase, for at least so many packets. Returns its `SPREAD`, or 0 if it is too late.
 * @tepid
 */
export function planWindow(phaseMs: number, packets: number, plan: number): number {
  if (phaseNow() > phaseMs - 100) return 0;
  const wantedMs = MS_PER_PACKET * (Math.max(load, packets) + 1);
  const spread = Math.min(Math.round(Math.sqrt(wantedMs / 6)), 15);
  lengthMs = spreadMs(spread) + 2 * slackMs(plan) + LAST_COPY_MS - FIRST_COPY_MS;
  lastReadMs = localAt(
    phaseMs +
      turnMs +
      (parent ? -TURN_SPARE_MS : Math.max(readingMs - BEAT_SPARE_MS, readingMs / 4)),
  );
  schedule(WINDOW, localAt(phaseMs) + FIRST_COPY_MS - 10, openWindow);
  return spread;
}

/** @tepid */
function openWindow(): void {
  listen(FOR_CHILDREN);
  // A crowd of neighbours would leave it no time for its children.
  if (BUILD.relays) stopListening(FOR_RIVALS);
  scheduleIn(WINDOW, lengthMs, closeWindow);
  adjustFastRepeats();
  isOpen = true;
  forget();
}

/**
 * Only a window is sure to read a packet once. A second answer to a hello could give away the number in the first.
 * @hot
 */
export function gather(sealed: Packet): void {
  if (isFor(sealed, id, period, epoch) && (isOpen || (BUILD.mains && kindOf(sealed) === REPORT)))
    keep(sealed);
}

/** @hot */
function keep(sealed: Packet): void {
  const key = serialKeyOf(sealed);
  if (isMarked(sealed)) moreMs = hal.now() + NEXT_PACKET_MS;
  if (seen[key]) return;
  seen[key] = true;
  heard++;
  if (BUILD.mains && !isOpen) readAtOnce(sealed);
  else if (stored < INBOX_PACKETS) inbox[stored++] = sealed;
}

function readAtOnce(sealed: Packet): void {
  const packet = open(sealed);
  if (packet) read(packet);
  if (heard > INBOX_PACKETS) forget();
}

function forget(): void {
  seen = {};
  inbox = [];
  heard = stored = readCount = 0;
}

/** @tepid */
function closeWindow(): void {
  const closeMs = Math.min(moreMs, lastReadMs - stored * (parent ? CARRYING_MS : ANSWERING_MS));
  if (WINDOW.atMs < closeMs) schedule(WINDOW, closeMs, closeWindow);
  else {
    stopListening(FOR_CHILDREN);
    adjustFastRepeats();
    readSome();
  }
}

/** @tepid */
function readSome(): void {
  for (let left = READS_PER_WAKE; left && readCount < stored && hal.now() < lastReadMs; left--) {
    const packet = open(inbox[readCount]);
    delete inbox[readCount++];
    if (packet) read(packet);
  }
  if (readCount < stored && hal.now() < lastReadMs) scheduleIn(WINDOW, 1, readSome);
  else endWindow();
}

/**
 * Ends the window, and drops whatever there has been no time to read.
 * @tepid
 */
export function endWindow(): void {
  if (!isOpen) return;
  cancel(WINDOW);
  if (reasons & FOR_CHILDREN) stopListening(FOR_CHILDREN);
  isOverfull = heard > readCount;
  load = Math.max(heard, load * 0.6);
  forget();
  isOpen = false;
  closed?.();
  hal.tidy();
}
