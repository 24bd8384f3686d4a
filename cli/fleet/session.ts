// What the commands that work on a fleet's boards have in common.

import type { Command } from "commander";
import { OLD_PASSWORD_VARIABLE, PASSWORD_VARIABLE } from "../../boards/console/password.ts";
import type { Secrets } from "../../boards/console/redact.ts";
import { DEFAULT_CONNECTIONS, FleetAccess, type Outcome } from "../../boards/fleet/access.ts";
import { describeFailures, isWrongCall } from "../../boards/fleet/failures.ts";
import { DEFAULT_FLEET_FILE, type Fleet } from "../../boards/fleet/file.ts";
import { Records } from "../../boards/fleet/records.ts";
import { OLD_KEY_VARIABLE, secretsOf } from "../../boards/fleet/secrets.ts";
import type { Sharing } from "../../boards/fleet/turns.ts";
import { KEY_VARIABLE } from "../../bundler/options.ts";
import { wholeNumber } from "../../common/options.ts";
import { plain, printJson, table, warn } from "../../common/output.ts";
import { interruptible } from "./interrupt.ts";

export const ENVIRONMENT = `
Environment:
  ${PASSWORD_VARIABLE}      opens the consoles, and is what flash locks them with
  ${OLD_PASSWORD_VARIABLE}  opens consoles that still have an earlier password
  ${KEY_VARIABLE}           the fleet's key, which flash builds in
  ${OLD_KEY_VARIABLE}       lets flash wake far boards that still have an earlier key
  They win over the secrets file that "elect fleet init" makes.`;

export interface FleetFlags {
  file: string;
  connections: number;
  key?: string | false;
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

const warned = new Set<string>();

/** For what would be said again at each visit to the boards. */
export function warnOnce(message: string): void {
  if (!warned.has(message)) warn(plain(message));
  warned.add(message);
}

/** From the flag, or else the environment, or else the fleet's secrets file; and its records. */
export function secretsFor({
  file,
  key,
}: Pick<FleetFlags, "file" | "key">): Secrets & { records: Records } {
  const environment = { ...process.env, ...(key && { [KEY_VARIABLE]: key }) };
  return { ...secretsOf(file, environment, warnOnce), records: new Records(file) };
}

/** How the user's other commands know this one. */
export function thisCommand(): Sharing {
  const [first, second] = process.argv.slice(2);
  const command = first === "fleet" ? `elect fleet ${second}` : `elect ${first}`;
  return { command, givesWay: first === "gateway" };
}

export function accessTo(fleet: Fleet, flags: FleetFlags, signal: AbortSignal): FleetAccess {
  const options = { ...secretsFor(flags), connections: flags.connections, sharing: thisCommand() };
  return new FleetAccess(fleet, { ...options, signal, onWarning: warnOnce });
}

export function withAccess<T>(
  fleet: Fleet,
  flags: FleetFlags,
  work: (access: FleetAccess) => Promise<T>,
): Promise<T> {
  return interruptible((signal) => {
    const access = accessTo(fleet, flags, signal);
    return work(access).finally(() => access.close());
  });
}

export interface Report<T> {
  /** The columns after the board's name. */
  header: string[];
  row(value: T): string[];
  /** What the first column says of a board that failed. */
  failure: string;
  /** Whether a board that answered is in a bad way all the same. */
  isFaulty?(value: T): boolean;
}

/** A row for each board, then the cause of each failure, and an exit status to match. */
export function report<T extends object>(
  outcomes: Outcome<T>[],
  { header, row, failure, isFaulty }: Report<T>,
  json = false,
): void {
  if (json) {
    printJson({
      ok: outcomes.every((outcome) => outcome.ok && !isFaulty?.(outcome.value)),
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

function reportFailures(outcomes: Outcome<unknown>[]): void {
  const failures = describeFailures(outcomes);
  for (const failure of failures) console.error(`error: ${plainLines(failure)}`);
  if (failures.length > 0) process.exitCode = isWrongCall(outcomes) ? 2 : 1;
}

export function plainLines(text: string): string {
  return text.split("\n").map(plain).join("\n");
}
