// The four protocols side by side on virtual boards, and the ladder against its targets.

import { figure, table } from "../cli/output.ts";
import { PROTOCOLS, type ProtocolName } from "../firmware/config.ts";
import { agreedShare, agreedText, type Case, type Result, runCases } from "./election-jobs.ts";

/** Boards, and the trials of each protocol with that many. */
const SIZES = [
  [2, 400],
  [8, 200],
  [64, 60],
  [256, 10],
];
const LOSSES = [0, 0.1, 0.3];

function caseOf(
  protocol: ProtocolName,
  boards: number,
  loss: number,
  trials: number,
  slowdown = 1,
): Case {
  return { build: { protocol }, boards, model: { loss, slowdown }, trials };
}

const grid = SIZES.flatMap(([boards, trials]) =>
  LOSSES.flatMap((loss) => PROTOCOLS.map((protocol) => caseOf(protocol, boards, loss, trials))),
);
// Telling 99.9% from less takes thousands of runs.
const checks = [
  caseOf("ladder", 64, 0, 3000),
  caseOf("ladder", 64, 0.1, 1000),
  caseOf("ladder", 64, 0, 500, 2),
  caseOf("ladder", 64, 0.1, 500, 2),
  caseOf("flood", 64, 0, 200),
  caseOf("weak", 64, 0, 200),
];
const results = await runCases([...grid, ...checks]);
const [clear, lossy, slowClear, slowLossy, flood, weak] = results.slice(grid.length);

console.log(
  "Modelled on virtual Puck.js boards. Means over the trials; awake slots and µC are a board's.",
);
console.log("The start-up is from power-on to the election's first slot.\n");
console.log(
  table(
    [
      "boards",
      "loss",
      "protocol",
      "trials",
      "agreed",
      "ms",
      "awake",
      "µC",
      "start-up ms",
      "start-up µC",
    ],
    grid.map(({ boards, model, build, trials }, index) => {
      const result = results[index];
      const { ms, awake, microcoulombs, startupMs, startupMicrocoulombs } = result;
      return [
        String(boards),
        `${100 * (model?.loss ?? 0)}%`,
        String(build.protocol),
        String(trials),
        agreedText(result),
        ...[ms, awake, microcoulombs, startupMs, startupMicrocoulombs].map(({ mean }) =>
          figure(mean),
        ),
      ];
    }),
  ),
);

function atMost(name: string, value: number, limit: number, unit = ""): string[] {
  return [name, `≤ ${limit}${unit}`, `${figure(value)}${unit}`, value <= limit ? "met" : "MISSED"];
}

function agrees(name: string, result: Result, percent: number): string[] {
  const met = 100 * agreedShare(result) >= percent;
  return [
    name,
    `≥ ${percent}%`,
    `${agreedText(result)} of ${result.trials}`,
    met ? "met" : "MISSED",
  ];
}

const charge = ({ microcoulombs }: Result): number => microcoulombs.mean;
const targets = [
  atMost("time", clear.ms.mean, 1000, " ms"),
  atMost("awake slots a board", clear.awake.mean, 3),
  atMost(
    `charge: ${figure(charge(clear))} µC over flood's ${figure(charge(flood))}`,
    charge(clear) / charge(flood),
    0.1,
  ),
  atMost(`charge: over weak's ${figure(charge(weak))}`, charge(clear) / charge(weak), 0.1),
  agrees("agreed, no loss", clear, 99.9),
  agrees("agreed, 10% loss", lossy, 95),
  agrees("agreed, no loss, boards twice as slow", slowClear, 95),
  agrees("agreed, 10% loss, boards twice as slow", slowLossy, 95),
];
console.log(`\n${table(["ladder, 64 boards", "target", "modelled", ""], targets)}`);
if (targets.some((row) => row.includes("MISSED"))) process.exitCode = 1;
