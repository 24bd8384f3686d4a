import { mkdtempSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { fleetSizes, listOf } from "../../cli/lists.ts";
import { plansFor } from "../../cli/sweep/request.ts";
import { elect } from "../elect.ts";

const SMALL = ["sweep", "--cores", "1", "--trials", "20", "--protocol", "weak"];

test("--json and --csv give the same figures, and a hopeless setting only a warning", async () => {
  const folder = mkdtempSync(join(tmpdir(), "elect-sweep-"));
  const file = join(folder, "sweep.csv");
  const { status, stdout, stderr } = await elect([
    ...SMALL,
    "--boards",
    "1..4",
    "--json",
    "--csv",
    file,
  ]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/no figures for weak, n = 1: /)]);
  const { rows } = JSON.parse(stdout).sweeps[0];
  const lines = parse(readFileSync(file), { columns: true, cast: true });
  expect(lines.map(({ boards }) => boards)).toEqual([1, 2, 4]);
  expect(lines[0].problem).toBe(rows[0].problem);
  expect(lines[2]).toMatchObject({
    agreed: 20,
    "awake.mean": rows[2].awake.mean,
    "slots.median.high": rows[2].slots.medianInterval[1],
    "theory.slots": rows[2].theory.slots,
  });
});

test("the table survives a page that cannot be written", async () => {
  const args = [...SMALL, "--boards", "8", "--alpha", "1.1,1.3", "--html", "no/such/folder.html"];
  const { status, stdout, stderr } = await elect(args);
  expect(stdout).toMatch(/weak +1\.3 +20\/20 .* ∞ /);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/infinite expected.*Cannot write/s)]);
});

test("a wrong value in a list exits 2, naming the option", async () => {
  const { status, stderr } = await elect(["sweep", "--alpha", "1.2,1"]);
  expect([status, stderr]).toEqual([2, expect.stringContaining("--alpha")]);
});

test("lists take ranges, powers, spaces and repeats", () => {
  const read = listOf(fleetSizes(1024));
  expect(read("2..20, 2^9,8", [3])).toEqual([3, 2, 4, 8, 16, 20, 512]);
  for (const wrong of ["", "2,,4", "8..2", "2..4..8", "2..", "1.5", "2^11", "0..4"]) {
    expect(() => read(wrong), wrong).toThrow(/Give/);
  }
});

test.each([
  [{}, ["ideal boards strong,weak", "ideal alpha strong,weak"]],
  [{ k0: [1, 2] }, ["ideal k0 strong,weak"]],
  [{ radio: "ble" }, ["ble boards ladder,strong,weak,flood"]],
  [{ loss: [0, 0.1], protocol: ["weak"] }, ["ble loss weak"]],
  [{ period: [1, 10] }, ["upkeep periodSeconds ladder"]],
])("%j is planned as %j", (request, expected) => {
  const plans = plansFor(request, 0).map(({ experiment, over, points }) =>
    [experiment, over, [...new Set(points.map(({ protocol }) => protocol))]].join(" "),
  );
  expect(plans).toEqual(expected);
});

test.each([
  [{ radio: "ideal", loss: [0.1] }, /--loss has no meaning/],
  [{ radio: "ideal", protocol: ["flood"] }, /--protocol flood/],
  [{ protocol: ["ladder"], alpha: [1.2] }, /--alpha is a dial/],
  [{ protocol: ["strong"], witnessSleeps: true }, /only weak/],
  [{ radio: "ble", boards: [100_000] }, /--boards goes up to/],
  [{ period: [1], boards: [1] }, /2 or more/],
  [{ boards: Array(40).fill(2), k0: Array(30).fill(1) }, /2400 settings/],
  [{ trials: 1_000_000 }, /Lower --trials/],
])("%j is refused", (request, message) => {
  expect(() => plansFor(request, 0)).toThrow(message);
});
