// A follower wakes just before each heartbeat of its parent, and sleeps again on hearing it. When the
// heartbeats stop, it is detached.

import type { Packet } from "../../hal/hal.ts";
import { LOOK, PARENT, schedule, scheduleIn, TURN } from "../agenda.ts";
import { hurry } from "../beacon.ts";
import {
  catchUp,
  confirmed,
  doubtMs,
  guardMs,
  isInStep,
  limitDoubt,
  localAt,
  marginMs,
  noteWakingMs,
  observe,
  period,
  phaseNow,
  phaseOf,
  settledToleranceMs,
  turnTo,
  turnToNext,
  unconfirm,
  wakeEarlier,
  widenMargin,
} from "../clock.ts";
import {
  ECHO,
  epochOf,
  HEARTBEAT,
  hopsIn,
  isBeacon,
  isMarked,
  kindOf,
  MAIL_FOLLOWS,
  namedIn,
  planOf,
  RESIGNATION,
  SPREAD,
  STALE,
  senderOf,
  stampOf,
  statesIn,
  TOO_WIDE,
  versionOf,
  WELCOME,
} from "../frames.ts";
import { isTimely, mustFinishTrial, SHARED, trust } from "../gate.ts";
import {
  groupSize,
  isFellowWinner,
  isLoneJunior,
  isWorthFollowing,
  noteWord,
  offersWay,
  word,
} from "../groups.ts";
import {
  isWeak,
  missed,
  newLink,
  noteLate,
  noteMissed,
  patience,
  recover,
  recovering,
} from "../link.ts";
import { checkOnWinner, lookAnew, lookSoon, startLookout } from "../lookout.ts";
import { tries } from "../members/lease.ts";
import { attend, awaitedBit, hearConfirmation } from "../members/turn.ts";
import { awaitMail, hearMail, isOurMail } from "../messages/mail.ts";
import { hearVersion, version } from "../messages/news.ts";
import { epoch, heartbeat, leader, leaderOf, parent, setHeartbeat, setParent } from "../node.ts";
import { hal } from "../platform.ts";
import {
  expect,
  expectStamp,
  FOR_PARENT,
  FOR_RIVALS,
  heardMs,
  hearNeighbour,
  listen,
  listenForExpected,
  open,
  restUntil,
  screenWith,
  stopListening,
  stopListeningForParent,
  tuneIn,
} from "../radio.ts";
import { backup, backupDbm, dropBackup } from "../relay/backup.ts";
import { carryForChild } from "../relay/forward.ts";
import { beatAtOnce, prepareBeat, startRelaying, tellLeaderTooWide } from "../relay/relay.ts";
import {
  fallBackOn,
  followRoute,
  hasWorsened,
  hops,
  isBetterParent,
  isFailing,
  isFaint,
  isParentPoor,
  missParent,
  noteOffer,
  offer,
  seemsFaint,
  setRoute,
  takeOffer,
  weighParent,
} from "../relay/route.ts";
import {
  beatPhase,
  COPY_MS,
  crossingMs,
  FLIGHT_MS,
  HANDOVER_MS,
  LEADER_PHASE_MS,
  LOST_MS,
  NEXT_PACKET_MS,
  periodMs,
  repeatMs,
  SENT_MS,
} from "../timing.ts";
import { gather, takeChildren } from "../window.ts";
import { detach, letDown } from "./detached.ts";
import { tell } from "./outcomes.ts";
import { hearRival } from "./rivals.ts";
import { hasFailedTrial, tryNewLeader, tryNewParent } from "./trial.ts";

/** A longer wait needs its rests, and may hear the repeats of the last heartbeat. */
const LONG_WAIT_MS = 400;
/** A relay's third copy has come by this long after its first was due. */
const THIRD_COPY_MS = 135;
/** A way that brings no word of the leader for this long is given up. */
const STALE_PERIODS = 4;
/** Routes that are made in a rush, after an election or the loss of a parent, are too long. For this long a board looks for better. */
const SETTLING_MS = 400_000;

/** The stamp of the parent's last heartbeat. */
let stampMs = 0;
/** When the next is due, and whether its period has begun. */
let dueMs = 0;
let duePhaseMs = 0;
let isAwaited = false;
/** Whether the parent has been heard repeating its last heartbeat in this wait. Only an unsettled clock asks. */
let heardRepeat = false;

/** Falls into step with the sender of this heartbeat. */
export function follow(packet: Packet, isNewLeader: boolean): void {
  tuneIn(hear, BUILD.forwards ? gather : undefined);
  screenWith(BUILD.relays ? isOfNoUse : isLoneJunior);
  turnToParent(senderOf(packet));
  setHeartbeat(packet);
  if (isNewLeader) tryNewLeader();
  turnTo(phaseOf(packet));
  noteWord();
  if (BUILD.relays && (isInStep() || !isNewLeader)) wakeEarlier(!isNewLeader);
  if (!isMarked(packet)) catchUp(packet, heardMs);
  if (BUILD.relays) attach(packet, isNewLeader);
  else if (isNewLeader && groupSize() === 1) checkOnWinner();
  readHeartbeat(packet);
  sleepUntilNext();
}

function turnToParent(parentId: number): void {
  const isAnother = BUILD.relays && parentId !== (parent || senderOf(heartbeat));
  setParent(parentId);
  expect(parent, hearParent);
  newLink(isAnother);
  if (BUILD.relays) unconfirm();
  if (isAnother) tryNewParent();
}

function attach(packet: Packet, isNewLeader: boolean): void {
  stampMs = stampOf(packet);
  setRoute(packet);
  if (BUILD.forwards) {
    takeChildren(carryForChild);
    startRelaying();
    if (phaseNow() < periodMs) beatAtOnce();
  }
  if (isNewLeader) startLookout(SETTLING_MS);
  else {
    hurry(crossingMs());
    lookAnew(SETTLING_MS);
  }
}

/** @hot */
function sleepUntilNext(): void {
  isAwaited = false;
  if (BUILD.relays) duePhaseMs = beatPhase(hops - 1, parent, period + 1);
  dueMs = localAt(periodMs + (BUILD.relays ? duePhaseMs : LEADER_PHASE_MS)) + FLIGHT_MS;
  schedule(PARENT, dueMs - marginMs - doubtMs - guardMs, wake);
  if (BUILD.relays && BUILD.mains) restUntil(PARENT.atMs - SENT_MS);
}

/**
 * It listens last, since a heartbeat that came meanwhile would wait, and so tell a wrong time.
 * @hottest
 */
function wake(): void {
  turnToNext();
  expectStamp(period * periodMs + (BUILD.relays ? duePhaseMs - LEADER_PHASE_MS : 0));
  isAwaited = true;
  if (BUILD.relays) dropBackup();
  if (!settledToleranceMs) {
    noteWakingMs(hal.now() - PARENT.atMs);
    heardRepeat = false;
  }
  schedule(PARENT, dueMs + marginMs + (BUILD.relays ? THIRD_COPY_MS : 2 * COPY_MS), overdue);
  if (marginMs + doubtMs > LONG_WAIT_MS) listen(FOR_PARENT);
  else listenForExpected();
}

/** @tepid */
function hear(packet: Packet): void {
  if (kindOf(packet) >= WELCOME) {
    if (BUILD.relays || isOurMail(packet)) hearMail(packet);
  } else if (senderOf(packet) === parent && isBeacon(packet) && isOurs(packet)) hearUnusual(packet);
  else hearOther(packet);
}

/**
 * In a crowd there is no time to open every packet. Most are repeats from this board's own group.
 * @tepid
 */
function isOfNoUse(sealed: Packet): boolean {
  if (kindOf(sealed) > ECHO) return kindOf(sealed) >= WELCOME && !isOurMail(sealed);
  if (leaderOf(sealed) !== leader) return isFellowWinner(sealed);
  if (senderOf(sealed) !== parent) {
    if (!isAwaited) return !isBetterParent(sealed);
    hearNeighbour(sealed);
    return confirmed || !!isMarked(sealed);
  }
  if (isAwaited || stampOf(sealed) !== stampMs) return false;
  weighParent();
  return true;
}

function isUsual(packet: Packet): boolean {
  return (
    kindOf(packet) === HEARTBEAT && (BUILD.relays || senderOf(packet) === parent) && isOurs(packet)
  );
}

function isOurs(beacon: Packet): boolean {
  return epochOf(beacon) === epoch && (!BUILD.relays || leaderOf(beacon) === leader);
}

/**
 * As a rule it is the heartbeat of the period that this board has just woken for.
 * @hottest
 */
function hearParent(packet: Packet): void {
  const phaseMs = stampOf(packet) - period * periodMs;
  if (isUsual(packet) && phaseMs >= 0 && phaseMs < periodMs) {
    take(packet, phaseMs);
  } else hear(packet);
}

function hearUnusual(packet: Packet): void {
  const phaseMs = phaseOf(packet);
  if (!BUILD.relays) stopListening(FOR_RIVALS);
  if (phaseMs < 0) {
    if (isAwaited) hearRepeat();
  } else if (trust === SHARED && !isTimely(packet)) return;
  else if (kindOf(packet) === RESIGNATION) {
    // It sets the deadline by its stamp, and a recording's could be days ahead.
    if (isTimely(packet) && !(BUILD.relays && phaseMs < periodMs && hasOtherWay()))
      hearResignation(packet);
  } else if (phaseMs >= 2 * periodMs) {
    if (offersWay(packet)) tell.heardParent(packet);
  } else if (isAwaited || phaseMs >= periodMs) take(packet, turnTo(phaseMs));
}

/** @hottest */
function take(packet: Packet, phaseMs: number): void {
  stopListeningForParent();
  if (!observe(packet, phaseMs, heardMs)) noteLate();
  else if (recovering) recover();
  setHeartbeat(packet);
  // At once, since the mail is already on its way.
  if (planOf(packet) || awaitedBit || versionOf(packet) !== version || trust !== SHARED) {
    readHeartbeat(packet);
  }
  if (BUILD.relays) trackParent(packet);
  sleepUntilNext();
}

/** @warm */
function trackParent(packet: Packet): void {
  const before = hops;
  stampMs = stampOf(packet);
  followRoute(packet);
  if (hops > BUILD.hops) scheduleIn(LOOK, 0, giveUpParent);
  else if (!(statesIn(packet) & STALE)) noteWord();
  // Its way may have turned into a circle, which grows longer and longer and never hears the leader.
  else if (period > word + STALE_PERIODS || hops > before + 1) scheduleIn(LOOK, 0, giveUpParent);
  passOn(true);
}

/**
 * A board changes its parent just before its own heartbeat, which tells its children of its new distance.
 * @warm
 */
function passOn(heard: boolean): void {
  const better = offer && takeOffer();
  if (better) turnToParent(better);
  if (BUILD.forwards) prepareBeat(heard);
}

/** @tepid */
function readHeartbeat(packet: Packet): void {
  const plan = planOf(packet);
  if (plan & MAIL_FOLLOWS) awaitMail();
  if (awaitedBit) hearConfirmation(packet);
  if (versionOf(packet) !== version) hearVersion(versionOf(packet));
  if ((trust !== SHARED || tries) && hasFailedTrial()) scheduleIn(TURN, HANDOVER_MS, letDown);
  else if (plan & SPREAD && !(plan & MAIL_FOLLOWS)) attend(plan);
  // A fleet may be too wide only because its routes are longer than they need be.
  if (BUILD.relays && (isParentPoor() || statesIn(packet) & TOO_WIDE))
    lookSoon(false, hasWorsened());
}

/** The last heartbeat is still being repeated, so the next is not past. */
function hearRepeat(): void {
  heardRepeat = true;
  limitDoubt(dueMs - heardMs);
}

/** The first copies have not come. They may be waiting in the queue, if the application has blocked us. */
function overdue(): void {
  if (hal.now() > PARENT.atMs + NEXT_PACKET_MS) scheduleIn(PARENT, NEXT_PACKET_MS, miss);
  else miss();
}

function miss(): void {
  const other = BUILD.relays && openBackup();
  if (other || (patience > 0 && (!BUILD.relays || isSure()))) {
    stopListening(FOR_PARENT);
    noteMissed(other);
    widenMargin();
    if (BUILD.relays) missParent();
    if (other) useBackup(other);
    // By now the others may have elected another leader.
    if (BUILD.relays && (isParentPoor() || missed > 2)) lookSoon(missed > 2, hasWorsened());
    if (BUILD.relays) passOn(!!other);
    sleepUntilNext();
  } else {
    listen(FOR_PARENT);
    const waitMs = BUILD.relays && isSure() ? 0 : giveUpMs();
    schedule(PARENT, Math.max(dueMs + waitMs, hal.now() + waitMs / 2), giveUpParent);
  }
}

/** A repeat will not do for a board that may have woken too late, since it would never learn of that. */
function openBackup(): Packet | undefined {
  const packet = backup && (isSure() || !isMarked(backup)) ? open(backup) : undefined;
  if (!packet || kindOf(packet) !== HEARTBEAT || !isOurs(packet)) return undefined;
  const phaseMs = phaseOf(packet);
  return phaseMs >= 0 && phaseMs < periodMs && hopsIn(packet) < hops ? packet : undefined;
}

/** It is the parent for this period, and stays so if the parent has been missed twice running. */
function useBackup(packet: Packet): void {
  if (missed > 1) turnToParent(fallBackOn(packet, backupDbm));
  setHeartbeat(packet);
  noteWord();
  readHeartbeat(packet);
}

/** Whether the parent's heartbeat cannot still be to come. */
function isSure(): boolean {
  return isInStep() && (confirmed || !BUILD.relays);
}

/** With one hop, giving up means an election. So a member waits for one more of the slow repeats. */
function giveUpMs(): number {
  return LOST_MS + (!BUILD.relays && trust === SHARED ? repeatMs * 0.8 : 0);
}

function giveUpParent(): void {
  // Our clock may be ahead of a leader's that we have not been in step with yet.
  if (!confirmed && heardRepeat && hal.now() < dueMs + periodMs) {
    heardRepeat = false;
    scheduleIn(PARENT, LOST_MS, giveUpParent);
    // Over a weak link, a relay may well miss all the repeats until the deadline too.
  } else detach(giveUpMs() + (BUILD.relays && (isWeak() || isFaint()) ? periodMs : 0), 0, 0);
}

/** If the leader's word of this period has come, a relay that resigns has only lost its own way. */
function hasOtherWay(): unknown {
  return isAwaited ? openBackup() : word === period;
}

function hearResignation(packet: Packet): void {
  turnTo(phaseOf(packet));
  if (!BUILD.relays || !hopsIn(packet)) noteWord();
  detach(HANDOVER_MS, namedIn(packet), planOf(packet));
}

function hearOther(packet: Packet): void {
  if (!isBeacon(packet) || (mustFinishTrial() && !isOurs(packet) && !isOverdue())) return;
  if (senderOf(packet) === parent) {
    // It has another leader now, or has been elected again.
    if (isWorthFollowing(packet)) tell.heardParent(packet);
  } else if (leaderOf(packet) !== leader) hearRival(packet, isOverdue());
  else if (BUILD.relays) hearOtherRelay(packet);
}

/** Between heartbeats, only that of a better parent gets this far. */
function hearOtherRelay(packet: Packet): void {
  if (isCurrent(packet)) {
    // A board that is still waiting to be told the time takes it from the first neighbour to tell it.
    // A faint one will do only if its parent is overdue.
    if (!isAwaited) noteOffer(packet);
    else if (!seemsFaint() || isOverdue()) takeAsParent(packet);
  } else if (hopsIn(packet) === BUILD.hops && isFailing() && isTimely(packet)) tellLeaderTooWide();
}

function takeAsParent(packet: Packet): void {
  turnToParent(senderOf(packet));
  setRoute(packet);
  hearUnusual(packet);
}

function isOverdue(): unknown {
  return missed || PARENT.task === giveUpParent;
}

/** Whether a neighbour has the leader's word of the same period as this board, or of a later one. */
function isCurrent(packet: Packet): boolean {
  return offersWay(packet) && isTimely(packet) && stampOf(packet) >= word * periodMs;
}
