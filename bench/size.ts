// The bytes and the variables of the firmware with a key, beside their targets. It needs ESPRUINO.

import { buildFirmware } from "../bundler/build.ts";
import { rosterVariables, variablesToLead } from "../bundler/room.ts";
import { figure, warn } from "../common/output.ts";
import { NO_INTERPRETER } from "../test/interpreter.ts";
import { checkLimits, type Limit, writeTable } from "./figures.ts";
import { leadersVariables } from "./interpreter/leader-memory.ts";

const TARGETS = [
  { hops: 1, bytes: 16_000, variables: 1500 },
  // The corners of a grid of a hundred are nine hops apart.
  { hops: 10, bytes: 22_000, variables: 1900 },
];
const SIZES = [16, 100];

if (NO_INTERPRETER) throw new Error("Set ESPRUINO to the desktop interpreter's binary");
const rows: string[][] = [];
const limits: Limit[] = [];
for (const { hops, bytes, variables } of TARGETS) {
  for (const size of SIZES) {
    const bundle = await buildFirmware({ hops, size, board: "JOLTJS", pretokenise: true });
    const used = await leadersVariables({ hops, size }).catch((error) => {
      // It then counts as a miss, and the other rows still stand.
      warn(error.message);
      return Number.NaN;
    });
    const allowed = variablesToLead(bundle.variables + rosterVariables(size), size, bundle.config);
    const name = `${hops} hops, ${size} boards`;
    rows.push([hops, size, bundle.code.length, used].map(figure));
    limits.push(
      [`${name}: bytes`, bundle.code.length, bytes],
      [`${name}: variables`, used, variables],
      [`${name}: variables, against what the build allows for`, used, allowed],
    );
  }
}
writeTable("sizes", ["Hops", "Boards", "Bytes", "A leader's variables"], rows);
checkLimits(limits);
