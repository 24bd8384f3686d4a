import type { BoardConsole } from "../console/console.ts";
import type { FleetAccess, Outcome } from "./access.ts";
import type { FleetBoard } from "./file.ts";
import { eraseFiles, halt } from "./storage.ts";
import { type FoundFile, identify, listContents, profileFor } from "./survey.ts";

/** Removes our programs and loader, and with it the password. Gives the names of what it erased. */
export function eraseFleet(
  access: FleetAccess,
  boards?: FleetBoard[],
): Promise<Outcome<{ erased: string[] }>[]> {
  // Kept across tries: a board whose files went in a try that failed must still be restarted.
  const erased = new Map<FleetBoard, Set<string>>();
  return access.visitAll(async (console, { board }) => {
    const { bootFile } = profileFor(await identify(console), board.profile);
    const files = await ourFiles(console, bootFile);
    const names = new Set([...(erased.get(board) ?? []), ...files.map(({ name }) => name)]);
    erased.set(board, names);
    if (names.size === 0) return { erased: [] };

    await halt(console);
    await eraseFiles(console, files);
    await console.restart("load");
    const [left] = await ourFiles(console, bootFile);
    if (left) throw new Error(`${left.name} could not be erased.`);
    return { erased: [...names] };
  }, boards);
}

async function ourFiles(console: BoardConsole, bootFile: string): Promise<FoundFile[]> {
  const { programs, stumps, loader } = await listContents(console, bootFile);
  return [...programs, ...stumps, ...(loader ? [loader] : [])];
}
