// Groups that meet, and what their leaders say while they do.

import { expect, test } from "vitest";
import { STALE, statesIn } from "../../firmware/frames.ts";
import { alike, boardsWith, HOPS, MINUTE_MS, PERIOD_MS, passes, recordAir } from "./fleet.ts";

test("two chains with a clock each merge in under half of --merge", async () => {
  const text = `boards 8 --hops 8 --size 8
    place all in a chain
    loss 5%
    split b1..b4 from b5..b8
    power on all over 2s
    wait 11min
    join all
    expect one leader within 450s`;
  await passes(text, [1, 2, 3, 4]);
});

test("a new leader that yields to another clock takes its followers along", () =>
  passes(`boards 7 --period 60
    let east = b1..b3
    let west = b4..b7
    split east from west
    power on west
    wait 10s
    power on east
    wait 10min
    let old = leaders except west
    power off old
    expect one leader among east except old within 70s
    mark
    join all
    expect one leader within 5min
    expect all except old emitted lost never`));

test("a leader whose rank changes as its period ends still offers a way to others", async () => {
  const { world, boards } = await boardsWith(alike(2, { ...HOPS, mergeSeconds: 10 }));
  const [one, other] = boards;
  one.powerOn();
  world.runFor(MINUTE_MS);
  const untilLate = () => world.runFor(PERIOD_MS - ((one.election.now() + 50) % PERIOD_MS));
  for (let left = 100; left && !one.scanner.on; left--) {
    world.runFor(100);
    untilLate();
  }
  expect(one.scanner.on).toBe(true);
  // Any packet of the fleet's shows it that it is not deaf, which raises its rank.
  one.scanner.receive(one.advertiser.onAir.advertisement, other.antenna, -60);
  world.runFor(PERIOD_MS);
  const air = recordAir([one]);
  world.runFor(PERIOD_MS);
  expect(air.length).toBeGreaterThan(0);
  expect(air.filter(({ bytes }) => statesIn(bytes) & STALE)).toHaveLength(0);
});

test("a hundred boards that heavy loss has left leading alone become one fleet", () =>
  passes(
    `boards 100 --period 1
    power on all over 5s
    loss 90%
    wait 150s
    loss 2%
    expect all are numbered within 500s`,
    [1],
  ));
