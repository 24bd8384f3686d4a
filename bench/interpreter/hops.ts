// Counts the wakes of a build with several hops, for firmware/hops/costs.json.

import { writeFileSync } from "node:fs";
import type { LimitFunction } from "p-limit";
import { type BuildOptions, buildFirmware } from "../../bundler/build.ts";
import { USUAL_HOPS } from "../../firmware/hops/limits.ts";
import { ACTS, hopsTour } from "../../test/replay/hops-tour.ts";
import { callsOf, kindOfWake } from "../../test/replay/recording.ts";
import { shortlist } from "../../test/replay/shortlist.ts";
import { castFor } from "../../test/replay/tour.ts";
import { KEY } from "../../test/sample-key.ts";
import { costTable, coverage } from "./cost-table.ts";
import { type Count, countLife } from "./count.ts";

const COSTS = new URL("../../firmware/hops/costs.json", import.meta.url);
const MAX_COUNTED_WAKES = 5000;
/** Boards, columns and metres between them. Only in a crowd is most of what a board hears of no use. */
const FLEETS = [
  [3, 3, 25],
  [4, 4, 25],
  [9, 3, 25],
  [12, 4, 14],
];

/** The least instructions from one call to another, in the wakes of this kind that make both. */
function shortest(counts: Count[], kind: RegExp, from: string, to: string): number {
  const spans = counts.flatMap(({ wake, instructions }) => {
    const names = ["start", ...callsOf(wake).split(" ")];
    const at = (name: string): number => [0, ...instructions][names.indexOf(name)];
    return kind.test(kindOfWake(wake)) && at(to) >= at(from) ? at(to) - at(from) : [];
  });
  return Math.ceil(Math.min(...spans) / 1000) * 1000;
}

async function countWakes(form: BuildOptions, key: string | undefined, limit: LimitFunction) {
  const cast = await castFor({ hops: USUAL_HOPS, key });
  const lives = FLEETS.flatMap(([boards, columns, metres]) =>
    Array.from({ length: ACTS }, (_, seed) => hopsTour(cast, boards, columns, seed, metres)).flat(),
  );
  const { code } = await buildFirmware({ ...form, hops: USUAL_HOPS, key });
  const lists = await Promise.all(
    shortlist(lives, MAX_COUNTED_WAKES).map((life) =>
      limit(countLife, { code, from: "storage" }, life),
    ),
  );
  const counts = lists.flat();
  const wakes = costTable(counts);
  const { percent } = coverage(wakes, lives);
  const name = key ? "With a key" : "Without a key";
  console.log(`${name}: counted ${wakes.length} kinds of wake, ${percent}% of those recorded.`);
  return { counts, lines: wakes.map((wake) => JSON.stringify(wake)).join(",\n    ") };
}

export async function writeHopsCosts(
  about: object,
  form: BuildOptions,
  limit: LimitFunction,
): Promise<void> {
  const { counts, lines } = await countWakes(form, undefined, limit);
  const keyed = await countWakes(form, KEY, limit);
  const latencies = {
    hearBeat: shortest(
      counts,
      /^follower heartbeat with data: NRF.setScan\(\) getTime/,
      "start",
      "getTime",
    ),
    sendBeat: shortest(
      counts,
      /^follower timer: getTime NRF.setAdvertising NRF.wake getTime/,
      "getTime",
      "NRF.wake",
    ),
  };
  const head = JSON.stringify({ ...about, latencies }, null, 2).slice(0, -2);
  const tables = `"wakes": [\n    ${lines}\n  ],\n  "keyedWakes": [\n    ${keyed.lines}\n  ]`;
  writeFileSync(COSTS, `${head},\n  ${tables}\n}\n`);
  console.log("Wrote firmware/hops/costs.json.");
}
