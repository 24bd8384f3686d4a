// The leader's side of a collection: when it has a window, and what it makes of the packets there.

import type { Packet } from "../../hal/hal.ts";
import { answersRival, isEchoing } from "../beacon.ts";
import {
  ASKS_TO_SERVE,
  addressIn,
  ENDS_TURN,
  flagsIn,
  HELLO,
  idIn,
  JOINING,
  kindOf,
  LACKS_NEWS,
  levelIn,
  MORE_WAIT,
  mailEntry,
  numberIn,
  REPORT,
  receivedIn,
  rivalRankIn,
  WELCOMES_PER_PACKET,
  welcomePackets,
  wishIn,
} from "../frames.ts";
import { noteProof } from "../gate.ts";
import { groupSize, outranksUs } from "../groups.ts";
import { collect, isCollecting, isSafe } from "../messages/collector.ts";
import { hearReceipt, letters } from "../messages/direct.ts";
import { hasNews, mailNewsAgain, serveFor } from "../messages/news.ts";
import { epoch, fleet, fleetSize, id } from "../node.ts";
import { hal } from "../platform.ts";
import { collectionMs, mailPackets, periodMs, windowPhase } from "../timing.ts";
import { isOverfull, planWindow } from "../window.ts";
import { bitOf, pagesFor, wish } from "./lease.ts";
import { admit, renew, seatOfHolder, seatOfNumber, size, startLeases, weed } from "./roster.ts";
import { considerHeir, countComplaint, heir } from "./succession.ts";

/** A new leader has a window in each of its first periods. In the first two, old numbers go first. */
const JOINING_PERIODS = 7;
const OLD_NUMBERS_FIRST = 2;
/** A hello is worth this many packets of room, since hellos come in crowds and are not staggered. */
const ROOM_PER_HELLO = 5;
/** A leader that is alone, or leads a minority, expects newcomers. It has a window at least this often. */
const LONE_PERIODS = 3;
const ASKED_SERVE_MS = 600_000;
const TOO_WIDE_MS = 1_800_000;

/** How many periods this board has led. The next four are such counts too. */
export let led = 0;
export let nextCollection = 0;
let joiningUntil = 0;
let windowsUntil = 0;
let inheritedUntil = 0;
export let tooWideUntilMs = 0;

// What the last window brought.
let pages = 1;
let welcomes: number[] = [];
export let welcomed = 0;
let strangers = 0;
/** On the gateway: the seat and the bit of each member that has ended its turn. */
let finished: number[] = [];
/** The bits of the members that have been heard, but have more to send. */
let unfinished = 0;
export let confirmed = 0;
/** A relay's word of a better leader. */
export let senior: Packet | undefined;

export function startCollections(): void {
  led = nextCollection = windowsUntil = welcomed = confirmed = tooWideUntilMs = 0;
  welcomes = [];
  senior = undefined;
  strangers = Math.max(fleetSize, 8);
  joiningUntil = JOINING_PERIODS;
  inheritedUntil = wish && OLD_NUMBERS_FIRST + 1;
}

export function countPeriod(): void {
  led++;
  // A turn that came too late for its own heartbeat must not confirm the next.
  confirmed = 0;
}

export function noteTooWide(): void {
  tooWideUntilMs = hal.now() + TOO_WIDE_MS;
}

/**
 * Plans the window of the period that begins at this phase, if it needs one. Returns its part of the plan.
 * @tepid
 */
export function planCollection(startMs: number): number {
  const next = led + 1;
  // A group that it has answered may be about to join.
  if (answersRival() && size > 1) joiningUntil = Math.max(joiningUntil, next);
  const plan = next <= joiningUntil ? JOINING : 0;
  return plan || next <= windowsUntil || next >= nextCollection ? plan | invite(plan, startMs) : 0;
}

/** The bits for the next heartbeat. On the gateway, a member whose reports are not on disk yet tries again. */
export function takeConfirmed(): number {
  let bits = confirmed;
  confirmed = 0;
  if (BUILD.isGateway) {
    for (let at = 0; finished[at]; at += 2) if (!isSafe(finished[at])) bits &= ~finished[at + 1];
    finished = [];
  }
  return bits;
}

export function takeWelcomes(): Uint8Array[] {
  welcomed = 0;
  return welcomePackets(fleet, welcomes);
}

/** The next period has a window, whatever its page. */
export function needWindow(): void {
  windowsUntil = Math.max(windowsUntil, led + 1);
}

/**
 * A collection is a window for each page of members.
 * @tepid
 */
function invite(plan: number, startMs: number): number {
  if (heir && !letters[0]) return 0;
  // Members go by the size in the heartbeat. On mains, one may have joined since that was written.
  pages = pagesFor(groupSize());
  if (led + 1 >= nextCollection) {
    // Its own windows slow an echo down, and must not keep step with a rival's.
    const lonePeriods = isEchoing() && hal.random() < 0.5 ? LONE_PERIODS - 1 : LONE_PERIODS;
    const isMost = size > 1 && 2 * size > fleetSize;
    nextCollection = led + 1 + Math.min(collectionMs / periodMs, isMost ? Infinity : lonePeriods);
    keepCollecting();
  }
  startLeases(periodMs + 1000, groupSize());
  // About a quarter of a page's members renew their leases in each collection.
  const packets = size / pages / 4 + (plan & JOINING ? ROOM_PER_HELLO * strangers : 0);
  strangers /= 2;
  return planWindow(startMs + windowPhase(0), packets, plan);
}

/** Every page gets another window. */
function keepCollecting(): void {
  windowsUntil = Math.max(windowsUntil, led + pages);
}

/** Over several hops a whole turn is often lost, so one empty window does not show that all is done. */
function expectMore(): void {
  windowsUntil = Math.max(windowsUntil, led + (BUILD.relays ? 3 : 1) * pages);
}

/** @tepid */
export function read(letter: Packet): void {
  const kind = kindOf(letter);
  if (kind === REPORT) readReport(letter);
  else if (kind === HELLO) readHello(letter);
  else if (BUILD.relays) readRival(letter);
}

/** @tepid */
function finishTurn(seat: number, bit: number): void {
  confirmed |= bit;
  if (BUILD.isGateway) finished.push(seat, bit);
}

/** @tepid */
function readReport(report: Packet): void {
  const number = numberIn(report);
  const seat = seatOfNumber(number);
  if (seat < 1) return;
  renew(seat);
  const bit = bitOf(number, pages);
  unfinished |= bit;
  if (collect(seat, report) && flagsIn(report) & ENDS_TURN) finishTurn(seat, bit);
  if (flagsIn(report) & MORE_WAIT) expectMore();
}

/** @tepid */
function readHello(hello: Packet): void {
  const flags = flagsIn(hello);
  const seat = seatOfHolder(hello);
  if (flags & LACKS_NEWS) mailNewsAgain();
  if (seat > 0) {
    if (flags & ENDS_TURN) finishTurn(seat, bitOf(wishIn(hello), pages));
    if (BUILD.relays && flags & ASKS_TO_SERVE) serveFor(ASKED_SERVE_MS);
    if (letters[0]) hearReceipt(seat, receivedIn(hello));
    countComplaint(seat, hello);
    considerHeir(hello);
  } else welcome(hello);
}

/** @tepid */
function welcome(hello: Packet): void {
  const before = size;
  // The mail keeps a packet for any news or message that waits.
  const room = WELCOMES_PER_PACKET * (mailPackets(BUILD.hops) - (hasNews() || letters[0] ? 1 : 0));
  strangers++;
  if (welcomed < room && (wishIn(hello) || led >= inheritedUntil)) {
    const number = admit(hello, levelIn(hello), led <= joiningUntil);
    welcomes = welcomes.concat(mailEntry(idIn(hello), addressIn(hello), number));
    welcomed++;
    noteProof();
    if (number) {
      // It may not hear its welcome, and others may be behind it.
      expectMore();
      countComplaint(seatOfNumber(number), hello);
      considerHeir(hello);
    }
  }
  if (size > before && (strangers > 3 || led <= joiningUntil)) {
    joiningUntil = Math.max(joiningUntil, led + 2);
  }
}

function readRival(rival: Packet): void {
  if (!idIn(rival)) noteTooWide();
  else if (idIn(rival) !== id && outranksUs(rivalRankIn(rival), idIn(rival), epoch)) senior = rival;
}

/** @tepid */
export function endCollection(): void {
  if (isOverfull || (unfinished & ~confirmed && isCollecting())) keepCollecting();
  unfinished = 0;
  if (weed(led <= joiningUntil)) keepCollecting();
}
