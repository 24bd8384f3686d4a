// A board's code runs on this thread, so `while (true) {}` in an application would hang the host.
// Only V8 can end such a loop, and it does so for whatever runs inside a script with a timeout.

import { createContext, Script } from "node:vm";
import type { Scheduler } from "../scheduler.ts";

/** Real time. A slice is far shorter than the limit, so that a loaded host is not taken for a loop. */
const SLICE_MS = 100;
export const LOOP_LIMIT_MS = 5000;
const EVENTS_PER_LOOK = 64;

const context = createContext();
const script = new Script("slice()");

export class EndlessLoop extends Error {}

/** As `scheduler.runUntil`, but throws `EndlessLoop` if one event never ends. */
export function runGuarded(
  scheduler: Scheduler,
  untilMs: number,
  done: () => boolean,
  afterSlice?: () => void,
): boolean {
  for (;;) {
    const pauseAt = performance.now() + SLICE_MS;
    let events = 0;
    let paused = false;
    context.slice = (): boolean =>
      scheduler.runUntil(untilMs, () => {
        paused = ++events % EVENTS_PER_LOOK === 0 && performance.now() > pauseAt;
        return paused || done();
      });
    try {
      const stopped = script.runInContext(context, { timeout: LOOP_LIMIT_MS });
      if (!paused) return stopped;
    } catch (error) {
      const timedOut = (error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
      throw timedOut ? new EndlessLoop() : error;
    }
    afterSlice?.();
  }
}
