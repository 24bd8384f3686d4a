// What scenarios/hops-*.txt do not show.

import { describe, expect, test } from "vitest";
import { Floor } from "../../sim/layout/floor.ts";
import { placeInChain } from "../../sim/layout/shapes.ts";
import { B1_FIRST } from "../sim/scenario/play.ts";
import {
  alike,
  HOPS,
  MINUTE_MS,
  PERIOD_MS,
  passes,
  recordAir,
  recordLooks,
  settledFleet,
  until,
} from "./fleet.ts";

const inChain = (metres?) => (world, boards) => placeInChain(Floor.of(world), boards, metres);

test("boards that differ in hops ignore each other", () =>
  passes(
    `boards a --hops 8
    boards b --hops 2
    boards c
    power on a b c
    wait 20min
    expect a b c are leading`,
    [1],
  ));

test("one of the paper's algorithms elects one leader for a chain", () =>
  passes(`boards 5 --hops 8 --protocol weak
    place all in a chain
    power on all over 2s
    wait 1min
    expect one leader within 1min`));

test("a report, a message and published data cross the most hops, in the shortest period", () =>
  passes(
    `boards 16 --hops 15 --period 15
    place all in a chain
    ${B1_FIRST.join("\n")}
    expect b1 leads all and b16 is 15 hops away within 10min
    report on b16
    expect reports of b16 arrived within 15min
    send to b16
    run on b1: election.publish([5])
    expect messages to b16 arrived and b16 received 5 within 4 periods`,
    [1],
  ));

test("a relay that dies with reports on their way loses none", () =>
  passes(`boards 6 --hops 8
    place all in a grid
    loss 10%
    expect no report is lost and no report is repeated and no report is mistimed from now on
    ${B1_FIRST.join("\n")}
    expect all are numbered within 10min
    report on all every 40s
    reboot b2 every 137s
    wait 15min
    stop rebooting b2
    stop reporting on all
    expect reports of all arrived within 10min`));

test("a board whose parent dies takes a relay that it overhears, and is never detached", async () => {
  const place = (world, [leader, , , child]) => world.setLossBetween([leader], [child], 1);
  const { world, leader, followers } = await settledFleet(alike(4, HOPS), { place });
  const child = followers.pop();
  const parent = followers.find(({ status }) => status.id === child.status.parent);
  const other = followers.find((relay) => relay !== parent);
  const parents = new Set();
  child.on("route", () => parents.add(child.status.parent));
  parent.powerOff();
  world.runFor(3 * PERIOD_MS);
  expect([...parents]).toEqual([other.status.id]);
  expect(child.status).toMatchObject({ leader: leader.status.id, hops: 2 });
});

test("a leader that has lost its majority looks for the others often at first", async () => {
  const { world, leader, followers } = await settledFleet(alike(3, { ...HOPS, size: 3 }));
  world.runFor(30 * MINUTE_MS);
  for (const board of followers) board.powerOff();
  until(world, 15 * MINUTE_MS, () => leader.status.size === 1);
  const looks = recordLooks(leader, 700);
  world.runFor(8 * MINUTE_MS);
  expect(looks.length).toBeGreaterThan(3);
});

test("a relay's application can advertise", () =>
  passes(
    `boards 4 --hops 8 --app test/fixtures/apps/thermometer.js
    place all in a chain
    power on all over 2s
    wait 2min
    expect one leader for 10min
    run on leader: election.publish([5])
    expect all except leader received [5] within 3 periods`,
    [1, 2, 3, 4],
  ));

describe("--no-relay", () => {
  test("makes a member that reports and gets messages, and sends no heartbeat", async () => {
    const builds = [HOPS, HOPS, { ...HOPS, relay: false }];
    const { world, leader, followers } = await settledFleet(builds, { place: inChain() });
    const [relay, leaf] = followers;
    const air = recordAir([leaf]);
    leaf.run("election.report([1])");
    leader.run(`election.send("${leaf.address}", [2]); election.publish([3])`);
    world.runFor(20 * MINUTE_MS);
    expect(leaf.status).toMatchObject({ hops: 2, parent: relay.status.id, waiting: 0 });
    expect(leader.reports).toMatchObject([{ bytes: [1], address: leaf.address }]);
    expect([leaf.messages, leaf.data]).toEqual([[[2]], [[3]]]);
    expect(new Set(air.map(({ kind }) => kind))).toEqual(new Set(["hello", "report"]));
  });

  test("draws less than a board that may relay, in the same place", async () => {
    const builds = [HOPS, HOPS, { ...HOPS, relay: false }];
    const { world, followers } = await settledFleet(builds);
    world.runFor(40 * MINUTE_MS);
    const before = followers.map(({ meter }) => meter.microcoulombs);
    world.runFor(36 * MINUTE_MS);
    const [relay, leaf] = followers.map(({ meter }, index) => meter.microcoulombs - before[index]);
    expect(leaf / relay).toBeLessThan(0.9);
  });

  test("leaves a board behind it without a way to the leader", () =>
    passes(
      `boards near --hops 8
      boards middle --hops 8 --no-relay
      boards far --hops 8
      place all in a chain
      power on all over 2s
      wait 2min
      expect near far are leading and middle is following for 30min`,
      [1],
    ));

  test("never leads, though it is alone", () =>
    passes(
      `boards 2 --hops 8 --no-relay
      power on all
      expect nobody is leading for 20min`,
      [1],
    ));
});

describe("the parent", () => {
  test("is over two sound hops, and not over a weak one", () =>
    passes(`boards 3 --hops 8
      place all in a chain 17m apart
      power on b1
      wait 1min
      power on b3
      wait 5min
      power on b2
      wait 15min
      let far = followers except b2
      expect far is 2 hops away for 20min`));

  test.each([1, 2])("is the one on mains, of two that are as good (%i)", async (index) => {
    const builds = alike(4, HOPS).with(index, { ...HOPS, mains: true });
    const spots = [
      [0, 0],
      [20, 5],
      [20, -5],
      [40, 0],
    ];
    const place = (world, boards) => {
      for (const [at, [xMetres, yMetres]] of spots.entries())
        Floor.of(world).move(boards[at], { xMetres, yMetres }, 0);
    };
    const { world, boards } = await settledFleet(builds, { place });
    world.runFor(30 * MINUTE_MS);
    expect(boards[3].status.parent).toBe(boards[index].status.id);
  });

  test("changes when the way becomes shorter, and the next data is not missed", async () => {
    const { world, boards, leader } = await settledFleet(alike(4, HOPS), { place: inChain(20) });
    const last = boards[3];
    world.runFor(10 * MINUTE_MS);
    expect(last.status.hops).toBe(3);
    Floor.of(world).move(last, { xMetres: 5, yMetres: 5 }, 0);
    Floor.of(world).move(boards[2], { xMetres: 20, yMetres: 10 }, 0);
    expect(world.runFor(20 * MINUTE_MS, () => last.status.hops === 1)).toBe(true);
    leader.run("election.publish([7])");
    world.runFor(PERIOD_MS + 1000);
    expect(last.data).toEqual([[7]]);
  });
});
