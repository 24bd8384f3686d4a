// When each board speaks and listens, in ms from the start of a period of the fleet's clock. All of
// it follows from a board's hops and its id, so its children know it too.

import { collectionMs, periodMs } from "../station.ts";
import { LAYER_MS, LONG_TURN_MS, SHORT_TURN_MS, USUAL_HOPS } from "./limits.ts";

/** Boards at the same distance spread out by their ids, since they may not hear each other. */
const SPREAD_MS = 230;
/** By then the word has reached the last hop. */
export const WAVE_MS = (BUILD.hops + 1) * LAYER_MS;
const TURN_MS = BUILD.hops > USUAL_HOPS ? SHORT_TURN_MS : LONG_TURN_MS;
/** A turn holds a burst of packets. Its boards spread out over the rest of it. */
export const BURST_MS = BUILD.hops > USUAL_HOPS ? 430 : 530;
const TURN_SPREAD_MS = TURN_MS - BURST_MS - 20;

export function slotMs(hops: number, id: number): number {
  return hops && hops * LAYER_MS + (id % SPREAD_MS);
}

/** The furthest boards open their doors first, so a letter climbs every hop in one period. */
export function doorMs(hops: number, id: number): number {
  return replyMs(BUILD.hops - 1 - hops, id);
}

export function replyMs(hops: number, id: number): number {
  return WAVE_MS + hops * TURN_MS + (id % TURN_SPREAD_MS);
}

export function startOfPeriod(fleetMs: number): number {
  return fleetMs - (fleetMs % periodMs);
}

/** Letters go up in one period and replies come down in the next, so collections are whole pairs. */
export function roundMs(): number {
  return Math.max(collectionMs - (collectionMs % (2 * periodMs)), 2 * periodMs);
}
