// One trial of each measure of bench/leadership.ts. A fleet that never agrees gives `Infinity`.

import { runUpkeepTrial } from "../../sim/ble/upkeep.ts";
import { agreedLeader } from "../../sim/ble/world.ts";
import { Random } from "../../sim/random.ts";
import {
  MINUTE_MS,
  msToAgree,
  newFleet,
  powerOn,
  SETTLING_MS,
  type Setting,
  settle,
  type Trial,
} from "./fleet.ts";
import { atTheEdge, delivery, hungriest, leaving, numbering, reporting } from "./members.ts";

const SEED = 1;
const DAY_MS = 86_400_000;

const together: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  powerOn(world.boards);
  return msToAgree(world);
};

/** Boards come on before, during and after the election. The time runs from the last of them. */
const staggered: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  const timesMs = world.boards.map(() => random.between(0, 2000));
  for (const [index, board] of world.boards.entries()) {
    world.at(timesMs[index], () => board.powerOn());
  }
  world.runUntil(Math.max(...timesMs));
  return msToAgree(world);
};

const resignation: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  powerOn(world.boards);
  settle(world);
  msToAgree(world);
  const leader = agreedLeader(world.boards);
  if (!leader) return Number.POSITIVE_INFINITY;
  leader.run("election.resign()");
  return msToAgree(world, leader);
};

const merge: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  const cut = 1 + random.below(setting.boards - 1);
  const [east, west] = [world.boards.slice(0, cut), world.boards.slice(cut)];
  world.setLossBetween(east, west, 1);
  powerOn(east);
  // Leaders of the same age are the hardest to rank, so half of the trials have them.
  world.runFor(random.below(2) * random.between(0, MINUTE_MS));
  powerOn(west);
  settle(world);
  world.setLossBetween(east, west, 0);
  return msToAgree(world);
};

function upkeep(measure: "failoverMs" | "followerMicroamps" | "leaderMicroamps", beats: number) {
  return ({ firmware, boards, model }: Setting, random: Random): number => {
    try {
      return runUpkeepTrial(firmware, { boards, model, beats }, random)[measure];
    } catch (error) {
      if (!/agreed on no leader/.test(String(error))) throw error;
      return Number.POSITIVE_INFINITY;
    }
  };
}

/** How often any board takes the lead, once the fleet has a leader. */
function changesIn(days: number): Trial {
  return (setting, random) => {
    const world = newFleet(setting, random);
    powerOn(world.boards);
    if (!Number.isFinite(msToAgree(world))) return Number.POSITIVE_INFINITY;
    let changes = 0;
    for (const board of world.boards) {
      board.on("status", (status) => {
        if (status?.role === "leader") changes++;
      });
    }
    world.runFor(days * DAY_MS);
    return changes;
  };
}

/** The gap between the earliest and the latest `now()`, about once a second. */
function clockGaps(afterMs: number, forMs: number): Trial {
  return (setting, random) => {
    const world = newFleet(setting, random);
    powerOn(world.boards);
    msToAgree(world);
    world.runFor(afterMs);
    const gapsMs: number[] = [];
    for (const endMs = world.nowMs + forMs; world.nowMs < endMs; ) {
      world.runFor(random.between(0, 2000));
      const readingsMs = world.boards.map((board) => board.election?.now() ?? Number.NaN);
      gapsMs.push(Math.max(...readingsMs) - Math.min(...readingsMs));
    }
    return gapsMs;
  };
}

const TRIALS = {
  together,
  staggered,
  failover: upkeep("failoverMs", 1),
  resignation,
  merge,
  follower: upkeep("followerMicroamps", 360),
  leader: upkeep("leaderMicroamps", 360),
  numbering,
  leaving,
  delivery,
  reportingFollower: reporting("follower"),
  reportingLeader: reporting("leader"),
  hungriest,
  atTheEdge,
  month: changesIn(30),
  day: changesIn(1),
  clock: clockGaps(SETTLING_MS, 20 * MINUTE_MS),
  youngClock: clockGaps(0, SETTLING_MS),
} satisfies Record<string, Trial>;

export type TrialName = keyof typeof TRIALS;

export interface Job {
  trial: TrialName;
  setting: Setting;
  /** Each trial draws from the random stream of its number. */
  numbers: number[];
}

export function playTrials({ trial, setting, numbers }: Job): number[] {
  return numbers.flatMap((number) => TRIALS[trial](setting, new Random(SEED, number)));
}
