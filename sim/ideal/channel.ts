// The paper's channel: a listener gets a message only when exactly one station sends.

import type { Hal, Packet } from "../../hal/hal.ts";
import type { Random } from "../random.ts";
import { Calendar } from "./calendar.ts";

/** All clocks agree, and slot s lasts from s ms to s + 1 ms. */
export const SLOT_MS = 1;

/** A station as its protocol sees it. It chooses what to do when its alarm opens a slot. */
export class Station implements Hal {
  readonly index: number;
  awakeSlots = 0;
  ring: (() => void) | undefined = undefined;
  hear: ((packet: Packet) => void) | undefined = undefined;
  packet: Uint8Array | undefined = undefined;
  private readonly channel: Channel;

  constructor(channel: Channel, index: number) {
    this.channel = channel;
    this.index = index;
  }

  now(): number {
    return this.channel.slot * SLOT_MS;
  }

  setAlarm(atMs: number, ring: () => void): void {
    this.ring = ring;
    this.channel.calendar.set(this.index, Math.max(this.channel.slot, Math.ceil(atMs / SLOT_MS)));
  }

  send(packet: Uint8Array): void {
    this.packet = packet;
  }

  stopSending(): void {
    this.packet = undefined;
  }

  listen(hear: (packet: Packet) => void): void {
    this.hear = hear;
  }

  stopListening(): void {
    this.hear = undefined;
  }

  sleep(): void {
    this.stopSending();
    this.stopListening();
  }

  random(): number {
    return this.channel.random.random();
  }
}

export interface AwakeSlot {
  /** Counted from 0, like the slot. */
  station: number;
  slot: number;
  sent: boolean;
  listened: boolean;
  /** Whether a message reached the station. */
  heard: boolean;
}

export class Channel {
  slot = 0;
  /** The station whose alarm rang last. */
  ringing: Station | undefined = undefined;
  readonly stations: Station[];
  readonly calendar: Calendar;
  readonly random: Random;
  /** The stations that are awake in this slot, and whether each one sends. */
  private readonly awake: Int32Array;
  private readonly sent: Uint8Array;
  private awakeCount = 0;
  private senders = 0;
  private message: Uint8Array | undefined = undefined;

  constructor(stations: number, random: Random) {
    this.stations = Array.from({ length: stations }, (_, index) => new Station(this, index));
    this.calendar = new Calendar(stations);
    this.random = random;
    this.awake = new Int32Array(stations);
    this.sent = new Uint8Array(stations);
  }

  /** Plays the next slot in which an alarm rings. Returns false if no alarm is left. */
  playSlot(trace?: AwakeSlot[]): boolean {
    const slot = this.calendar.nextSlot();
    if (slot === Infinity) return false;
    this.slot = slot;
    this.awakeCount = 0;
    this.senders = 0;
    this.message = undefined;
    while (this.calendar.hasAlarmIn(slot)) {
      for (const index of this.calendar.take(slot)) this.wake(this.stations[index]);
    }
    const { message } = this;
    for (let i = 0; (message || trace) && i < this.awakeCount; i++) {
      const { index, hear } = this.stations[this.awake[i]];
      const listened = hear !== undefined;
      const heard = listened && message !== undefined;
      trace?.push({ station: index, slot, sent: this.sent[i] === 1, listened, heard });
      if (message) hear?.(message);
    }
    return true;
  }

  private wake(station: Station): void {
    this.ringing = station;
    station.ring?.();
    if (!station.packet && !station.hear) return;
    // Only a station whose alarm rings is looked at, so any other would be awake for free.
    if (this.calendar.slotFor(station.index) !== this.slot + 1) {
      throw new Error("On the ideal radio, an awake station must set its alarm for the next slot.");
    }
    station.awakeSlots++;
    this.sent[this.awakeCount] = station.packet ? 1 : 0;
    this.awake[this.awakeCount++] = station.index;
    if (station.packet) this.message = ++this.senders === 1 ? station.packet : undefined;
    // A message lasts one slot. Kept any longer, half a million of them would fill the heap.
    station.packet = undefined;
  }
}
