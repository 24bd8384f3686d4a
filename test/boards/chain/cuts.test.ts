// A power cut at any board of a chain, at any moment of a flash. CUTS=100 plays so many.

import { expect, test } from "vitest";
import { frames } from "../../../boards/chain/program.ts";
import { Random } from "../../../sim/random.ts";
import { KEY } from "../../sample-key.ts";
import { elapse, kindsOf, useRigs } from "../fleet/rig.ts";
import { house, leftovers, TINY } from "./rig.ts";

useRigs();

const SEEDS = Array.from({ length: Number(process.env.CUTS ?? 4) }, (_, index) => index + 1);
/** About what the flash takes. */
const FLASH_MS = 120_000;
const FIRST = { passwords: { current: "open sesame" }, keys: { current: KEY }, build: TINY };
const SECOND = { ...FIRST, passwords: { current: "another word", old: "open sesame" } };

test.for(SEEDS)("a flash outlasts a power cut, with seed %i", async (seed) => {
  const random = new Random(seed);
  const { flash, boards, desk } = house(4, { seed });
  // Every other seed cuts the very first flash, in which the boards get their locks.
  const isFirst = seed % 2 === 0;
  if (!isFirst) await flash(FIRST);
  const victim = boards[Math.floor(random.between(0, boards.length))];
  const [atMs, forMs] = [random.between(0, FLASH_MS), 100 * 2 ** random.between(0, 7)];
  setTimeout(() => {
    desk.act(() => victim.powerOff());
    setTimeout(() => desk.act(() => victim.powerOn()), forMs);
  }, atMs);
  const results = await flash(isFirst ? FIRST : SECOND);
  const story = `${victim.name} at ${Math.round(atMs)} ms for ${Math.round(forMs)} ms: ${results}`;
  expect(
    results.filter((result) => !/^(flashed|restarted|up to date)$/.test(result)),
    story,
  ).toEqual([]);

  await elapse(60_000);
  expect(leftovers(boards), story).toEqual([]);
  for (const { globals, console, errors } of boards) {
    // As in a direct flash, a board that starts on a wire gets the second half of a line.
    const thrown = errors.filter(({ name }) => name !== "SyntaxError");
    expect([globals.electLoader?.ran, console.prompt.locked, thrown], story).toEqual([
      true,
      true,
      [],
    ]);
  }
  expect(new Set(boards.map((board) => `${kindsOf(board)}`)).size, story).toBe(1);
});

test("no part of a frame is a call that was meant for another board", () => {
  const lines = frames(
    "01",
    Buffer.from('require("Storage").eraseAll();load()\n'.repeat(20)),
    240,
  ).join("");
  expect(new Set(lines.match(/\w*\(/g))).toEqual(new Set(["electChain(", "catch("]));
});
