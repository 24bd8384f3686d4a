// Decides what to write and erase on a board, and in what order; or refuses, before anything there is
// touched. After each step the board is safe to leave.

import { NeedsConsent } from "./consent.ts";
import { footprint, HALT_FILE, kindOf, lockStarterFile, type StoredFile } from "./layout.ts";
import { type Contents, type FoundFile, locksAtStart } from "./survey.ts";

export type Step =
  | { do: "write"; file: StoredFile; resume: boolean }
  | { do: "erase"; files: FoundFile[] }
  | { do: "compact" | "restart halted" | "stand down the lock" };

export interface Wanted {
  /** In the order in which they are written. */
  program: StoredFile[];
  loader: StoredFile;
  lock?: StoredFile;
}

/** Espruino wants a little more than a file's size before it will make room for it. The next file can use that. */
const SPARE_BYTES = 64;

function bytesOf(files: FoundFile[]): number {
  return files.reduce((sum, { size }) => sum + footprint(size), 0);
}

function roomFor(files: StoredFile[]): number {
  const sum = files.reduce((before, { bytes }) => before + footprint(bytes.length), 0);
  return sum && sum + SPARE_BYTES;
}

function erase(files: FoundFile[]): Step[] {
  return files.length > 0 ? [{ do: "erase", files }] : [];
}

function when(condition: unknown, ...steps: Step[]): Step[] {
  return condition ? steps : [];
}

/** The files that are wanted and not there. The guard is what keeps the board safe while the rest changes. */
function missingFiles(
  { program, loader, lock }: Wanted,
  contents: Contents,
): Record<"guard" | "loader" | "program", StoredFile[]> {
  const { programs, parts, locks, lockStarterName } = contents;
  const isMissing = ({ name }: StoredFile): boolean =>
    ![...programs, ...parts, ...locks].some((found) => found.name === name);
  const unless = (found: FoundFile | undefined, file: StoredFile): StoredFile[] =>
    found?.crc === file.crc ? [] : [file];
  const guard = unless(contents.haltFile, HALT_FILE);
  if (lock) {
    if (!lockStarterName) {
      throw new Error(
        "The lock needs one of the files .boot0 to .boot3, and all are in use. Erase one.",
      );
    }
    guard.push(
      ...[lock].filter(isMissing),
      ...unless(contents.lockStarter, lockStarterFile(lockStarterName)),
    );
  }
  return { guard, loader: unless(contents.loader, loader), program: program.filter(isMissing) };
}

export function planFlash(wanted: Wanted, contents: Contents, force: boolean): Step[] {
  const { stumps, foreignBootCode, lockStarter, freeBytes, unusedBytes } = contents;
  const missing = missingFiles(wanted, contents);
  const neededBytes = roomFor(Object.values(missing).flat());
  const isUnwanted = ({ name }: FoundFile): boolean =>
    ![...wanted.program, wanted.lock].some((file) => file?.name === name);
  const replaced = [
    ...[...contents.programs, ...contents.parts].filter(isUnwanted),
    ...foreignBootCode,
  ];
  const oldLocks = contents.locks.filter(isUnwanted);

  // An upload that goes on takes no more room.
  const resumable = stumps.filter((file) => !isUnwanted(file));
  const roomWithout = (erased: FoundFile[]): number =>
    unusedBytes + bytesOf(resumable) + bytesOf(erased);
  // The second choice leaves no program until the new one is whole.
  const stale = stumps.filter(isUnwanted);
  const choices = [stale, [...stale, ...replaced]];
  const eraseFirst = choices.find((erased) => roomWithout(erased) >= neededBytes);
  if (!eraseFirst) {
    throw new Error(
      `Storage is too full: this flash needs ${neededBytes} bytes, and there is room for ${roomWithout(choices[1])}. Erase any files of your own, make the application smaller, or use a board with more Storage.`,
    );
  }
  if (foreignBootCode.length > 0 && !force) {
    const names = foreignBootCode.map(({ name }) => name).join(", ");
    throw new NeedsConsent(`It has boot code that is not ours (${names}).`, "replaces it");
  }

  const write = (files: StoredFile[]): Step[] =>
    files.map((file) => ({
      do: "write",
      file,
      resume: resumable.some((s) => s.name === file.name),
    }));
  const lacksRoom = freeBytes + bytesOf(resumable) < neededBytes;
  const makeRoom = [...erase(eraseFirst), ...when(lacksRoom, { do: "compact" })];
  // Writing the loader replaces the boot file of that name.
  const eraseLast = erase(
    replaced.filter((file) => !eraseFirst.includes(file) && file.name !== wanted.loader.name),
  );
  // A loader of ours that must change is one of release 0.1, which holds its password; or it is torn.
  const oldLoader = contents.loader && missing.loader.length > 0;

  if (!wanted.lock && (oldLoader || lockStarter || oldLocks.length > 0)) {
    // An erased file can still be read from the flash, so a key is wiped before its lock goes.
    return [
      ...makeRoom,
      ...write([...missing.guard, ...missing.program]),
      ...eraseLast,
      { do: "compact" },
      ...write(missing.loader),
      { do: "stand down the lock" },
      ...erase([...(lockStarter ? [lockStarter] : []), ...oldLocks]),
    ];
  }

  const guard = [
    ...write(missing.guard),
    ...erase(oldLocks),
    ...when(missing.guard.length + oldLocks.length > 0, { do: "restart halted" }),
  ];
  // A lock that is there already lies early in Storage, where a compaction reaches it soonest.
  const guardFirst = !locksAtStart(contents) && freeBytes >= roomFor(missing.guard);
  return [
    ...(guardFirst ? [...guard, ...makeRoom] : [...makeRoom, ...guard]),
    // Someone else's boot code stays until our program is whole.
    ...write(
      oldLoader ? [...missing.loader, ...missing.program] : [...missing.program, ...missing.loader],
    ),
    ...eraseLast,
  ];
}

/** A boot file runs even if it is torn, so it is written in one step. Any other goes chunk by chunk. */
export function isBootFile({ name }: StoredFile): boolean {
  return !kindOf(name);
}
