// The leader's list of members. Each board has a seat, which outlasts its membership and this spell of
// leading, so that a report is known again when it comes twice. The leader's own is seat 0.

import type { Packet } from "../../hal/hal.ts";
import type { Member } from "../api-types.ts";
import { emit } from "../events.ts";
import {
  addressIn,
  BATTERY_UNITS_PER_VOLT,
  batteryIn,
  boardIn,
  flagsIn,
  HOLDS_NUMBER,
  MAX_MEMBERS,
  SEATS_AT_A_TIME,
  wishIn,
} from "../frames.ts";
import { address, id } from "../node.ts";
import { hal } from "../platform.ts";
import { battery, EXPIRY_ROUNDS, roundMs } from "./lease.ts";
import { noteRestart } from "./succession.ts";

/** An event holds some 20 variables until its listener has run. */
const DISMISSALS_PER_WAKE = 8;

// Typed arrays take a twentieth of the variables that objects would.
let addresses = new Float64Array(1);
export let ids = new Int32Array(1);
/** In seconds since `sinceMs`. */
let expiries = new Int32Array(1);
/** That of the last report that came from the board. */
export let serials = new Int32Array(1);
/** 0 for a board that is no member now. */
export const numbers = new Uint8Array(MAX_MEMBERS);
const batteries = new Uint8Array(MAX_MEMBERS);
/** That of the last message that went to it. */
export const messageSerials = new Uint8Array(MAX_MEMBERS);
/** By number: the seat, plus 1. */
const holders = new Uint8Array(MAX_MEMBERS + 1);

let seats = 1;
export let size = 0;
let sinceMs = 0;
let firstExpiry = 0;
/** The expiry of a member that is heard in this period. */
let newExpiry = 0;

export function startRoster(ownNumber: number): void {
  numbers.fill(0);
  holders.fill(0);
  addresses[0] = address;
  ids[0] = id;
  size = 1;
  sinceMs = hal.now();
  firstExpiry = 0;
  assign(0, ownNumber || 1);
}

function seconds(): number {
  return (hal.now() - sinceMs) / 1000;
}

/** Members work out their leases from the size that this period's heartbeat tells them. */
export function startLeases(windowInMs: number, toldSize: number): void {
  newExpiry = seconds() + (windowInMs + EXPIRY_ROUNDS * roundMs(toldSize)) / 1000;
}

/** -1 if nobody holds it. */
export function seatOfNumber(number: number): number {
  return (holders[number] | 0) - 1;
}

/** -1 if the board has none. */
export function seatOfAddress(boardAddress: number): number {
  return addresses.indexOf(boardAddress);
}

export function renew(seat: number): void {
  if (expiries[seat] < newExpiry) expiries[seat] = newExpiry;
}

function assign(seat: number, number: number): void {
  holders[numbers[seat]] = 0;
  numbers[seat] = number;
  if (number) holders[number] = seat + 1;
}

function lowestFree(): number {
  return holders.indexOf(0, 1);
}

/**
 * The seat of a hello's sender, if it holds the number that it says; or else -1.
 * @tepid
 */
export function seatOfHolder(hello: Packet): number {
  const seat = seatOfNumber(wishIn(hello));
  if (seat < 1 || ids[seat] !== boardIn(hello) || !(flagsIn(hello) & HOLDS_NUMBER)) return -1;
  batteries[seat] = batteryIn(hello);
  renew(seat);
  return seat;
}

function extended(column: Int32Array): Int32Array<ArrayBuffer> {
  const longer = new Int32Array(addresses.length);
  longer.set(column);
  return longer;
}

function addSeat(): number {
  if (seats === addresses.length) {
    const shorter = addresses;
    addresses = new Float64Array(seats + SEATS_AT_A_TIME);
    addresses.set(shorter);
    ids = extended(ids);
    expiries = extended(expiries);
    serials = extended(serials);
  }
  return seats++;
}

/**
 * Returns the number for a hello's sender, or 0 if the fleet is full.
 * @tepid
 */
export function admit(hello: Packet, level: number, isJoining: boolean): number {
  let seat = seatOfAddress(addressIn(hello));
  if (seat < 0) seat = seats < MAX_MEMBERS ? addSeat() : numbers.indexOf(0);
  if (seat < 1) return 0;
  const isSameBoot = ids[seat] === boardIn(hello);
  let number = numbers[seat];
  const isNew = !number || !isSameBoot;
  if (number && isNew) {
    dismiss(seat);
    noteRestart(level);
  }
  if (!isSameBoot) serials[seat] = messageSerials[seat] = 0;
  if (isNew) size++;
  if (!number && wishIn(hello) <= MAX_MEMBERS && !holders[wishIn(hello)]) number = wishIn(hello);
  if (!number || (number > size && !isJoining)) number = lowestFree();
  assign(seat, number);
  addresses[seat] = addressIn(hello);
  ids[seat] = boardIn(hello);
  batteries[seat] = batteryIn(hello);
  expiries[seat] = newExpiry;
  firstExpiry = Math.min(firstExpiry, newExpiry);
  if (isNew) emit("joined", memberAt(seat));
  return number;
}

function dismiss(seat: number): void {
  emit("left", memberAt(seat));
  assign(seat, 0);
  size--;
}

/**
 * Drops the members that have fallen silent. The leader moves into a gap as any member would. Returns
 * whether more are to go, which they do a few at a time.
 */
export function weed(isJoining: boolean): boolean {
  const now = seconds();
  let left = DISMISSALS_PER_WAKE;
  if (now > firstExpiry) {
    firstExpiry = Infinity;
    for (let seat = 1; seat < seats; seat++) {
      if (!numbers[seat]) continue;
      if (expiries[seat] < now && left-- > 0) dismiss(seat);
      else if (expiries[seat] < firstExpiry) firstExpiry = expiries[seat];
    }
  }
  if (numbers[0] > size && !isJoining) assign(0, lowestFree());
  return left < 0;
}

/** @tepid */
export function memberAt(seat: number): Member {
  // The leading 1 keeps the zeros that follow it.
  const digits = (addresses[seat] + 0x1_0000_0000_0000).toString(16);
  let text = digits[1] + digits[2];
  for (let at = 3; at < 13; at += 2) text += `:${digits[at]}${digits[at + 1]}`;
  return {
    id: ids[seat],
    number: numbers[seat],
    address: text,
    battery: (seat ? batteries[seat] : battery()) / BATTERY_UNITS_PER_VOLT,
  };
}

export function allMembers(): Member[] {
  const members: Member[] = [];
  for (let number = 1, left = size; left; number++) {
    if (!holders[number]) continue;
    members.push(memberAt(holders[number] - 1));
    left--;
  }
  return members;
}
