// Several hops, where the clock is at its worst: in a crowd, after a reboot, or on a busy board.

import { expect, test } from "vitest";
import { isMarked } from "../../firmware/frames.ts";
import { agreedLeader } from "../../sim/ble/world.ts";
import { Floor } from "../../sim/layout/floor.ts";
import { placeInChain, placeInGrid } from "../../sim/layout/shapes.ts";
import { B1_FIRST } from "../sim/scenario/play.ts";
import {
  alike,
  boardsWith,
  HOPS,
  MINUTE_MS,
  numbered,
  PERIOD_MS,
  passes,
  range,
  recordAir,
  settledFleet,
  until,
} from "./fleet.ts";

test("a leader that reboots does not lead with the time of a neighbour's old repeat", () =>
  passes(`boards 4 --hops 8 --period 30
    place all in a chain
    ${B1_FIRST.join("\n")}
    wait 10min
    wait up to 1 period
    let rest = followers
    mark
    reboot leader
    wait 2s
    split b1 from rest
    wait 36s
    join all
    wait 5min
    expect one leader and clocks of rest kept time to 200ms`));

test("a chain follows a clock that has run off", () =>
  passes(`boards 6 --hops 8
    place all in a chain
    power on all over 2s
    wait 10min
    let old = leader
    drift old to 60000ppm
    wait 10s
    drift old to 0ppm
    expect clocks of all agree to 50ms within 2min
    expect old leads all and all are numbered`));

test("a crowd joins and keeps in step", () =>
  passes(
    `boards 64 --hops 8
    loss 5%
    place all at random
    power on all over 2s
    wait 1min
    expect one leader for 10min
    expect clocks of all agree to 60ms`,
    [2],
  ));

test("a crowd that boots takes no time from packets that waited in the queue", async () => {
  for (const seed of [1, 2, 3]) {
    const { world, boards } = await boardsWith(alike(36, HOPS), { seed, model: { loss: 0.05 } });
    placeInGrid(Floor.of(world), boards, 12);
    for (const board of boards) world.at(world.random.between(0, 2000), () => board.powerOn());
    // By then two waves of heartbeats have passed, so a board that lost one is in step too.
    world.runFor(27_000);
    const group = boards.filter(({ status }) => status.leader === boards[18].status.leader);
    const clocks = group.map(({ election }) => election.now());
    expect(group.length).toBeGreaterThan(18);
    expect(Math.max(...clocks) - Math.min(...clocks)).toBeLessThan(400);
  }
});

test.each([{}, HOPS])(
  "a parent that is kept busy does not tell a wrong time: %j",
  async (build) => {
    const { world, leader, followers } = await settledFleet(alike(2, build), {
      model: { loss: 0.2 },
    });
    // Its radio goes on repeating the copy that bears the time.
    leader.on("sent", (packet, isRepeat) => {
      if (packet.kind() === "heartbeat" && !isMarked(packet.bytes) && !isRepeat)
        leader.cpu.block(200);
    });
    const errorsMs = range(1, 200).map(() => {
      world.runFor(PERIOD_MS);
      return Math.abs(leader.election.now() - followers[0].election.now());
    });
    expect(Math.max(...errorsMs)).toBeLessThan(15);
  },
);

test("a hundred boards with a long period have their numbers within half an hour", () =>
  passes(
    `boards 100 --hops 6 --period 60
    loss 10%
    place all in a grid 9m apart
    power on all over 200ms
    expect all are members within 30min`,
    [1],
  ));

test("a relay passes on only the welcomes whose hellos it carried", async () => {
  const { world, boards } = await boardsWith(alike(5, HOPS));
  const [left, leftRelay, leader, rightRelay, right] = boards;
  placeInChain(Floor.of(world), boards, 25);
  for (const board of [leader, leftRelay, rightRelay]) {
    board.powerOn();
    world.runFor(3 * PERIOD_MS);
  }
  expect(numbered(world)).toBe(leader);
  const air = recordAir([leftRelay, rightRelay]);
  left.powerOn();
  right.powerOn();
  numbered(world);
  const lengths = air.filter(({ kind }) => kind === "welcome").map(({ bytes }) => bytes.length);
  // The header, one entry and the tag.
  expect(new Set(lengths)).toEqual(new Set([9 + 6 + 4]));
});

test("a board whose clock is half a minute behind is soon in step again", async () => {
  const { world, boards } = await boardsWith(alike(2, { ...HOPS, periodSeconds: 60 }));
  for (const board of boards) board.powerOn();
  const leader = numbered(world);
  const follower = boards.find((board) => board !== leader);
  follower.setDrift(-500_000);
  world.runFor(60_000);
  follower.setDrift(0);
  world.runFor(20 * 60_000);
  expect(Math.abs(leader.election.now() - follower.election.now())).toBeLessThan(100);
  expect(follower.status.leader).toBe(leader.status.id);
});

test("a miss that a backup covers leaves a board the patience for the next", () =>
  passes(`boards top parent bottom a b c d --hops 8
    let backups = a b c d
    place top at 0m 0m
    place parent backups at 24m 0m
    place bottom at 48m 0m
    power on top
    wait 30s
    power on parent bottom
    wait 5min
    power on backups
    wait 20min
    expect top leads all from now on
    split bottom from parent
    wait 1 period
    split bottom from backups
    wait 1 period
    join all
    wait 2min`));

test("a relay with much to carry leaves no gap in its turn, in which the window could close", async () => {
  const place = (world, boards) => {
    for (const [at, board] of boards.entries())
      Floor.of(world).place(board, { xMetres: 24 * Math.min(at, 2), yMetres: at / 4 });
  };
  const { world, followers } = await settledFleet(alike(6, HOPS), { place });
  const air = recordAir(followers.slice(0, 1));
  for (const board of followers) board.run("for (var i = 0; i < 4; i++) election.report([i])");
  world.runFor(2 * MINUTE_MS);
  const times = air.filter(({ kind }) => kind === "report").map(({ atMs }) => atMs);
  const gaps = times.slice(1).map((ms, at) => ms - times[at]);
  const withinTurns = gaps.filter((ms) => ms < PERIOD_MS / 2);
  expect(withinTurns.length).toBeGreaterThan(30);
  expect(Math.max(...withinTurns)).toBeLessThan(55);
});

test("the winners of a chain's election mostly merge without waiting for a heartbeat", async () => {
  let slow = 0;
  for (const seed of range(1, 12)) {
    const { world, leader, followers } = await settledFleet(alike(8, HOPS), {
      seed,
      model: { loss: 0.05 },
      place: (world, boards) => placeInChain(Floor.of(world), boards, 25),
    });
    leader.powerOff();
    until(world, MINUTE_MS, () => followers.some(({ status }) => status.role === "leader"));
    if (!world.runFor(PERIOD_MS, () => !!agreedLeader(followers))) slow++;
  }
  expect(slow).toBeLessThan(4);
});
