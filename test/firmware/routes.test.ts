// How a board leaves a bad link, and keeps its number on one that it cannot leave.

import { expect, test } from "vitest";
import { Floor } from "../../sim/layout/floor.ts";
import { placeInChain } from "../../sim/layout/shapes.ts";
import { B1_FIRST } from "../sim/scenario/play.ts";
import {
  alike,
  COLLECTION_MS,
  failureIn,
  HOPS,
  MINUTE_MS,
  PERIOD_MS,
  passes,
  range,
  recordAir,
  recordLooks,
  settledFleet,
  until,
} from "./fleet.ts";

const inLine = (metres) => (world, boards) => {
  for (const [at, xMetres] of metres.entries())
    Floor.of(world).place(boards[at], { xMetres, yMetres: 0 });
};

test("a board that is carried to the edge of its parent's range soon takes a nearer one", () =>
  passes(
    `boards 3 --hops 8
    place all in a chain 10m apart
    ${B1_FIRST.join("\n")}
    wait 15min
    expect b3 is 1 hop away
    place all in a chain 17m apart
    expect b3 is 2 hops away within 50 periods`,
    range(1, 6),
  ));

test("a relay whose window falls where it would look still looks for a better parent", async () => {
  const { world, boards } = await settledFleet(alike(8, { ...HOPS, reportSeconds: 10 }), {
    place: (world, boards) => placeInChain(Floor.of(world), boards, 20),
  });
  const last = boards[7];
  expect(last.status.hops).toBe(7);
  world.runFor(10 * MINUTE_MS);
  // Its hellos go unheard, so it takes its parent for deaf.
  for (const { antenna } of boards) world.air.setLinkLoss(last.antenna, antenna, 1);
  const looks = recordLooks(last, 400);
  world.runFor(8 * MINUTE_MS);
  expect(last.status.hops).toBe(7);
  expect(looks.length).toBeGreaterThan(3);
});

test("a board behind a bad link goes round by a neighbour at its own distance", () =>
  passes(
    `boards 5 --hops 8
    split b1 from b4 b5
    split b2 from b3 b5
    split b3 from b4
    power on b1
    wait 30s
    power on all
    expect b1 leads all and b4 b5 are 2 hops away within 2min
    wait 10min
    fade from b1 to b2 by 60%
    expect b4 is 3 hops away within 10min`,
    range(1, 4),
  ));

test("a board that is carried far from beside its parent notices at once", () =>
  passes(
    `boards 3 --hops 8 --period 60 --report-every 60
    place all in a chain 1m apart
    ${B1_FIRST.join("\n")}
    wait 30min
    expect b3 is 1 hop away
    place all in a chain 19m apart
    expect b3 is 2 hops away within 6 periods`,
    range(1, 6),
  ));

test("a board on a faint link goes round by a neighbour that is further from the leader", () =>
  passes(
    `boards 4 --hops 8
    place b1 at 0m 0m
    place b2 at 0m 20m
    place b3 at 20m 20m
    place b4 at 20m 0m
    split b1 from b3
    split b2 b3 from b4
    ${B1_FIRST.join("\n")}
    wait 20min
    expect b4 is 1 hop away and b3 is 2 hops away
    # Now it can hear b3, and b1 only faintly.
    fade between b3 and b4 by 0%
    place b4 at 35m 5m
    expect b1 leads all from now on
    expect b4 is 3 hops away within 10min`,
    range(1, 4),
  ));

test("looks for a better parent back off, unless the link grows fainter", async () => {
  // Without fading even a faint link loses nothing, so only its strength makes the board look.
  const { world, followers } = await settledFleet(alike(2, { ...HOPS, size: 2 }), {
    model: { fadingDb: 0.1, openChannelDb: 0 },
    place: inLine([0, 26]),
  });
  world.runFor(60 * MINUTE_MS);
  const looks = recordLooks(followers[0], 400);
  world.runFor(20 * MINUTE_MS);
  expect(looks.splice(0).length).toBeLessThan(4);
  Floor.of(world).move(followers[0], { xMetres: 33, yMetres: 0 }, 0);
  world.runFor(20 * MINUTE_MS);
  expect(looks.length).toBeGreaterThan(3);
});

test("a board on a faint link renews its number in every collection", async () => {
  const { world, followers } = await settledFleet(alike(2, HOPS), { place: inLine([0, 20]) });
  Floor.of(world).move(followers[0], { xMetres: 35, yMetres: 0 }, 0);
  world.runFor(10 * MINUTE_MS);
  const air = recordAir(followers);
  world.runFor(40 * COLLECTION_MS);
  const hellos = air.filter(({ kind }) => kind === "hello");
  expect(new Set(hellos.map(({ atMs }) => Math.floor(atMs / COLLECTION_MS))).size).toBeGreaterThan(
    26,
  );
});

test("a fleet is too wide if a board's link fails and its better neighbour is at the last hop", async () => {
  const builds = alike(4, { hops: 2, size: 4 });
  const { world, boards, leader } = await settledFleet(builds, { place: inLine([0, 24, 46, 48]) });
  const far = boards[3];
  world.runFor(30 * MINUTE_MS);
  expect(leader.election.status().tooWide).toBe(false);
  far.on("status", ({ leader: id }) => expect(id).toBe(leader.status.id));
  Floor.of(world).move(far, { xMetres: 62, yMetres: 0 }, 0);
  until(world, 15 * MINUTE_MS, () => leader.election.status().tooWide);
});

test("the last hop's own heartbeat does not push its turn out of the window", async () => {
  const { world, boards } = await settledFleet(alike(7, { hops: 6, reportSeconds: 10 }), {
    place: (world, boards) => placeInChain(Floor.of(world), boards, 22),
  });
  const [parent, last] = boards.slice(5);
  world.runFor(10 * MINUTE_MS);
  expect(last.status.hops).toBe(6);
  let isListening = false;
  parent.on("listening", (isOn) => (isListening = isOn));
  const inWindow = [];
  last.on("sent", (packet) => packet.kind() === "hello" && inWindow.push(isListening));
  world.runFor(200 * PERIOD_MS);
  expect(inWindow.length).toBeGreaterThan(100);
  expect(inWindow.filter(Boolean).length / inWindow.length).toBeGreaterThan(0.9);
});

test("a board that has lost its parent goes on looking for a shorter way than the first it found", async () => {
  const text = `boards top left right far stray --hops 8
    split top from far stray
    split left from far
    split right from stray
    power on top
    wait 30s
    power on all
    wait 20min
    expect top leads all and stray is 2 hops away
    power off left
    expect stray is 3 hops away within 1min
    wait 1min
    join all
    expect stray is 1 hop away within 5min`;
  // With its size known, the fleet would otherwise rest.
  for (const seed of range(1, 4)) expect(await failureIn(text, seed, { size: 5 })).toBeUndefined();
});
