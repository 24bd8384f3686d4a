// The tutorial's alarm, taken from the page. test/package/ follows all of its steps.

import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { playScenario } from "../sim/scenario/play.ts";
import { loadText } from "../testing/scenario.ts";

const SEEDS = [1, 2, 3, 4, 5, 6];
const PAGE = readFileSync("docs/tutorial.md", "utf8");
const [APP] = /^\/\/ greenhouse\.js\n.*?(?=^```)/ms.exec(PAGE);
const [SCENARIO] = /^# greenhouse\.txt\n.*?(?=^```)/ms.exec(PAGE);

async function failures(app, text) {
  const folder = mkdtempSync(join(tmpdir(), "greenhouse-"));
  writeFileSync(join(folder, "greenhouse.js"), app);
  const { scenario, builds } = await loadText(text, join(folder, "greenhouse.txt"));
  return SEEDS.flatMap((seed) => {
    const { failure } = playScenario(scenario, builds, { seed });
    return failure ? [`seed ${seed}: ${failure.text}: ${failure.reason}`] : [];
  });
}

test.each(["0%", "10%"])("a failover gives no false all-clear, at %s loss", async (loss) => {
  expect(await failures(APP, SCENARIO.replace("power on", `loss ${loss}\npower on`))).toEqual([]);
});

test("a leader that did not wait for its members would give a false all-clear", async () => {
  const hasty = APP.replace(/SETTLING_MS = \d+/, "SETTLING_MS = 0");
  // As a rule all boards join the new leader in one window. Here the warm one is away for two minutes.
  const late = SCENARIO.replace(
    /power off leader.*/s,
    "split warm from all except warm\npower off leader\nexpect LED1 of others is high for 2min",
  );
  expect(await failures(APP, late)).toEqual([]);
  expect(await failures(hasty, late)).toHaveLength(SEEDS.length);
});
