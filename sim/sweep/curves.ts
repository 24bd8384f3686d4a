// A sweep's rows as curves along its axis, with theory's between them.

import { type Prediction, predict } from "../theory/analysis.ts";
import type { Setting } from "../theory/setting.ts";
import { AXES, type AxisName, settingOf } from "./plan.ts";
import type { Row, Sweep } from "./sweep.ts";

const THEORY_STEPS = 160;

export interface Curve {
  /** Its rows differ only along the sweep's axis. */
  rows: { x: number; row: Row }[];
  theory: { x: number; prediction: Prediction }[];
}

/** The axes on which two rows of one protocol differ. */
export function varyingAxes(rows: Row[]): AxisName[] {
  return AXES.filter((axis) =>
    rows.some((row) =>
      rows.some((other) => other.protocol === row.protocol && other[axis] !== row[axis]),
    ),
  );
}

export function curvesOf(sweep: Sweep): Curve[] {
  const { over } = sweep;
  const everyX = [...new Set(sweep.rows.flatMap((row) => row[over] ?? []))].sort((a, b) => a - b);
  const curves = new Map<string, Curve["rows"]>();
  for (const row of sweep.rows.filter(({ problem }) => !problem)) {
    const key = [row.protocol, ...AXES.map((axis) => axis !== over && row[axis])].join();
    // A protocol that lacks the dial is a level line, to compare the others with.
    const xs = row[over] === undefined ? everyX : [row[over]];
    curves.set(key, [...(curves.get(key) ?? []), ...xs.map((x) => ({ x, row }))]);
  }
  return [...curves.values()].map((rows) => ({ rows, theory: theoryAlong(sweep, rows) }));
}

function theoryAlong({ over, theoryUpTo }: Sweep, rows: Curve["rows"]): Curve["theory"] {
  const known = rows.filter(({ row }) => row.theory);
  if (known.length === 0) return [];
  const xs = new Set(known.map(({ x }) => x));
  // A cap of 0 is no cap, so nothing lies between it and the next.
  const [first, last] = [Math.min(...[...xs].filter(Boolean)), Math.max(...xs, theoryUpTo ?? 0)];
  for (let step = 0; step <= THEORY_STEPS && first < last; step++) {
    const x = first * (last / first) ** (step / THEORY_STEPS);
    xs.add(over === "alpha" ? x : Math.round(x));
  }
  return [...xs]
    .sort((a, b) => a - b)
    .map((x) => ({ x, prediction: predict(settingOf({ ...known[0].row, [over]: x }) as Setting) }));
}
