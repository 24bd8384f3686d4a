// A board's way to its leader: its parent, what the way costs, and when another would be cheaper.
// Each heartbeat tells the cost of its sender's whole way, so a weak link does not draw a crowd.

import type { Packet } from "../../hal/hal.ts";
import { hal } from "../platform.ts";
import { costIn, flagsIn, hopsIn, LEAF, MAX_COST, relayOf } from "./format.ts";

// A link's quality is the mean of what each heartbeat had to spare, in dB.
const SENSITIVITY_DBM = -96;
/** Such a link works both ways, even if this board sends more weakly than its parent. */
export const SOUND = 8;
/** One packet may be this much stronger than its link's mean. */
const LUCK = 4;
/** What a heartbeat counts for when its first packet was lost, and when all were. */
export const LATE = -2;
export const MISSED = -8;
/** Below this a board asks for more copies, and is slower to give up. */
const WEAK = 1;

/** What a sound link costs. One that loses half of its packets costs six times as much. */
const HOP = 4;
/** Added for a parent that hears none of this board's letters. */
const DEAF = 60;
/** Added for a way so long that it shuts others out. */
const TOO_LONG = 40;
/** A smaller change is not worth telling, or turning to another parent for. */
const SLACK = 3;

/** 0 on the leader. */
export let parent = 0;
export let hops = 0;
export let cost = 0;
/** The part of that which is the link to the parent. */
let linkCost = 0;
let quality = 0;
/** The share of its recent letters that the parent has missed. */
let ignored = 0;
/** The last few parents whose links proved to be one-way. */
let deafParents: number[] = [];
/** Until then a board at the last hop depends on this one. */
let shortUntilMs = 0;

/** Of the packet that is being heard. */
export function spareDb(): number {
  return Math.min(hal.strength() - SENSITIVITY_DBM, SOUND + LUCK);
}

function costOf(db: number, ignoredShare: number): number {
  const lack = Math.max(SOUND - db, 0);
  return Math.round(HOP + (lack * lack * lack) / 32 + DEAF * ignoredShare * ignoredShare);
}

function ignoredBy(id: number): number {
  return deafParents.indexOf(id) < 0 ? 0 : 0.7;
}

export function setParent(id: number): void {
  parent = id;
  quality = spareDb();
  ignored = ignoredBy(id);
  linkCost = costOf(quality, ignored);
}

export function setWay(count: number, parentsCost: number): void {
  hops = count;
  cost = count && Math.min(parentsCost + linkCost, MAX_COST);
}

export function keepShortFor(ms: number): void {
  shortUntilMs = hal.now() + ms;
}

/** @hot */
export function score(db: number): void {
  quality += (db - quality) / 12;
}

export function isWeak(): boolean {
  return quality < WEAK;
}

export function noteHeardByParent(yes: unknown): void {
  ignored += ((yes ? 0 : 1) - ignored) / 4;
  if (ignored > 0.55 && !ignoredBy(parent)) deafParents = deafParents.slice(-3).concat(parent);
}

/** Brings the link's cost up to date, and returns by how much it rose. */
export function reprice(): number {
  const rise = costOf(quality, ignored) - linkCost;
  if (Math.abs(rise) < SLACK + linkCost / 3) return 0;
  linkCost += rise;
  return rise;
}

export function isPoor(): boolean {
  return linkCost > 4 * HOP;
}

/**
 * The short way to pass over most neighbours.
 * @warm
 */
export function mayBeBetter(heartbeat: Packet): boolean {
  return costIn(heartbeat) + HOP + SLACK < cost || hops === BUILD.hops;
}

/** `isNeeded` says that others follow this board, or would if they could. */
export function isBetter(heartbeat: Packet, isNeeded: boolean): boolean {
  const offer = costIn(heartbeat) + costOf(spareDb() - LUCK, ignoredBy(relayOf(heartbeat)));
  // A leaf would have to become a relay, and does not pass data on until it knows that.
  const burden = flagsIn(heartbeat) & LEAF ? HOP : 0;
  const through = hopsIn(heartbeat) + 1;
  const longest = hal.now() < shortUntilMs ? hops : BUILD.hops - +isNeeded;
  // A way is not made shorter over a link that loses most packets, or it would soon be lost.
  const isLong = through > longest || (hops > longest && spareDb() <= LUCK);
  const shutsOut = +isLong - +(hops > longest);
  // Costs waver, so a small gain counts only if it saves a hop, or a poor link.
  const gain = through < hops || isPoor() ? SLACK : 2 * HOP + cost / 8;
  return offer + burden + gain + shutsOut * TOO_LONG < cost;
}
