// How the host knows its fleet's packets.

import { firmwareConfig } from "../../bundler/options.ts";
import { hasTag } from "../../common/tag.ts";
import { ECHO, fleetHash, HEARTBEAT, kindOf } from "../../firmware/frames.ts";
import { hopMsOf } from "../../firmware/timing.ts";
import { fleetOf } from "../../hal/hal.ts";
import { buildOptionsOf, type Fleet } from "./file.ts";

/** A packet here is the whole advertisement, from its length byte on. */
export interface Format {
  /** The longest that the leader's word takes to reach a board. */
  reachMs: number;
  /** Whether it is a heartbeat, of any fleet. Its sender is worth asking to wake the rest. */
  isHeartbeat(packet: Uint8Array): boolean;
  /** Whether it names this fleet, and bears the tag of one of these keys, if there are any. */
  isOurs(packet: Uint8Array, keys: string[]): boolean;
}

/** The format of the firmware that we build. */
export function currentFormat(fleet: Fleet): Format {
  const { fleetCrc, protocolNumber, periodMs, hops } = firmwareConfig(buildOptionsOf(fleet));
  const hash = fleetHash(fleetCrc, protocolNumber, periodMs);
  return {
    reachMs: periodMs + (hops > 1 ? (hops + 1) * hopMsOf(periodMs, hops) : 0),
    isHeartbeat: (packet) => [HEARTBEAT, ECHO].includes(kindOf(packet)),
    isOurs: (packet, keys) =>
      fleetOf(packet) === hash && (keys.length === 0 || keys.some((key) => hasTag(packet, key))),
  };
}
