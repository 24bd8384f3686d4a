// The linter holds each folder to what it may import.

import { spawnSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";

const ALLOWED = {
  hal: [],
  firmware: ["hal/hal.ts"],
  sim: ["hal/hal.ts", "firmware/packet.ts", "boards/profiles.ts"],
  boards: ["hal/hal.ts", "firmware/packet.ts"],
};
const TARGETS = [
  "hal/hal.ts",
  "firmware/packet.ts",
  "boards/profiles.ts",
  "boards/text.ts",
  "sim/random.ts",
  "cli/output.ts",
  "index.ts",
];

test("an import from the wrong folder fails the lint", () => {
  const root = mkdtempSync(join(tmpdir(), "elect-folders-"));
  for (const file of ["biome.json", ".gitignore"]) copyFileSync(file, join(root, file));
  const forbidden = [];
  for (const [folder, allowed] of Object.entries(ALLOWED)) {
    mkdirSync(join(root, folder));
    for (const target of TARGETS.filter((path) => !path.startsWith(folder))) {
      const file = `${folder}/${target.replace("/", "-")}`;
      writeFileSync(join(root, file), `export * from "../${target}";\n`);
      if (!allowed.includes(target)) forbidden.push(file);
    }
  }
  const biome = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
  const args = [biome, "lint", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, args, { cwd: root, encoding: "utf8" });
  const refused = [...stdout.matchAll(/noRestrictedImports,file=([^,]+)/g)];
  expect(refused.map(([, file]) => file.split("/").slice(-2).join("/")).sort()).toEqual(
    forbidden.sort(),
  );
});
