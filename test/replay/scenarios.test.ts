// Each scenario is played whole, and a part of it is replayed: the beginnings of lives that hold the
// most kinds of wake, and the last life to begin. REPLAY_ALL=1 replays every life, which takes minutes.

import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readText } from "../../boards/text.ts";
import { buildsFor } from "../../cli/load-scenario.ts";
import { parseScenario } from "../../sim/scenario/parse.ts";
import { playScenario } from "../../sim/scenario/play.ts";
import { NO_INTERPRETER } from "../interpreter.ts";
import { firstDifference } from "./compare.ts";
import { record } from "./recording.ts";
import { shortlist } from "./shortlist.ts";

const FOLDER = fileURLToPath(new URL("../../scenarios/", import.meta.url));
const ALL = Boolean(process.env.REPLAY_ALL);
const MAX_WAKES = ALL ? 20_000 : 400;
const SEED = 1;
/** What `elect fleet flash` puts on a board. */
const FLASHED = { pretokenise: true, espruinoVersion: "2v29" };

const built = new Map();

/** Most scenarios ask for the same build. */
async function buildOnce(scenario, batch, form) {
  const key = JSON.stringify([batch.flags, form]);
  if (!built.has(key)) built.set(key, await buildsFor({ ...scenario, batches: [batch] }, form));
  return built.get(key)[0];
}

describe.skipIf(NO_INTERPRETER)("the real interpreter acts as the virtual boards did", () => {
  test.each(readdirSync(FOLDER).filter((name) => name.endsWith(".txt")))("in %s", async (name) => {
    const scenario = parseScenario(readText(FOLDER + name), FOLDER + name);
    const builds = [];
    const flashed = new Map();
    for (const batch of scenario.batches) {
      builds.push(await buildOnce(scenario, batch, {}));
      const { code } = await buildOnce(scenario, batch, FLASHED);
      for (const board of batch.names) flashed.set(board, { code, from: "storage" });
    }
    const lives = [];
    playScenario(scenario, builds, {
      seed: SEED,
      onBoard: (board) => record(board, lives, MAX_WAKES),
    });

    const chosen = ALL ? lives : [...shortlist(lives, MAX_WAKES), lives.at(-1)];
    expect(chosen.flatMap((life) => life.wakes).length).toBeGreaterThan(20);
    for (const life of chosen) {
      expect(await firstDifference(flashed.get(life.board), life)).toBeUndefined();
    }
  });
});
