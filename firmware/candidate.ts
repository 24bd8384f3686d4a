// Takes this board through one election, with the protocol that the build chose.

import { fleet, hal, random } from "../hal/espruino/index.ts";
import { runElection } from "./election.ts";
import { follow, followWinner } from "./follower.ts";
import { lead } from "./leader.ts";
import { Flood } from "./protocols/flood.ts";
import { Ladder } from "./protocols/ladder.ts";
import type { Protocol } from "./protocols/protocol.ts";
import { Strong } from "./protocols/strong.ts";
import { Weak } from "./protocols/weak.ts";
import { search } from "./searcher.ts";
import { become, eligible, epoch, id, setEpoch } from "./station.ts";
import { ELECTION_LIMIT_MS } from "./timing.ts";

function newProtocol(): Protocol {
  if (BUILD.protocol === "ladder") return new Ladder(id, { random });
  else if (BUILD.protocol === "flood") return new Flood(id, BUILD.floodSlots);
  else {
    const options = {
      alpha: BUILD.alpha,
      k0: BUILD.k0,
      cap: BUILD.cap,
      witnessSleeps: BUILD.witnessSleeps,
      senderCannotWitness: BUILD.senderCannotWitness,
    };
    return BUILD.protocol === "strong"
      ? new Strong(id, options, { random }, false)
      : new Weak(id, options, { random }, false);
  }
}

/** Stands in an election whose first slot begins at `originMs`; or, if it may not, awaits the winner. */
export function elect(originMs: number, shunned: number): void {
  if (!eligible) {
    search();
    return;
  }
  become("electing", 0);
  runElection(hal, newProtocol(), id, {
    fleet,
    shunned,
    originMs,
    slotMs: BUILD.slotMs,
    lullMs: BUILD.lullMs,
    lastSlot: (ELECTION_LIMIT_MS / BUILD.slotMs) | 0,
    finish: (winner) => {
      setEpoch(epoch + 1);
      if (winner && winner !== id) followWinner(winner);
      else lead();
    },
    overhear: follow,
  });
}
