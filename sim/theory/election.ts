// A whole election: rounds of growing length, each reached only if all before it failed.

import { openingSlots } from "../../firmware/protocols/rounds.ts";
import { type Round, roundsByLength } from "./round.ts";
import { CLOSING_SLOTS, type Setting } from "./setting.ts";

/** Expected values. One that is infinite, or beyond 10^308, is `Infinity`. */
export interface Expectation {
  /** The chance that a long round elects; with a cap, that a round of that length does. */
  roundSuccess: number;
  rounds: number;
  slots: number;
  /** A station's awake slots. */
  awake: number;
  /** Expected time is finite for α below this. A cap lifts the limit. */
  alphaLimit: number;
  /** The same for the variance of time. */
  varianceAlphaLimit: number;
}

/** Consecutive rounds of one length. */
interface Stretch extends Round {
  /** α^j of the first. */
  growth: number;
  slotsEach: number;
  /** Infinite once the cap is reached. */
  rounds: number;
}

/** Rounding α^j up adds half a slot on average, and from here on the rest is under 1 in 10^5. */
const SMOOTH_GROWTH = 1e5;
const ALPHA_STEPS = 1000;

function* stretches({ protocol, alpha, cap }: Setting, byLength: Round[]): Generator<Stretch> {
  for (let growth = alpha; growth < Infinity; ) {
    const opening = openingSlots(growth, cap);
    // An α near 1 keeps one length for millions of rounds, so they are taken together.
    const sameLength = Math.max(1, Math.floor(Math.log(opening / growth) / Math.log(alpha)));
    const rounds = opening === cap ? Infinity : sameLength;
    const { success, awake } = byLength[Math.min(opening, byLength.length) - 1];
    yield { success, awake, growth, rounds, slotsEach: opening + CLOSING_SLOTS[protocol] };
    growth *= alpha ** rounds;
  }
}

/** The logarithm of the chance that so many rounds all fail. */
function logFailure(success: number, rounds: number): number {
  return success === 0 ? 0 : rounds * Math.log1p(-success);
}

export function expectation(setting: Setting): Expectation {
  return expectationFrom(setting, roundsByLength(setting));
}

function expectationFrom(setting: Setting, byLength: Round[]): Expectation {
  const { protocol, alpha, cap } = setting;
  const roundSuccess = byLength[byLength.length - 1].success;
  const alphaLimit = cap ? Infinity : 1 / (1 - roundSuccess);
  const sums = { rounds: 0, slots: 0, awake: 0 };
  let reached = 1;
  for (const stretch of stretches(setting, byLength)) {
    const { success, growth } = stretch;
    const isTail = !cap && growth > SMOOTH_GROWTH;
    const count = isTail ? Infinity : stretch.rounds;
    const failure = logFailure(success, count);
    const played = reached * (success === 0 ? count : -Math.expm1(failure) / success);
    sums.rounds += played;
    sums.awake += played * stretch.awake;
    if (isTail) {
      sums.slots += (reached * growth) / (1 - alpha * (1 - success));
      sums.slots += played * (CLOSING_SLOTS[protocol] + (Number.isInteger(alpha) ? 0 : 0.5));
    } else sums.slots += played * stretch.slotsEach;
    reached *= Math.exp(failure);
    if (isTail || reached === 0) break;
  }
  if (alpha >= alphaLimit) sums.slots = Infinity;
  return { roundSuccess, ...sums, alphaLimit, varianceAlphaLimit: Math.sqrt(alphaLimit) };
}

/** How long it takes until this share of elections have ended. */
export function endedBy(setting: Setting, share: number): { rounds: number; slots: number } {
  let [rounds, slots] = [0, 0];
  let logLeft = Math.log1p(-share);
  const byLength = roundsByLength(setting);
  for (const stretch of stretches(setting, byLength)) {
    const { success, growth, slotsEach } = stretch;
    const needed = success === 0 ? Infinity : Math.ceil(logLeft / logFailure(success, 1));
    const count = Math.min(needed, stretch.rounds);
    if (!setting.cap && growth > SMOOTH_GROWTH) {
      const opening = (growth * (setting.alpha ** needed - 1)) / (setting.alpha - 1);
      const rest = opening + needed * CLOSING_SLOTS[setting.protocol];
      return { rounds: rounds + needed, slots: slots + Math.ceil(rest) };
    }
    rounds += count;
    slots += count * slotsEach;
    if (count === needed) break;
    logLeft -= logFailure(success, count);
  }
  return { rounds, slots };
}

/**
 * The α up to `maxAlpha`, to three decimals, with the least expected time. Undefined if none
 * has a finite time.
 */
export function bestAlpha(setting: Setting, maxAlpha: number): number | undefined {
  const byLength = roundsByLength(setting);
  let best: { alpha?: number; slots: number } = { slots: Infinity };
  // Rounding α^j up makes time a jagged function of α, so a search downhill would stop short.
  for (let step = ALPHA_STEPS + 1; step <= maxAlpha * ALPHA_STEPS; step++) {
    const alpha = step / ALPHA_STEPS;
    const { slots, alphaLimit } = expectationFrom({ ...setting, alpha }, byLength);
    if (alpha >= alphaLimit) break;
    if (slots < best.slots) best = { alpha, slots };
  }
  return best.alpha;
}
