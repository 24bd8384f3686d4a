// This board's reports. Each stays here until a leader has confirmed it, however many hops away.

import { phaseNow, steadyAt } from "../clock.ts";
import {
  AGE_UNIT_MS,
  ENDS_TURN,
  MAX_DATA_BYTES,
  MAX_ID,
  MORE_WAIT,
  OLDEST,
  reportPacket,
  SENT_BEFORE,
} from "../frames.ts";
import { fleet } from "../node.ts";
import { periodMs } from "../timing.ts";

const CAPACITY = 64;
/** The length, and then the bytes. */
const RECORD_BYTES = MAX_DATA_BYTES + 1;

const TICK_MS = 50;

// A ring, in which a report's place follows from its serial number.
const records = new Uint8Array(CAPACITY * RECORD_BYTES);
/** In ticks, which wrap. Times in ms would take twice the memory. */
const made = new Int32Array(CAPACITY);

export let waiting = 0;
// These are serial numbers.
export let newest = 0;
let lastSent = 0;
let lastSentBefore = 0;
/** The last of the turn that awaits its confirmation. */
let asked = 0;
/** How many a full queue has dropped, just before the oldest. */
let lost = 0;

/**
 * Returns false if the oldest had to go.
 * @tepid
 */
export function enqueue(data: number[], replace: unknown): boolean {
  if (replace) waiting = 0;
  const hasRoom = waiting < CAPACITY;
  if (hasRoom) waiting++;
  else lost++;
  const place = ++newest % CAPACITY;
  records[place * RECORD_BYTES] = data.length;
  records.set(data, place * RECORD_BYTES + 1);
  made[place] = steadyAt(phaseNow()) / TICK_MS;
  return hasRoom;
}

/** The next leader is told which reports the last one may have had. */
export function noteLeaderChange(): void {
  lastSentBefore = lastSent;
}

/** @tepid */
export function packetOf(serial: number, number: number, flags: number): Uint8Array {
  const place = serial % CAPACITY;
  const at = place * RECORD_BYTES + 1;
  const isOldest = serial === newest - waiting + 1;
  const ageMs = ((steadyAt(periodMs) / TICK_MS - made[place]) | 0) * TICK_MS;
  if (serial > lastSent) lastSent = serial;
  return reportPacket(
    fleet,
    number,
    serial,
    flags | (isOldest ? OLDEST : 0) | (serial <= lastSentBefore ? SENT_BEFORE : 0),
    Math.min(Math.max(ageMs, 0) / AGE_UNIT_MS + 0.5, MAX_ID),
    isOldest && lost ? Math.min(lost, 0xffff) : 0,
    [].slice.call(records, at, at + records[at - 1]),
  );
}

export function newestPacket(number: number): Uint8Array {
  return packetOf(newest, number, 0);
}

/**
 * Adds those for one turn.
 * @tepid
 */
export function addOldest(packets: Uint8Array[], number: number, most: number): void {
  let serial = newest - waiting;
  const ending = waiting > most ? ENDS_TURN | MORE_WAIT : ENDS_TURN;
  asked = waiting > most ? serial + most : newest;
  while (serial++ < asked) packets.push(packetOf(serial, number, serial === asked ? ending : 0));
}

export function confirmSent(): void {
  confirmThrough(asked);
}

/**
 * Some of them may have been dropped or replaced meanwhile. Those were not lost after all.
 * @tepid
 */
export function confirmThrough(serial: number): void {
  const droppedAfter = newest - waiting - serial;
  lost = droppedAfter > 0 ? Math.min(lost, droppedAfter) : 0;
  if (droppedAfter < 0) waiting += droppedAfter;
}
