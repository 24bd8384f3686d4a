// One trial of each measure of bench/leadership.ts. A fleet that never agrees gives `Infinity`.

import type { Firmware, VirtualBoard } from "../../sim/ble/board.ts";
import type { Model } from "../../sim/ble/model.ts";
import { runUpkeepTrial } from "../../sim/ble/upkeep.ts";
import { agreedLeader, World } from "../../sim/ble/world.ts";
import { Random } from "../../sim/random.ts";

const SEED = 1;
const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const PATIENCE_MS = 10 * MINUTE_MS;
/** By then no board is connectable from its boot, and followers have learnt their drift. */
const SETTLING_MS = 2 * MINUTE_MS;

export interface Setting {
  firmware: Firmware;
  boards: number;
  model: Partial<Model>;
}

/** A trial gives one value, or several that it sampled. */
type Trial = (setting: Setting, random: Random) => number | number[];

/** Boards that are off, each with its clock at one end or the other of its tolerance. */
function newFleet({ firmware, boards, model }: Setting, random: Random): World {
  const world = new World(random, model);
  for (const board of world.addFleet(firmware, boards)) {
    board.setDrift((random.below(2) ? 1 : -1) * firmware.profile.clockPpm);
  }
  return world;
}

function powerOn(boards: VirtualBoard[]): void {
  for (const board of boards) board.powerOn();
}

/** From now until all boards name one leader, who is not `former`. */
function msToAgree(world: World, former?: VirtualBoard): number {
  const fromMs = world.nowMs;
  const agreed = (): boolean => ![undefined, former].includes(agreedLeader(world.boards));
  return world.runFor(PATIENCE_MS, agreed) ? world.nowMs - fromMs : Number.POSITIVE_INFINITY;
}

/** Ends at a random moment of the leader's period, and of its round of lookouts. */
function settle(world: World): void {
  world.runFor(SETTLING_MS + world.random.between(0, MINUTE_MS));
}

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
  const setLossBetween = (loss: number): void => {
    for (const { antenna } of east) {
      for (const other of west) {
        world.air.setLinkLoss(antenna, other.antenna, loss);
        world.air.setLinkLoss(other.antenna, antenna, loss);
      }
    }
  };
  setLossBetween(1);
  powerOn(east);
  // Leaders of the same age are the hardest to rank, so half of the trials have them.
  world.runFor(random.below(2) * random.between(0, MINUTE_MS));
  powerOn(west);
  settle(world);
  setLossBetween(0);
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
  follower: upkeep("followerMicroamps", 200),
  leader: upkeep("leaderMicroamps", 200),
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
