// What to tell a user whose setting will not end, or not soon.

import { endedBy, expectation } from "./election.ts";
import type { Setting } from "./setting.ts";

/** A double counts single slots up to here. */
export const LAST_SLOT = 2 ** 52;
/** A sound setting needs a few dozen rounds. */
const MAX_MEDIAN_ROUNDS = 1000;

/** A warning, if α makes the expected time infinite. */
export function whyInfiniteTime(setting: Setting): string | undefined {
  const { protocol, stations, alpha } = setting;
  const { alphaLimit, roundSuccess } = expectation(setting);
  if (alpha < alphaLimit || roundSuccess === 0) return undefined;
  const limit = Math.floor(alphaLimit * 1000) / 1000;
  return (
    `α = ${alpha} gives ${protocol} an infinite expected time with ${describeStations(stations)}: rounds ` +
    `grow faster than they succeed. ${limit > 1 ? `Keep --alpha below ${limit}` : "Lower --k0"}, or set --cap.`
  );
}

/** The cause and the cure, if most elections would outlast any simulation. */
export function whyEndless(setting: Setting): string | undefined {
  const { protocol, stations, alpha, k0, cap } = setting;
  if (protocol === "weak" && stations === 1) {
    return "weak never ends with one station, since a sender needs a witness. Use at least two, or another protocol.";
  }
  if (ends(setting)) return undefined;
  const start = `${protocol} would all but never end with ${describeStations(stations)}`;
  const bits = Math.ceil(Math.log2(stations));
  if (k0 > bits) {
    return `${start}: with k0 = ${k0}, hardly any station ever wakes. Keep --k0 at ${Math.max(1, bits - 1)} or below.`;
  }
  if (cap && cap < bits - k0 + 2) {
    return `${start}: with a cap of ${cap}, every slot is a collision. Raise --cap to ${bits - k0 + 3} or more.`;
  }
  return endedBy(setting, 0.5).rounds > MAX_MEDIAN_ROUNDS
    ? `${start}: with α = ${alpha}, rounds stay too short for too long. Raise --alpha.`
    : `${start}: with α = ${alpha}, rounds grow beyond counting. Lower --alpha, or set --cap.`;
}

function ends(setting: Setting): boolean {
  const { rounds, slots } = endedBy(setting, 0.5);
  return rounds <= MAX_MEDIAN_ROUNDS && slots < LAST_SLOT;
}

export function describeStations(stations: number): string {
  return stations === 1 ? "one station" : `${stations.toLocaleString("en-US")} stations`;
}
