import { bestAlpha, type Expectation, endedBy, expectation } from "./election.ts";
import { type Bounds, paperBounds } from "./paper.ts";
import type { Setting } from "./setting.ts";

export const MAX_THEORY_STATIONS = 2 ** 40;

/** What theory says of one setting's elections. */
export interface Prediction extends Expectation {
  /** The slots within which half, 90% and 99% of elections end. */
  medianSlots: number;
  p90Slots: number;
  p99Slots: number;
  paper: Bounds;
  /** The paper's formulas, given the true chance that a long round succeeds. */
  paperCorrected: Bounds;
}

export interface Analysis extends Prediction {
  /** The α with the least expected time for this n, and what it gives. */
  best: { alpha: number; rounds: number; slots: number; awake: number } | null;
}

export function predict(setting: Setting): Prediction {
  const expected = expectation(setting);
  const uncapped = setting.cap ? expectation({ ...setting, cap: 0 }) : expected;
  return {
    ...expected,
    medianSlots: endedBy(setting, 0.5).slots,
    p90Slots: endedBy(setting, 0.9).slots,
    p99Slots: endedBy(setting, 0.99).slots,
    paper: paperBounds(setting),
    paperCorrected: paperBounds(setting, uncapped.roundSuccess),
  };
}

export function analyse(setting: Setting, maxAlpha: number): Analysis {
  const alpha = bestAlpha(setting, maxAlpha);
  if (alpha === undefined) return { ...predict(setting), best: null };
  const { rounds, slots, awake } = expectation({ ...setting, alpha });
  return { ...predict(setting), best: { alpha, rounds, slots, awake } };
}
