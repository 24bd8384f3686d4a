// Flashes that are hard to get through: boards without memory to spare, and groups that have parted.

import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { flashFleet } from "../../../boards/fleet/flash.ts";
import { Records } from "../../../boards/fleet/records.ts";
import { elapse, firmwareOf, ROOMY, useRigs } from "../fleet/rig.ts";
import { house, leftovers, sixTimesSeven } from "./rig.ts";

useRigs();

/** A request to wake the fleet may take three minutes to reach its leader, and then holds for ten. */
const ASLEEP_MS = 900_000;

function application(code) {
  const path = join(mkdtempSync(join(tmpdir(), "elect-chain-")), "app.js");
  writeFileSync(path, code);
  return path;
}

test("a flash stops boards that are too short of memory to carry, and no other job does", async () => {
  const { run, visit, desk, boards } = house(3, { build: { hops: 3 } });
  const flash = async (app) =>
    (await run((access) => flashFleet(access, { build: { app } }))).map(
      ({ value, error }) => error?.message ?? value.warnings.join(),
    );
  const cramped = expect.stringMatching(/fewer than the \d+ variables/);
  const large = application(`global.table = [${Array(450).fill(0)}];`);
  expect(await flash(large)).toEqual([
    cramped,
    cramped,
    expect.not.stringMatching(/variables that/),
  ]);
  desk.act(() => desk.world.runFor(ASLEEP_MS));
  expect(await visit(sixTimesSeven, ["b3"])).toEqual([
    [expect.stringMatching(/b1 cannot pass anything on\. It has \d+ variables free/), ""],
  ]);
  desk.act(() => desk.world.runFor(ASLEEP_MS));
  expect(boards.filter(({ advertiser }) => advertiser.connectable)).toHaveLength(1);

  const stopped = expect.stringMatching(/its program was stopped meanwhile/);
  expect(await flash(application("global.small = 1;"))).toEqual([stopped, stopped, ""]);
  await elapse(1000);
  expect(boards.map(({ globals, election }) => election && globals.small)).toEqual([1, 1, 1]);
  expect(leftovers(boards)).toEqual([]);
});

const [OLD, NEW] = ["ab", "cd"].map((byte) => byte.repeat(16));
const passwords = { current: "open sesame" };

/** Three boards, of which the first has had a flash that the others missed. The farthest leads those. */
async function parted(before, after) {
  const made = house(3, { spec: ROOMY, build: { hops: 3 } });
  const { flash, fleet, desk, boards } = made;
  await flash({ passwords, ...before });
  await flash({ passwords, ...after, boards: [fleet.boards[0]] });
  desk.act(() => {
    for (const board of boards) board.powerOff();
    for (const board of boards.toReversed()) {
      board.powerOn();
      desk.world.runFor(150_000);
    }
  });
  expect(boards.map(({ advertiser }) => advertiser.connectable)).toEqual([true, false, true]);
  return made;
}

test("one flash reaches boards that sleep with an earlier key and a longer period, if it knows the key", async () => {
  const before = { keys: { current: OLD }, build: { periodSeconds: 30 } };
  const { flash, boards, notes } = await parted(before, { keys: { current: NEW } });
  const [, refusal] = await flash({ passwords, keys: { current: NEW } });
  expect(refusal).toMatch(/nearest board that can is b1.*another key.*ELECT_OLD_KEY/);
  expect(notes.join()).not.toContain("joining");

  const results = await flash({ passwords, keys: { current: NEW, old: OLD } });
  expect(results).toEqual(["flashed", "flashed", "flashed"]);
  expect(notes.join()).toContain("joining the boards beyond it");
  expect(new Set(boards.map(firmwareOf)).size).toBe(1);
});

test("a computer that has no notes tries the old key with the fleet file's options", async () => {
  const keys = { current: NEW, old: OLD };
  const { flash } = await parted({ keys: { current: OLD } }, { keys });
  const results = await flash({ passwords, keys, records: new Records() });
  expect(results).toEqual(["flashed", "flashed", "flashed"]);
});
