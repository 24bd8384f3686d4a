// Several hops, in fleets that are wider or larger than the build allows.

import { expect, test } from "vitest";
import { buildFirmware } from "../../bundler/build.ts";
import { World } from "../../sim/ble/world.ts";
import { Floor } from "../../sim/layout/floor.ts";
import { placeAtRandom } from "../../sim/layout/shapes.ts";
import { Random } from "../../sim/random.ts";

/** Lets a fleet settle for some minutes, and counts its boards' events for as long again. */
async function settled({ count, hops, seed, minutes, event }) {
  const world = new World(new Random(seed), { loss: 0.05 });
  const boards = world.addFleet(await buildFirmware({ hops }), count);
  placeAtRandom(Floor.of(world), boards);
  for (const board of boards) world.at(world.random.between(0, 2000), () => board.powerOn());
  world.runFor(minutes * 60_000);

  const spent = () => boards.reduce((sum, { meter }) => sum + meter.microcoulombs, 0);
  const before = spent();
  let events = 0;
  for (const board of boards) board.on(event, () => events++);
  world.runFor(minutes * 60_000);
  const microamps = (spent() - before) / count / (minutes * 60);
  return { boards, events, microamps };
}

test.each([12, 15])(
  "groups that border on each other over faint links come to rest, with seed %i",
  async (seed) => {
    const fleet = await settled({ count: 64, hops: 2, seed, minutes: 30, event: "status" });
    expect(fleet.boards.every(({ status }) => status.tooWide)).toBe(true);
    expect(fleet.events).toBeLessThan(30);
    expect(fleet.microamps).toBeLessThan(330);
  },
);

test("boards that find no place in a full fleet keep their parents, with seed 2", async () => {
  const fleet = await settled({ count: 250, hops: 8, seed: 2, minutes: 5, event: "route" });
  expect(Math.max(...fleet.boards.map(({ status }) => status.size))).toBe(100);
  expect(fleet.events).toBeLessThan(150);
});
