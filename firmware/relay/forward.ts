// What a relay carries: its children's packets towards the leader, and the leader's mail away from it.
// Nothing is kept beyond the period, since whoever sent it sends it again until it is confirmed.

import type { Packet } from "../../hal/hal.ts";
import { post } from "../beacon.ts";
import {
  ALWAYS_OPEN,
  copyOf,
  entriesFor,
  flagsIn,
  HELLO,
  idIn,
  kindOf,
  LACKS_NEWS,
  planOf,
  REPORT,
  senderOf,
  serialKeyOf,
  WELCOME,
  welcomePackets,
} from "../frames.ts";
import { mailNewsAgain } from "../messages/news.ts";
import { fleet, heartbeat } from "../node.ts";
import { hal } from "../platform.ts";
import { COPY_MS, collectionMs, mailPackets, turnMs } from "../timing.ts";
import { isOpen } from "../window.ts";

let cargo: Uint8Array[] = [];
let mail: Uint8Array[] = [];
let childrenUntilMs = 0;
/** Those of the hellos in its last window, and the leader's answers to them. */
export let nonces: number[] = [];
let welcomes: number[] = [];

export function hasChildren(): boolean {
  return hal.now() < childrenUntilMs;
}

export function carry(packet: Packet): void {
  // Reports can wait, but a board whose hellos are crowded out loses its number.
  if (kindOf(packet) === REPORT) cargo.push(copyOf(packet));
  else cargo.unshift(copyOf(packet));
}

export function carryForChild(packet: Packet): void {
  childrenUntilMs = hal.now() + 6 * collectionMs;
  if (kindOf(packet) === HELLO) {
    nonces.push(idIn(packet));
    if (flagsIn(packet) & LACKS_NEWS) mailNewsAgain();
  }
  if (!BUILD.mains || isOpen) carry(packet);
  else if (planOf(heartbeat) & ALWAYS_OPEN) post([copyOf(packet)], senderOf(heartbeat), 4, 4);
}

/** As much as fits in a turn, with this board's own packets first. */
export function takeCargo(own: Uint8Array[]): Uint8Array[] {
  if (!cargo[0]) return own;
  const packets = own.concat(cargo).slice(0, (turnMs * 0.85) / (2 * COPY_MS));
  cargo = [];
  return packets;
}

/**
 * Each welcome goes back only the way that its hello came. If all relays passed on all, few would get through.
 * @tepid
 */
export function carryMail(packet: Packet): void {
  if (kindOf(packet) === WELCOME) {
    if (nonces.length) welcomes = welcomes.concat(entriesFor(packet, nonces));
    return;
  }
  for (const kept of mail) if (serialKeyOf(kept) === serialKeyOf(packet)) return;
  if (mail.length < mailPackets(BUILD.hops)) mail.push(copyOf(packet));
}

/** @tepid */
export function takeMail(news: Uint8Array | undefined): Uint8Array[] {
  const packets = welcomePackets(fleet, welcomes).concat(mail);
  if (news) packets.push(news);
  dropMail();
  return packets;
}

export function dropMail(): void {
  mail = [];
  welcomes = [];
}

/** Their welcomes have gone out with this period's heartbeat, or will not come. */
export function forgetHellos(): void {
  nonces = [];
}

export function dropCargo(): void {
  cargo = [];
}

export function dropLoad(): void {
  dropCargo();
  dropMail();
}
