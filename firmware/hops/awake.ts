// A follower that listens all the time, in a lookout or because it was roused. It may then find a
// better parent, a better leader, or a new way to the one that it has lost.

import type { Packet } from "../../hal/hal.ts";
import { clockOf, HEARTBEAT, isExactly, isFresh, kindOf, numberIn, senderOf } from "../packet.ts";
import { hal } from "../platform.ts";
import { leader, periodMs } from "../station.ts";
import { flags, isRelay, version, wordMs } from "./beacon.ts";
import { fleetTime, marginMs, setClock, widenMargin } from "./clock.ts";
import { ADRIFT, hasWord, mayBeRelayedBy, NEWS, PROOF, relayOf } from "./format.ts";
import { speakSoon } from "./member.ts";
import { hearNews } from "./news.ts";
import { isCredible } from "./proof.ts";
import { borderUntilMs, hasJustSpoken, hearEcho, hearRival } from "./rivals.ts";
import { align, answerBack, calmDown, floodMs, isRoused, lookSoon, shout } from "./rota.ts";
import { GRACE_MS, LOOKOUT_MS, NAP_MS } from "./timing.ts";
import { isAlive } from "./trust.ts";
import { isBetter, isPoor, mayBeBetter, parent, score, setParent, spareDb } from "./way.ts";
import {
  absorb,
  beginWord,
  dearerMs,
  forgetHeartbeat,
  heartbeat,
  loyalUntilMs,
  misses,
  proven,
} from "./word.ts";

/** @warm */
export function hearAwake(packet: Packet): void {
  const isNoUse = isExactly(packet, NEWS)
    ? numberIn(packet) === version
    : !mayBeRelayedBy(packet, parent) && senderOf(packet) === leader && !mayBeWanted(packet);
  if (!isNoUse) consider(packet);
}

/** @warm */
function mayBeWanted(packet: Packet): unknown {
  return (mayBeBetter(packet) || !proven || flags & ADRIFT) && hasWord(packet);
}

function consider(packet: Packet): void {
  const heardMs = hal.now();
  const kind = kindOf(packet);
  if (kind === NEWS) hearNews(packet);
  else if (BUILD.key && kind === PROOF) hearEcho(packet, isRoused());
  else if (kind !== HEARTBEAT) return;
  else if (senderOf(packet) !== leader) {
    if (hearRival(packet, isRoused())) answerBack();
  } else if (relayOf(packet) === parent) {
    if (!BUILD.key || (clockOf(packet) >= wordMs && isCredible(packet)))
      hearParent(packet, heardMs);
  } else if (isWanted(packet) && isAlive(packet)) turnTo(packet, heardMs);
}

function isWanted(packet: Packet): boolean {
  const stampMs = clockOf(packet);
  if (!proven) return isFresh(packet) && stampMs >= wordMs;
  // Boards further out have yet to speak in this period.
  const sinceMs = flags & ADRIFT ? wordMs + periodMs : Math.max(wordMs - periodMs, dearerMs);
  const nowMs = hal.now();
  return (
    stampMs >= sinceMs &&
    (!!(flags & ADRIFT && nowMs > loyalUntilMs) ||
      isBetter(packet, isRelay() || nowMs < borderUntilMs))
  );
}

function turnTo(packet: Packet, heardMs: number): void {
  setParent(relayOf(packet));
  forgetHeartbeat();
  widenMargin(1, 30);
  speakSoon();
  hearParent(packet, heardMs);
  if (isPoor()) lookSoon();
}

function hearParent(packet: Packet, heardMs: number): void {
  const stampMs = clockOf(packet);
  const lateMs = fleetTime(heardMs) - stampMs;
  if (!proven && hasJustSpoken(packet)) {
    beginWord(heartbeat, true);
    setClock(stampMs, heardMs, isFresh(packet) ? GRACE_MS : 3 * LOOKOUT_MS);
    absorb(packet);
    align();
    calmDown(heardMs + floodMs());
    shout();
  } else if (lateMs < -GRACE_MS / 4 || (misses > 1 && isFresh(packet) && lateMs > GRACE_MS)) {
    // No packet comes before its time. One that is late may be why the last ones were missed.
    setClock(stampMs, heardMs, marginMs + GRACE_MS);
    if (Math.abs(lateMs) > NAP_MS) align();
  }
  if (isFresh(packet)) score(spareDb());
  if (stampMs !== clockOf(heartbeat) && !(flags & ADRIFT && stampMs < wordMs + periodMs)) {
    absorb(packet);
  }
}
