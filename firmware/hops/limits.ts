// The lengths that a period must have room for. The build reads them too.

/** A heartbeat has four bits for them. */
export const MAX_HOPS = 15;
/** The most that the default period has room for with long turns. */
export const USUAL_HOPS = 8;
/** The leader's word moves outwards by one hop in this time. */
export const LAYER_MS = 400;
/** Letters and their replies move by one hop in a turn. Short ones carry fewer, and let ten hops fit. */
export const LONG_TURN_MS = 780;
export const SHORT_TURN_MS = 550;

/** A period holds the wave of heartbeats, and then a turn for each hop. */
export function shortestPeriodMs(hops: number): number {
  return (hops + 1) * LAYER_MS + hops * (hops > USUAL_HOPS ? SHORT_TURN_MS : LONG_TURN_MS) + 100;
}
