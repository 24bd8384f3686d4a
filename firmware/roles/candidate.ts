// Takes this board through one election, with the protocol that the build chose.

import type { Packet } from "../../hal/hal.ts";
import { runElection } from "../election.ts";
import { isBeacon } from "../frames.ts";
import { isCredible, isWorthFollowing } from "../groups.ts";
import { fleet, id } from "../node.ts";
import { hal } from "../platform.ts";
import { newProtocol } from "../protocols/chosen.ts";
import { noteArrival } from "../radio.ts";
import { ELECTION_LIMIT_MS } from "../timing.ts";
import { tell } from "./outcomes.ts";

/** Stands in the election whose first slot begins at `originMs`. */
export function stand(originMs: number, ballot: number): void {
  runElection(hal, newProtocol(id, { random: hal.random }), id, {
    fleet,
    ballot,
    originMs,
    slotMs: BUILD.slotMs,
    lullMs: BUILD.lullMs,
    windowMs: BUILD.windowMs,
    lastSlot: (ELECTION_LIMIT_MS / BUILD.slotMs) | 0,
    finish: tell.elected,
    overhear: (packet: Packet) => {
      noteArrival();
      if (isBeacon(packet) && isCredible(packet) && isWorthFollowing(packet)) {
        tell.heardParent(packet);
      }
    },
  });
}
