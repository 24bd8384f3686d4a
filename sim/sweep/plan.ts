// Which settings a sweep visits, and how often.

import { DEFAULT_ALPHA, type PaperOptions, type ProtocolName } from "../../firmware/config.ts";
import { isPaperProtocol, PAPER_PROTOCOLS, type Setting, settingFor } from "../theory/setting.ts";

export const AXES = ["periodSeconds", "loss", "alpha", "k0", "cap", "boards"] as const;
export type AxisName = (typeof AXES)[number];
const PAPER_AXES: AxisName[] = ["alpha", "k0", "cap"];

/** One setting. A dial that its protocol or radio lacks is absent. */
export interface Point extends Partial<PaperOptions> {
  protocol: ProtocolName;
  boards: number;
  loss?: number;
  periodSeconds?: number;
  trials: number;
}

/** An election on either radio, or keeping a leader on `ble`. */
export type Experiment = "ideal" | "ble" | "upkeep";

export interface Plan {
  title: string;
  experiment: Experiment;
  /** The axis to plot along. */
  over: AxisName;
  points: Point[];
  /** Theory's curves run on to this many stations. */
  theoryUpTo?: number;
}

export interface Grid
  extends Partial<Record<AxisName, number[]>>,
    Partial<Pick<PaperOptions, "witnessSleeps" | "senderCannotWitness">> {
  experiment: Experiment;
  protocols: readonly ProtocolName[];
  boards: number[];
  trials?: number;
}

/** A setting's trials add up to about this many boards, within these limits. */
const BUDGETS: Record<Experiment, { boards: number; min: number; max: number }> = {
  ideal: { boards: 160_000, min: 30, max: 2000 },
  ble: { boards: 1600, min: 20, max: 200 },
  upkeep: { boards: 160, min: 10, max: 20 },
};

function usualTrials(experiment: Experiment, boards: number): number {
  const budget = BUDGETS[experiment];
  return Math.max(budget.min, Math.min(budget.max, Math.round(budget.boards / boards)));
}

/** Every combination of the grid's values, plotted along the axis that has the most. */
export function gridPlan(grid: Grid): Plan {
  const { experiment, witnessSleeps, senderCannotWitness } = grid;
  const byLength = AXES.toSorted((a, b) => (grid[b]?.length ?? 0) - (grid[a]?.length ?? 0));
  const points = grid.protocols.flatMap((protocol) => {
    const paper = isPaperProtocol(protocol);
    let combinations: Partial<Point>[] = [
      {
        protocol,
        ...(paper && { alpha: DEFAULT_ALPHA[protocol], k0: 1, cap: 0 }),
        ...(protocol === "weak" && witnessSleeps && { witnessSleeps }),
        ...(protocol === "weak" && senderCannotWitness && { senderCannotWitness }),
      },
    ];
    for (const axis of byLength.toReversed()) {
      const values = grid[axis]?.toSorted((a, b) => a - b);
      if (!values || (!paper && PAPER_AXES.includes(axis))) continue;
      combinations = combinations.flatMap((one) =>
        values.map((value) => ({ ...one, [axis]: value })),
      );
    }
    return (combinations as Point[]).map((point) => ({
      ...point,
      trials: grid.trials ?? usualTrials(experiment, point.boards),
    }));
  });
  const title = experiment === "upkeep" ? "Keeping a leader" : "Elections";
  return { title, experiment, over: byLength[0], points };
}

const PAPER_SIZES = [2, 4, 8, 16, 64, 256, 1024, 4096, 16_384];
const DIAL_BOARDS = 256;
/** Up to just below where expected time turns infinite. */
const DIAL_ALPHAS = {
  strong: [1.05, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5, 1.55],
  weak: [1.05, 1.08, 1.11, 1.15, 1.19, 1.23],
};

/** The paper's results: how time and awake slots grow with n, and α as the dial between them. */
export function paperPlans(trials?: number): Plan[] {
  const common = { experiment: "ideal", trials } as const;
  const dials = PAPER_PROTOCOLS.map((protocol) =>
    gridPlan({
      ...common,
      protocols: [protocol],
      boards: [DIAL_BOARDS],
      alpha: DIAL_ALPHAS[protocol],
    }),
  );
  return [
    {
      ...gridPlan({ ...common, protocols: PAPER_PROTOCOLS, boards: PAPER_SIZES }),
      title: "Time grows with log n, and awake slots with log log n",
      theoryUpTo: 2 ** 23,
    },
    {
      ...dials[0],
      title: "α is the dial between time and energy",
      points: dials.flatMap(({ points }) => points),
    },
  ];
}

/** The point as theory knows it, if its protocol is one of the paper's. */
export function settingOf(point: Point): Setting | undefined {
  return isPaperProtocol(point.protocol)
    ? settingFor(point.protocol, point.boards, point)
    : undefined;
}
