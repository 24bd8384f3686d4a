// What a follower does when it hears another group.

import type { Packet } from "../../hal/hal.ts";
import { epochOf, rankOf } from "../frames.ts";
import { isTimely, SHARED, trust } from "../gate.ts";
import {
  bordersTooFar,
  groupSize,
  isLater,
  isSenior,
  isWorthFollowing,
  meet,
  sizeOf,
} from "../groups.ts";
import { missed } from "../link.ts";
import { isAlert } from "../lookout.ts";
import { id, leaderOf } from "../node.ts";
import { tellLeaderOf, tellLeaderTooWide } from "../relay/relay.ts";
import { tell } from "./outcomes.ts";

/**
 * Leaders settle their own rivalries, and one that yields falls silent. So a follower turns to a rival
 * only if its own leader is overdue, or has only just won. With several hops the leaders cannot hear each other.
 */
export function hearRival(packet: Packet, isOverdue: unknown): void {
  // Relays may still be passing on this board's own word, from when it led.
  if (BUILD.relays && leaderOf(packet) === id) return;
  const hasReplacedOurs = missed && sizeOf(rankOf(packet)) > 1 && isLater(epochOf(packet));
  const isBetter = isSenior(packet);
  if (
    (isOverdue || groupSize() === 1) &&
    (isBetter || hasReplacedOurs) &&
    isWorthFollowing(packet)
  ) {
    tell.heardParent(packet);
  } else if (BUILD.relays && bordersTooFar(packet)) tellLeaderTooWide();
  else if (BUILD.relays && meet(packet)) {
    if (groupSize() === 1 || (isAlert() && isTimely(packet))) tell.heardParent(packet);
    else if (trust === SHARED) tellLeaderOf(packet);
  }
}
