import type { Hal, Packet } from "../hal/hal.ts";
import { ELECTION, kindOf, slotPacket } from "./packet.ts";
import { DONE, LISTEN, type Protocol, SEND } from "./protocols/protocol.ts";

/** The terms of an election, which all its stations share, and where its outcome goes. */
export interface Terms {
  fleet: number;
  /** When slot 0 begins, by the station's own clock. */
  originMs: number;
  slotMs: number;
  /** A station that would wake after this slot gives up there. */
  lastSlot: number;
  /** The election is over for this station. `leader` is 0 if it gave up. */
  finish(leader: number, protocol: Protocol): void;
  /** A packet of the fleet that is no part of an election. */
  overhear(packet: Packet): void;
}

/** Runs one station's protocol on a HAL: wakes it for its slots, and sleeps through the others. */
export class Election {
  private readonly hal: Hal;
  private readonly protocol: Protocol;
  private readonly id: number;
  private readonly terms: Terms;
  private readonly onOpen: () => void;
  private readonly onClose: () => void;
  private readonly onPacket: (packet: Packet) => void;

  constructor(hal: Hal, protocol: Protocol, id: number, terms: Terms) {
    this.hal = hal;
    this.protocol = protocol;
    this.id = id;
    this.terms = terms;
    this.onOpen = this.open.bind(this);
    this.onClose = this.close.bind(this);
    this.onPacket = this.hear.bind(this);
    this.sleep();
  }

  private sleep(): void {
    const terms = this.terms;
    this.hal.sleep();
    const slot = Math.min(this.protocol.slot, terms.lastSlot);
    this.hal.setAlarm(terms.originMs + slot * terms.slotMs, this.onOpen);
  }

  private open(): void {
    const hal = this.hal;
    const protocol = this.protocol;
    const terms = this.terms;
    const action = protocol.action;
    if (action === DONE || protocol.slot >= terms.lastSlot) {
      terms.finish(action === DONE ? protocol.leader : 0, protocol);
      return;
    }
    if (action & LISTEN) hal.listen(this.onPacket);
    else hal.stopListening();
    if (action & SEND) {
      hal.send(
        slotPacket(ELECTION, terms.fleet, this.id, protocol.slot, protocol.value, protocol.subject),
      );
    } else hal.stopSending();
    hal.setAlarm(terms.originMs + (protocol.slot + 1) * terms.slotMs, this.onClose);
  }

  private close(): void {
    const next = this.protocol.slot + 1;
    this.protocol.advance();
    if (this.protocol.slot === next) this.open();
    else this.sleep();
  }

  private hear(packet: Packet): void {
    const kind = kindOf(packet, this.terms.fleet);
    if (kind === ELECTION) {
      // A station that sends must stay until its own packet has left.
      if (this.protocol.hear(packet) && this.protocol.action === LISTEN) {
        this.hal.stopListening();
        this.protocol.advance();
        this.sleep();
      }
    } else if (kind) this.terms.overhear(packet);
  }
}
