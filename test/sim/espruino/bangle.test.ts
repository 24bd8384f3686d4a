// What sets a Bangle.js 2 apart. A build for a Puck, put on the watch, shows each fault that the
// watch's own build avoids.

import { describe, expect, test } from "vitest";
import { PROFILES } from "../../../boards/profiles.ts";
import { agreedLeader, World } from "../../../sim/ble/world.ts";
import { storageOf } from "../../../sim/console/storage.ts";
import { Random } from "../../../sim/random.ts";
import { built, settle } from "../../virtual-fleet.ts";
import { oneBoard } from "./bench.ts";

/** Two boards of one kind, with a build for that kind or another, once they have a leader. */
async function pair(build, kind = "BANGLEJS2") {
  const world = new World(new Random(1));
  const boards = world.addFleet({ ...(await built(build)), profile: PROFILES[kind] }, 2);
  for (const board of boards) board.powerOn();
  const leader = settle(world, 10_000);
  const follower = boards.find((board) => board !== leader);
  const boots = { power: 0, all: 0 };
  follower.on("power", (on) => on && boots.power++);
  follower.on("boot", () => boots.all++);
  return { world, leader, follower, boots };
}

describe("its own watchdog", () => {
  test("is kicked from an interrupt, so a hang outlasts the one that code asks for", async () => {
    const { world, follower, boots } = await pair({ watchdogSeconds: 2 });
    follower.cpu.block(Number.POSITIVE_INFINITY);
    world.runFor(60_000);
    expect(boots.power).toBe(0);
  });

  test.each([
    ["PUCKJS", 0],
    ["BANGLEJS2", 1],
  ])(
    "with --watchdog built for %s, holding the button reboots it %d times",
    async (board, times) => {
      const { world, follower, boots } = await pair({ board, watchdogSeconds: 2 });
      follower.pins.pressButton(7000);
      world.runFor(10_000);
      // On the way, it goes back to its clock.
      expect(boots).toEqual({ power: times, all: times + 1 });
    },
  );

  test("is left to code that asks for that", () => {
    const { world, board, run } = oneBoard("BANGLEJS2");
    const boots = [];
    board.on("boot", () => boots.push(Math.round(world.nowMs / 1000)));
    run("setTimeout(() => Bangle.setOptions({ manualWatchdog: true }), 20000)", 60_000);
    expect(boots).toEqual([25]);
  });
});

describe("launching an app starts the firmware afresh", () => {
  const LAUNCH = 'load("alarm.app.js")';

  test("and a follower finds its leader again", async () => {
    const { world, leader, follower, boots } = await pair({ board: "BANGLEJS2" });
    follower.run(LAUNCH);
    world.runFor(1000);
    expect([boots.all, settle(world, 15_000)]).toEqual([1, leader]);
  });

  test("and that app may clear every timer", async () => {
    const { world, leader } = await pair({ board: "BANGLEJS2" });
    leader.run("clearInterval(); clearWatch(); NRF.sleep()");
    world.runFor(60_000);
    expect(agreedLeader(world.boards)).toBe(leader);
  });

  // With its old id and a clock that began again, its heartbeats would look like stale repeats.
  test("and a leader comes back with a new id", async () => {
    const { world, leader } = await pair({ board: "BANGLEJS2" });
    const { id } = leader.status;
    world.runFor(63_000);
    leader.run(LAUNCH);
    world.runFor(1000);
    settle(world, 30_000);
    expect(leader.status.id).not.toBe(id);
  });
});

test("firmware is slower from its external flash, unless the build puts it in RAM", async () => {
  const heartbeatMs = async (build, kind) => {
    const { world, follower } = await pair(build, kind);
    const wakesMs = [];
    world.runFor(300_000);
    follower.on("wake", (wake) => wake.cause === "follower heartbeat" && wakesMs.push(wake.ms));
    world.runFor(300_000);
    // The median, since a heartbeat with a plan takes longer.
    return wakesMs.sort((a, b) => a - b)[wakesMs.length >> 1];
  };
  const slowdownOf = async (build) =>
    (await heartbeatMs(build)) / (await heartbeatMs(build, "JOLTJS"));
  expect(await slowdownOf({ share: "all" })).toBeGreaterThan(1.1);
  for (const form of [{}, { pretokenise: true }]) {
    expect(await slowdownOf({ board: "BANGLEJS2", ...form })).toBeCloseTo(1, 1);
  }
});

describe("compacting a full watch", () => {
  function fullWatch() {
    const watch = oneBoard("BANGLEJS2");
    const storage = storageOf(watch.board);
    for (let app = 0; app < 80; app++) storage.write(`app${app}`, "x".repeat(100_000));
    storage.erase("app0");
    return watch;
  }
  const COMPACT = 'var t = getTime(); require("Storage").compact(); print(getTime() - t);';

  test("takes minutes, turns a spinner, and is no hang", () => {
    const { board, run } = fullWatch();
    let turns = 0;
    board.on("progress", () => turns++);
    const [, seconds] = run(COMPACT, 300_000);
    expect(Number(seconds)).toBeGreaterThan(120);
    expect(turns).toBe(80);
  });

  test("is refused on a low battery", () => {
    const { board, run } = fullWatch();
    board.sensors.set("battery", 9);
    expect(run(COMPACT)[0]).toContain("cannot compact");
    expect(storageOf(board).getStats().trashCount).toBe(1);
  });
});
