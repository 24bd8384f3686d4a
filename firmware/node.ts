// Who this board is, and whom it follows.

import type { Packet } from "../hal/hal.ts";
import type { Role } from "./api-types.ts";
import { emit } from "./events.ts";
import { addressFrom, fleetHash, leaderIn, MAX_ID, senderOf } from "./frames.ts";
import { hal } from "./platform.ts";
import { periodMs } from "./timing.ts";

/** The level of a board that may not lead. It still keeps the fleet's clock if nobody else does. */
export const CARETAKER = 0;
export const GATEWAY_LEVEL = 5;

export let fleet = 0;
/** How many boards the fleet has, or 0 if that is not known. The build writes it in last. */
export let fleetSize = 0;
export let id = 0;
/** Its 48 bits. */
export let address = 0;
export let role: Role = "searching";
/** The leader's id, or 0. */
export let leader = 0;
/** The same as the application sees it, to which a caretaker is no leader. */
export let shownLeader = 0;
let leaderToShow = 0;
/** The id of the parent, or 0 unless the board is a follower that has one. */
export let parent = 0;
/** Counts elections, modulo 256. */
export let epoch = 0;
/** The group's latest heartbeat: the parent's, or on the leader its own. */
export let heartbeat: Packet = [];
export let eligible = !BUILD.noRelay;
let priority = 0;

export function randomId(): number {
  return (hal.random() * MAX_ID + 1) | 0;
}

export function identify(fleetCrc: number): void {
  fleet = fleetHash(fleetCrc, BUILD.protocolNumber, periodMs);
  fleetSize = BUILD.size;
  id = randomId();
  address = addressFrom(hal.address());
}

export function leaderOf(beacon: Packet): number {
  return BUILD.relays ? leaderIn(beacon) : senderOf(beacon);
}

/** How much this board wants to lead. */
export function level(): number {
  return eligible ? (BUILD.isGateway ? GATEWAY_LEVEL : priority + 1) : CARETAKER;
}

export function setPriority(value: number): void {
  priority = value;
}

export function setEligibility(yes: boolean): void {
  eligible = yes;
}

export function setParent(parentId: number): void {
  parent = parentId;
}

export function setEpoch(value: number): void {
  epoch = value & 255;
}

/** @hot */
export function setHeartbeat(packet: Packet): void {
  heartbeat = packet;
}

/** For machine.ts alone. A board takes a while to fall into step with a heartbeat, and shows its leader only then. */
export function setRole(newRole: Role, newLeader: number, isShown: boolean): void {
  const wasElecting = role === "electing";
  if (shownLeader === id) emit("deposed");
  if (newRole !== "follower" || shownLeader === id) shownLeader = 0;
  parent = 0;
  role = newRole;
  leader = newLeader;
  leaderToShow = isShown ? newLeader : 0;
  if (newRole === "follower" && !wasElecting) hal.defer(showLeader);
  else showLeader();
}

function showLeader(): void {
  if (shownLeader === leaderToShow) return;
  shownLeader = leaderToShow;
  if (shownLeader === id) emit("leader");
  else if (shownLeader) emit("follower", shownLeader);
}
