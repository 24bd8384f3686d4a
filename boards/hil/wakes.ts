// How long the firmware's regular wakes take.

import { pairs, quantile } from "../../common/statistics.ts";
import { refuseRestarts } from "./leadership.ts";
import { call, type Recorders } from "./recorders.ts";

/** In ms. A kind is absent if it was never seen apart from the others. */
export interface WakeTimes {
  /** A follower wakes, and starts to listen. */
  listenMs?: number;
  /** It hears the heartbeat, corrects its clock, and sleeps. */
  hearMs?: number;
  /** The leader stamps a heartbeat, and hands it to the radio. */
  beatMs?: number;
}

export interface Wake {
  atMs: number;
  ms: number;
}

export const TIMED_PERIODS = 5;
/** The roll call restarts the firmware, and a follower has more to do until it has learnt its drift. */
const SETTLING_PERIODS = 26;

/** The longest `count` wakes of each period, in their order. Shorter ones are noise. */
function longestEachPeriod(wakes: Wake[], count: number, periodMs: number): Wake[][] {
  // Periods are centred on the longest wake, so that none ends in the middle of a slot.
  const [centre] = wakes.toSorted((a, b) => b.ms - a.ms);
  const periodOf = ({ atMs }: Wake): number => Math.round((atMs - centre.atMs) / periodMs);
  return [...new Set(wakes.map(periodOf))]
    .map((period) => wakes.filter((wake) => periodOf(wake) === period))
    .map((all) => all.toSorted((a, b) => b.ms - a.ms).slice(0, count))
    .map((longest) => longest.toSorted((a, b) => a.atMs - b.atMs))
    .filter((longest) => longest.length === count);
}

/** The usual length of each kind, from all the wakes of a leader and of each of its followers. */
export function wakeTimes(leader: Wake[], followers: Wake[][], periodMs: number): WakeTimes {
  const beats = longestEachPeriod(leader, 1, periodMs).flat();
  const slots = followers.flatMap((wakes) => longestEachPeriod(wakes, 2, periodMs));
  // The lower quartile, since two wakes with no tick between them read as one long one.
  const usual = (wakes: Wake[]): number | undefined =>
    quantile(
      wakes.map(({ ms }) => ms),
      0.25,
    );
  return {
    listenMs: usual(slots.map(([first]) => first)),
    hearMs: usual(slots.map(([, second]) => second)),
    beatMs: usual(beats),
  };
}

export async function measureWakes(recorders: Recorders): Promise<WakeTimes> {
  const { driver, periodMs } = recorders;
  const { leader } = await recorders.agreement();
  const inMs = SETTLING_PERIODS * periodMs;
  const forMs = TIMED_PERIODS * periodMs;
  await recorders.prepare(() => call("timeWakes", inMs, forMs));
  await driver.wait(inMs + forMs + 1000);
  const reports = await recorders.finished();
  refuseRestarts(reports);
  if ([...reports.values()].some(({ log }) => log.length > 0)) {
    throw new Error("The leader changed while the wakes were being timed.");
  }
  const lists = await recorders.read("wakes");
  const wakesOf = (name: string): Wake[] =>
    pairs(lists.get(name) ?? []).flatMap(([atMs, ms]) => (ms ? { atMs, ms } : []));
  const followers = driver.names.filter((name) => name !== leader);
  const times = wakeTimes(wakesOf(leader), followers.map(wakesOf), periodMs);
  if (!times.beatMs || !times.hearMs) throw new Error("The boards saw no wake for a heartbeat.");
  return times;
}
