// The tests' results, for a terminal.

import type { Check } from "../../boards/hil/checklist.ts";
import { lossOn } from "../../boards/hil/radio.ts";
import type { Measurements } from "../../boards/hil/suite.ts";
import { figure, plain, table } from "../output.ts";
import type { Figure } from "./comparison.ts";

/** More would not fit a terminal. `--json` has every link. */
const MAX_MATRIX_BOARDS = 16;
const NAME_WIDTH = "election: ladder".length;

export function checkLine({ name, result, detail }: Check): string {
  const start = `${(result === "failed" ? "FAILED" : result).padEnd(7)}  ${name.padEnd(NAME_WIDTH)}  `;
  return (
    start +
    detail
      .split("\n")
      .map(plain)
      .join(`\n${" ".repeat(start.length)}`)
  );
}

export function figureTable(figures: Figure[], basis: string): string {
  return table(
    ["", basis, "assumed"],
    figures.map(({ name, unit, value, assumed }) => [
      `${name}, ${unit}`,
      figure(value),
      figure(assumed),
    ]),
  );
}

/** A row for each board: its drift, and the share of its packets that each other board lost. */
export function boardTable({ links = [], driftPpm }: Measurements, basis: string): string {
  const names = [...new Set(links.map(({ from }) => from))];
  const loss = (from: string, to?: string): string => {
    const chosen = links.filter((link) => link.from === from && link.to === (to ?? link.to));
    return figure(Math.round(100 * lossOn(chosen)));
  };
  const columns = names.length <= MAX_MATRIX_BOARDS ? names : [];
  const rows = names.map((name, index) => [
    String(index + 1),
    name,
    figure(Math.round(driftPpm?.get(name) ?? Number.NaN)),
    loss(name),
    ...columns.map((to) => loss(name, to)),
  ]);
  const header = [
    "",
    basis,
    "drift, ppm",
    "% lost to: all",
    ...columns.map((_, i) => String(i + 1)),
  ];
  return table(header, rows);
}

export function verdict(checks: Check[]): string {
  const counts = (["passed", "failed", "skipped"] as const).flatMap((wanted) => {
    const { length } = checks.filter(({ result }) => result === wanted);
    return length ? `${length} ${wanted}` : [];
  });
  return `${counts.join(", ")}.`;
}
