import { PassingFault } from "../console/link.ts";
import type { FleetAccess, Outcome } from "./access.ts";
import type { FleetBoard } from "./file.ts";

export interface LogLine {
  board: FleetBoard;
  /** When the line reached the host. */
  time: Date;
  text: string;
}

/** Hands over what the boards print, until the access's signal aborts or no board is left. */
export async function followLogs(
  access: FleetAccess,
  onLine: (line: LogLine) => void,
  boards?: FleetBoard[],
): Promise<Outcome<void>[]> {
  const { signal } = access;
  const stopped = new Promise<"stopped">((resolve) => {
    if (signal?.aborted) resolve("stopped");
    signal?.addEventListener("abort", () => resolve("stopped"));
  });
  return access.visitAll(async (console, { board, madeHeadway }) => {
    // Listening needs no login, and a host that is killed cannot lock up after itself.
    await console.lock();
    console.onLine((text) => text.trim() && onLine({ board, time: new Date(), text }));
    if ((await Promise.race([stopped, console.ended])) === "stopped") return;
    madeHeadway();
    throw new PassingFault("The connection to the board was lost.");
  }, boards);
}
