// The timing on the air, in ms. Boards work together only if they agree on it, so it does not follow
// the code. test/firmware/timing.test.ts fails if the code no longer fits.

// An election.

/**
 * For each protocol: the length of a slot; when the packets of stations that slept before it are
 * past; and how much longer a station takes to start sending than to start listening.
 */
export const SLOTS: Record<string, { slotMs: number; windowMs: number; lullMs: number }> = {
  ladder: { slotMs: 45, windowMs: 43, lullMs: 7 },
  strong: { slotMs: 54, windowMs: 43, lullMs: 7 },
  weak: { slotMs: 58, windowMs: 43, lullMs: 7 },
  flood: { slotMs: 45, windowMs: 43, lullMs: 7 },
};
/** A searcher listens for one repeat, and up to this much more, before it announces an election. */
export const SEARCH_SPREAD_MS = 300;
/** From the first announcement to the first slot, and from one announcement to the next. */
export const COUNTDOWN_MS = 515;
export const ANNOUNCE_EVERY_MS = 80;
/** From an announcer's reading of its clock to a searcher's, for the quickest of several packets. */
export const ANNOUNCEMENT_MS = 32;
/** From the decision to elect until the board is ready for the first slot. */
export const PREPARATION_MS = 90;
/** An election that takes longer is given up, and whoever is left leads. */
export const ELECTION_LIMIT_MS = 60_000;

// A packet.

/** The radio holds a packet for 3 to 13 ms. After this long it has left, and the next may follow. */
export const SENT_MS = 14;
/** With the code between them, a packet's two copies are this far apart, and so on different channels. */
export const COPY_MS = 26;
/** From the radio's having a packet until its receiver reads the clock, on average. */
export const FLIGHT_MS = 13;
/** The shortest interval of repeats that every board allows at all times. */
export const FAST_REPEAT_MS = 100;
/** A glance is long enough to hear two such repeats. */
export const GLANCE_MS = 220;

// A period. A phase is a time since its start, by the fleet's clock.

/** The leader's heartbeat leaves at this phase, and those of each further hop at least this much later. */
export const LEADER_PHASE_MS = 50;
export const HOP_MS = 400;
/** Boards at one distance beat in eight places, which are this share of a hop's time apart. */
const PLACE = 1 / 32;
/** The last hop's turn is the first. It begins no sooner than this, when that hop's own heartbeats have left. */
const LAST_HOP_MS = 240;
/** A heartbeat's second copy is repeated fast for this long. With one hop, losing it means an election. */
export const BURST_MS = 440;
export const RELAY_BURST_MS = 70;
/** A heartbeat that is this late has been missed at least seven times, with one hop. */
export const LOST_MS = 1500;
/** From a resignation to the election. */
export const HANDOVER_MS = 550;
/** How long a child waits for the next packet of the mail, or a parent for that of a turn. */
export const NEXT_PACKET_MS = 130;
/** These keep a leader's window clear of the whole seconds at which applications like to act. */
const LONGEST_TURN_MS = 1280;
const LONGEST_READING_MS = 1640;

/** A weak cell browns out after 2 s of listening. Two spells of this length stay below that. */
export const LISTEN_LIMIT_MS = 980;
export const CELL_REST_MS = 55;

/** A heartbeat has four bits for them. */
export const MAX_HOPS = 15;

/** The most packets of mail in a period. A relay has time to read three before its own heartbeat. */
export function mailPackets(hops: number): number {
  return hops > 1 ? 3 : 5;
}

/** A period holds the wave of heartbeats, and then a turn for each hop. */
export function shortestPeriodMs(hops: number): number {
  return hops * (HOP_MS + 520) + 700;
}

/** A relay that has mail to read is often late for its place, so a period that has room gives it longer. */
export function hopMsOf(period: number, hops: number): number {
  return period < 3 * shortestPeriodMs(hops) ? HOP_MS : 2 * HOP_MS;
}

export let periodMs = 0;
export let hopMs = HOP_MS;
/** How often the leader collects. */
export let collectionMs = 0;
/** How often a parent's radio repeats its heartbeat. */
export let repeatMs = 0;
/** `BURST_MS`, or less where repeats are frequent. In a short period it must be over before the window. */
export let burstMs = 0;
/** The time that the boards at one distance have to reach their parents. */
export let turnMs = 0;
/** From the end of the last turn to the end of the period, in which the leader reads what came. */
export let readingMs = 0;

export function setPeriod(ms: number): void {
  periodMs = ms;
  collectionMs = Math.max(Math.floor(BUILD.reportMs / ms), 1) * ms;
  repeatMs = Math.min(BUILD.repeatMs, (ms * 0.3) | 0);
  if (BUILD.relays) hopMs = hopMsOf(ms, BUILD.hops);
  else burstMs = Math.min(BURST_MS, repeatMs);
  const freeMs = ms - BUILD.hops * hopMs - (BUILD.relays ? LAST_HOP_MS : 100);
  readingMs = Math.min(freeMs / Math.min(2 * BUILD.hops + 1, 6), LONGEST_READING_MS);
  turnMs = Math.min((freeMs - readingMs) / BUILD.hops, LONGEST_TURN_MS);
}

/** The place changes with the period, so that no two neighbours always get in each other's way. */
export function beatPhase(hops: number, id: number, period: number): number {
  return LEADER_PHASE_MS + (hops && (hops + ((id >> (period & 15)) & 7) * PLACE) * hopMs);
}

/** The time for a change to cross the whole fleet. */
export function crossingMs(): number {
  return BUILD.relays ? BUILD.hops * hopMs + LOST_MS : 0;
}

/** The furthest parents listen first, so a report climbs all the way in one period. */
export function windowPhase(hops: number): number {
  return periodMs - readingMs - (hops + 1) * turnMs;
}

/** How widely children spread their packets, for the `SPREAD` of a plan. */
export function spreadMs(spread: number): number {
  return Math.min(6 * spread * spread, turnMs * 0.7);
}
