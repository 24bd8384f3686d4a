// The package as a user gets it: from `npm pack`, or with FROM=git from this repository's HEAD.

import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, expect, test } from "vitest";

const project = mkdtempSync(join(tmpdir(), "elect-user-"));
const run = async (command, args, cwd = project) =>
  (await promisify(execFile)(command, args, { cwd, maxBuffer: 2 ** 26 })).stdout;
const elect = (line) => run(join(project, "node_modules/.bin/elect"), line.split(" "));
const save = (name, text) => writeFileSync(join(project, name), text);
const read = (name) => readFileSync(join(project, name), "utf8");

async function source() {
  if (process.env.FROM === "git") return `git+${pathToFileURL(".")}`;
  const printed = await run("npm", ["pack", "--pack-destination", project], ".");
  return join(project, printed.trim().split("\n").at(-1));
}

function typeCheck(file, compilerOptions) {
  const strict = { strict: true, noEmit: true, module: "nodenext", skipLibCheck: true };
  const config = { files: [file], compilerOptions: { ...strict, ...compilerOptions } };
  save("tsconfig.json", JSON.stringify(config));
  return run(resolve("node_modules/.bin/tsc"), []).catch(({ stdout }) => stdout);
}

beforeAll(async () => {
  save("package.json", '{ "type": "module" }');
  const flags = ["--prefer-offline", "--no-audit", "--no-fund"];
  await run("npm", ["install", ...flags, await source(), "@types/node@20"]);
});

afterAll(() => rmSync(project, { recursive: true }));

test("elect sim elects a leader, and draws the run", async () => {
  const { trials, agreed } = JSON.parse(await elect("sim --trials 3 --json --html run.html"));
  expect([trials, agreed]).toEqual([3, 3]);
  expect(read("run.html")).toContain("uplot");
});

test("elect sweep starts its workers", async () => {
  const csv = await elect("sweep --protocol strong --boards 4,8 --trials 200 --cores 2 --csv");
  expect(csv.trim().split("\n")).toHaveLength(3);
});

test("elect build bundles an application, which has types", async () => {
  save(
    "app.ts",
    `/// <reference types="espruino-elect/board" />
    election.on("data", (bytes) => console.log("heard", bytes[0]));
    // @ts-expect-error: no such event
    election.on("crowned", () => LED1.set());`,
  );
  expect(await typeCheck("app.ts", { lib: ["es2015"], types: [] })).toBe("");
  await elect("build --app app.ts --pretokenise --out bundle.js");
  expect(read("bundle.js")).toContain("heard");
});

test("elect hil passes on virtual boards", async () => {
  await elect("hil --boards 3");
  expect(read("hil-junit.xml")).toMatch(/<testsuite [^>]*failures="0"/);
});

test("the library imports, with its types", async () => {
  const program = `import { buildFirmware, openFleet } from "espruino-elect";
    const fleet = await openFleet({ virtual: { boards: 2 } });
    await fleet.flash();
    const leader = await fleet.waitForLeader();
    await fleet.close();
    // @ts-expect-error: no such protocol
    await buildFirmware({ protocol: "raft" }).catch((error) => console.log(error.name));
    console.log(fleet.names.includes(leader));`;
  save("use.ts", program);
  save("use.js", program);
  expect(await typeCheck("use.ts", { types: ["node"] })).toBe("");
  expect(await run(process.execPath, ["use.js"])).toBe("InputError\ntrue\n");
});

test("the espruino package's optional dependencies stay out", async () => {
  const { packages } = JSON.parse(read("package-lock.json"));
  const unwanted = /\/(@abandonware\/[\w-]+|noble-winrt|node-ble|peerjs-on-node|websocket)$/;
  const installed = Object.keys(packages).filter((path) => unwanted.test(path));
  for (const path of installed) {
    expect(JSON.parse(read(`${path}/package.json`)).name).toBe("@types/ms");
  }
  expect(Object.keys(packages).join()).toMatch(/node_modules\/espruino,/);
});
