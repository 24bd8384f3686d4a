import { writeFileSync } from "node:fs";
import { InputError } from "../boards/input-error.ts";

/** Writes a file that a flag named. */
export function writeOutput(file: string, content: string | Uint8Array): void {
  try {
    writeFileSync(file, content);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot write ${file} (${code}). Name a file in a folder that exists.`);
  }
}
