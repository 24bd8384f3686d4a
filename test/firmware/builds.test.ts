// A feature that a build does not use leaves nothing in it.

import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { buildFirmware } from "../../bundler/build.ts";
import { built } from "../virtual-fleet.ts";
import { HOPS } from "./fleet.ts";

/** These keep their functions' names, and need the memory of a Jolt.js. */
const READABLE = { minify: false, board: "JOLTJS" };
const LEAST = { ...READABLE, key: false };
const MOST = { ...READABLE, ...HOPS, gateway: "hub", name: "hub" };

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `${folder}/${name}`);
const functionsIn = (files) =>
  files.flatMap((file) =>
    [...readFileSync(file, "utf8").matchAll(/^(?:export )?function (\w+)/gm)].map(([, one]) => one),
  );

/** The functions that these files define and no other does, as far as a build holds them. */
async function heldOf(files, build) {
  const others = [...filesIn("firmware"), ...filesIn("hal")].filter((one) => !files.includes(one));
  const shared = new Set(functionsIn(others));
  const { code } = await built(build);
  const isHeld = (name) => new RegExp(`(?<![.\\w])${name}\\(`).test(code);
  return functionsIn(files).filter((name) => !shared.has(name) && isHeld(name));
}

test.each([
  ["relaying", filesIn("firmware/relay"), "rssi"],
  ["the key", ["hal/espruino/seal.ts"], "nativeCall"],
  ["the gateway", ["firmware/messages/gateway.ts"], "JSON"],
])("a build without %s holds none of its code", async (_, files, word) => {
  expect(await heldOf(files, MOST)).not.toEqual([]);
  expect(await heldOf(files, LEAST)).toEqual([]);
  expect((await built(MOST)).code).toContain(word);
  expect((await built({ key: false })).code).not.toContain(word);
});

test("--hops 1 is the default, and a board with --no-relay holds less than a relay", async () => {
  const [plain, one, relay, leaf] = await Promise.all(
    [{}, { hops: 1 }, HOPS, { ...HOPS, relay: false }].map((build) =>
      built({ ...build, pretokenise: true }),
    ),
  );
  expect(one.code).toBe(plain.code);
  expect(leaf.code.length).toSatisfy((n) => n > plain.code.length && n < relay.code.length);
});

test.each([
  [{ hops: 16 }, /hops: Give a whole number from 1 to 15/],
  [{ hops: 8, periodSeconds: 5 }, /--hops 8 needs a period of \d+ s or more/],
  [{ hops: 11 }, /--hops 11 needs a period of 11 s or more/],
])("%j is refused", async (options, message) => {
  await expect(buildFirmware(options)).rejects.toThrow(message);
});
