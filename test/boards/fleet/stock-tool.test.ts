// Espruino's own uploader takes our bundle as it takes any program.

import { execFile } from "node:child_process";
import { cpSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { buildFirmware } from "../../../boards/build/build.ts";
import { agreedLeader } from "../../../sim/ble/world.ts";
import { Desk } from "../../../sim/console/desk.ts";

const require = createRequire(import.meta.url);
/** Without it, the tool fetches the board's description from the web. */
const BOARD = { info: { binary_version: "2v29", builtin_modules: ["Storage"] } };

/**
 * The tool as `npm install --omit=optional` leaves it. Our own install holds empty packages in place
 * of its optional ones, and it takes the empty `serialport` for a real one.
 */
function installTool(folder) {
  const modules = join(folder, "node_modules");
  const installed = dirname(require.resolve("espruino/package.json"));
  const filter = (path) => path !== join(installed, "node_modules");
  cpSync(installed, join(modules, "espruino"), { recursive: true, filter });
  for (const name of Object.keys(require("espruino/package.json").dependencies)) {
    symlinkSync(join(installed, "..", name), join(modules, name), "junction");
  }
  return join(modules, "espruino/bin/espruino-cli.js");
}

test("the espruino command uploads the bundle to a virtual board, which joins the fleet", async () => {
  const cwd = mkdtempSync(join(tmpdir(), "elect-stock-"));
  const desk = new Desk({ speed: 20 });
  onTestFinished(() => desk.close().then(() => rmSync(cwd, { recursive: true })));
  const { code } = await buildFirmware();
  writeFileSync(join(cwd, "elect.js"), code);
  writeFileSync(join(cwd, "board.json"), JSON.stringify(BOARD));
  const fleet = [1, 2].map(() => desk.add({ files: { ".bootcde": code } }));
  const leader = await vi.waitUntil(() => agreedLeader(fleet), 60_000);

  const newcomer = desk.add();
  const port = await desk.listen(newcomer);
  const args = ["--no-ble", "--board", "board.json", "--config", "SAVE_ON_SEND=1", "--port", port];
  await promisify(execFile)(process.execPath, [installTool(cwd), ...args, "elect.js"], { cwd });
  const all = [...fleet, newcomer];
  await vi.waitFor(() => expect(agreedLeader(all)?.name).toBe(leader.name), 30_000);

  desk.act(() => newcomer.reboot());
  await vi.waitFor(() => expect(agreedLeader(all)?.name).toBe(leader.name), 30_000);
  expect(newcomer.errors).toEqual([]);
});
