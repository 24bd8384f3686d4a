// Changes a board's Storage.

import { type BoardConsole, BoardError } from "../console/console.ts";
import { PassingFault } from "../console/link.ts";
import { HALT, HALT_FILE, STAY_HALTED, STORAGE, type StoredFile } from "./layout.ts";
import { type Contents, locksAtStart } from "./survey.ts";

/** In base 64 and wrapped, a chunk makes a line of 720 bytes, in an input buffer of 1024. */
export const CHUNK_BYTES = 384;
/** Our own files have short names, so their lines hold more: 910 bytes. Each one is a round trip. */
const UPLOAD_CHUNK_BYTES = 512;
/** A last chunk of up to this leaves room in its line for the file's check, which saves a round trip. */
const CHECKED_CHUNK_BYTES = 456;
const SMALLEST_CHUNK_BYTES = 48;
const NAMES_A_REQUEST = 8;
/** Unwritten flash reads as 0xFF, and code seldom has so many in a row. */
const BLANK_BYTES = 8;
const PAGE_BYTES = 4096;
/** Half a second, which is three times what an nRF52 takes to erase and write a page of its own. */
const REPLIES_A_PAGE = 0.1;

/**
 * Stops the program, which must come before any change. A restart leaves nothing of it behind, so that
 * is used wherever the board would come back as safe as it is, and as open to us.
 */
export async function halt(console: BoardConsole, contents: Contents): Promise<void> {
  if (mayRestartHalted(console, contents)) return restartHalted(console);
  await console.evaluate(HALT);
  console.prologue = `${STAY_HALTED};`;
}

export function mayRestartHalted({ login: { kind } }: BoardConsole, contents: Contents): boolean {
  const isSafe = kind === "none" || (kind === "proved" && locksAtStart(contents));
  return isSafe && contents.haltFile?.crc === HALT_FILE.crc;
}

export async function restartHalted(console: BoardConsole): Promise<void> {
  await console.restart("load", HALT_FILE.name);
  console.prologue = `${STAY_HALTED};`;
}

/** Comes before the lock's files go, or the next restart would leave a lock with no password. */
export async function standDownLock(console: BoardConsole): Promise<void> {
  if (console.hasLock) await console.evaluate("electLock.remove()");
}

export async function eraseFiles(console: BoardConsole, files: { name: string }[]): Promise<void> {
  for (let at = 0; at < files.length; at += NAMES_A_REQUEST) {
    const names = JSON.stringify(files.slice(at, at + NAMES_A_REQUEST).map(({ name }) => name));
    await console.evaluate(`${names}.forEach(function(f){${STORAGE}.erase(f)})`);
  }
}

/**
 * Wins back the room of erased files, and wipes what they held. Left to a write, it would outlast the
 * time allowed for a reply: each page in use is rewritten, which on a Bangle.js 2 takes minutes.
 */
export async function compact(console: BoardConsole): Promise<void> {
  const { fileBytes, trashBytes } = await console.evaluate<Record<string, number>>(
    `${STORAGE}.getStats()`,
  );
  const pages = (fileBytes + trashBytes) / PAGE_BYTES;
  let batteryIsLow = false;
  const stopListening = console.onLine((line) => {
    batteryIsLow ||= /battery.*cannot compact/.test(line);
  });
  // `true` has a watch ask its wearer to wait.
  const expression = `${STORAGE}.compact(true),global.electHalted&&${STAY_HALTED}`;
  await console
    .evaluate(expression, console.replyMs * (3 + pages * REPLIES_A_PAGE))
    .finally(stopListening);
  if (batteryIsLow) {
    throw new Error("Storage must be compacted, which it refuses below 10% of battery. Charge it.");
  }
}

/** Each failure halves the chunks, in case the board or the link cannot take so much at once. */
function chunkBytesAfter(failures: number, mostBytes = CHUNK_BYTES): number {
  return Math.max(mostBytes >> failures, SMALLEST_CHUNK_BYTES);
}

export interface WriteOptions {
  /** How many tries have failed in a row. */
  failures: number;
  /** Whether part of the file is there already. */
  resume?: boolean;
  /** Called before each chunk and after the last, with the bytes that the board holds. */
  onProgress?(doneBytes: number): void;
}

/** For a boot file: gathers it in the board's memory, and writes it in one step if it has arrived intact. */
export async function writeWhole(
  console: BoardConsole,
  file: StoredFile,
  { failures }: WriteOptions,
): Promise<void> {
  const chunkBytes = chunkBytesAfter(failures);
  for (let at = 0; at < file.bytes.length; at += chunkBytes) {
    const chunk = file.bytes.subarray(at, at + chunkBytes);
    await console.send(
      chunk,
      (data) => `void(global.electDraft${at ? "+=" : "="}E.toString(${data}))`,
    );
  }
  await console.evaluate(
    `(function(d){delete global.electDraft;if(E.CRC32(d)==${file.crc})${STORAGE}.write("${file.name}",d)})(electDraft)`,
  );
  if (!(await isIntact(console, file))) throw damaged(file);
}

/** For a file that is named by its CRC, and so does not run until it is whole. */
export async function upload(
  console: BoardConsole,
  file: StoredFile,
  { resume, failures, onProgress }: WriteOptions,
): Promise<void> {
  const { name, bytes } = file;
  const chunkBytes = chunkBytesAfter(failures, UPLOAD_CHUNK_BYTES);
  let wasIntact: unknown;
  try {
    for (
      let at = resume ? await blankFrom(console, file) : 0;
      at < bytes.length;
      at += chunkBytes
    ) {
      onProgress?.(at);
      const chunk = bytes.subarray(at, at + chunkBytes);
      const checks = at + chunk.length === bytes.length && chunk.length <= CHECKED_CHUNK_BYTES;
      wasIntact = await console.send(chunk, (data) => {
        const write = `${STORAGE}.write("${name}",${data},${at},${bytes.length})`;
        return checks ? `(${write},${intactness(file)})` : `void ${write}`;
      });
    }
  } catch (error) {
    // Flash cannot be written twice, so the next try must start afresh.
    if (error instanceof BoardError) await eraseFiles(console, [file]);
    throw error;
  }
  onProgress?.(bytes.length);
  if (wasIntact ?? (await isIntact(console, file))) return;
  await eraseFiles(console, [file]);
  throw damaged(file);
}

/** Where an upload that was cut off can go on. Writing at 0 starts it afresh. */
async function blankFrom(console: BoardConsole, { name }: StoredFile): Promise<number> {
  const blank = `"${"\\xff".repeat(BLANK_BYTES)}"`;
  return Math.max(
    await console.evaluate<number>(`${STORAGE}.read("${name}").indexOf(${blank})`),
    0,
  );
}

function intactness({ name, crc }: StoredFile): string {
  return `E.CRC32(${STORAGE}.read("${name}")||"")==${crc}`;
}

function isIntact(console: BoardConsole, file: StoredFile): Promise<boolean> {
  return console.evaluate(intactness(file));
}

function damaged({ name }: StoredFile): Error {
  return new PassingFault(`${name} was damaged on its way: its CRC is wrong. Check the wiring.`);
}
