import { varyingAxes } from "../../sim/sweep/curves.ts";
import { AXES, type AxisName, type Point } from "../../sim/sweep/plan.ts";
import type { Sweep } from "../../sim/sweep/sweep.ts";

export const AXIS_NAMES: Record<AxisName, string> = {
  boards: "n",
  alpha: "α",
  k0: "k0",
  cap: "cap",
  loss: "loss",
  periodSeconds: "period",
};

export function axisValue(point: Point, axis: AxisName): string {
  const value = point[axis];
  if (value === undefined) return "–";
  if (axis === "loss") return `${Number((100 * value).toPrecision(6))}%`;
  if (axis === "periodSeconds") return `${value} s`;
  return axis === "boards" ? value.toLocaleString("en-US") : String(value);
}

/** Such as "weak, n = 64, loss = 10%". */
export function pointName(point: Point, axes: readonly AxisName[]): string {
  const given = axes.filter((axis) => point[axis] !== undefined);
  const values = given.map((axis) => `${AXIS_NAMES[axis]} = ${axisValue(point, axis)}`);
  return [point.protocol, ...values].join(", ");
}

/** What each protocol's rows have in common. */
export function fixedValues({ rows }: Sweep): string {
  const varying = varyingAxes(rows);
  const names = rows.map((row) => {
    const fixed = AXES.toReversed().filter(
      (axis) => !varying.includes(axis) && (axis !== "cap" || row.cap),
    );
    const refinements = [
      row.witnessSleeps ? ", witnesses sleep" : "",
      row.senderCannotWitness ? ", senders cannot witness" : "",
    ];
    return pointName(row, fixed) + refinements.join("");
  });
  return [...new Set(names)].join("; ");
}
