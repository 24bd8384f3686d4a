// A sweep's unit of work: some trials of one setting, on one core.

import type { Firmware } from "../ble/board.ts";
import { runElectionTrial } from "../ble/election-trial.ts";
import type { Model } from "../ble/model.ts";
import { runUpkeepTrial } from "../ble/upkeep.ts";
import { idealTrials } from "../ideal/trial.ts";
import { Random } from "../random.ts";
import { BLE_MEASURES, MEASURES } from "../summary.ts";
import type { Setting } from "../theory/setting.ts";
import { type Experiment, type Point, settingOf } from "./plan.ts";

/** A leader listens for rivals only now and then, so its average needs many heartbeats. */
const UPKEEP_BEATS = 100;

export const MEASURES_OF = {
  ideal: MEASURES,
  ble: BLE_MEASURES,
  upkeep: ["leaderMicroamps", "followerMicroamps", "failoverMs"],
} as const;
export type Measure = (typeof MEASURES_OF)[Experiment][number];

export interface Batch {
  experiment: Experiment;
  point: Point;
  seed: number;
  firstTrial: number;
  trials: number;
  /** On `ble`. */
  firmware?: Firmware;
  model?: Partial<Model>;
}

export type Trial = { agreed?: boolean } & Partial<Record<Measure, number>>;

function player({ experiment, point, firmware, model }: Batch): (random: Random) => Trial {
  if (!firmware) return idealTrials(settingOf(point) as Setting);
  const options = { boards: point.boards, model: { ...model, loss: point.loss ?? 0 } };
  return experiment === "upkeep"
    ? (random) => runUpkeepTrial(firmware, { ...options, beats: UPKEEP_BEATS }, random)
    : (random) => runElectionTrial(firmware, options, random);
}

/** A trial that fails is reported rather than thrown, so that the sweep's other settings survive. */
export function playBatch(batch: Batch): { trials: Trial[]; problem?: string } {
  const play = player(batch);
  const fields = ["agreed", ...MEASURES_OF[batch.experiment]] as const;
  const trials: Trial[] = [];
  for (let trial = batch.firstTrial; trials.length < batch.trials; trial++) {
    try {
      const outcome = play(new Random(batch.seed, trial));
      trials.push(Object.fromEntries(fields.map((field) => [field, outcome[field]])));
    } catch (error) {
      return { trials, problem: `in trial ${trial + 1}, ${(error as Error).message}` };
    }
  }
  return { trials };
}

export const PLAY_BATCH = { module: import.meta.url, run: playBatch };
