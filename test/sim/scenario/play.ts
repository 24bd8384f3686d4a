import { loadText } from "../../../cli/scenario/load.ts";
import { playScenario } from "../../../sim/scenario/play.ts";

/** Plays a scenario whose lines are given one after another, and returns its outcome. */
export async function play(lines, options = {}) {
  const { scenario, builds } = await loadText(lines.join("\n"), "test.txt");
  return playScenario(scenario, builds, { seed: 1, ...options });
}

/** Three boards. b1 leads, and all are past their first minute. */
export const SETTLED = ["boards 3", "power on b1", "wait 5s", "power on all", "wait 2min", "mark"];
