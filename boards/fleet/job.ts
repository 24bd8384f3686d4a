import type { BoardConsole } from "../console/console.ts";
import { PassingFault, pause } from "../console/link.ts";
import type { FleetBoard } from "./file.ts";

export interface Visit {
  board: FleetBoard;
  /** How many tries have failed since the job last made headway. */
  failures: number;
  /** Tells that some work is done for good, so that earlier failures no longer count. */
  madeHeadway(): void;
  /** Whether the console passes bytes on to other boards meanwhile, and so must stay logged in. */
  carries?: boolean;
}

export interface Patience {
  /** How long to wait before the next try, or nothing if there is to be none. */
  pauseMs(visit: Visit, fault: PassingFault): number | undefined;
  note(note: string): void;
}

/** Tries until the work ends otherwise than by a `PassingFault`, or the patience runs out. */
export async function persist<T>(
  board: FleetBoard,
  once: (visit: Visit) => Promise<T>,
  { pauseMs, note }: Patience,
): Promise<T> {
  const visit: Visit = {
    board,
    failures: 0,
    madeHeadway: () => {
      visit.failures = 0;
    },
  };
  for (;;) {
    try {
      return await once(visit);
    } catch (error) {
      if (!(error instanceof PassingFault)) throw error;
      visit.failures++;
      const ms = pauseMs(visit, error);
      if (ms === undefined) throw error;
      note(`trying again. ${error.message}`);
      if (ms > 0) await pause(ms);
    }
  }
}

/** After a `PassingFault` a job is run again, on a new console. */
export type Job<T> = (console: BoardConsole, visit: Visit) => Promise<T>;
