// What bench/leadership.ts measures, under which conditions, and against which targets.

import type { Model } from "../../sim/ble/model.ts";
import type { TrialName } from "./trials.ts";

export interface Case {
  boards: number;
  model: Partial<Model>;
}

export interface Row {
  /** For the command line. */
  key: string;
  title: string;
  trial: TrialName;
  /** What `--quick` plays in its place. */
  quick?: Pick<Row, "title" | "trial">;
  periodSeconds?: number;
  statistic: "p99" | "mean" | "max";
  unit: "s" | "ms" | "µA" | "";
  /** In that unit. A row without one is only reported. */
  target?: number;
  /** The target must hold in each of these. */
  cases: Case[];
  /** With 8 boards. Smaller fleets get more, and larger ones fewer. */
  trials: number;
  /** Those of `EXTRAS` that it is also played in. */
  extras: Extra[];
}

/** Conditions beyond the targets'. Each changes the last, and hardest, of a row's cases. */
export const EXTRAS = {
  "256 boards": { boards: 256, model: {} },
  "30% loss": { model: { loss: 0.3 } },
  "25 µC an event": { model: { advertisingMicrocoulombs: 25 } },
  "twice as slow": { model: { slowdown: 2 } },
} satisfies Record<string, Partial<Case>>;
export type Extra = keyof typeof EXTRAS;

function grid(sizes: number[], losses: number[]): Case[] {
  return sizes.flatMap((boards) => losses.map((loss) => ({ boards, model: { loss } })));
}

const SIZES = [2, 3, 8, 64];
const LOSSES = [0, 0.1];

/** The charge of an advertising event changes no time. */
const TIME = {
  statistic: "p99",
  unit: "s",
  cases: grid(SIZES, LOSSES),
  trials: 1000,
  extras: ["256 boards", "30% loss", "twice as slow"],
} satisfies Partial<Row>;
const POWER_ON = { ...TIME, cases: grid([1, ...SIZES], LOSSES), target: 3 };
const CLOCK = { ...TIME, unit: "ms" } satisfies Partial<Row>;
const CURRENT = {
  statistic: "mean",
  unit: "µA",
  cases: grid(SIZES, [0.02]),
  trials: 20,
  extras: Object.keys(EXTRAS) as Extra[],
} satisfies Partial<Row>;
const CHANGES = {
  statistic: "max",
  unit: "",
  cases: grid([16], [0.1]),
  trials: 1,
} satisfies Partial<Row>;

// biome-ignore format: a table
export const ROWS: Row[] = [
  { ...POWER_ON, key: "power-on", trial: "together", title: "power-on, to one leader whom all name" },
  { ...POWER_ON, key: "power-on", trial: "staggered", title: "the same over 2 s, from the last board" },
  { ...TIME, key: "failover", trial: "failover", target: 15, title: "the leader dies, to a new one" },
  { ...TIME, key: "failover-1", trial: "failover", target: 4, periodSeconds: 1, title: "the same with --period 1" },
  { ...TIME, key: "resign", trial: "resignation", target: 12, title: "resign(), to a new one" },
  // About one merge in a hundred needs a third lookout, 40 s later, so its percentile settles slowly.
  { ...TIME, key: "merge", trial: "merge", target: 90, trials: 10_000, title: "two groups meet, to one leader" },
  { ...CURRENT, key: "current", trial: "follower", target: 35, title: "a follower's average current" },
  { ...CURRENT, key: "current", trial: "leader", target: 110, title: "the leader's average current" },
  {
    ...CHANGES, key: "changes", trial: "month", target: 0, title: "changes of leader in 30 days", extras: [],
    quick: { trial: "day", title: "changes of leader in 1 day, not 30" },
  },
  { ...CHANGES, key: "changes", trial: "day", title: "changes of leader in a day", extras: ["30% loss", "twice as slow"] },
  { ...CLOCK, key: "clock", trial: "clock", target: 15, trials: 40, title: "the fleet clock's error between boards" },
  { ...CLOCK, key: "clock", trial: "youngClock", trials: 100, title: "the same in a leader's first 2 minutes" },
];
