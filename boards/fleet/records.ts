// What this computer remembers of a fleet's boards: which have had our lock, what they were flashed with,
// which hear each other, and the files that were saved before a compaction. Each fact is a file of its
// own, so two commands at once lose none.

import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { saveFile, unwritable } from "../../common/save.ts";
import { parsePort } from "../console/port.ts";

const FOLDER = ".elect";
const WAYS = "ways.json";

function fileName(kind: string, subject: unknown): string {
  const hash = createHash("sha256").update(JSON.stringify(subject)).digest("hex");
  return `${kind}-${hash.slice(0, 16)}`;
}

export class Records {
  private readonly folder?: string;
  private readonly inMemory = new Map<string, string>();

  /** They are kept beside the fleet file. Without one, they are kept in memory. */
  constructor(fleetFile?: string) {
    this.folder = fleetFile && join(dirname(fleetFile), FOLDER);
  }

  /** The id of the lock that has answered at this port. */
  lockAt(port: string): string | undefined {
    return this.read(fileName("lock", parsePort(port)));
  }

  /** Not for a serial port, which may have another board on it tomorrow, and no impostor. */
  noteLock(port: string, lockId: string): void {
    if (parsePort(port).kind !== "serial") this.note(fileName("lock", parsePort(port)), lockId);
  }

  forgetLock(port: string): void {
    this.remove(fileName("lock", parsePort(port)));
  }

  groupsAt(port: string): string | undefined {
    const bytes = this.read(fileName("groups", parsePort(port)));
    return bytes && Buffer.from(bytes, "latin1").toString();
  }

  noteGroups(port: string, text: string): void {
    this.note(fileName("groups", parsePort(port)), Buffer.from(text).toString("latin1"));
  }

  ways(): string | undefined {
    return this.read(WAYS);
  }

  noteWays(text: string): void {
    this.note(WAYS, text);
  }

  forgetWays(): void {
    this.remove(WAYS);
  }

  /** `serial` is the chip's. */
  savedFiles(serial: string): string | undefined {
    return this.read(fileName("files", serial));
  }

  saveFiles(serial: string, text: string): void {
    this.write(fileName("files", serial), text);
  }

  dropFiles(serial: string): void {
    this.remove(fileName("files", serial));
  }

  /** Keeps a board's file for its owner to find, and says where. */
  keep(boardFile: string, bytes: Buffer): string {
    const name = `${fileName("kept", [...bytes])}-${boardFile.replace(/[^\w.-]/g, "_")}`;
    this.write(name, bytes.toString("latin1"));
    return join(this.folder ?? "", name);
  }

  private read(name: string): string | undefined {
    const path = this.folder && join(this.folder, name);
    return path && existsSync(path) ? readFileSync(path, "latin1") : this.inMemory.get(name);
  }

  private note(name: string, text: string): void {
    try {
      this.write(name, text);
    } catch {
      // A folder that cannot be written must not keep its owner from the boards.
      this.inMemory.set(name, text);
    }
  }

  private write(name: string, text: string): void {
    if (!this.folder) {
      this.inMemory.set(name, text);
      return;
    }
    try {
      mkdirSync(this.folder, { recursive: true });
    } catch (error) {
      throw unwritable(this.folder, error);
    }
    if (!existsSync(join(this.folder, ".gitignore")))
      saveFile(join(this.folder, ".gitignore"), "*\n");
    saveFile(join(this.folder, name), Buffer.from(text, "latin1"), { secret: true });
  }

  private remove(name: string): void {
    this.inMemory.delete(name);
    if (this.folder) rmSync(join(this.folder, name), { force: true });
  }
}
