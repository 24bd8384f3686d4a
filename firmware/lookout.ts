// Listening for other groups. It is the dearest thing that a board does, so it follows one back-off:
// often after a change, and ever more seldom while nothing happens.

import { BEAT, LOOK, PARENT, schedule, scheduleIn, WINDOW } from "./agenda.ts";
import { adjustRepeats, hurry, isEchoing } from "./beacon.ts";
import { rankOf } from "./frames.ts";
import { waryUntilMs } from "./gate.ts";
import { groupSize, isMajority } from "./groups.ts";
import { fleetSize, heartbeat, parent } from "./node.ts";
import { hal } from "./platform.ts";
import { FOR_CHILDREN, FOR_RIVALS, listen, reasons, stopListening } from "./radio.ts";
import { COPY_MS, collectionMs, GLANCE_MS, hopMs, periodMs, repeatMs } from "./timing.ts";

/** An election may have had several winners. For this long their groups all hurry, and glance. */
const ALERT_MS = 6000;
/** With several hops the best of them must spread from board to board, so all listen most of the time. */
const ALERT_GLANCE_MS = BUILD.relays ? 450 : GLANCE_MS;
const ALERT_PAUSE_MS = BUILD.relays ? 80 : 1000;
/** A look begins with one packet of the board's own, which leaves it deaf for up to this long. */
const LOOK_SPARE_MS = 70;
/** The longest that it takes to weigh a rival and end a look. */
const READING_MS = 300;
/** The least time between two glances for an answer, in periods. With several hops there is less hurry: in collections. */
const GLANCE_GAP = 0.31;
/** A shorter period has no room for a look between two heartbeats. */
const ROOMY_PERIOD_MS = 3000;

const SOONEST_MS = 10_000;
/** Most splits heal soon, so for this long it looks more often. A group needs time for an echo too. */
const YOUTH_MS = 1_800_000;
/** A majority looks this seldom, in case the fleet has outgrown its size. */
const RARELY_MS = 3_600_000;
/** It checks this often whether it still is one. */
const RECOUNT_MS = 120_000;

let changedMs = 0;
let alertUntilMs = 0;
let restlessUntilMs = 0;
let lookedMs = 0;
let amissMs = 0;

export function isAlert(): boolean {
  return hal.now() < alertUntilMs;
}

/** A board has a new leader, or leads. For `restlessMs` it looks even if its group is a majority. */
export function startLookout(restlessMs: number): void {
  // A better winner may be many hops away, and only a leader can bring its whole group over.
  const alertMs = ALERT_MS + (BUILD.relays ? (parent ? 0 : BUILD.hops * hopMs) : periodMs);
  changedMs = hal.now();
  amissMs = SOONEST_MS;
  alertUntilMs = changedMs + alertMs;
  restlessUntilMs = changedMs + restlessMs;
  hurry(alertMs);
  // Packets that have waited meanwhile would tell a follower a wrong time. They are dropped before a timer runs.
  if (BUILD.relays && parent) scheduleIn(LOOK, 0, look);
  else look();
}

/**
 * With one hop a follower does not look out, but its leader may have yielded to another winner at once.
 * So it listens once, until it hears that its own still leads.
 */
export function checkOnWinner(): void {
  scheduleIn(LOOK, ALERT_PAUSE_MS, () => {
    listen(FOR_RIVALS);
    scheduleIn(LOOK, repeatMs + GLANCE_MS, () => stopListening(FOR_RIVALS));
  });
}

/** Something is amiss, and another parent may be the cure. A trouble that has grown worse undoes some of the back-off. */
export function lookSoon(isUrgent: boolean, isWorse: boolean): void {
  if (isWorse) amissMs = Math.max(amissMs / 4, SOONEST_MS);
  // An alert board listens most of the time, and a look would only put that off.
  if (isAlert() || (!isUrgent && hal.now() < lookedMs + amissMs)) return;
  // After a long calm, it is a new trouble.
  const isNew = hal.now() > lookedMs + 2 * BUILD.lookoutEveryMs;
  amissMs = isNew ? SOONEST_MS : Math.min(2 * amissMs, BUILD.lookoutEveryMs);
  // Not at once, since this board's own heartbeat is about to leave.
  scheduleIn(LOOK, 2 * hopMs, look);
}

/** The back-off starts again, and for this long it looks even if its group is a majority. */
export function lookAnew(restlessMs: number): void {
  changedMs = hal.now();
  amissMs = SOONEST_MS;
  keepLooking(restlessMs);
  planLook();
}

export function keepLooking(ms: number): void {
  restlessUntilMs = hal.now() + ms;
}

function look(): void {
  lookedMs = hal.now();
  listenFor(repeatMs + LOOK_SPARE_MS);
}

/** Until when a look that would end then must wait, or 0. */
function busyUntilMs(endMs: number): number {
  // A relay's window would cut it short.
  if (BUILD.relays && WINDOW.task && (reasons & FOR_CHILDREN || WINDOW.atMs < endMs))
    return WINDOW.atMs + COPY_MS;
  // A follower would miss its parent's heartbeat, and a leader be late with its own.
  const beatMs = (BUILD.relays ? PARENT : BEAT).atMs;
  const keepsClear = BUILD.relays ? PARENT.task : periodMs >= ROOMY_PERIOD_MS;
  return keepsClear && beatMs < endMs + READING_MS ? beatMs + 2 * hopMs : 0;
}

function listenFor(ms: number): void {
  // An alert board waits only for a window that is open.
  const laterMs =
    ((BUILD.relays && reasons & FOR_CHILDREN) || !isAlert()) && busyUntilMs(hal.now() + ms);
  if (laterMs) {
    schedule(LOOK, laterMs, () => listenFor(ms));
    return;
  }
  listen(FOR_RIVALS);
  adjustRepeats();
  scheduleIn(LOOK, ms, endLook);
}

function endLook(): void {
  stopListening(FOR_RIVALS);
  adjustRepeats();
  planLook();
}

/** A board that has begun to echo must glance for the answer. */
export function planLook(): void {
  const nowMs = hal.now();
  if (nowMs < alertUntilMs) {
    scheduleIn(LOOK, ALERT_PAUSE_MS * (1 + hal.random() / 4), () => listenFor(ALERT_GLANCE_MS));
  } else if (isEchoing())
    scheduleIn(
      LOOK,
      (BUILD.relays ? collectionMs : periodMs) * GLANCE_GAP * (1 + hal.random()),
      () => listenFor(GLANCE_MS),
    );
  else {
    const steadyMs = lookedMs - changedMs;
    const gapMs = Math.min(Math.max(steadyMs, SOONEST_MS), longestGapMs(steadyMs));
    const dueMs = nowMs + gapMs * (1 - hal.random() / 8);
    // It looks again as soon as it would believe what it hears.
    schedule(LOOK, nowMs < waryUntilMs ? Math.min(dueMs, waryUntilMs) : dueMs, lookIfNeeded);
  }
}

function longestGapMs(steadyMs: number): number {
  // A majority's last hop never rests, but it has nothing to make up for.
  if (BUILD.relays && isMajority(rankOf(heartbeat))) return BUILD.lookoutEveryMs;
  if (steadyMs < YOUTH_MS && groupSize() > 1) return BUILD.lookoutEveryMs / 4;
  // Where the size is known, the other group may rest, and this one must make up for its looks.
  return fleetSize ? BUILD.lookoutEveryMs * (2 / 3) : BUILD.lookoutEveryMs;
}

function lookIfNeeded(): void {
  const nowMs = hal.now();
  if (isMajority(rankOf(heartbeat)) && nowMs > restlessUntilMs && nowMs < lookedMs + RARELY_MS) {
    // If it ceases to be one, the back-off starts again.
    changedMs = nowMs + RECOUNT_MS;
    scheduleIn(LOOK, RECOUNT_MS, lookIfNeeded);
  } else look();
}
