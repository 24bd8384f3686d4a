// A follower without a parent. It has lost its own, or waits for a new leader's first heartbeat.

import type { Packet } from "../../hal/hal.ts";
import { BEAT, cancel, LOOK, PARENT, schedule, scheduleIn, TURN, WINDOW } from "../agenda.ts";
import { localAt } from "../clock.ts";
import { isBeacon, OTHER_CLOCK } from "../frames.ts";
import { noteLetdown, SHARED, trust } from "../gate.ts";
import { isCredible, isWorthFollowing, offersWay } from "../groups.ts";
import { leader, leaderOf, setParent } from "../node.ts";
import { hal } from "../platform.ts";
import { FOR_PARENT, listen, tuneIn, tuneOut } from "../radio.ts";
import { dropLoad } from "../relay/forward.ts";
import { ownBeatMs, resignForChildren } from "../relay/relay.ts";
import { crossingMs, LEADER_PHASE_MS, LOST_MS, NEXT_PACKET_MS } from "../timing.ts";
import { tell } from "./outcomes.ts";

/** When a board that has lost its parent gives up its leader, or 0 while it waits for a new one. */
let deadlineMs = 0;
/** Whether the new leader is known to keep another clock. */
let takesAnyClock = false;

/** Waits for the first heartbeat of an election's winner, or of a leader's successor. */
export function awaitLeader(anyClock: boolean): void {
  takesAnyClock = anyClock;
  tuneIn(hear);
  listen(FOR_PARENT);
  deadlineMs = 0;
  scheduleIn(PARENT, (anyClock ? 3 : 1) * LOST_MS + 2 * crossingMs(), letDown);
}

export function letDown(): void {
  noteLetdown(leader);
  tell.lostLeader(0);
}

/** Boards that lose their leader in one period all reach the same deadline, and elect there. */
export function detach(waitMs: number, successor: number, plan: number): void {
  setParent(0);
  takesAnyClock = false;
  deadlineMs = localAt(LEADER_PHASE_MS + waitMs + crossingMs());
  const goOn = (): void => {
    if (successor) tell.succeeded(successor, !!(plan & OTHER_CLOCK));
    else if (BUILD.relays) {
      listen(FOR_PARENT);
      // A board that has waited long for its parent must still have time to hear another.
      schedule(PARENT, Math.max(deadlineMs, hal.now() + LOST_MS), giveUpLeader);
    } else giveUpLeader();
  };
  if (BUILD.forwards) {
    // First it tells the boards behind it.
    tuneOut();
    dropLoad();
    cancel(TURN);
    cancel(LOOK);
    cancel(WINDOW);
    cancel(PARENT);
    schedule(BEAT, ownBeatMs(), () => {
      resignForChildren(successor, plan);
      scheduleIn(PARENT, NEXT_PACKET_MS, () => {
        tuneIn(hear);
        goOn();
      });
    });
  } else goOn();
}

function giveUpLeader(): void {
  if (trust === SHARED) tell.lostLeader(deadlineMs);
  else letDown();
}

function hear(packet: Packet): void {
  if (!isBeacon(packet)) return;
  const isSuccessor = !deadlineMs && leaderOf(packet) === leader;
  if (isSuccessor && offersWay(packet) && (takesAnyClock || trust !== SHARED))
    tell.heardParent(packet);
  else if (isWorthFollowing(packet) && (isSuccessor || isCredible(packet))) {
    tell.heardParent(packet);
  }
}
