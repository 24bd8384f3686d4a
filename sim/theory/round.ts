// One round. Its slots are independent, so each figure is built up a slot at a time, and one pass
// gives it for every length of round.

import type { Setting } from "./setting.ts";

export interface Round {
  /** The chance that the round elects a leader. */
  success: number;
  /** A station's expected awake slots in it, closing slots included. */
  awake: number;
}

/** Past log₂ n, each slot matters half as much as the one before. After these, none does. */
const TAIL_SLOTS = 44;
/** Up to here we follow how many stations have sent. Beyond, their average is within 0.03%. */
export const MAX_COUNTED_STATIONS = 1024;

/** Entry i is a round that opens with i + 1 slots. The last stands for every longer round too. */
export function roundsByLength(setting: Setting): Round[] {
  const { protocol, stations, k0, cap } = setting;
  const useful = Math.max(0, Math.ceil(Math.log2(stations)) - k0) + TAIL_SLOTS;
  const wakes = Array.from({ length: Math.min(useful, cap || useful) }, (_, i) => 2 ** -(k0 + i));
  if (protocol === "strong") return strongRounds(stations, wakes);
  const counted = setting.senderCannotWitness && stations <= MAX_COUNTED_STATIONS;
  const successes = (counted ? countedWeakSuccesses : weakSuccesses)(setting, wakes);
  return weakAwakes(setting, wakes).map((awake, i) => ({ success: successes[i], awake }));
}

/** The chance that none of these stations acts, when each does with this chance. */
function nobody(stations: number, chance: number): number {
  return Math.exp(stations * Math.log1p(-chance));
}

function somebody(stations: number, chance: number): number {
  return -Math.expm1(stations * Math.log1p(-chance));
}

function exactlyOne(stations: number, chance: number): number {
  return stations < 1 ? 0 : stations * chance * nobody(stations - 1, chance);
}

/** A round succeeds with exactly one candidate, which may have been alone more than once. */
function strongRounds(stations: number, wakes: number[]): Round[] {
  let [none, one, awake] = [1, 0, 1];
  return wakes.map((wake) => {
    const alone = exactlyOne(stations, wake);
    one = one * (1 - alone + alone / stations) + none * alone;
    none *= 1 - alone;
    awake += wake;
    return { success: one, awake };
  });
}

/** A round succeeds with exactly one witness, so a lone sender with two listeners spoils it. */
function weakSuccesses(setting: Setting, wakes: number[]): number[] {
  const { stations: n, witnessSleeps, senderCannotWitness } = setting;
  let [none, one, eligible] = [1, 0, 1];
  return wakes.map((wake) => {
    const sends = wake / 2;
    // The chance that a station which is not sending listens, and may become a witness.
    const hears = (eligible * sends) / (1 - sends);
    const alone = exactlyOne(n, sends);
    const secondWitness = witnessSleeps
      ? exactlyOne(n - 1, sends) * somebody(n - 2, hears)
      : (alone * (somebody(n - 1, hears) + (n - 1) * somebody(n - 2, hears))) / n;
    one = one * (1 - secondWitness) + none * alone * exactlyOne(n - 1, hears);
    none *= 1 - alone * somebody(n - 1, hears);
    if (senderCannotWitness) eligible *= 1 - sends;
    return one;
  });
}

/** The same where senders cannot witness, for each count of stations that are still eligible. */
function countedWeakSuccesses({ stations: n, witnessSleeps }: Setting, wakes: number[]): number[] {
  const blank = (): Float64Array[] => [new Float64Array(n + 1), new Float64Array(n + 1)];
  // chances[witnesses][eligible]. A round with two witnesses is lost, and drops out.
  let chances = blank();
  chances[0][n] = 1;
  return wakes.map((wake) => {
    const sends = wake / 2;
    const hears = sends / (1 - sends);
    const next = blank();
    for (const witnesses of [0, 1]) {
      const active = witnessSleeps ? n - witnesses : n;
      chances[witnesses].forEach((chance, eligible) => {
        if (chance === 0) return;
        // The binomial law of how many of the eligible send.
        let term = chance * nobody(eligible, sends);
        for (let senders = 0; term > 0; senders++) {
          next[witnesses][eligible - senders] += term;
          term *= ((eligible - senders) / (senders + 1)) * hears;
        }
        const alone = chance * sends * nobody(active - 1, sends);
        for (const [possibleSenders, left] of [
          [eligible, eligible - 1],
          [active - eligible, eligible],
        ]) {
          if (left < 1) continue;
          next[witnesses][left] -= possibleSenders * alone * somebody(left, hears);
          if (!witnesses) next[1][left - 1] += possibleSenders * alone * exactlyOne(left, hears);
        }
      });
    }
    chances = next;
    return chances[1].reduce((sum, chance) => sum + chance);
  });
}

/**
 * Follows one station. This is exact unless witnesses sleep: then it overlooks that a sleeping
 * witness no longer sends to the others, which moves the result by under 0.1%.
 */
function weakAwakes(setting: Setting, wakes: number[]): number[] {
  const { stations, witnessSleeps, senderCannotWitness } = setting;
  let [idle, sender, witness, opening] = [1, 0, 0, 0];
  return wakes.map((wake) => {
    const sends = wake / 2;
    const hears = sends * exactlyOne(stations - 1, sends);
    const senderHears = senderCannotWitness ? 0 : sender * hears;
    opening += wake * (witnessSleeps ? 1 - witness : 1);
    witness += idle * hears + senderHears;
    sender += idle * sends - senderHears;
    idle *= 1 - sends - hears;
    // Senders and witnesses wake for the first closing slot, and all for the second.
    return opening + (1 - idle) + 1;
  });
}
