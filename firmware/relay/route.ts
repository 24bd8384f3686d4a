// Which neighbour is the best parent. Each heartbeat tells the cost of its sender's whole way to the
// leader, so a weak link does not draw a crowd.

import type { Packet } from "../../hal/hal.ts";
import { isInStep } from "../clock.ts";
import { costIn, hopsIn, isMarked, JOINING, MAIL_FOLLOWS, planOf, senderOf } from "../frames.ts";
import { missRate } from "../link.ts";
import { tries } from "../members/lease.ts";
import { heartbeat } from "../node.ts";
import { hal } from "../platform.ts";
import { hasChildren } from "./forward.ts";

// A link is judged by its strongest recent packet. The mean would flatter a weak link, whose weak
// packets are never heard.
const SENSITIVITY_DBM = -96;
/** A link that has had this much to spare loses few packets to fading. */
const SOUND_DB = 6;
/** Fading seldom takes a packet this far below the strongest. The board has been moved, or its parent has. */
const MOVED_DB = 9;
/** One that has never had this much loses a good part of them. */
const FAINT_DB = 4.5;
/** Below this it loses most. */
const FAILING_DB = 3;
/** A faint link that has lost this much more is a new trouble. */
const WORSE_DB = 1;
const FAIR_SAMPLES = 6;
/** One packet is seldom a link's strongest. A shorter way gets this much benefit of the doubt. */
const DOUBT_DB = 1;
/** A smaller move is harder to tell. So the strongest packet counts for less with each period, and with each lost copy. */
const FADES_DB_PER_PERIOD = 0.04;
const FADES_DB_PER_LOSS = 0.45;

// Costs.
const HOP = 4;
const PER_DB_LACKING = 20;
const PER_MISS_RATE = 150;
/** A crowd's collisions cause a few misses on any link. Many misses mean that almost any other link is better. */
const PER_MISS_RATE_CUBED = 1500;
/** Added for a parent that is on a battery, and for one that would have to begin relaying. */
const ON_BATTERY = 10;
const NOT_RELAYING = 2;
/** Added for a parent that does not hear this board, or has not told it the time. */
const USELESS = 60;
/** A link that costs more than this is a reason to look for another. */
const POOR = 36;
/** What a hop over a sound link adds, at most. */
const SOUND_HOP = 20;
/** A smaller gain is not worth a change of parent, unless the way is shorter. */
const HYSTERESIS = 7;
/** A longer way must gain this much for each hop, since it may push the boards behind beyond the last. */
const WORTH_A_HOP = 36;
/** A parent is taken for deaf after this many turns in vain, or twice as many if they can fail further up. */
const UNHEARD_TRIES = 3;

let parent = 0;
export let hops = 0;
let parentCost = 0;
let spareDb = 0;
let troubleDb = 0;
let samples = 0;
let oneWayParent = 0;
/** That of this board's whole way. */
let cost = 0;
/** What its last heartbeat asked of a child. */
let toldCost = Infinity;
/** The heartbeat of the best other parent heard since the last period. */
export let offer: Packet | undefined;
let offerCost = 0;
let offerDb = 0;

/** Of the packet that is being heard. */
function heardDb(): number {
  return hal.strength() - SENSITIVITY_DBM;
}

/** @warm */
function linkCost(sender: number, db: number): number {
  const lackingDb = db < SOUND_DB ? SOUND_DB - db : 0;
  return HOP + PER_DB_LACKING * lackingDb + (sender === oneWayParent ? USELESS : 0);
}

/** For the heartbeat that is being heard. */
export function setRoute(beacon: Packet): void {
  parent = senderOf(beacon);
  offer = undefined;
  spareDb = samples = 0;
  troubleDb = FAINT_DB;
  followRoute(beacon);
}

/** @warm */
export function followRoute(beacon: Packet): void {
  hops = hopsIn(beacon) + 1;
  parentCost = costIn(beacon);
  spareDb -= isMarked(beacon) ? FADES_DB_PER_LOSS : FADES_DB_PER_PERIOD;
  weighParent();
}

/** All three copies of its heartbeat were lost. */
export function missParent(): void {
  spareDb = Math.max(spareDb - 3 * FADES_DB_PER_LOSS, 0);
}

/**
 * Takes in the strength of the parent's packet that is being heard.
 * @warm
 */
export function weighParent(): void {
  const db = heardDb();
  samples++;
  // A weak packet does not make a link unsound, but it uses up whatever more the link had in hand.
  spareDb = db > spareDb || db < spareDb - MOVED_DB ? db : Math.min(spareDb, db + SOUND_DB);
  reprice();
}

/** @warm */
function reprice(): void {
  cost = parentCost + linkCost(parent, spareDb) + (isInStep() ? 0 : USELESS);
  if (missRate) cost += missRate * (PER_MISS_RATE + PER_MISS_RATE_CUBED * missRate * missRate);
}

export function isFaint(): boolean {
  return spareDb < FAINT_DB;
}

export function isFailing(): boolean {
  return spareDb < FAILING_DB && samples >= FAIR_SAMPLES;
}

/** Whether it has turned faint, or fainter, since this was last true. */
export function hasWorsened(): boolean {
  if (spareDb >= troubleDb) return false;
  troubleDb = spareDb - WORSE_DB;
  return true;
}

/** Whether the link of the packet that is being heard is faint. */
export function seemsFaint(): boolean {
  return heardDb() < FAINT_DB;
}

/** Whether to look for another. A board beyond a poor link may have a way round it, and lead the others there. */
export function isParentPoor(): boolean {
  // A leader that is welcoming a crowd has no room to answer all.
  const isBusy = planOf(heartbeat) & JOINING && planOf(heartbeat) & MAIL_FOLLOWS;
  if (tries && !isBusy && !(tries % (hops > 1 ? 2 * UNHEARD_TRIES : UNHEARD_TRIES)))
    oneWayParent = parent;
  else if (!tries && oneWayParent === parent) oneWayParent = 0;
  reprice();
  return cost - parentCost > POOR || parentCost - (hops - 1) * SOUND_HOP > POOR;
}

/**
 * For its heartbeat: what it would cost a child to go through this board.
 * @warm
 */
export function tellCost(): number {
  const ownCost = BUILD.mains ? 0 : ON_BATTERY + (hasChildren() ? 0 : NOT_RELAYING);
  toldCost = Math.min(cost + ownCost, 255);
  return toldCost;
}

/** @tepid */
function costThrough(beacon: Packet): number {
  const db = heardDb() + (hopsIn(beacon) < hops - 1 ? DOUBT_DB : 0);
  return costIn(beacon) + linkCost(senderOf(beacon), db);
}

/**
 * The most that the way through this neighbour may cost, to be worth a change.
 * @tepid
 */
function limitFor(beacon: Packet): number {
  const moreHops = hopsIn(beacon) - hops + (parent === oneWayParent ? 0 : 1);
  return cost - (moreHops ? Math.max(moreHops, 0) * WORTH_A_HOP : HYSTERESIS);
}

/**
 * A neighbour that is no nearer to the leader must ask less than this board does. So it is not one of the
 * boards behind, and two neighbours cannot choose each other.
 * @tepid
 */
export function isBetterParent(beacon: Packet): boolean {
  if (hopsIn(beacon) >= hops && costIn(beacon) >= toldCost) return false;
  const theirs = costThrough(beacon);
  return theirs < limitFor(beacon) && (!offer || theirs < offerCost);
}

export function noteOffer(beacon: Packet): void {
  offer = beacon;
  offerCost = costThrough(beacon);
  offerDb = heardDb();
}

/** The parent is lost, and this neighbour has been heard in its place. */
export function fallBackOn(beacon: Packet, dbm: number): number {
  return changeTo(beacon, dbm - SENSITIVITY_DBM);
}

/** Returns the id of the best neighbour heard, which is the parent from now on, or 0 if none is better. */
export function takeOffer(): number {
  const best = offer as Packet;
  offer = undefined;
  // The parent's way may have grown cheaper since the offer came. And a link of which little is known
  // may be better than it seems, so no faint one replaces it.
  if (offerCost >= limitFor(best) || (samples < FAIR_SAMPLES && offerDb < FAINT_DB)) return 0;
  return changeTo(best, offerDb);
}

function changeTo(beacon: Packet, db: number): number {
  parent = senderOf(beacon);
  hops = hopsIn(beacon) + 1;
  parentCost = costIn(beacon);
  spareDb = db;
  samples = 1;
  troubleDb = FAINT_DB;
  cost = parentCost + linkCost(parent, db);
  return parent;
}
