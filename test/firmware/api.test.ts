import { describe, expect, test } from "vitest";
import { PROTOCOLS } from "../../firmware/config.ts";
import { built, electedFleet, settle } from "../virtual-fleet.ts";
import { passes, range } from "./fleet.ts";

const PERIOD_MS = 10_000;
const connectable = (boards) => boards.map((board) => board.advertiser.connectable);

test.each(PROTOCOLS)("%s keeps a leader through a failover", async (protocol) => {
  const { world, leader, followers } = await electedFleet(5, { build: { protocol } });
  world.runFor(30_000);
  leader.powerOff();
  const heir = settle(world, 75_000);
  expect(followers).toContain(heir);
  expect(heir.status.epoch).toBe(2);
});

test("status and events follow a failover, and the clock runs on", async () => {
  const { world, leader, followers } = await electedFleet(4);
  const { id } = leader.status;
  expect(leader.status).toEqual({
    role: "leader",
    id,
    leader: id,
    epoch: 1,
    number: 1,
    size: 1,
    hops: 0,
    waiting: 0,
  });
  expect(followers[0].status).toMatchObject({ role: "follower", leader: id, epoch: 1 });
  world.runFor(100_000);
  const offsetMs = leader.election.now() - world.nowMs;

  leader.powerOff();
  const heir = settle(world, 15_000);
  world.runFor(500);
  for (const board of followers) {
    expect(board.events).toEqual(["follower", "lost", board === heir ? "leader" : "follower"]);
    expect(Math.abs(board.election.now() - world.nowMs - offsetMs)).toBeLessThan(25);
  }
});

test("a newcomer names the leader within a second, and has its clock after two beats", async () => {
  const { world, leader } = await electedFleet(2);
  world.runFor(123_456);
  const [newcomer] = world.addFleet(await built(), 1);
  newcomer.powerOn();
  expect(settle(world, 1000)).toBe(leader);
  world.runFor(2 * PERIOD_MS);
  expect(Math.abs(newcomer.election.now() - leader.election.now())).toBeLessThan(15);
  // It scans until the next heartbeat, at 12 mA for 6 s, and no longer.
  expect(newcomer.meter.microcoulombs).toBeLessThan(85_000);
});

describe("publish", () => {
  test("reaches each follower once for each new value", async () => {
    const { world, leader, followers } = await electedFleet(3);
    for (const value of ["[1,2,255]", "new Uint8Array([1,2,255])", "[0,0,0,0,0,0,0,0]", "[]"]) {
      leader.run(`election.publish(${value})`);
      world.runFor(2 * PERIOD_MS);
    }
    for (const { events } of followers) {
      expect(events).toEqual(["follower", "data 1,2,255", "data 0,0,0,0,0,0,0,0", "data "]);
    }
  });

  test.each(["[1,2,3,4,5,6,7,8,9]", "[256]", "[1.5]", "'text'", "5", "undefined"])(
    "refuses %s",
    async (value) => {
      const { world, leader } = await electedFleet(1);
      leader.run(`election.publish(${value})`);
      world.runFor(100);
      expect(leader.events).toEqual(["leader", "uncaught publish takes up to 8 bytes"]);
    },
  );

  test("on a follower returns false, and is not kept for when it leads", async () => {
    const { world, leader, followers } = await electedFleet(3);
    for (const board of followers) board.run("print(election.publish([9]))");
    leader.powerOff();
    world.runFor(4 * PERIOD_MS);
    expect(followers[0].events[1]).toBe("false");
    expect(followers.flatMap(({ events }) => events)).not.toContain("data 9");
  });
});

describe("resign", () => {
  test("deposes at once, and another leads within a period and 2 s", async () => {
    const { world, leader } = await electedFleet(4);
    world.runFor(6 * PERIOD_MS);
    leader.run("election.resign()");
    world.runFor(50);
    expect(leader.events).toEqual(["leader", "deposed"]);
    expect(settle(world, PERIOD_MS + 2000)).not.toBe(leader);
  });

  test("just after an election leaves a leader that lasts", () =>
    passes(
      `boards 3
      power on all over 200ms
      expect one leader within 6s
      wait up to 3s
      let old = leader
      run on old: election.resign()
      expect old is searching within 100ms
      expect one leader within 1 period + 5s
      expect one leader and old is following for 2min`,
      range(1, 12),
    ));

  test("of a board alone ends with it leading again", async () => {
    const { world, leader } = await electedFleet(1);
    leader.run("election.resign()");
    world.runFor(2 * PERIOD_MS);
    expect(leader.events).toEqual(["leader", "deposed", "leader"]);
  });
});

describe("setEligible", () => {
  test("leaves the lead to the one board that may take it", async () => {
    const { world, boards, followers } = await electedFleet(6);
    for (const board of boards) board.run(`election.setEligible(${board === followers[2]})`);
    world.runFor(100);
    expect(settle(world, PERIOD_MS + 4000)).toBe(followers[2]);
  });

  test("with nobody eligible there is no leader, at little cost, until one is", async () => {
    const { world, boards } = await electedFleet(3);
    for (const board of boards) board.run("election.setEligible(false)");
    world.runFor(300_000);
    const before = boards[0].meter.microcoulombs;
    world.runFor(1_000_000);
    expect(boards.map((board) => board.status.role)).toEqual([
      "searching",
      "searching",
      "searching",
    ]);
    expect((boards[0].meter.microcoulombs - before) / 1000).toBeLessThan(150);
    boards[1].run("election.setEligible(true)");
    expect(settle(world, 7 * PERIOD_MS)).toBe(boards[1]);
  });
});

describe("the owner can get in", () => {
  test("for a minute after boot, after a press of the button, and always at the leader", async () => {
    const { world, leader, followers } = await electedFleet(3);
    expect(connectable(followers)).toEqual([true, true]);
    world.runFor(60_000);
    expect(connectable([leader, ...followers])).toEqual([true, false, false]);
    followers[1].pins.pressButton();
    world.runFor(59_000);
    expect(connectable(followers)).toEqual([false, true]);
    world.runFor(2000);
    expect(connectable(followers)).toEqual([false, false]);
  });

  test("serve opens every board, through a failover, and then they close", async () => {
    const { world, leader, followers } = await electedFleet(4);
    world.runFor(70_000);
    leader.run("election.serve(100)");
    world.runFor(PERIOD_MS + 100);
    expect(connectable(followers)).toEqual([true, true, true]);
    leader.powerOff();
    world.runFor(85_000);
    expect(connectable(followers)).toEqual([true, true, true]);
    world.runFor(40_000);
    expect(connectable(followers).filter(Boolean)).toHaveLength(1);
  });

  test("a visitor is never dropped, and the board sleeps when the visitor leaves", async () => {
    const { world, leader, followers } = await electedFleet(3);
    for (const board of [leader, ...followers]) expect(board.advertiser.connect()).toBe(true);
    world.runFor(120_000);
    expect(followers[0].events).toEqual(["follower"]);
    leader.run("election.resign()");
    world.runFor(60_000);
    expect(world.boards.map((board) => board.advertiser.visited)).toEqual([true, true, true]);
    leader.advertiser.disconnect();
    world.runFor(100);
    expect(leader.advertiser.onAir).toBeUndefined();
  });
});

test("stop gives the radio back for good, and start takes it again", async () => {
  const { world, leader } = await electedFleet(3);
  leader.run("election.stop()");
  world.runFor(100);
  expect(leader.events).toEqual(["leader", "deposed"]);
  expect(leader.advertiser.onAir).toMatchObject({ connectable: true, intervalMs: 375 });

  const calls = [];
  leader.on("wake", (wake) => calls.push(...wake.calls.map(({ name }) => name)));
  leader.pins.pressButton();
  world.runFor(200_000);
  expect(calls.filter((name) => name.startsWith("NRF."))).toEqual([]);

  leader.run("election.start()");
  expect(settle(world, 1000)).not.toBe(leader);
});

test("a listener that throws disturbs neither the others nor the firmware", async () => {
  const { world, leader, followers } = await electedFleet(2);
  followers[0].run(`election.on("lost", () => { throw new Error("oops") });
    election.on("lost", () => print("next"))`);
  leader.powerOff();
  world.runFor(15_000);
  expect(followers[0].events).toEqual(["follower", "lost", "uncaught oops", "next", "leader"]);
});

test.each([
  ["election.on('leder', print)", "No event leder"],
  ["election.on('leader')", "on takes a function"],
  ["election.report([256])", "report takes up to 8 bytes"],
  ["election.report([1,2,3,4,5,6,7,8,9])", "report takes up to 8 bytes"],
  ["election.send('c0:ff:ee:12:34:56', 'text')", "send takes up to 8 bytes"],
  ["election.setPriority(4)", "setPriority takes 0-3"],
  ["election.serve(9999)", "serve takes 0-2550 s"],
  ["election.serve()", "serve takes 0-2550 s"],
])("%s names the mistake", async (code, message) => {
  const { world, leader } = await electedFleet(1);
  leader.run(code);
  world.runFor(100);
  expect(leader.events.at(-1)).toBe(`uncaught ${message}`);
});

test("a board whose first hellos are lost asks in each window, if the fleet is small", () =>
  passes(
    `boards 3
    power on b1 b2
    expect one leader among b1 b2 within 5s
    fade from b3 to b1 b2 by 100%
    power on b3
    wait 3 periods
    join all
    expect all are numbered within 1 period + 1s`,
    range(1, 4),
  ));
