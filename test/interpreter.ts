// The desktop Espruino interpreter, for tests and benchmarks. ESPRUINO names its binary.

import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

export const ESPRUINO = process.env.ESPRUINO ? resolve(process.env.ESPRUINO) : "";

/** For `describe.skipIf(NO_INTERPRETER)`, which lists the tests as skipped. */
export const NO_INTERPRETER = !ESPRUINO;

interface StartOptions {
  args?: string[];
  files?: Record<string, string>;
  under?: string[];
  folder?: string;
}

/**
 * Starts the interpreter in a scratch folder, since it keeps `Storage` in a file where it runs.
 * Without `args`, the child's standard input and output are a console. `files` are put in the
 * folder, a character a byte; `under` is a command to run it under, such as valgrind. A `folder` of
 * the caller's own is kept, so that `Storage` survives a restart.
 */
export function startInterpreter({
  args = [],
  files = {},
  under = [],
  folder = "",
}: StartOptions = {}) {
  const cwd = folder || mkdtempSync(join(tmpdir(), "espruino-"));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text, "latin1");
  const [command, ...rest] = [...under, ESPRUINO, ...args];
  const child = spawn(command, rest, { cwd });
  child.stdin.on("error", () => {});
  const ended = new Promise((done, fail) => child.on("close", done).on("error", fail)).finally(
    () => folder || rmSync(cwd, { recursive: true, force: true }),
  );
  // It ignores SIGTERM while its input is open.
  const stop = () => {
    child.kill("SIGKILL");
    return ended;
  };
  return { child, folder: cwd, ended, stop };
}

/**
 * Runs a program until it has no timer left, or a timer calls `quit()`. Resolves with the `lines` it
 * printed, uncaught errors included, and with `stderr`. Takes the options of `startInterpreter`.
 */
export async function runOnInterpreter(
  code: string,
  given: StartOptions & { timeoutMs?: number } = {},
): Promise<{ lines: string[]; stderr: string }> {
  const { timeoutMs = 100_000, files = {}, ...options } = given;
  const { child, ended, stop } = startInterpreter({
    ...options,
    args: ["program.js"],
    files: { ...files, "program.js": `echo(false);print("${BEGIN}");${code}` },
  });
  let stdout = "";
  let stderr = "";
  child.stdout.setEncoding("latin1").on("data", (text) => (stdout += text));
  child.stderr.on("data", (text) => (stderr += text));
  const timer = setTimeout(stop, timeoutMs);
  await ended.finally(() => clearTimeout(timer));
  if (child.signalCode) throw new Error(`Espruino ended by ${child.signalCode}:\n${stdout}`);
  // Espruino's jspEvaluate runs no program whose text takes its very last free variable.
  if (!stdout.includes(BEGIN) && !code.endsWith(PADDING))
    return runOnInterpreter(code + PADDING, given);
  const printed = stdout.slice(stdout.indexOf(BEGIN) + BEGIN.length);
  return { lines: printed.split(/[\r\n]+/).filter(Boolean), stderr };
}

const PADDING = " ".repeat(32);
/** Printed first, to tell the program's output from the interpreter's banner. */
const BEGIN = "-- program --";
