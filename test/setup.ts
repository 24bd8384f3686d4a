// Runs once, before the tests. What it returns runs after them.

import { execSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup() {
  // From its source, the command would take seconds longer at each start.
  execSync("npx tsc --noCheck", { cwd: new URL("..", import.meta.url), stdio: "inherit" });

  // Every temporary folder that a test makes is inside this one, and goes with it.
  const scratch = mkdtempSync(join(tmpdir(), "elect-"));
  process.env.TMPDIR = process.env.TEMP = scratch;
  return () => rmSync(scratch, { recursive: true, force: true });
}
