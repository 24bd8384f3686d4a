// Counts every kind of wake of a protocol, for firmware/costs.json.

import type { CountedWake } from "../../sim/ble/wake-costs.ts";
import { callsOf, kindOfWake, type Life } from "../../test/replay/recording.ts";
import { type Cast, tour } from "../../test/replay/tour.ts";
import type { Count } from "./count.ts";

const FLEETS = [2, 3, 6, 12];
const SEEDS = 12;
/** Starting callgrind and booting take as long as this many wakes. */
const START_WAKES = 100;
const MAX_WAKES = 2000;
/** A count is good to a third on a board, so more digits would only be noise in the file. */
const ROUND_TO = 1000;

export function tourLives(cast: Cast): Life[] {
  return FLEETS.flatMap((boards) =>
    Array.from({ length: SEEDS }, (_, seed) => tour(cast, boards, seed)).flat(),
  );
}

/**
 * A wake can be replayed only after all that came before it in its life. This picks the beginnings
 * of lives that bring most new kinds of wake for their length, the commonest kinds first.
 */
export function shortlist(lives: Life[]): Life[] {
  const seen = new Map<string, number>();
  const firsts = lives.map(({ wakes }) => {
    const first = new Map<string, number>();
    for (const [index, wake] of wakes.entries()) {
      if (wake.trigger === "code") continue;
      const kind = kindOfWake(wake);
      seen.set(kind, (seen.get(kind) ?? 0) + 1);
      if (!first.has(kind)) first.set(kind, index);
    }
    return first;
  });

  const lengths = new Map<number, number>();
  for (let budget = MAX_WAKES; ; ) {
    let best = { worth: 0, life: 0, length: 0, cost: 0 };
    for (const [life, first] of firsts.entries()) {
      let gain = 0;
      for (const [kind, index] of first) {
        gain += Math.log1p(seen.get(kind) ?? 0);
        const cost = index + 1 - (lengths.get(life) ?? -START_WAKES);
        if (cost > 0 && cost <= budget && gain / cost > best.worth) {
          best = { worth: gain / cost, life, length: index + 1, cost };
        }
      }
    }
    if (!best.worth) break;
    budget -= best.cost;
    lengths.set(best.life, best.length);
    for (const [kind, index] of firsts[best.life]) if (index < best.length) seen.delete(kind);
  }
  return [...lengths].map(([life, length]) => ({
    ...lives[life],
    wakes: lives[life].wakes.slice(0, length),
  }));
}

/** Of wakes with the same cause and calls, the dearest stands for all. */
export function costTable(counts: Count[]): CountedWake[] {
  const table = new Map<string, CountedWake>();
  for (const { wake, instructions } of counts) {
    if (wake.trigger === "code") continue;
    const known = table.get(kindOfWake(wake))?.instructions ?? [];
    table.set(kindOfWake(wake), {
      cause: wake.cause,
      calls: callsOf(wake),
      instructions: instructions.map((count, index) =>
        Math.max(Math.ceil(count / ROUND_TO) * ROUND_TO, known[index] ?? 0),
      ),
    });
  }
  return [...table.keys()].sort().map((kind) => table.get(kind) as CountedWake);
}
