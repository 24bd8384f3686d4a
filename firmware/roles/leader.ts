// A leader beats once in each period. In some periods it also opens a window, and the next heartbeat
// confirms what it heard there.

import type { Packet } from "../../hal/hal.ts";
import { BEAT, cancel, LOOK, schedule, scheduleIn, WINDOW } from "../agenda.ts";
import { answersRival, leadMs, postMail, restamp, sendHeartbeat } from "../beacon.ts";
import { localAt, phaseNow, turnTo, turnToNext } from "../clock.ts";
import {
  ALWAYS_OPEN,
  hasOtherClock,
  heartbeatPacket,
  idIn,
  isBeacon,
  JOINING,
  MAIL_FOLLOWS,
  namingPacket,
  OTHER_CLOCK,
  PAUSED,
  RESIGNATION,
  SPREAD,
  setConfirmed,
  setPlan,
  setRank,
  TOO_WIDE,
  versionOf,
} from "../frames.ts";
import { isTimely, SHARED, trust } from "../gate.ts";
import {
  bordersTooFar,
  ESTABLISHED,
  HEARS,
  isLoneJunior,
  meet,
  OLD,
  rankFrom,
  tenureOf,
} from "../groups.ts";
import { isAlert, startLookout } from "../lookout.ts";
import {
  confirmed,
  countPeriod,
  endCollection,
  led,
  needWindow,
  nextCollection,
  noteTooWide,
  planCollection,
  read,
  senior,
  startCollections,
  takeConfirmed,
  takeWelcomes,
  tooWideUntilMs,
  welcomed,
} from "../members/collection.ts";
import { EXPIRY_ROUNDS, roundMs, wish } from "../members/lease.ts";
import { size, startRoster } from "../members/roster.ts";
import { forgetVotes, heir, isHeardBadly } from "../members/succession.ts";
import { collectSoon, isCollecting } from "../messages/collector.ts";
import { letters, mailLetters } from "../messages/direct.ts";
import { hasNews, inheritNews, takeNews, version } from "../messages/news.ts";
import { epoch, fleet, fleetSize, id, leaderOf, level, setHeartbeat } from "../node.ts";
import { hal } from "../platform.ts";
import { heardMs, screenWith, tuneIn, tuneOut } from "../radio.ts";
import { HANDOVER_MS, LEADER_PHASE_MS, mailPackets, periodMs } from "../timing.ts";
import { endWindow, gather, takeChildren } from "../window.ts";
import { tell } from "./outcomes.ts";

/** A leader that was heard badly rests for this many periods, until the most patient have left it. */
const DISGRACE_PERIODS = 20;
/** Winners of one election begin to lead within this time of each other. */
const OLD_MS = 1500;
/** The time that it takes to write a plan and its mail. */
const PREPARING_MS = 150;

/** Up to this period of its leading, each heartbeat has something new to say. */
let busyUntil = 0;
let packet: Uint8Array;
let mail: Uint8Array[] | undefined;
let composedRank = 0;
let isResigning = false;

/** The next heartbeat may have something new to say, or the one after it if the next is written already. */
export function replan(): void {
  busyUntil = led + 2;
  if (BEAT.task === beat && phaseNow() < periodMs - PREPARING_MS) awaitBeat();
}

/** `mayHaveRival` says that the last leader only fell silent, and may still believe in its members. */
export function lead(mayHaveRival: boolean): void {
  tuneIn(hear, gather);
  takeChildren(read, closeWindow);
  screenWith(BUILD.relays ? isOwnGroups : isLoneJunior);
  startRoster(wish);
  forgetVotes();
  inheritNews();
  startCollections();
  isResigning = false;
  mail = undefined;
  turnTo(phaseNow());
  compose();
  prepare(0);
  send(false);
  startLookout(mayHaveRival ? EXPIRY_ROUNDS * roundMs(fleetSize) : 0);
}

/** A board alone shows no priority, so it joins a fleet and takes its clock. */
function rank(): number {
  const tenure = Math.min(ESTABLISHED + Math.log(led + 1), 15) | 0;
  if (size > 1) return rankFrom(level(), size, tenure);
  const hears = hal.now() < heardMs + 3 * BUILD.lookoutEveryMs + 3 * periodMs;
  // With several hops its group would not all learn of a change within the period.
  const isOld = led > 1 || (!BUILD.relays && led && phaseNow() > OLD_MS);
  const alone = hears && trust === SHARED ? tenure : (hears ? HEARS : 0) + (isOld ? OLD : 0);
  return rankFrom(level() && 1, 1, alone);
}

/** Makes the heartbeat anew. Most periods only change its plan and its stamp. */
function compose(): void {
  const states = BUILD.relays && hal.now() < tooWideUntilMs ? TOO_WIDE : 0;
  const route = BUILD.relays ? { hops: 0, leader: id, cost: 0 } : undefined;
  composedRank = rank() | states;
  packet = heartbeatPacket(fleet, id, epoch, composedRank, 0, 0, version, route);
  setHeartbeat(packet);
}

/**
 * A heartbeat that says something new is prepared a little earlier, so that it still leaves on time.
 * @warm
 */
function awaitBeat(): void {
  const dueMs = localAt(periodMs + LEADER_PHASE_MS);
  if (led < busyUntil || led + 1 >= nextCollection || BUILD.isGateway) {
    schedule(BEAT, dueMs - PREPARING_MS, prepareNext);
  } else schedule(BEAT, dueMs - leadMs, beat);
}

/** @tepid */
function prepareNext(): void {
  schedule(BEAT, localAt(periodMs + LEADER_PHASE_MS) - leadMs, beat);
  endWindow();
  if (isResigning) return;
  // It hands over a period after its last window, so that what it heard there has been confirmed.
  if (heir && !confirmed && !welcomed && !letters[0]) tell.mustYield(heir, false, 0);
  else prepare(periodMs);
}

function catchUpPeriods(): void {
  turnTo(phaseNow());
  cancel(WINDOW);
  compose();
  busyUntil = led + 1;
}

/** @warm */
function beat(): void {
  turnToNext();
  send(true);
}

/** @warm */
function send(isScheduled: boolean): void {
  sendHeartbeat(packet, isScheduled);
  countPeriod();
  if (mail) postMail(mail);
  mail = undefined;
  // The application may have held this heartbeat up for more than a period.
  if (hal.now() > localAt(periodMs - LEADER_PHASE_MS)) catchUpPeriods();
  awaitBeat();
}

/**
 * Writes the plan of the period that begins at this phase.
 * @tepid
 */
function prepare(startMs: number): void {
  // Its first heartbeat is urgent, and its followers could only be told what they know already.
  if (led && (welcomed || letters[0] || hasNews())) gatherMail();
  let plan = planCollection(startMs) | (mail ? MAIL_FOLLOWS : 0) | (BUILD.mains ? ALWAYS_OPEN : 0);
  if (!isCollecting()) plan |= PAUSED;
  // The heartbeat after it must take back what this one says.
  const isBusy = plan & (SPREAD | MAIL_FOLLOWS | JOINING) || confirmed || heir || letters[0];
  busyUntil = isBusy ? led + 2 : 0;
  setPlan(packet, plan);
  setConfirmed(packet, takeConfirmed());
}

/** Welcomes come first, since a board believes the rest only once it has had one. */
function gatherMail(): void {
  const packets = takeWelcomes();
  const before = packets.length;
  const room = mailPackets(BUILD.hops) - before;
  const news = room && takeNews();
  mailLetters(packets, room - +!!news);
  // A message's receipt needs a window.
  if (packets[before]) needWindow();
  if (news) packets.push(news);
  if (versionOf(packet) !== version) compose();
  if (packets[0]) mail = packets;
}

/** @tepid */
function closeWindow(): void {
  endCollection();
  if (rank() !== composedRank || (BUILD.relays && tooWideUntilMs)) compose();
  collectSoon();
  if (BUILD.relays && senior) tell.mustYield(idIn(senior), hasOtherClock(senior), 0);
  else if (isHeardBadly(size)) tell.mustYield(0, false, DISGRACE_PERIODS * periodMs);
}

function isOwnGroups(sealed: Packet): boolean {
  return size > 1 && leaderOf(sealed) === id;
}

function hear(rival: Packet): void {
  if (
    size === 1 &&
    tenureOf(composedRank) < ESTABLISHED &&
    tenureOf(rank()) > tenureOf(composedRank)
  ) {
    composedRank = rank();
    setRank(packet, composedRank);
    restamp();
  }
  if (!isBeacon(rival) || leaderOf(rival) === id) return;
  if (BUILD.relays && bordersTooFar(rival)) noteTooWide();
  else if (!meet(rival)) {
    if (answersRival()) replan();
  }
  // A new leader has followers that it does not count yet. They can follow it to another clock only if told.
  // With several hops it may count some already, but they are still alert, and a resignation would take a period.
  else if ((size === 1 || (BUILD.relays && isAlert())) && (trust !== SHARED || isTimely(rival)))
    tell.heardParent(rival);
  else tell.mustYield(leaderOf(rival), !isTimely(rival), 0);
}

/** Stops leading at once. Its followers are asleep until the next heartbeat, and learn of it there. */
export function standAside(successor: number, otherClock: boolean, restMs: number): void {
  isResigning = true;
  tuneOut();
  cancel(WINDOW);
  cancel(LOOK);
  schedule(BEAT, localAt(periodMs + LEADER_PHASE_MS) - leadMs, () => {
    turnTo(phaseNow() + LEADER_PHASE_MS / 2);
    const resignation = namingPacket(packet, RESIGNATION, successor);
    setPlan(resignation, otherClock ? OTHER_CLOCK : 0);
    sendHeartbeat(resignation, false);
    scheduleIn(BEAT, HANDOVER_MS * 0.8, () => {
      if (successor) tell.succeeded(successor, otherClock);
      else tell.stoodAside(restMs);
    });
  });
}
