// The measuring mode's timetable. The host knows a capture of it by this rhythm.

/** The slots of one cycle. */
export const PATTERN = ["send", "listen", "both", "empty"] as const;
/** From the start of one slot to the start of the next. */
export const SPACING_MS = 250;
/** The four slots, and a pause that shows where a cycle begins. */
export const CYCLE_MS = 1250;
export const CYCLES = 24;
/** After boot the board waits this long for its owner before the pattern begins. */
export const WAIT_MS = 10_000;
