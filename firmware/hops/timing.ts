// The deadlines that differ with several hops.

export * from "../timing.ts";

/** A searcher must have two chances to hear a board that only repeats its heartbeat. */
export const SEARCH_MS = 2 * BUILD.repeatMs + 150;
/** A leader that resigned rests until its neighbours have elected, and then joins up their groups. */
export const STAND_ASIDE_MS = 4000;
/** From a heartbeat's first packet until the last of its longest form has left. */
export const GRACE_MS = 145;
/** A board with a new leader stays awake this long, since a better one may be on its way. */
export const FLOOD_MS = 6000;
/** A board that has lost its parent listens this long for another. */
export const ADRIFT_MS = 3000;
/** One whose parent is adrift leaves the election to the boards nearer the leader for this long. */
export const PATIENT_MS = 9000;
/** The longest gap between two repeats of a heartbeat, and one packet. */
export const LOOKOUT_MS = BUILD.repeatMs + 80;
/** A merge that keeps failing is tried ever more seldom, but at least this often. */
export const DAY_MS = 86_400_000;
