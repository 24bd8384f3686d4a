import type { FleetAccess, Outcome } from "./access.ts";
import { readExtras } from "./extras.ts";
import type { FleetBoard } from "./file.ts";
import { checkSavable, compactSafely, needsRescue, rescue } from "./rescue.ts";
import { eraseFiles, halt, standDownLock } from "./storage.ts";
import { identifyForChange, listContents, ourFiles } from "./survey.ts";

export interface Erased {
  erased: string[];
  warnings: string[];
}

/** Removes our files, and with them the key and the lock. `force` compacts what is too much to save. */
export function eraseFleet(
  access: FleetAccess,
  boards?: FleetBoard[],
  force = false,
): Promise<Outcome<Erased>[]> {
  const { records } = access;
  // Kept across tries: a board whose files went in a try that failed must still be restarted.
  const results = new Map<FleetBoard, Erased>();
  return access.visitAll(async (console, { board }) => {
    const { identity, profile } = await identifyForChange(console, board.profile);
    const site = { console, profile, serial: identity.serial, records, force };
    const result = results.get(board) ?? { erased: [], warnings: [] };
    const interrupted = results.has(board) || needsRescue(site);
    if (needsRescue(site)) result.warnings.push(...(await rescue(site)));
    const contents = await listContents(console, profile);
    const files = ourFiles(contents);
    if (files.length === 0 && !interrupted) return result;

    const programs = [...contents.programs, ...contents.parts, ...contents.stumps];
    const extras = await Promise.all(contents.programs.map((f) => readExtras(console, f.name)));
    const holdsSecrets = console.login.kind !== "none" || extras.some(({ keyId }) => keyId);
    if (holdsSecrets) checkSavable(site, contents);
    result.erased = [...new Set([...result.erased, ...files.map(({ name }) => name)])];
    results.set(board, result);

    await halt(console, contents);
    // An erased file can still be read from the flash, so a key is wiped while the lock guards it.
    await eraseFiles(console, programs);
    if (holdsSecrets) await compactSafely(site);
    records.forgetLock(board.port);
    records.noteGroups(board.port, "[]");
    await standDownLock(console);
    await eraseFiles(
      console,
      files.filter((file) => !programs.includes(file)),
    );
    if (holdsSecrets) {
      await console.restart("reset");
      await compactSafely(site);
    }
    await console.restart("load");
    const [left] = ourFiles(await listContents(console, profile));
    if (left) throw new Error(`${left.name} could not be erased.`);
    return result;
  }, boards);
}
