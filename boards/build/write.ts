import { existsSync, mkdirSync, realpathSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../input-error.ts";
import type { Bundle } from "./build.ts";

/** Writes a bundle byte for byte, and never over one of its own sources. */
export function writeBundle(bundle: Bundle, file: string): void {
  if (existsSync(file) && bundle.sources.includes(realpathSync(file))) {
    throw new InputError(`${file} is a source of this build. Choose another --out.`);
  }
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, bundle.code, "latin1");
  } catch (error) {
    throw new InputError(
      `Cannot write ${file} (${(error as Error).message}). Choose another --out.`,
    );
  }
}
