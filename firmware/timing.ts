// Every deadline of the firmware. All of them feed the HAL's one alarm.

import type { ProtocolName } from "./config.ts";

/** From a leader's reading of its clock to a follower's: two stretches of code and 3–13 ms of radio. */
export const FLIGHT_MS = 12;
/** From the end of an election until its winner's first heartbeat is heard, at the latest. */
export const FIRST_BEAT_MS = 26;
/** A follower wakes this long before a heartbeat is due, and longer while it doubts its clock. */
export const GUARD_MS = 5;

/** A board listens for a leader this long, and up to `SEARCH_SPREAD_MS` more, before it announces. */
export const SEARCH_MS = 500;
export const SEARCH_SPREAD_MS = 300;
/** From the first announcement to the election's first slot. */
export const COUNTDOWN_MS = 500;
/** Between announcements. Each says anew how long is left. */
export const ANNOUNCE_EVERY_MS = 60;
/** An election that takes longer is given up, and whoever is left leads. */
export const ELECTION_LIMIT_MS = 60_000;

/** A heartbeat is this late, with a dozen repeats missed, before its leader counts as lost. */
export const LOST_MS = 1500;
/** From a resignation to the election: time for six repeats. */
export const HANDOVER_MS = 750;
/** A board that resigned stays out this long, which outlasts a ladder. */
export const STAND_ASIDE_MS = 1200;
/** A newcomer that waits for a heartbeat samples the repeats this far apart. */
export const NAP_MS = 500;

/** A leader listens for a rival at least this often, so that two tries fit in 90 s. */
export const LOOKOUT_EVERY_MS = 40_000;
/** A new leader listens this long at once, in case the election had two winners. */
export const FIRST_LOOKOUT_MS = 400;

export function slotMsFor(_protocol: ProtocolName): number {
  return 44;
}
