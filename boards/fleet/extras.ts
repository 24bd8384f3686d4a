// A program's last line says what it holds beside the firmware, so that the flash which replaces it
// can tell what is being lost.

import { createHash } from "node:crypto";
import { basename } from "node:path";
import { isOwnApp } from "../../bundler/compile.ts";
import type { BuildOptions } from "../../bundler/options.ts";
import type { BoardConsole } from "../console/console.ts";
import { STORAGE } from "./layout.ts";

export interface Extras {
  /** The application's file name, or "" for one whose name is not known. */
  app?: string;
  /** Tells one key from another, and nothing of either. */
  keyId?: string;
  /** Stands for the name in the fleet file. Release 0.1 did not record it. */
  fleetId?: string;
}

const MARK = "\n//elect ";
const NAME_BYTES = 40;
/** Enough for a line in which every byte of the name is escaped. */
const TAIL_BYTES = 190;
/** How the first release's programs end, which have no such line, if they hold only the firmware. */
const BARE_ENDING = /\}\)\(\);\n?$/;

function idOf(text: string, digits: number): string {
  return createHash("sha256").update(text).digest("hex").slice(0, digits);
}

export function fleetIdOf(fleetName: string): string {
  return idOf(fleetName, 8);
}

export function keyIdOf(key: string): string {
  return idOf(key, 16);
}

export function extrasOf({ app, key }: BuildOptions, fleetName: string): Extras {
  const extras: Extras = { fleetId: fleetIdOf(fleetName) };
  // The hardware tests' recorder is nobody's loss.
  if (app && !isOwnApp(app)) {
    const head = Buffer.from(basename(app)).subarray(0, NAME_BYTES);
    extras.app = new TextDecoder().decode(head, { stream: true });
  }
  if (key) extras.keyId = keyIdOf(key);
  return extras;
}

export function lastLine(extras: Extras): string {
  return MARK + new URLSearchParams({ ...extras });
}

export async function readExtras(console: BoardConsole, file: string): Promise<Extras> {
  const bytes = await console.fetch(`${STORAGE}.read("${file}").substr(-${TAIL_BYTES})`);
  const tail = bytes.toString("latin1");
  const at = tail.lastIndexOf(MARK);
  if (at < 0) return BARE_ENDING.test(tail) ? {} : { app: "" };
  return Object.fromEntries(new URLSearchParams(tail.slice(at + MARK.length)));
}

/** What a board loses when `after` replaces `before`, a sentence for each. */
export function describeLosses(before: Extras, after: Extras): string[] {
  const losses: string[] = [];
  const app = before.app ? `The application ${before.app}` : "The application";
  if (before.app !== undefined && after.app === undefined) {
    losses.push(`${app} was removed. To keep one, name it as "app" in the fleet file's "build".`);
  } else if (before.app && before.app !== after.app) {
    losses.push(`${app} was replaced by ${after.app}.`);
  }
  if (before.keyId && !after.keyId) {
    losses.push("The key was removed, so anyone in range can now speak for the fleet.");
  }
  return losses;
}
