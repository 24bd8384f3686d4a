import type { Hal, Packet } from "../hal/hal.ts";
import { ballotOf, ELECTION, kindOf, slotPacket } from "./frames.ts";
import { BRIEFLY, DONE, LISTEN, type Protocol, SEND } from "./protocols/protocol.ts";

/** How often the radio would repeat a slot's packet. It is longer than a slot, so one goes out. */
export const SLOT_REPEAT_MS = 140;

/**
 * A board that sends is deaf for a scan's window, and rivals send at much the same moment. So a
 * whole slot, as opposed to a brief one, has a second packet.
 */
const CLAIM_REPEAT_MS = 20;

/** The terms of an election, which all its stations share, and where its outcome goes. */
export interface Terms {
  fleet: number;
  /** Tells this election's packets from those of a hung board, or of a recording. */
  ballot: number;
  /** When slot 0 begins, by the station's own clock. */
  originMs: number;
  slotMs: number;
  /** No message comes this early in a slot, so a station that only listens sleeps through it. */
  lullMs: number;
  /** Nor does any come later than this, from a station that slept before the slot. */
  windowMs: number;
  /** A station that would wake after this slot gives up there. */
  lastSlot: number;
  /** The election is over for this station. `leader` is 0 if it gave up. */
  finish(leader: number): void;
  /** A packet of the fleet that is no part of an election. */
  overhear(packet: Packet): void;
}

/** Runs one station's protocol on a HAL: wakes it for its slots, and sleeps through the others. */
export function runElection(hal: Hal, protocol: Protocol, id: number, terms: Terms): void {
  function rest(): void {
    hal.sleep();
    const slot = Math.min(protocol.slot, terms.lastSlot);
    const lullMs = (protocol.action & ~BRIEFLY) === LISTEN ? terms.lullMs : 0;
    hal.setAlarm(terms.originMs + slot * terms.slotMs + lullMs, open);
  }

  /** @warm */
  function open(): void {
    const action = protocol.action;
    if (action === DONE || protocol.slot >= terms.lastSlot) {
      terms.finish(action === DONE ? protocol.leader : 0);
      return;
    }
    if (!(action & LISTEN)) hal.stopListening();
    if (action & SEND) {
      const slot = protocol.slot;
      hal.send(
        slotPacket(ELECTION, terms.fleet, id, slot, protocol.value, protocol.subject, terms.ballot),
        action & BRIEFLY || protocol.isCrowd ? SLOT_REPEAT_MS : CLAIM_REPEAT_MS,
      );
    } else hal.stopSending();
    if (action & LISTEN) hal.listen(hear);
    const startMs = terms.originMs + protocol.slot * terms.slotMs;
    if (action & BRIEFLY) hal.setAlarm(startMs + terms.windowMs, leave);
    else hal.setAlarm(startMs + terms.slotMs, close);
  }

  /** Ends a slot early. */
  function leave(): void {
    hal.stopListening();
    protocol.advance();
    rest();
  }

  function close(): void {
    const next = protocol.slot + 1;
    protocol.advance();
    if (protocol.slot === next) open();
    else rest();
  }

  /** @warm */
  function hear(packet: Packet): void {
    const kind = kindOf(packet);
    if (kind === ELECTION) {
      if (ballotOf(packet) !== terms.ballot || !protocol.hear(packet)) return;
      // A station that sends must stay until its own packet has left.
      if (protocol.action & SEND) hal.stopListening();
      else leave();
    } else terms.overhear(packet);
  }

  rest();
}
