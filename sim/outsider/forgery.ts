// What somebody who knows the format and hears the fleet, but has no key, can make.

import { seal } from "../../common/tag.ts";
import * as frames from "../../firmware/frames.ts";
import { CLEAR_BYTES, fleetOf, TAG_BYTES } from "../../hal/hal.ts";
import type { Random } from "../random.ts";
import type { PacketKind } from "../timeline.ts";

/** The data, reports and messages of an outsider. No board should ever hand them to its application. */
export const FORGED_DATA = [0xba, 0xad, 0xf0, 0x0d];
export const FORGED_ID = frames.MAX_ID;
/** The highest priority and tenure, and a full fleet. */
export const TOP_RANK = (4 << 13) | (frames.MAX_MEMBERS << 6) | (15 << 2);
const FORGED_ADDRESS = 0xc00000000001;
const SERVE_SECONDS = 600;
const WRONG_KEY = "ff".repeat(16);
/** The length, the field's type, our UUID, the kind and the fleet. */
const HEADER_BYTES = 7;

/** What the outsider has learnt by listening. */
export interface Knowledge {
  periodMs: number;
  /** Whether heartbeats carry a route. */
  relays: boolean;
  /** The last heartbeat that was sent, and the last packet of every kind. */
  heartbeat: Uint8Array;
  latest: ReadonlyMap<PacketKind, Uint8Array>;
  /** The id and the Bluetooth address of the board that last sent a hello. */
  memberId: number;
  address: number;
}

function pick<T>(random: Random, choices: readonly T[]): T {
  return choices[random.below(choices.length)];
}

function leaderOf({ relays, heartbeat }: Knowledge): number {
  return relays ? frames.leaderIn(heartbeat) : frames.senderOf(heartbeat);
}

function periodOf({ periodMs, heartbeat }: Knowledge): number {
  return Math.floor(frames.stampOf(heartbeat) / periodMs);
}

/** Each would change something in a fleet without a key. */
function forgeries(knowledge: Knowledge, random: Random): (() => Uint8Array)[] {
  const { periodMs, relays, heartbeat, latest, memberId, address } = knowledge;
  const fleet = fleetOf(heartbeat);
  const [leader, parent] = [leaderOf(knowledge), frames.senderOf(heartbeat)];
  const [epoch, rank] = [frames.epochOf(heartbeat), frames.rankOf(heartbeat)];
  const version = (frames.versionOf(heartbeat) % 15) + 1;
  // A key leaves a report's number and a hello's nonce readable.
  const report = latest.get("report");
  const number = report ? frames.numberIn(report) : 2;
  const nonce = frames.idIn(latest.get("hello") ?? []);

  const beat = (id: number, epoch: number, rank: number): Uint8Array => {
    const route = relays ? { hops: 0, leader: id, cost: 0 } : undefined;
    const plan = frames.MAIL_FOLLOWS | 1;
    const packet = frames.heartbeatPacket(fleet, id, epoch, rank, plan, 0xffffff, version, route);
    frames.setStamp(packet, frames.stampOf(heartbeat) + periodMs * (1 + random.below(2)));
    return packet;
  };
  const to = (id: number, packet: Uint8Array): Uint8Array => {
    frames.setAddressee(packet, id, periodOf(knowledge), epoch);
    return packet;
  };
  const up = frames.ENDS_TURN;
  const serial = 1 + random.below(0xffff);
  return [
    () => beat(FORGED_ID, epoch + 1, TOP_RANK),
    () => beat(leader, epoch, rank),
    () => frames.namingPacket(beat(FORGED_ID, epoch, TOP_RANK), frames.ECHO, periodOf(knowledge)),
    () => frames.namingPacket(beat(leader, epoch, rank), frames.RESIGNATION, FORGED_ID),
    () =>
      to(parent, frames.helloPacket(fleet, serial, 0, up, FORGED_ID, FORGED_ADDRESS, 4, 150, 0)),
    () =>
      to(parent, frames.reportPacket(fleet, number, serial, up | frames.OLDEST, 0, 0, FORGED_DATA)),
    () => to(parent, frames.rivalPacket(fleet, FORGED_ID, TOP_RANK, true)),
    () =>
      to(
        parent,
        frames.welcomePackets(fleet, frames.mailEntry(nonce, address, frames.MAX_MEMBERS))[0],
      ),
    () => to(leader, frames.newsPacket(fleet, version, SERVE_SECONDS, FORGED_DATA)),
    () => to(leader, frames.messagePacket(fleet, memberId, address, serial, FORGED_DATA)),
    () => frames.slotPacket(frames.ANNOUNCEMENT, fleet, FORGED_ID, 60_000, 0, 0, serial),
    () => frames.slotPacket(frames.ELECTION, fleet, FORGED_ID, 21, 0, FORGED_ID, serial),
  ];
}

/** A packet of any kind: with no tag, sealed with another key, or with the last heartbeat's tag. */
export function forge(knowledge: Knowledge, random: Random): Uint8Array {
  const packet = pick(random, forgeries(knowledge, random))();
  const way = random.below(3);
  if (way === 0) return packet;
  const sealed = seal(packet, WRONG_KEY, leaderOf(knowledge), periodOf(knowledge));
  if (way === 1) {
    sealed.set(packet.subarray(1), 1);
    sealed.set(knowledge.heartbeat.subarray(-TAG_BYTES), packet.length);
  }
  return sealed;
}

/** The length, the field's type, our UUID and the fleet are left alone, or no board would look further. */
const ALTERATIONS: ((bytes: number[], random: Random) => void)[] = [
  (bytes, random) => {
    bytes[HEADER_BYTES + random.below(bytes.length - HEADER_BYTES)] ^= 1 << random.below(8);
  },
  // Another kind, or the same with its mark turned over.
  (bytes, random) => {
    bytes[4] ^= 1 + random.below(31);
  },
  // A heartbeat becomes one of a minute later, and a report gets a later serial number.
  (bytes) => {
    bytes[CLEAR_BYTES]++;
  },
  (bytes, random) => {
    bytes.length = HEADER_BYTES + random.below(bytes.length - HEADER_BYTES);
  },
  // What stands before the tag is the data of a report, of news or of a message.
  (bytes) => {
    const at = Math.max(bytes.length - TAG_BYTES - FORGED_DATA.length, CLEAR_BYTES);
    bytes.splice(at, FORGED_DATA.length, ...FORGED_DATA);
  },
];

/** A true packet with one change. */
export function alter(packet: Uint8Array, random: Random): Uint8Array {
  const bytes = [...packet];
  pick(random, ALTERATIONS)(bytes, random);
  bytes[0] = bytes.length - 1;
  return Uint8Array.from(bytes);
}
