// Boards that listen all the time: one with --mains, and the gateway's.

import { describe, expect, test } from "vitest";
import { Random } from "../../sim/random.ts";
import {
  alike,
  ask,
  boardsWith,
  COLLECTION_MS,
  MINUTE_MS,
  numbered,
  PERIOD_MS,
  passes,
  range,
  recordAir,
  settledFleet,
  until,
} from "./fleet.ts";

describe("a leader on mains", () => {
  test.each([0, 200])(
    "has a report within 1 s, among %i foreign advertisements a second",
    (perSecond) =>
      passes(
        `boards hub --mains
        boards 3
        set priority of hub to 3
        power on all
        expect hub leads all and all are numbered within 5min
        wait 2min
        ${perSecond ? `noise ${perSecond} foreign packets a second` : ""}
        expect hub leads all and no report is repeated and no report is mistimed from now on
        repeat 12 times
          wait up to 25s
          report on 1 follower
          expect no report is waiting within 1s
        end`,
        [1, 2],
      ),
  );

  test("has 99 reports in 100 within 1 s, at 10% loss", async () => {
    const fleet = await settledFleet([{ mains: true }, ...alike(4)], { model: { loss: 0.1 } });
    const { world, leader, followers } = fleet;
    const random = new Random(1);
    const lateMs = range(1, 400).flatMap((count) => {
      world.runFor(random.between(0, 2 * PERIOD_MS));
      const { nowMs } = world;
      followers[count % followers.length].run("election.report([])");
      until(world, 3 * COLLECTION_MS, () => leader.reports.length === count);
      return world.nowMs - nowMs > 1000 ? [Math.round(world.nowMs - nowMs)] : [];
    });
    expect(lateMs.length, `${lateMs} ms`).toBeLessThanOrEqual(4);
  });

  test("has a burst from one board in order, and confirms it", async () => {
    const { world, leader, followers } = await settledFleet([{ mains: true }, {}]);
    for (const value of range(1, 6)) {
      followers[0].run(`election.report([${value}])`);
      world.runFor(400);
    }
    world.runFor(600);
    expect(leader.reports.map(({ bytes }) => bytes[0])).toEqual(range(1, 6));
    until(world, 2 * COLLECTION_MS, () => followers[0].status.waiting === 0);
    expect(leader.reports).toHaveLength(6);
  });

  test("times a burst rightly, though it is still being sent when the period ends", () =>
    passes(
      `boards hub --mains --period 3
      boards 1 --period 3
      set priority of hub to 3
      power on all
      expect hub leads all and all are numbered within 5min
      expect no report is mistimed and no report is lost from now on
      repeat 30 times
        wait up to 1 period
        report 8 times on followers
        expect no report is waiting and queues of all are empty within 2min
      end`,
      [1],
    ));
});

describe("the gateway's board", () => {
  const MEMBER = { gateway: "hub" };
  const BUILDS = [{ ...MEMBER, name: "hub" }, MEMBER, MEMBER];
  const take = (hub) => ask(hub, "election.gateway.take()");
  const confirm = (hub, { id, serial }) => ask(hub, `election.gateway.confirm(${id}, ${serial})`);

  /** Plays a host that calls every 5 s. Returns what its last call got, or all that it has confirmed. */
  function host(hub, ms, { confirms }) {
    let reports = [];
    for (const endMs = hub.world.nowMs + ms; hub.world.nowMs < endMs; hub.world.runFor(5000)) {
      const taken = take(hub);
      expect(taken.length).toBeLessThanOrEqual(16);
      if (confirms) for (const report of taken) confirm(hub, report);
      reports = confirms ? [...reports, ...taken] : taken;
    }
    return reports;
  }

  test("alone has `gateway`, and is handed the lead whatever the others' priority", async () => {
    const { world, boards } = await boardsWith(BUILDS);
    const [hub, ...others] = boards;
    for (const board of others) {
      board.powerOn();
      board.run("election.setPriority(3)");
    }
    world.runFor(3 * MINUTE_MS);
    hub.powerOn();
    world.runFor(4 * MINUTE_MS);
    expect(numbered(world)).toBe(hub);
    expect(boards.map(({ election }) => "gateway" in election)).toEqual([true, false, false]);
  });

  test("offers a report until the host confirms it, and only then tells its sender", async () => {
    const { leader: hub, followers } = await settledFleet(BUILDS);
    const [sender] = followers;
    const atMs = hub.election.now();
    sender.run("election.report([1, 2]); election.report([3])");
    const offered = host(hub, 3 * COLLECTION_MS, { confirms: false });
    const common = {
      address: sender.address,
      id: sender.status.id,
      atMs: expect.toSatisfy((ms) => Math.abs(ms - atMs) < 2000),
      lost: 0,
      repeat: false,
    };
    expect(offered).toEqual([
      { ...common, serial: 1, bytes: [1, 2] },
      { ...common, serial: 2, bytes: [3] },
    ]);
    expect(sender.status.waiting).toBe(2);

    confirm(hub, offered[0]);
    expect(host(hub, 2 * COLLECTION_MS, { confirms: false })).toEqual([offered[1]]);
    expect(sender.status.waiting).toBeGreaterThan(0);
    confirm(hub, offered[1]);
    expect(host(hub, 2 * COLLECTION_MS, { confirms: false })).toEqual([]);
    expect(sender.status.waiting).toBe(0);
  });

  test("leaves reports with their senders while the host is away, its own too", async () => {
    const { world, boards, leader: hub } = await settledFleet(BUILDS);
    host(hub, PERIOD_MS, { confirms: true });
    world.runFor(MINUTE_MS);
    for (const board of boards) board.run("for (var i = 1; i <= 30; i++) election.report([i])");
    world.runFor(20 * MINUTE_MS);
    expect(boards.map(({ status }) => status.waiting)).toEqual([30, 30, 30]);
    expect(numbered(world, 0)).toBe(hub);

    const stored = host(hub, 10 * MINUTE_MS, { confirms: true });
    for (const { address, status } of boards) {
      const own = stored.filter((report) => report.address === address);
      expect([own.map(({ bytes }) => bytes[0]), status.waiting]).toEqual([range(1, 30), 0]);
    }
  });

  test("loses nothing when it dies with reports, and no other board collects meanwhile", async () => {
    const { world, leader: hub, followers } = await settledFleet(BUILDS);
    for (const board of followers) board.run("election.report([1])");
    expect(host(hub, 2 * COLLECTION_MS, { confirms: false })).toHaveLength(2);
    hub.powerOff();
    world.runFor(15 * MINUTE_MS);
    expect(followers).toContain(numbered(world));
    for (const { status, reports } of followers) expect([status.waiting, reports]).toEqual([1, []]);

    hub.powerOn();
    world.runFor(1000);
    const again = { serial: 1, bytes: [1], repeat: true };
    expect(host(hub, 6 * MINUTE_MS, { confirms: true })).toMatchObject([again, again]);
  });
});

test("a leader on mains answers a board once in each mail, though it has heard it twice", async () => {
  const { world, boards } = await boardsWith([{ mains: true, key: false }, { key: false }]);
  const [hub, newcomer] = boards;
  hub.powerOn();
  world.runFor(PERIOD_MS / 2);
  const air = recordAir([hub]);
  // The second comes after the window, which has forgotten the first by then.
  newcomer.on("sent", (packet) => {
    if (packet.kind() !== "hello") return;
    world.at(world.nowMs + 1500, () => hub.scanner.receive(packet, newcomer.antenna, -60));
  });
  newcomer.powerOn();
  numbered(world);
  const lengths = air.filter(({ kind }) => kind === "welcome").map(({ bytes }) => bytes.length);
  // The header and one entry.
  expect(new Set(lengths)).toEqual(new Set([9 + 6]));
});

test("a follower on mains gets both copies of its hello into a short window", async () => {
  const { world, boards } = await boardsWith([{}, { mains: true }]);
  const [leader, follower] = boards;
  leader.powerOn();
  world.runFor(PERIOD_MS / 2);
  follower.powerOn();
  expect(numbered(world)).toBe(leader);
  world.runFor(5 * MINUTE_MS);
  const inTime = [];
  follower.on("sent", (packet) => packet.kind() === "hello" && inTime.push(leader.scanner.on));
  world.runFor(300 * MINUTE_MS);
  expect(inTime.length).toBeGreaterThan(100);
  expect(inTime).not.toContain(false);
});
