// While a board waits for its parent, it overhears the other relays at that distance. They all pass on
// the same word of the leader's, so one of them can stand in for a parent that was missed.

import type { Packet } from "../../hal/hal.ts";
import { STALE, statesIn } from "../frames.ts";
import { hal } from "../platform.ts";

/** The strongest of this period. It stays unopened unless it is needed, since the parent's must not wait. */
export let backup: Packet | undefined;
export let backupDbm = 0;

/** @warm */
export function overhear(sealed: Packet): void {
  if ((backup && hal.strength() <= backupDbm) || statesIn(sealed) & STALE) return;
  backup = sealed;
  backupDbm = hal.strength();
}

/** @hot */
export function dropBackup(): void {
  backup = undefined;
}
