// A leader that answers nobody is deaf, or a recording. One that is busy numbering a crowd is neither.

import { SHARED, trust } from "../gate.ts";
import { groupSize } from "../groups.ts";
import { EAGER_TRIES, forgetTries, tries } from "../members/lease.ts";
import { heardMs } from "../radio.ts";
import { collectionMs, periodMs } from "../timing.ts";

/** A leader on trial is given up then, unless its group grows beyond this size. */
let endMs = 0;
let size = 0;

export function tryNewLeader(): void {
  size = 0;
}

/** Another way may get through, so the leader is given more time. */
export function tryNewParent(): void {
  if (!tries) return;
  forgetTries();
  endMs += collectionMs;
}

export function hasFailedTrial(): boolean {
  if (groupSize() > size) {
    size = groupSize();
    endMs = heardMs + 4 * collectionMs + 5 * periodMs;
  }
  return (tries >= EAGER_TRIES && groupSize() === 1) || (trust !== SHARED && heardMs > endMs);
}
