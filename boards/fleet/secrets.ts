// A fleet's key and password. They come from the environment, or from a file beside the fleet file
// that only its owner can read and that git ignores.

import { randomBytes } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, statSync } from "node:fs";
import { dirname, extname, join } from "node:path";
import { z } from "zod";
import { KEY_VARIABLE, keySchema, parseBuildOptions } from "../../bundler/options.ts";
import { InputError } from "../../common/input-error.ts";
import { parseJsonc } from "../../common/jsonc.ts";
import { saveFile, unwritable } from "../../common/save.ts";
import { readText } from "../../common/text.ts";
import { checkPassword, PASSWORD_VARIABLE, passwordsFrom } from "../console/password.ts";
import type { Keys, Secrets } from "../console/redact.ts";

export const OLD_KEY_VARIABLE = "ELECT_OLD_KEY";

const SUFFIX = ".secrets.json";
/** The star at its end covers the draft that a power cut may leave. */
const IGNORE_PATTERN = `*${SUFFIX}*`;

const pairSchema = z.strictObject({ key: keySchema, password: z.string().min(1) });
const fileSchema = pairSchema.extend({
  /** Kept from the start of a change until every board has the new pair. */
  old: pairSchema.optional(),
});
export type SecretsFile = z.infer<typeof fileSchema>;

/** "fleet.json" has "fleet.secrets.json". */
export function secretsPathOf(fleetFile: string): string {
  return fleetFile.slice(0, fleetFile.length - extname(fleetFile).length) + SUFFIX;
}

export function keysFrom(environment: NodeJS.ProcessEnv): Keys {
  return {
    current: parseBuildOptions({ key: environment[KEY_VARIABLE] || undefined }).key || undefined,
    old: oldKeyIn(environment),
  };
}

function oldKeyIn({ [OLD_KEY_VARIABLE]: given }: NodeJS.ProcessEnv): string | undefined {
  const { data: key, error } = keySchema.optional().safeParse(given || undefined);
  if (error) throw new InputError(`${OLD_KEY_VARIABLE} must hold 32 hex digits.`);
  return key;
}

/** The secrets of the fleet in this file. Those in the environment win over its own. */
export function secretsOf(
  fleetFile: string,
  environment: NodeJS.ProcessEnv,
  warn: (message: string) => void = () => {},
): Secrets {
  const path = secretsPathOf(fleetFile);
  const saved = readSecrets(path);
  const passwords = passwordsFrom(environment);
  const keys = keysFrom(environment);
  if (!saved) return { passwords, keys };

  if (process.platform !== "win32" && statSync(path).mode & 0o077) {
    warn(`Other users of this computer can read ${path}. Run "chmod 600" on it.`);
  }
  if (keys.current && keys.current !== saved.key) {
    warn(`The key from --key or ${KEY_VARIABLE} is used, not the one in ${path}.`);
  }
  if (passwords.current && passwords.current !== saved.password) {
    warn(`The password in ${PASSWORD_VARIABLE} is used, not the one in ${path}.`);
  }
  return {
    passwords: {
      current: passwords.current ?? saved.password,
      old: passwords.old ?? saved.old?.password,
    },
    keys: { current: keys.current ?? saved.key, old: keys.old ?? saved.old?.key },
  };
}

/** Gives a fleet its secrets file, with a new key and password in place of any that it lacks. */
export function createSecrets(fleetFile: string, { passwords, keys }: Secrets): void {
  const fresh = newPair();
  writeSecrets(secretsPathOf(fleetFile), {
    key: keys.current ?? fresh.key,
    password: passwords.current ?? fresh.password,
  });
}

/**
 * Changes the key and the password, since whoever has read the one has had the other. The new pair
 * is on the disk before `flashAll` touches a board, and the old pair stays until that reports every
 * board done. So after any failure the same call goes on with the same pair.
 */
export async function changeSecrets(
  fleetFile: string,
  flashAll: (change: { resumed: boolean }) => Promise<boolean>,
): Promise<boolean> {
  const path = secretsPathOf(fleetFile);
  const saved = readSecrets(path);
  if (!saved) {
    throw new InputError(
      `There is no ${path}. Run "elect fleet init". If you keep the key in ${KEY_VARIABLE}, change it there and flash.`,
    );
  }
  const { key, password } = saved.old ? saved : newPair();
  if (!saved.old) writeSecrets(path, { key, password, old: saved });
  const done = await flashAll({ resumed: !!saved.old });
  if (done) writeSecrets(path, { key, password });
  return done;
}

/** The password is too long ever to be typed at a board: see `isTypable`. */
export function newPair(): SecretsFile {
  return { key: randomBytes(16).toString("hex"), password: randomBytes(18).toString("base64url") };
}

function readSecrets(path: string): SecretsFile | undefined {
  if (!existsSync(path)) return undefined;
  const saved = parseJsonc(readText(path), path, fileSchema);
  for (const pair of [saved, saved.old]) {
    if (pair) checkPassword(pair.password, `A password in ${path}`);
  }
  return saved;
}

function writeSecrets(path: string, secrets: SecretsFile): void {
  try {
    ignoreInGit(dirname(path), IGNORE_PATTERN);
  } catch (error) {
    (error as Error).message += " No secrets were saved.";
    throw error;
  }
  saveFile(path, `${JSON.stringify(secrets, null, 2)}\n`, { secret: true });
}

/** Also where there is no repository yet, since one may be made later. */
export function ignoreInGit(folder: string, pattern: string): void {
  const path = join(folder, ".gitignore");
  try {
    const text = existsSync(path) ? readFileSync(path, "latin1") : "";
    if (text.split(/\r?\n/).includes(pattern)) return;
    appendFileSync(path, `${/[^\n]$/.test(text) ? "\n" : ""}${pattern}\n`);
  } catch (cause) {
    throw unwritable(path, cause);
  }
}
