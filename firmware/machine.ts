// The state machine, as drawn in docs/protocols.md. No other file changes a board's role.

import type { Packet } from "../hal/hal.ts";
import { cancelAll } from "./agenda.ts";
import type { Role } from "./api-types.ts";
import { silence } from "./beacon.ts";
import { expectNewRate, freeClock, period, setClock } from "./clock.ts";
import { emit } from "./events.ts";
import { epochOf, isMarked, rankOf, stampOf } from "./frames.ts";
import { beginTrial, isTimely, noteProof, SHARED, startOwnClock, trust, UNPROVEN } from "./gate.ts";
import { levelOf, noteSilent } from "./groups.ts";
import { noteFalseAlarm } from "./link.ts";
import { endLease, wish } from "./members/lease.ts";
import { numbers } from "./members/roster.ts";
import { noteNewLeader, noteRestart } from "./members/succession.ts";
import { forgetTurn } from "./members/turn.ts";
import { collectSoon } from "./messages/collector.ts";
import { abandonLetters } from "./messages/direct.ts";
import { doubtNews, lacksNews } from "./messages/news.ts";
import { noteLeaderChange } from "./messages/queue.ts";
import {
  CARETAKER,
  eligible,
  epoch,
  heartbeat,
  id,
  leader,
  leaderOf,
  role,
  setEpoch,
  setRole,
  shownLeader,
} from "./node.ts";
import { hal } from "./platform.ts";
import { heardMs } from "./radio.ts";
import { dropLoad } from "./relay/forward.ts";
import { forgetRival } from "./relay/relay.ts";
import { stand } from "./roles/candidate.ts";
import { awaitLeader } from "./roles/detached.ts";
import { follow } from "./roles/follower.ts";
import { lead, standAside } from "./roles/leader.ts";
import type { Outcomes } from "./roles/outcomes.ts";
import { search } from "./roles/searcher.ts";
import { COPY_MS, FLIGHT_MS, HANDOVER_MS, hopMs, PREPARATION_MS, periodMs } from "./timing.ts";

let running = false;
/** From `stepDown` until the followers have been told. */
let resigning = false;
/** The last leader that fell silent on this board, and the epoch in which this board last led. */
let silentLeader = 0;
let ledEpoch = -1;
/** When this board began to wait for an election's winner, which may have finished a little sooner. */
let electedMs = 0;

/** A number holds under one leader, in one epoch. */
function become(newRole: Role, newLeader: number, isShown: boolean): void {
  if (role === "leader") abandonLetters();
  endLease(role === "leader" ? numbers[0] : wish);
  forgetTurn();
  noteLeaderChange();
  if (BUILD.forwards) dropLoad();
  if (BUILD.forwards) forgetRival();
  setRole(newRole, newLeader, isShown);
  hal.stayConnectable(newRole === "leader" || newRole === "electing");
  // An open fleet's own advertisements would collide with the slots.
  hal.hush(newRole === "electing");
}

/** Ends all that the last role was doing. */
function clear(): void {
  resigning = false;
  cancelAll();
  hal.stopListening();
  silence();
}

function toSearcher(restMs: number): void {
  clear();
  become("searching", 0, false);
  search(restMs);
}

function toCandidate(originMs: number, ballot: number): void {
  clear();
  become("electing", 0, false);
  stand(originMs, ballot);
}

function toLeader(): void {
  cancelAll();
  // Followers that slept through its time away must see that their numbers no longer hold.
  if (epoch === ledEpoch) setEpoch(epoch + 1);
  ledEpoch = epoch;
  become("leader", id, eligible);
  if (trust === UNPROVEN) startOwnClock();
  freeClock();
  lead(!!silentLeader && trust === SHARED);
  collectSoon();
}

// What the roles say.

/** any role → follower */
function heardParent(packet: Packet): void {
  const theirLeader = leaderOf(packet);
  const isSameLeader = role === "follower" && theirLeader === leader && epochOf(packet) === epoch;
  const isNewLeader = !isSameLeader || leaderOf(heartbeat) !== leader || !!electedMs;
  const keepsClock = (trust === SHARED || !isNewLeader) && isTimely(packet);
  clear();
  if (!keepsClock) takeClock(packet);
  else if (isNewLeader) expectNewRate();
  if (isNewLeader) {
    const level = levelOf(rankOf(packet));
    if (theirLeader === silentLeader) noteFalseAlarm();
    else noteNewLeader();
    silentLeader = electedMs = 0;
    doubtNews(!keepsClock);
    setEpoch(epochOf(packet));
    become("follower", theirLeader, level !== CARETAKER);
  }
  follow(packet, isNewLeader);
}

/** A repeat says only that its heartbeat is past, which may be by up to a period. */
function takeClock(packet: Packet): void {
  const ageMs =
    electedMs && !BUILD.relays && leaderOf(packet) === leader
      ? heardMs - electedMs + COPY_MS
      : periodMs;
  setClock(stampOf(packet) + FLIGHT_MS, heardMs, isMarked(packet) && ageMs);
  noteSilent();
  beginTrial();
}

/** searching → electing */
function agreedStart(originMs: number, ballot: number): void {
  toCandidate(originMs, ballot);
}

/** electing → leader or follower */
function elected(winner: number): void {
  succeeded(winner || id, false);
}

/** any role → leader, or follower of a leader that it has yet to hear */
function succeeded(successor: number, otherClock: boolean): void {
  const wasElecting = role === "electing";
  if (!wasElecting) silentLeader = 0;
  setEpoch(epoch + 1);
  if (successor === id && (wasElecting || eligible)) {
    resigning = false;
    // Only a leader that has heard this board can have named it.
    if (!wasElecting) noteProof();
    toLeader();
  } else {
    clear();
    electedMs = hal.now() - (wasElecting ? 0 : periodMs);
    become("follower", successor, eligible && successor !== id);
    awaitLeader(otherClock);
  }
}

/** follower → electing. It searches instead if it is out of step with the others, or is not fit to lead. */
function lostLeader(deadlineMs: number): void {
  if (shownLeader) emit("lost");
  electedMs = 0;
  if (deadlineMs) {
    silentLeader = leader;
    noteSilent(heartbeat);
    noteRestart(levelOf(rankOf(heartbeat)));
  }
  if (eligible && trust === SHARED && !lacksNews() && hal.now() < deadlineMs + HANDOVER_MS / 2) {
    toCandidate(deadlineMs + PREPARATION_MS, period & 0xffff);
  } else toSearcher(deadlineMs && Math.max(deadlineMs - hal.now(), 0) + HANDOVER_MS / 2);
}

/** leader → searching. It then rests, and so sits out the election. */
function mustYield(successor: number, otherClock: boolean, restMs: number): void {
  resigning = true;
  silentLeader = 0;
  standAside(successor, otherClock, restMs);
  become("searching", 0, false);
}

export const outcomes: Outcomes = {
  heardParent,
  agreedStart,
  elected,
  lostLeader,
  succeeded,
  mustYield,
  stoodAside: toSearcher,
};

// What the application asks.

/** stopped → searching */
export function start(): void {
  if (running) return;
  running = true;
  hal.takeRadio();
  toSearcher(0);
}

/** any role → stopped */
export function stop(): void {
  if (!running) return;
  running = false;
  hal.releaseRadio();
  electedMs = 0;
  clear();
  become("searching", 0, false);
}

/** leader → searching. Followers that it has yet to welcome search before they elect, so it rests longer. */
export function resign(): void {
  if (role !== "leader") return;
  mustYield(0, false, HANDOVER_MS + (BUILD.hops - 1) * 1.5 * hopMs + (trust === SHARED ? 0 : 2500));
}

/** Eligibility changed: a leader resigns, a candidate leaves its election, and a rest ends. */
export function reconsider(): void {
  if (role === "leader") resign();
  else if (running && !leader && !resigning) toSearcher(0);
}
