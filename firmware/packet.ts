// Format 1, laid out in docs/packets.md. Fields are read where they lie, because decoding a whole
// packet into an object takes a board 1.8 ms.

import type { Packet } from "../hal/hal.ts";

export const FORMAT_VERSION = 1;

// Byte 4 holds the version above the kind, so one comparison checks both.
export const ANNOUNCEMENT = 0x11;
export const ELECTION = 0x12;
export const HEARTBEAT = 0x13;
export const RESIGNATION = 0x14;
/** Added to a leader's kind once the packet has gone out, since only then did it tell the time. */
const REPEATED = 0x08;

/** Every packet has these bytes; only a heartbeat has more. */
export const FIXED_BYTES = 19;
/** With these a packet has 27 bytes, which leaves 4 of the 31 for an authentication tag. */
export const MAX_DATA_BYTES = 8;
export const MAX_ID = 0xffffff;
export const MAX_TENURE = 0xffff;
/** The clock wraps to 0 here, after 34 years. */
export const CLOCK_RANGE_MS = 0x100_0000_0000;
export const SERVE_UNIT_MS = 10_000;
export const MAX_SERVE_MS = 2_550_000;

/** Boards that differ in protocol or period cannot work together, so they count as two fleets. */
export function fleetHash(nameCrc: number, protocolNumber: number, periodMs: number): number {
  return ((nameCrc & 0xffff) + periodMs * 4 + protocolNumber) & 0xffff;
}

/** An `ANNOUNCEMENT`, whose count is the ms to the first slot, or an `ELECTION` slot's message. */
export function slotPacket(
  kind: number,
  fleet: number,
  id: number,
  count: number,
  value: number,
  subject: number,
): Uint8Array {
  // biome-ignore format: one row a field
  return new Uint8Array([
    18, 0x16, 0xec, 0xe1, kind,
    fleet, fleet >> 8,
    id, id >> 8, id >> 16,
    count, count >> 8,
    value,
    subject, subject >> 8, subject >> 16,
    0, 0, 0,
  ]);
}

/** A `HEARTBEAT` or a `RESIGNATION`. */
export function leaderPacket(
  kind: number,
  fleet: number,
  id: number,
  epoch: number,
  serveUnits: number,
  clockMs: number,
  tenure: number,
  data: number[],
): Uint8Array {
  // The clock has 40 bits, and shifts only 32.
  const low = clockMs % 256;
  const high = (clockMs - low) / 256;
  // biome-ignore format: one row a field
  return new Uint8Array([
    18 + data.length, 0x16, 0xec, 0xe1, kind,
    fleet, fleet >> 8,
    id, id >> 8, id >> 16,
    epoch,
    serveUnits,
    low, high, high >> 8, high >> 16, high >> 24,
    tenure, tenure >> 8,
  ].concat(data));
}

export function markRepeated(packet: Uint8Array): void {
  packet[4] |= REPEATED;
}

/** The packet's kind, or 0 if it is cut short or of another version. */
export function kindOf(packet: Packet): number {
  return packet[0] + 1 === packet.length &&
    packet[0] > FIXED_BYTES - 2 &&
    packet[4] >> 4 === FORMAT_VERSION
    ? packet[4] & ~REPEATED
    : 0;
}

/** The short way for a follower's every slot. It does not vouch for the packet's length. */
export function isHeartbeatOf(packet: Packet, leader: number): boolean {
  return (packet[4] & ~REPEATED) === HEARTBEAT && senderOf(packet) === leader;
}

/** Whether it is a heartbeat's first packet, and so tells the time. */
export function isFresh(packet: Packet): boolean {
  return packet[4] === HEARTBEAT;
}

/** `FIXED_BYTES` for a heartbeat that is whole, holds no data, and asks nobody to be connectable. */
export function weightOf(packet: Packet): number {
  return packet.length + serveUnitsOf(packet) * 32;
}

export function senderOf(packet: Packet): number {
  return packet[7] | (packet[8] << 8) | (packet[9] << 16);
}

/** An announcement's countdown in ms, or a message's slot number modulo 65,536. */
export function countOf(packet: Packet): number {
  return packet[10] | (packet[11] << 8);
}

export function valueIn(packet: Packet): number {
  return packet[12];
}

/** The station that a witness heard. */
export function subjectOf(packet: Packet): number {
  return packet[13] | (packet[14] << 8) | (packet[15] << 16);
}

export function epochOf(packet: Packet): number {
  return packet[10];
}

export function serveUnitsOf(packet: Packet): number {
  return packet[11];
}

/** The fleet clock in ms when the leader handed this packet to its radio. `NaN` if that field is cut short. */
export function clockOf(packet: Packet): number {
  return (
    (packet[12] | (packet[13] << 8) | (packet[14] << 16)) +
    (packet[15] + packet[16] * 256) * 16777216
  );
}

/** How many heartbeats the leader sent before this one, up to `MAX_TENURE`. */
export function tenureOf(packet: Packet): number {
  return packet[17] | (packet[18] << 8);
}

export function dataOf(packet: Packet): number[] {
  return [].slice.call(packet, FIXED_BYTES, FIXED_BYTES + MAX_DATA_BYTES);
}
