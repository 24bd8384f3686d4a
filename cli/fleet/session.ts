// What the commands that work on a fleet's boards have in common.

import type { Command } from "commander";
import {
  type AccessOptions,
  DEFAULT_CONNECTIONS,
  FleetAccess,
  type Outcome,
} from "../../boards/fleet/access.ts";
import { DEFAULT_FLEET_FILE, type Fleet } from "../../boards/fleet/file.ts";
import { InputError } from "../../boards/input-error.ts";
import { wholeNumber } from "../options.ts";
import { plain, printJson, table } from "../output.ts";

export interface FleetFlags {
  file: string;
  connections: number;
  json?: boolean;
}

export function addFleetOptions(command: Command): Command {
  return command
    .option("--file <path>", "the fleet file", DEFAULT_FLEET_FILE)
    .option(
      "--connections <n>",
      "how many BLE connections the adapter holds",
      wholeNumber(1, 64),
      DEFAULT_CONNECTIONS,
    );
}

/** The first Ctrl-C lets each board be left running and locked. A second ends the process. */
export async function withAccess<T>(
  fleet: Fleet,
  options: AccessOptions,
  work: (access: FleetAccess) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const access = new FleetAccess(fleet, { ...options, signal: controller.signal });
  const interrupt = (): void => controller.abort(new Error("Interrupted."));
  process.once("SIGINT", interrupt).once("SIGTERM", interrupt);
  try {
    return await work(access);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
    await access.close();
  }
}

export interface Report<T> {
  /** The columns after the board's name. */
  header: string[];
  row(value: T): string[];
  /** What the first column says of a board that failed. */
  failure: string;
}

/** A row for each board, then the cause of each failure, and an exit status to match. */
export function report<T extends object>(
  outcomes: Outcome<T>[],
  { header, row, failure }: Report<T>,
  json = false,
): void {
  if (json) {
    printJson({
      ok: outcomes.every(({ ok }) => ok),
      boards: outcomes.map((outcome) => ({
        name: outcome.board.name,
        port: outcome.board.port,
        ok: outcome.ok,
        ...(outcome.ok ? outcome.value : { error: outcome.error.message }),
      })),
    });
  } else {
    const rows = outcomes.map((o) => [o.board.name, ...(o.ok ? row(o.value) : [failure])]);
    console.log(table(["board", ...header], rows));
  }
  reportFailures(outcomes);
}

/** Boards that failed alike share a line. */
function reportFailures(outcomes: Outcome<unknown>[]): void {
  const failures = outcomes.filter((outcome) => !outcome.ok);
  for (const message of new Set(failures.map(({ error }) => error.message))) {
    const names = failures.filter((f) => f.error.message === message).map((f) => f.board.name);
    console.error(`error: ${names.join(", ")}: ${message.split("\n").map(plain).join("\n")}`);
  }
  if (failures.length > 0) {
    // A build that no board would take is a wrong call.
    const wrongCall = outcomes.every((o) => !o.ok && o.error instanceof InputError);
    process.exitCode = wrongCall ? 2 : 1;
  }
}
