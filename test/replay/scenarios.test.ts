// Each scenario is played whole. The beginnings of its lives are then replayed, as far as they run
// code that no earlier scenario's replay has. REPLAY_ALL=1 replays every life, up to 20,000 wakes of
// each, which is slow. The form is the one that a fleet is flashed with. The tours try the others.

import { readdirSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { pretokenise } from "../../bundler/pretokenise.ts";
import { detokenise } from "../../sim/console/tokens.ts";
import { playScenario } from "../../sim/scenario/play.ts";
import { loadScenario } from "../../testing/scenario.ts";
import { NO_INTERPRETER } from "../interpreter.ts";
import { recordBlocks } from "./blocks.ts";
import { firstDifference } from "./compare.ts";
import { shortlist } from "./shortlist.ts";

const ALL = Boolean(process.env.REPLAY_ALL);
const MAX_WAKES = ALL ? 20_000 : 1000;
/** A block that lies deeper than this in a life is left for another scenario to reach sooner. */
const WAKES_PER_BLOCK = 60;
const SEED = 1;
const FILES = readdirSync("scenarios").filter((name) => name.endsWith(".txt"));

describe.skipIf(NO_INTERPRETER)("the real interpreter acts as the virtual boards did", () => {
  const played = new Set();
  const replayed = new Set();
  const newBlocks = ({ blocks }) => blocks.filter((block) => !replayed.has(block));
  const isWorthIt = ({ wakes }) =>
    wakes.length <= WAKES_PER_BLOCK * wakes.flatMap(newBlocks).length;

  test.each(FILES)("in %s", { timeout: ALL ? 0 : undefined }, async (name) => {
    const { scenario, builds } = await loadScenario(`scenarios/${name}`);
    const { lives, ran } = recordBlocks(MAX_WAKES, (onBoard) =>
      playScenario(scenario, builds, { seed: SEED, onBoard }),
    );
    expect(lives.flatMap((life) => life.wakes).length).toBeGreaterThan(20);
    for (const block of ran) played.add(block);

    const chosen = ALL ? lives : shortlist(lives, MAX_WAKES, newBlocks).filter(isWorthIt);
    for (const life of chosen) {
      for (const block of life.wakes.flatMap(newBlocks)) replayed.add(block);
      const { code } =
        builds[scenario.batches.findIndex(({ names }) => names.includes(life.board))];
      // A bundle that is too large as text has been pretokenised already.
      const tokens = detokenise(code) === code ? pretokenise(code) : code;
      expect(await firstDifference({ code: tokens, from: "storage" }, life)).toBeUndefined();
    }
  });

  test("and the replays reach nearly all the code that the scenarios run", () => {
    expect(replayed.size / played.size).toBeGreaterThan(0.9);
  });
});
