// Any board may come to lead, so a build must leave room for what a leader holds as it runs. Where
// memory is short, it gets smaller buffers. bench/size.ts fails if a leader uses more than this allows.

import type { BoardProfile } from "../boards/profiles.ts";
import { InputError } from "../common/input-error.ts";
import type { Buffers, FirmwareConfig } from "../firmware/config.ts";
import { MAX_MEMBERS, PAGE_MEMBERS, SEATS_AT_A_TIME } from "../firmware/frames.ts";

/** In variables. */
const NEEDS = {
  /** The interpreter's own, and the console's lock. */
  board: 140,
  /** The sealing routine, fractions and large numbers, timers, and the packets that are going out. */
  running: 300,
  /** What waits between two wakes, beyond that, in either role. */
  waiting: 70,
  /** What a flash adds to a build: the loader, its notes, and a short label. */
  flashed: 80,
  /** More than a page of boards can fill a whole mail with welcomes, and send more than the inbox holds. */
  crowd: 60,
  packet: 10,
  event: 40,
  message: 17,
  /** For each place in a gateway's inbox, the reports that it holds for its host; and one answer to the host. */
  held: 11,
  answer: 130,
};

/** What a board needs free to pass a visit on: slowly, at full speed, and to two boards. A test measures each. */
export const CARRIER_VARIABLES = { tight: 460, oneLink: 580, twoLinks: 780 };

export const MAX_INBOX_PACKETS = 40;
const MIN_INBOX_PACKETS = 4;
/** Sizes come in steps, so that a small change to an application seldom changes the firmware too. */
const INBOX_STEP = 5;
/** A collection has several windows, so each place in the inbox serves this many members. */
const MEMBERS_PER_PACKET = 5;

/** What an application may make a leader hold. */
export interface Uses {
  events: boolean;
  messages: boolean;
}

/** The roster of a leader of this many boards, or of the most if that is not known. A seat has 20 bytes. */
export function rosterVariables(size: number): number {
  const steps = Math.ceil((Math.min(size || MAX_MEMBERS, MAX_MEMBERS) - 1) / SEATS_AT_A_TIME);
  return Math.ceil((steps * SEATS_AT_A_TIME * 20) / 13);
}

export function buffersFor(inboxPackets: number): Buffers {
  return {
    inboxPackets,
    readsPerWake: Math.ceil(inboxPackets / 10),
    messageCapacity: Math.ceil((2 * inboxPackets) / 5),
  };
}

/** The most that the leader of this many boards holds, if its program and its roster take `loaded`. */
export function variablesToLead(
  loaded: number,
  size: number,
  { inboxPackets, readsPerWake, messageCapacity }: Buffers,
  { events, messages }: Uses = { events: true, messages: true },
): number {
  return (
    loaded +
    NEEDS.running +
    ((size || MAX_MEMBERS) > PAGE_MEMBERS ? NEEDS.crowd : 0) +
    NEEDS.packet * inboxPackets +
    (events ? NEEDS.event * readsPerWake : 0) +
    (messages ? NEEDS.message * messageCapacity : 0)
  );
}

/** What a board holds between two wakes. */
export function variablesAtRest(loaded: number, runsFirmware = true): number {
  return NEEDS.board + loaded + (runsFirmware ? NEEDS.running + NEEDS.waiting : 0);
}

/** Whether the buffers would be under half their full size, or the board could pass a visit on only slowly. */
export function isCramped(
  loaded: number,
  size: number,
  profile: BoardProfile,
  uses: Uses,
): boolean {
  const half = buffersFor(MAX_INBOX_PACKETS / 2);
  const toCarry = variablesAtRest(loaded + NEEDS.flashed) + CARRIER_VARIABLES.oneLink;
  return (
    Math.max(NEEDS.board + variablesToLead(loaded, size, half, uses), toCarry) > profile.variables
  );
}

/** The largest buffers that fit. It refuses a build that could not lead its fleet. */
export function roomToLead(
  loaded: number,
  { size, isGateway }: FirmwareConfig,
  profile: BoardProfile,
  uses: Uses,
): { buffers: Buffers; warnings: string[] } {
  const need = (packets: number): number =>
    NEEDS.board +
    variablesToLead(loaded, size, buffersFor(packets), uses) +
    (isGateway ? NEEDS.answer + NEEDS.held * packets : 0);
  const members = Math.min(size, MAX_MEMBERS);
  const fewest = Math.max(Math.ceil(members / MEMBERS_PER_PACKET), MIN_INBOX_PACKETS);
  if (need(fewest) > profile.variables) {
    throw new InputError(
      `To lead ${size ? `${size} boards` : "a fleet"}, this bundle needs about ${need(fewest)} variables, and ${profile.name} has ${profile.variables}. Make the application smaller, or choose another --board.`,
    );
  }
  let packets = MAX_INBOX_PACKETS;
  while (need(packets) > profile.variables) packets = Math.max(packets - INBOX_STEP, fewest);

  const warnings: string[] = [];
  if (!size && packets * MEMBERS_PER_PACKET < MAX_MEMBERS) {
    warnings.push(
      `With this bundle, ${profile.name} has the memory to lead about ${packets * MEMBERS_PER_PACKET} boards. Give --size to have that checked.`,
    );
  }
  return { buffers: buffersFor(packets), warnings };
}
