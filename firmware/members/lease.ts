// A follower's side of membership. It says hello, is welcomed with a number, and holds that number
// for as long as the leader goes on confirming its turns.

import type { Packet } from "../../hal/hal.ts";
import { period } from "../clock.ts";
import {
  BATTERY_UNITS_PER_VOLT,
  HOLDS_NUMBER,
  helloPacket,
  numberFor,
  PAGE_MEMBERS,
} from "../frames.ts";
import { nonce, noteProof } from "../gate.ts";
import { address, fleet, id, level } from "../node.ts";
import { hal } from "../platform.ts";
import { collectionMs, periodMs } from "../timing.ts";

// In rounds. A member gives up its number before the leader can give that to another.
const RENEW_ROUNDS = 3;
const LAPSE_ROUNDS = 8;
export const EXPIRY_ROUNDS = 9;
/** A board whose reports renew its lease still says hello this often, to tell of its battery. */
const HELLO_EVERY_MS = 1_800_000;
/** A leader has time for about five members a second, so a crowd with a short period has longer rounds. */
const MS_PER_MEMBER = 200;
const FULL_FLEET_MS = 300_000;
/** After this many tries in vain a lone leader is taken for deaf. After twice as many, a board leaves out windows. */
export const EAGER_TRIES = 4;

/** The number that this board holds, or last held. */
export let wish = 0;
let lapsesMs = 0;
let renewMs = 0;
let helloMs = 0;
/** When the turn that awaits its answer began, and the round's length then. */
let askedMs = 0;
let askedRoundMs = 0;
/** How many turns in a row have had no answer. */
export let tries = 0;

/** Members take their turns by pages, one page in each period. */
export function pagesFor(size: number): number {
  return ((size + PAGE_MEMBERS - 1) / PAGE_MEMBERS) | 0;
}

/**
 * The bit that confirms this member's turn, or 0 if this period's window is for another page.
 * @tepid
 */
export function bitOf(number: number, pages: number): number {
  const place = ((number - 1) / pages) | 0;
  return (number - 1) % pages === period % pages && place < PAGE_MEMBERS ? 1 << place : 0;
}

/** The time from one turn of a member to its next, but no less than a leader needs to keep up with renewals. */
export function roundMs(size: number): number {
  return Math.max(collectionMs, pagesFor(size) * periodMs, size * MS_PER_MEMBER);
}

export function battery(): number {
  return Math.min(Math.round(hal.volts() * BATTERY_UNITS_PER_VOLT), 255);
}

/** @tepid */
export function heldNumber(): number {
  return hal.now() < lapsesMs ? wish : 0;
}

/** It will ask the next leader for this number. */
export function endLease(newWish: number): void {
  wish = newWish;
  lapsesMs = renewMs = helloMs = tries = 0;
}

/**
 * Whether the leader needs a hello, from a board that has or has not any reports to send.
 * @tepid
 */
export function isHelloDue(hasReports: unknown): boolean {
  return hal.now() > (hasReports ? helloMs : renewMs);
}

/** @tepid */
export function forgetTries(): void {
  tries = 0;
}

export function noteTurn(size: number): void {
  askedMs = hal.now();
  askedRoundMs = roundMs(size);
  tries++;
}

export function hello(flags: number, received: number): Uint8Array {
  helloMs = hal.now() + HELLO_EVERY_MS;
  const holds = heldNumber() && HOLDS_NUMBER;
  return helloPacket(fleet, nonce, wish, flags | holds, id, address, level(), battery(), received);
}

/**
 * Members renew at different times, so that windows can stay short.
 * @tepid
 */
export function renewLease(): void {
  tries = 0;
  lapsesMs = askedMs + LAPSE_ROUNDS * askedRoundMs;
  renewMs = askedMs + (RENEW_ROUNDS + 2 * hal.random() - 0.5) * askedRoundMs;
}

/** A welcome that answers this board's nonce proves that its leader is alive. */
export function hearWelcome(welcome: Packet): void {
  const number = numberFor(welcome, nonce, address);
  if (number < 0) return;
  noteProof();
  endLease(number);
  if (number) {
    renewLease();
    helloMs = askedMs + HELLO_EVERY_MS;
  } else renewMs = hal.now() + FULL_FLEET_MS;
}
