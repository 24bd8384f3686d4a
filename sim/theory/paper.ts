// The bounds of Lavault, Marckert and Ravelomanana (2003). docs/paper.md works through them.

import type { Setting } from "./setting.ts";

/** The chance of success that the paper gives a long round: its q₁ and q₂. */
export const PUBLISHED_SUCCESS = { strong: 0.6305, weak: 0.6176 } as const;

/** Leading terms as n grows, so a small fleet can exceed them. */
export interface Bounds {
  roundSuccess: number;
  rounds: number;
  slots: number;
  awake: number;
  alphaLimit: number;
  /** The α that makes `slots` least. */
  bestAlpha: number;
}

/** The paper's formulas, for a long round that succeeds with chance `q`. They know of no cap. */
export function paperBounds(
  { protocol, stations, alpha, k0 }: Setting,
  q: number = PUBLISHED_SUCCESS[protocol],
): Bounds {
  const shortRounds = Math.log(Math.log2(stations)) / Math.log(alpha);
  const failure = 1 - q;
  const slotsPerDoubling = (q * alpha ** 3) / ((alpha - 1) * (1 - alpha * failure));
  return {
    roundSuccess: q,
    rounds: Math.ceil(shortRounds) + 1 / q,
    slots: alpha * failure < 1 ? slotsPerDoubling * Math.log2(stations) : Infinity,
    awake: ((protocol === "strong" ? 1 : 1.5) + 2 ** (1 - k0)) * shortRounds,
    alphaLimit: 1 / failure,
    // Where the derivative of slotsPerDoubling is 0: (1 − q)α² − 2(2 − q)α + 3 = 0.
    bestAlpha: 3 / (1 + failure + Math.sqrt((1 + failure) ** 2 - 3 * failure)),
  };
}
