// Messages from the leader to one member. Each is mailed until that member's hello says that it came.

import type { Packet } from "../../hal/hal.ts";
import { emit } from "../events.ts";
import { idIn, isMessageFor, messageIn, messagePacket, messageSerialIn } from "../frames.ts";
import { ids, memberAt, messageSerials, numbers, seatOfAddress } from "../members/roster.ts";
import { address, fleet, id, leader } from "../node.ts";

const CAPACITY = BUILD.messageCapacity;
/** Mail keeps every follower listening, so after these tries a message goes only now and then. */
const EAGER_TRIES = 6;

interface Letter {
  seat: number;
  address: string;
  packet: Uint8Array;
  tries: number;
}

// The leader's side.

export let letters: Letter[] = [];

export function send(to: number, data: number[]): boolean {
  const seat = seatOfAddress(to);
  if (seat < 0 || !numbers[seat] || letters.length >= CAPACITY) return false;
  const listed = memberAt(seat).address;
  if (seat) {
    messageSerials[seat] = (messageSerials[seat] % 255) + 1;
    const packet = messagePacket(fleet, ids[seat], to, messageSerials[seat], data);
    letters.push({ seat, address: listed, packet, tries: 0 });
  } else {
    emit("message", new Uint8Array(data));
    emit("sent", listed, true);
  }
  return true;
}

function finish(letter: Letter, arrived: boolean): void {
  letters = letters.filter((other) => other !== letter);
  emit("sent", letter.address, arrived);
}

/** Adds up to `room` of them to the mail: the oldest for each member, so that they arrive in order. */
export function mailLetters(mail: Uint8Array[], room: number): void {
  const taken: boolean[] = [];
  for (const letter of letters) {
    const seat = letter.seat;
    if (!numbers[seat] || ids[seat] !== idIn(letter.packet)) finish(letter, false);
    else if (!taken[seat] && room > 0 && (++letter.tries <= EAGER_TRIES || !(letter.tries & 3))) {
      mail.push(letter.packet);
      room--;
    }
    taken[seat] = true;
  }
}

export function hearReceipt(seat: number, serial: number): void {
  for (const letter of letters) {
    if (letter.seat === seat && messageSerialIn(letter.packet) === serial) finish(letter, true);
  }
}

export function abandonLetters(): void {
  for (const letter of letters) finish(letter, false);
}

// A member's side.

/** An earlier leader may get this board back, and mail its message again. So this many are remembered. */
const LEADERS_KEPT = 4;

let received: { from: number; serial: number }[] = [];
export let owesReceipt = false;

export function hearMessage(message: Packet): void {
  if (!isMessageFor(message, id, address)) return;
  if (messageSerialIn(message) !== takeReceipt())
    emit("message", new Uint8Array(messageIn(message)));
  received = [{ from: leader, serial: messageSerialIn(message) }]
    .concat(received.filter((last) => last.from !== leader))
    .slice(0, LEADERS_KEPT);
  owesReceipt = true;
}

/** The serial number of the last message from this leader, or 0. */
export function takeReceipt(): number {
  owesReceipt = false;
  for (const last of received) if (last.from === leader) return last.serial;
  return 0;
}
