import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { settingFor } from "../../sim/theory/setting.ts";

/** Results of an independent simulation of the paper's algorithms, with no cap or refinement. */
export const REFERENCE = parse(readFileSync(new URL("reference.csv", import.meta.url)), {
  columns: true,
  cast: true,
}).map((row) => ({ ...row, setting: settingFor(row.protocol, row.n, row) }));
