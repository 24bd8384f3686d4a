// `elect fleet` as a user runs it, against virtual boards on loopback TCP.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { consoleOf } from "../../sim/console/console.ts";
import { Desk } from "../../sim/console/desk.ts";
import { storageOf } from "../../sim/console/storage.ts";
import { ELECT, elect } from "../elect.ts";
import { NO_SOCAT } from "../pty.ts";

async function workshop(specs, password = "") {
  const cwd = mkdtempSync(join(tmpdir(), "elect-fleet-"));
  const desk = new Desk({ speed: 10 });
  onTestFinished(() => desk.close());
  const boards = specs.map((spec) => desk.add(spec));
  const ports = await Promise.all(boards.map((board) => desk.listen(board)));
  const settings = { cwd, env: { ...process.env, ELECT_PASSWORD: password } };
  const file = join(cwd, "fleet.json");
  const list = (listed = ports) => {
    const entries = listed.map((port, index) => ({ name: `b${index + 1}`, port }));
    writeFileSync(file, JSON.stringify({ name: "shop", secure: false, boards: entries }));
  };
  const fleet = (...args) => elect(["fleet", ...args], settings);
  return { desk, boards, ports, file, settings, list, fleet };
}

/** Gathers all that a child prints, as it comes. */
function watch(child) {
  const seen = { text: "", ended: once(child, "close") };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (t) => (seen.text += t));
  onTestFinished(() => child.kill());
  return seen;
}

test("from init to erase, with a password that is never shown", async () => {
  const { desk, boards, ports, file, settings, fleet } = await workshop([{}, {}], "sesame");
  const init = await fleet("init", "--name", "shop", "--period", "2", ...ports);
  expect(JSON.parse(readFileSync(file, "utf8"))).toMatchObject({
    name: "shop",
    build: { periodSeconds: 2 },
    boards: ports.map((port) => ({ name: expect.stringMatching(/^puckjs-\w{4}$/), port })),
  });

  const flash = await fleet("flash");
  expect(flash.stdout.match(/flashed +PUCKJS 2v\d+ +#\w{8}/g)).toHaveLength(2);
  expect(flash.stderr.match(/uploading 50%/g)).toHaveLength(2);
  expect(flash.stderr).not.toContain("No password");

  const status = await fleet("status", "--json");
  const roles = JSON.parse(status.stdout).boards.map(({ role }) => role);
  expect(roles.sort()).toEqual(["follower", "leader"]);
  const leading = JSON.parse(status.stdout).boards.find(({ role }) => role === "leader");
  expect(leading.number).toBeGreaterThan(0);

  const child = spawn(process.execPath, [ELECT, "fleet", "logs"], settings);
  const logs = watch(child);
  desk.act(() => boards[0].run('setInterval(() => print("open \\x1b[2Jsesame"), 500)'));
  const line = /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} {2}puckjs-\w{4} {2}open •••$/m;
  await vi.waitFor(() => expect(logs.text).toMatch(line), 60_000);
  child.kill("SIGINT");
  expect(await logs.ended).toEqual([0, null]);

  const erase = await fleet("erase");
  expect(boards.map((board) => storageOf(board).list())).toEqual([[], []]);
  const runs = [init, flash, status, erase];
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0, 0]);
  expect(JSON.stringify([runs, logs.text, readFileSync(file, "utf8")])).not.toContain("sesame");
});

test("a secure fleet, from init through a change of key, shows neither secret", async () => {
  const { boards, ports, file, settings, fleet } = await workshop([{ baud: 1_000_000 }]);
  const saved = () => JSON.parse(readFileSync(join(settings.cwd, "fleet.secrets.json"), "utf8"));
  writeFileSync(join(settings.cwd, "app.js"), "var mine = 1;");
  const runs = [await fleet("init", "--json", ...ports)];
  const first = saved();
  runs.push(await fleet("flash", "--app", "app.js", "--json"), await fleet("rekey"));
  const second = saved();
  expect(runs[2].stderr).toMatch(/^warning: puckjs-\w+: The application app.js was removed/m);
  expect(runs.map(({ status }) => status)).toEqual([0, 0, 0]);
  const storage = storageOf(boards[0]);
  expect(storage.read(storage.list(/fw$/)[0])).toContain(second.key);

  const secrets = [first, second].flatMap(Object.values);
  expect(new Set(secrets).size).toBe(4);
  const shown = JSON.stringify(runs) + readFileSync(file, "utf8");
  expect(secrets.filter((secret) => shown.includes(secret))).toEqual([]);

  // As on a colleague's computer, which has the fleet file from git.
  rmSync(join(settings.cwd, "fleet.secrets.json"));
  for (const args of [["flash"], ["init", "--secure", ...ports]]) {
    const { status, stderr } = await fleet(...args);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^error: .*secrets.json.*\n$/)]);
  }
});

test("a missing port and foreign boot code are named, the rest is flashed, and it exits 1", async () => {
  const { ports, file, list, fleet } = await workshop([{}, { files: { ".bootcde": "1" } }]);
  list([...ports, `${file}.tty`]);
  const { status, stdout, stderr } = await fleet("flash");
  expect(status).toBe(1);
  expect(stdout).toMatch(/b1 +flashed.*\nb2 +failed\nb3 +failed\n/);
  expect(stderr).toMatch(/^error: b2: It has boot code that is not ours .*--force/m);
  expect(stderr).toMatch(/^error: b3: There is no port/m);
  expect(stderr).toMatch(/^warning: No password is set/m);
});

test.skipIf(NO_SOCAT)("on a terminal, it asks before it replaces boot code", async () => {
  const { boards, settings, list } = await workshop([{ files: { ".bootcde": "1" } }]);
  list();
  const command = [process.execPath, ELECT, "fleet", "flash"].map((word) => `'${word}'`);
  writeFileSync(join(settings.cwd, "run"), `stty rows 24 cols 80; ${command.join(" ")}`);
  const child = spawn("socat", ["-", "exec:sh run,pty,stderr,setsid,ctty"], settings);
  const screen = watch(child);
  await vi.waitFor(() => expect(screen.text).toContain("[y/N]"), 60_000);
  expect(storageOf(boards[0]).list()).toEqual([".bootcde"]);
  child.stdin.write("y\n");
  await screen.ended;
  expect(screen.text).toMatch(/b1 \[=+-+\] uploading/);
  expect(screen.text).toMatch(/b1 +flashed/);
});

test("an application that cannot be built exits 2, and no board is touched", async () => {
  const { boards, settings, list, fleet } = await workshop([{}]);
  list();
  writeFileSync(join(settings.cwd, "app.js"), "new Map();");
  const { status, stderr } = await fleet("flash", "--app", "app.js");
  expect([status, storageOf(boards[0]).writes]).toEqual([2, 0]);
  expect(stderr).toMatch(/app\.js:1.*Map/);
});

test("console logs in, goes on through a restart, and leaves the board locked", async () => {
  const { boards, ports, file, settings, fleet } = await workshop([{ baud: 1_000_000 }]);
  await fleet("init", ...ports);
  await fleet("flash");
  const [{ name }] = JSON.parse(readFileSync(file, "utf8")).boards;
  const child = spawn(process.execPath, [ELECT, "fleet", "console", name], settings);
  const seen = watch(child);
  child.stdin.end("function f() {\nreturn 6*7 }\nf()\nload()\nelection.name");
  expect(await seen.ended).toEqual([0, null]);
  expect(seen.text).toMatch(new RegExp(`^=42$.*^="${name}"$`, "ms"));
  expect(seen.text).not.toMatch(/#lock|#e /);
  expect(consoleOf(boards[0]).prompt.locked).toBe(true);
});

test("init --no-secure makes no secrets, and a neighbour's init leaves those boards out", async () => {
  const { ports, file, settings, fleet } = await workshop([{ baud: 1_000_000 }]);
  await fleet("init", "--no-secure", "--name", "mine", ...ports);
  expect(JSON.parse(readFileSync(file, "utf8")).secure).toBe(false);
  expect((await fleet("flash")).status).toBe(0);
  expect(readdirSync(settings.cwd)).toEqual([".elect", "fleet.json"]);
  const { status, stderr } = await fleet("init", "--file", "theirs.json", ...ports);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/is left out.*--force/)]);
});
