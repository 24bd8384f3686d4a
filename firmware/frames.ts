// Format 2, as laid out in docs/packets.md. No other file knows where a field lies. Fields are read
// in place, because decoding a whole packet into an object takes a board 1.8 ms.

import type { Packet } from "../hal/hal.ts";

// Byte 4 is the kind. Anybody can read these five.
export const ANNOUNCEMENT = 0x21;
export const ELECTION = 0x22;
export const HEARTBEAT = 0x23;
/** A heartbeat that also names a recent period of another group, and so cannot be a recording. */
export const ECHO = 0x24;
export const RESIGNATION = 0x25;
// With a key the rest are encrypted. These three go from a child towards the leader.
export const HELLO = 0x28;
export const REPORT = 0x29;
export const RIVAL = 0x2a;
// These three follow a heartbeat, from a parent to its children.
export const WELCOME = 0x2c;
export const NEWS = 0x2d;
export const MESSAGE = 0x2e;
/** Added to the kind of a heartbeat after its first copy, and of any other packet but a sender's last. */
const MARK = 0x10;

export const MAX_ID = 0xffffff;
export const MAX_DATA_BYTES = 8;
export const MAX_MEMBERS = 100;
/** Most boards never lead, and most fleets are small. So a leader's roster grows in steps of this many. */
export const SEATS_AT_A_TIME = 20;
/** A heartbeat confirms this many members, with a bit for each. */
export const PAGE_MEMBERS = 24;
export const WELCOMES_PER_PACKET = 3;
const WELCOME_BYTES = 6;
export const STAMP_RANGE_MS = 0x100_0000_0000;
export const AGE_UNIT_MS = 250;
export const BATTERY_UNITS_PER_VOLT = 50;

// A heartbeat's plan for its period.
/** How widely to spread the packets of this period's window, or 0 if there is no window. */
export const SPREAD = 15;
export const MAIL_FOLLOWS = 16;
/** The leader is still giving out numbers. */
export const JOINING = 32;
/** Nobody collects reports at present. */
export const PAUSED = 64;
/** Every board from here to the leader listens all the time. */
export const ALWAYS_OPEN = 128;
/** In a resignation, which has no plan: the successor keeps another clock. */
export const OTHER_CLOCK = 1;

// The two bits below a heartbeat's rank.
/** The sender has not heard from the leader in this period. */
export const STALE = 1;
export const TOO_WIDE = 2;

// The flags of a hello or a report.
/** It ends its sender's turn, and asks for a confirmation. */
export const ENDS_TURN = 1;
// Of a hello alone.
export const HOLDS_NUMBER = 2;
export const LACKS_NEWS = 4;
export const HEARS_BADLY = 8;
export const ASKS_TO_SERVE = 16;
// Of a report alone.
/** No earlier report is still to come. */
export const OLDEST = 2;
export const MORE_WAIT = 4;
export const SENT_BEFORE = 8;

/** Boards that differ in protocol, hops or period cannot work together, so they count as two fleets. */
export function fleetHash(nameCrc: number, protocolNumber: number, periodMs: number): number {
  return ((nameCrc & 0xffff) + periodMs * 4 + protocolNumber) & 0xffff;
}

/** A Bluetooth address, as its 48 bits. */
export function addressFrom(text: string): number {
  return parseInt(text.split(":").join(""), 16);
}

/** @tepid */
function frame(kind: number, fleet: number, fields: number[]): Uint8Array {
  return new Uint8Array(
    [fields.length + 6, 0x16, 0xec, 0xe1, kind, fleet, fleet >> 8].concat(fields),
  );
}

function twoBytes(packet: Packet, at: number): number {
  return packet[at] | (packet[at + 1] << 8);
}

function threeBytes(packet: Packet, at: number): number {
  return packet[at] | (packet[at + 1] << 8) | (packet[at + 2] << 16);
}

function bytesFrom(packet: Packet, at: number): number[] {
  return [].slice.call(packet, at);
}

/** Without a key, a packet is the buffer of a scan's report, of which a `Uint8Array` would only be a view. */
export function copyOf(packet: Packet): Uint8Array {
  return new Uint8Array(BUILD.key ? packet : bytesFrom(packet, 0));
}

export function kindOf(packet: Packet): number {
  return packet[4] & ~MARK;
}

/** Whether it is a hello, a report or word of a rival. */
export function isFromChild(packet: Packet): boolean {
  return (packet[4] & ~(MARK | 3)) === HELLO;
}

export function isMarked(packet: Packet): number {
  return packet[4] & MARK;
}

/** @warm */
export function setMark(packet: Uint8Array, yes: unknown): void {
  packet[4] = yes ? packet[4] | MARK : packet[4] & ~MARK;
}

/** Of an announcement, an election's packet or a heartbeat. */
export function senderOf(packet: Packet): number {
  return packet[7] | (packet[8] << 8) | (packet[9] << 16);
}

// Elections.

/**
 * An `ANNOUNCEMENT`, whose count is the ms to the first slot, or an `ELECTION` slot's message.
 * @tepid
 */
export function slotPacket(
  kind: number,
  fleet: number,
  id: number,
  count: number,
  value: number,
  subject: number,
  ballot: number,
): Uint8Array {
  // biome-ignore format: one row a field
  return new Uint8Array([
    17, 0x16, 0xec, 0xe1, kind,
    fleet, fleet >> 8,
    id, id >> 8, id >> 16,
    count, count >> 8,
    value,
    subject, subject >> 8, subject >> 16,
    ballot, ballot >> 8,
  ]);
}

/** An announcement's countdown in ms, or a message's slot number modulo 65,536. */
export function countOf(packet: Packet): number {
  return packet[10] | (packet[11] << 8);
}

/** What the protocol says. In an announcement, how many elections have failed its sender. */
export function valueIn(packet: Packet): number {
  return packet[12];
}

/** The station that a witness heard. */
export function subjectOf(packet: Packet): number {
  return packet[13] | (packet[14] << 8) | (packet[15] << 16);
}

/** Tells one election from another. */
export function ballotOf(packet: Packet): number {
  return packet[16] | (packet[17] << 8);
}

// Heartbeats, echoes and resignations.

/** Only a build for several hops sends a `route`. The packet has no stamp yet. */
export function heartbeatPacket(
  fleet: number,
  sender: number,
  epoch: number,
  rank: number,
  plan: number,
  confirmed: number,
  version: number,
  route?: { hops: number; leader: number; cost: number },
): Uint8Array {
  // biome-ignore format: one row a field
  const packet = [
    22, 0x16, 0xec, 0xe1, HEARTBEAT,
    fleet, fleet >> 8,
    sender, sender >> 8, sender >> 16,
    0, 0, 0, 0, 0,
    epoch,
    rank, rank >> 8,
    plan,
    confirmed, confirmed >> 8, confirmed >> 16,
    version,
  ];
  if (route) {
    packet[0] = 26;
    packet[22] |= route.hops << 4;
    packet.push(route.leader, route.leader >> 8, route.leader >> 16, route.cost);
  }
  return new Uint8Array(packet);
}

/** A copy of a heartbeat as an `ECHO` of a rival's period, or as a `RESIGNATION` for a successor. */
export function namingPacket(heartbeat: Packet, kind: number, named: number): Uint8Array {
  const packet = new Uint8Array(heartbeat);
  packet[4] = kind;
  setConfirmed(packet, named);
  return packet;
}

/** @tepid */
export function setConfirmed(heartbeat: Uint8Array, bits: number): void {
  heartbeat[19] = bits;
  heartbeat[20] = bits >> 8;
  heartbeat[21] = bits >> 16;
}

/** @warm */
export function setPlan(heartbeat: Uint8Array, plan: number): void {
  heartbeat[18] = plan;
}

/**
 * Makes it a first copy, which leaves at this time of the fleet's clock.
 * @warm
 */
export function setStamp(heartbeat: Uint8Array, stampMs: number): void {
  // The stamp has 40 bits, and shifts only 32.
  const high = (stampMs / 256) | 0;
  heartbeat[4] &= ~MARK;
  heartbeat[10] = stampMs % 256;
  heartbeat[11] = high;
  heartbeat[12] = high >> 8;
  heartbeat[13] = high >> 16;
  heartbeat[14] = high >> 24;
}

/** Whether it is one of these three kinds, with all of its fields. */
export function isBeacon(packet: Packet): boolean {
  return (packet[4] & ~MARK) >= HEARTBEAT && (packet[4] & ~MARK) <= RESIGNATION && packet[0] > 21;
}

export function stampOf(heartbeat: Packet): number {
  return (
    (heartbeat[10] | (heartbeat[11] << 8) | (heartbeat[12] << 16)) +
    (heartbeat[13] | (heartbeat[14] << 8)) * 16777216
  );
}

/** A quick guess at whether it is a heartbeat, with a stamp that is up to 256 ms after `hintOf`'s. */
export function fitsHint(packet: Packet, hint: number): boolean {
  return !((packet[11] - hint) & 254);
}

/** With one hop, hardly any other board beats at the same time. One byte of the id then tells enough. */
export function seemsFrom(packet: Packet, lowByte: number): boolean {
  return packet[7] === lowByte;
}

export function hintOf(stampMs: number): number {
  return (stampMs / 256) & 255;
}

export function epochOf(heartbeat: Packet): number {
  return heartbeat[15];
}

/** See groups.ts. */
export function rankOf(heartbeat: Packet): number {
  return twoBytes(heartbeat, 16) & ~(STALE | TOO_WIDE);
}

/** `STALE` and `TOO_WIDE`. */
export function statesIn(heartbeat: Packet): number {
  return heartbeat[16] & (STALE | TOO_WIDE);
}

export function setRank(heartbeat: Uint8Array, rank: number): void {
  heartbeat[16] = rank;
  heartbeat[17] = rank >> 8;
}

export function planOf(heartbeat: Packet): number {
  return heartbeat[18];
}

/** A heartbeat's bit for each member that it confirms, an echo's period, or a resignation's successor. */
export function namedIn(heartbeat: Packet): number {
  return threeBytes(heartbeat, 19);
}

/** That of the leader's news, from 1 to 15, or 0 if it has none. */
export function versionOf(heartbeat: Packet): number {
  return heartbeat[22] & 15;
}

/** Changes with its rank, its plan or its version, and is -2 if it confirms or names anything. */
export function contentOf(heartbeat: Packet): number {
  return heartbeat[19] | heartbeat[20] | heartbeat[21]
    ? -2
    : heartbeat[16] | (heartbeat[17] << 8) | (heartbeat[18] << 16) | ((heartbeat[22] & 15) << 24);
}

export function hopsIn(heartbeat: Packet): number {
  return heartbeat[22] >> 4;
}

/** Only in a build for several hops. With one hop, the leader is the sender. */
export function leaderIn(heartbeat: Packet): number {
  return threeBytes(heartbeat, 23);
}

export function costIn(heartbeat: Packet): number {
  return heartbeat[26];
}

// The encrypted kinds. Each hop gives them their addressee anew. Bytes 9 to 11 stay readable.

/**
 * Names the board that is to read it, so that all others can drop it unopened. It also names the period
 * and the epoch, since a member's number means nothing in another.
 */
export function setAddressee(packet: Uint8Array, id: number, period: number, epoch: number): void {
  packet[7] = id + period;
  packet[8] = ((id + period) >> 8) + epoch;
}

export function isFor(packet: Packet, id: number, period: number, epoch: number): boolean {
  return !((packet[7] + ((packet[8] - epoch) << 8) - id - period) & 0xffff);
}

/** It is the same in all copies of a packet of any kind, and differs between the packets of one period. */
export function serialKeyOf(packet: Packet): number {
  return packet[9] | (packet[10] << 8) | (packet[11] << 16) | ((packet[4] & 7) << 24);
}

/** A hello's nonce, a rival's or a message's board, or the first nonce that a welcome answers. */
export function idIn(packet: Packet): number {
  return threeBytes(packet, 9);
}

/** Of a hello or a report. */
export function flagsIn(packet: Packet): number {
  return packet[13];
}

/** `address` has 48 bits. `received` is the serial number of the last message that arrived. */
export function helloPacket(
  fleet: number,
  nonce: number,
  number: number,
  flags: number,
  id: number,
  address: number,
  level: number,
  battery: number,
  received: number,
): Uint8Array {
  const low = address % 16777216;
  const high = (address - low) / 16777216;
  // biome-ignore format: one row a field
  return frame(HELLO, fleet, [
    0, 0,
    nonce, nonce >> 8, nonce >> 16,
    number,
    flags,
    id, id >> 8, id >> 16,
    low, low >> 8, low >> 16, high, high >> 8, high >> 16,
    level,
    battery,
    received,
  ]);
}

/** The number that its sender holds, or would like, or 0. */
export function wishIn(hello: Packet): number {
  return hello[12];
}

export function boardIn(hello: Packet): number {
  return threeBytes(hello, 14);
}

export function addressIn(hello: Packet): number {
  return threeBytes(hello, 17) + threeBytes(hello, 20) * 16777216;
}

export function levelIn(hello: Packet): number {
  return hello[23];
}

export function batteryIn(hello: Packet): number {
  return hello[24];
}

export function receivedIn(hello: Packet): number {
  return hello[25];
}

/**
 * `age` is in units of `AGE_UNIT_MS`, and runs to the end of the period, however long the way takes.
 * @tepid
 */
export function reportPacket(
  fleet: number,
  number: number,
  serial: number,
  flags: number,
  age: number,
  lost: number,
  data: number[],
): Uint8Array {
  // biome-ignore format: one row a field
  return frame(REPORT, fleet, [
    0, 0,
    number,
    serial, serial >> 8, serial >> 16,
    flags,
    age, age >> 8, age >> 16,
    lost, lost >> 8,
  ].concat(data));
}

export function numberIn(report: Packet): number {
  return report[9];
}

export function serialIn(report: Packet): number {
  return threeBytes(report, 10);
}

export function ageIn(report: Packet): number {
  return threeBytes(report, 14);
}

export function lostIn(report: Packet): number {
  return twoBytes(report, 17);
}

/** @tepid */
export function reportedIn(report: Packet): number[] {
  return bytesFrom(report, 19);
}

/** Tells a leader of a better one. A `leader` of 0 is one that is too far away to join. */
export function rivalPacket(
  fleet: number,
  leader: number,
  rank: number,
  otherClock: boolean,
): Uint8Array {
  // biome-ignore format: one row a field
  return frame(RIVAL, fleet, [
    0, 0,
    leader, leader >> 8, leader >> 16,
    rank, rank >> 8,
    +otherClock,
  ]);
}

export function rivalRankIn(rival: Packet): number {
  return twoBytes(rival, 12);
}

export function hasOtherClock(rival: Packet): boolean {
  return !!rival[14];
}

/**
 * Mail names one board by a nonce or an id, and gives it a byte. Two boards may have drawn the same
 * one, so two bytes of the address follow it.
 */
export function mailEntry(drawn: number, address: number, byte: number): number[] {
  const low = address % 65536;
  return [drawn, drawn >> 8, drawn >> 16, low, low >> 8, byte];
}

/** @tepid */
function names(mail: Packet, at: number, drawn: number, address: number): boolean {
  return threeBytes(mail, at) === drawn && twoBytes(mail, at + 3) === address % 65536;
}

/**
 * An entry's byte is the board's number, or 0 if the fleet is full. It empties `entries`.
 * @tepid
 */
export function welcomePackets(fleet: number, entries: number[]): Uint8Array[] {
  const packets: Uint8Array[] = [];
  while (entries.length) {
    const some = entries.splice(0, WELCOME_BYTES * WELCOMES_PER_PACKET);
    packets.push(frame(WELCOME, fleet, [0, 0].concat(some)));
  }
  return packets;
}

/**
 * The entries that answer these nonces, each of which it strikes off.
 * @tepid
 */
export function entriesFor(welcome: Packet, nonces: number[]): number[] {
  let entries: number[] = [];
  for (let at = 9; at < welcome.length; at += WELCOME_BYTES) {
    const place = nonces.indexOf(threeBytes(welcome, at));
    if (place < 0) continue;
    nonces[place] = -1;
    entries = entries.concat([].slice.call(welcome, at, at + WELCOME_BYTES));
  }
  return entries;
}

/**
 * The number that answers this board's nonce, or -1.
 * @tepid
 */
export function numberFor(welcome: Packet, nonce: number, address: number): number {
  for (let at = 9; at < welcome.length; at += WELCOME_BYTES) {
    if (names(welcome, at, nonce, address)) return welcome[at + 5];
  }
  return -1;
}

/** `data` is what was last published, if anything was. */
export function newsPacket(
  fleet: number,
  version: number,
  serveSeconds: number,
  data: number[] | undefined,
): Uint8Array {
  // biome-ignore format: one row a field
  return frame(NEWS, fleet, [
    0, 0,
    version,
    serveSeconds, serveSeconds >> 8,
    +!!data,
  ].concat(data || []));
}

export function newsVersionIn(news: Packet): number {
  return news[9];
}

export function serveSecondsIn(news: Packet): number {
  return twoBytes(news, 10);
}

export function publishedIn(news: Packet): number[] | undefined {
  return news[12] ? bytesFrom(news, 13) : undefined;
}

export function messagePacket(
  fleet: number,
  id: number,
  address: number,
  serial: number,
  data: number[],
): Uint8Array {
  return frame(MESSAGE, fleet, [0, 0].concat(mailEntry(id, address, serial), data));
}

export function isMessageFor(message: Packet, id: number, address: number): boolean {
  return names(message, 9, id, address);
}

export function messageSerialIn(message: Packet): number {
  return message[14];
}

export function messageIn(message: Packet): number[] {
  return bytesFrom(message, 15);
}
