import { MEASURES_OF } from "../../sim/sweep/batch.ts";
import type { Experiment } from "../../sim/sweep/plan.ts";
import type { Row, Sweep } from "../../sim/sweep/sweep.ts";

const SETTING = [
  "protocol",
  "boards",
  "alpha",
  "k0",
  "cap",
  "witnessSleeps",
  "senderCannotWitness",
  "loss",
  "periodSeconds",
  "trials",
  "agreed",
] as const;
const THEORY = ["roundSuccess", "rounds", "slots", "medianSlots", "p90Slots", "awake"] as const;

type Cell = [name: string, value: string | number | boolean | undefined];

/** The names are the JSON's, with dots for its nesting. */
function cells(experiment: Experiment, row: Row): Cell[] {
  const figures = MEASURES_OF[experiment].flatMap((measure) =>
    (["mean", "median", "p90"] as const).flatMap((statistic): Cell[] => {
      const name = `${measure}.${statistic}`;
      const [low, high] = row[measure]?.[`${statistic}Interval`] ?? [];
      return [
        [name, row[measure]?.[statistic]],
        [`${name}.low`, low],
        [`${name}.high`, high],
      ];
    }),
  );
  const theory = THEORY.map((field): Cell => [`theory.${field}`, row.theory?.[field]]);
  return [
    ["experiment", experiment],
    ...SETTING.map((field): Cell => [field, row[field]]),
    ...figures,
    ...(experiment === "ideal" ? theory : []),
    ["problem", row.problem && `"${row.problem.replaceAll('"', '""')}"`],
  ];
}

/** A line for each setting. The sweeps must be of one experiment. */
export function sweepCsv(sweeps: Sweep[]): string {
  const rows = sweeps.flatMap(({ experiment, rows }) => rows.map((row) => cells(experiment, row)));
  const lines = [
    rows[0].map(([name]) => name),
    ...rows.map((row) => row.map(([, value]) => value)),
  ];
  return lines.map((line) => `${line.join(",")}\n`).join("");
}
