import { describe, expect, test } from "vitest";
import {
  alike,
  ask,
  boardsWith,
  COLLECTION_MS,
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

const QUEUE = 64;
const HOUR_MS = 60 * MINUTE_MS;

/** Reports each of these numbers, one after another, and returns what the calls returned. */
const reportEach = (board, values) =>
  values.map((value) => ask(board, `election.report([${value}])`));
const drain = (board) => until(board.world, 15 * MINUTE_MS, () => board.status.waiting === 0);
const valuesAt = (leader) => leader.reports.map(({ bytes }) => bytes[0]);

test("reports arrive once and in order, with their sender, serial number and time", async () => {
  const { world, leader, followers } = await settledFleet(alike(3), { model: { loss: 0.1 } });
  const [sender] = followers;
  const made = [[], [1], [1], [255, 0, 1, 2, 3, 4, 5, 6], [0], [7, 7]].map((bytes, index) => {
    world.runFor(7000);
    const atMs = leader.election.now();
    expect(ask(sender, `election.report(new Uint8Array([${bytes}]))`)).toBe(true);
    const isOnTime = expect.toSatisfy((ms) => Math.abs(ms - atMs) < 2000);
    return { bytes, address: sender.address, serial: index + 1, atMs: isOnTime };
  });
  drain(sender);
  world.runFor(3 * COLLECTION_MS);
  expect(leader.reports).toMatchObject(made.map((one) => ({ ...one, lost: 0, repeat: false })));
  expect(followers.flatMap(({ reports }) => reports)).toEqual([]);
});

test("the leader's own reach it at once, and in order", async () => {
  const { world, leader } = await settledFleet(alike(2));
  leader.run("for (var i = 1; i <= 5; i++) election.report([i])");
  world.runFor(1000);
  expect(leader.reports).toMatchObject(
    range(1, 5).map((serial) => ({ bytes: [serial], serial, address: leader.address })),
  );
  expect(leader.status.waiting).toBe(0);
});

test("`waiting` counts a report until the leader has confirmed it", async () => {
  const { world, leader, followers } = await settledFleet(alike(2));
  const [sender] = followers;
  world.air.setLinkLoss(sender.antenna, leader.antenna, 1);
  reportEach(sender, [1, 2, 3]);
  world.runFor(2 * COLLECTION_MS);
  expect([sender.status.waiting, valuesAt(leader)]).toEqual([3, []]);
  world.air.setLinkLoss(sender.antenna, leader.antenna, 0);
  until(world, COLLECTION_MS + 4 * PERIOD_MS, () => {
    expect(sender.status.waiting).toBeGreaterThanOrEqual(3 - leader.reports.length);
    return sender.status.waiting === 0;
  });
  expect(valuesAt(leader)).toEqual([1, 2, 3]);
});

test("`replace` discards those that wait, which is no loss", async () => {
  const { world, leader, followers } = await settledFleet(alike(2));
  const [sender] = followers;
  sender.run(`election.report([1]); election.report([2]);
    print(election.report([3], { replace: true })); election.report([4])`);
  until(world, 1000, () => sender.status.waiting);
  expect(sender.status.waiting).toBe(2);
  drain(sender);
  expect(leader.reports).toMatchObject([
    { bytes: [3], serial: 3, lost: 0 },
    { bytes: [4], serial: 4, lost: 0 },
  ]);
});

test("a board that replaces its report faster than it is collected gets its latest through", async () => {
  const { world, leader, followers } = await settledFleet(alike(2));
  followers[0].run("var n = 0; setInterval(() => election.report([++n], { replace: true }), 3000)");
  world.runFor(10 * COLLECTION_MS);
  expect(leader.reports.length).toBeGreaterThanOrEqual(9);
  for (const { bytes, serial, lost } of leader.reports)
    expect([bytes, lost]).toEqual([[serial], 0]);
  expect(valuesAt(leader).at(-1)).toBeGreaterThan(200 - (COLLECTION_MS + PERIOD_MS) / 3000);
});

describe("a full queue", () => {
  async function overfilled() {
    const { world, leader, followers } = await settledFleet(alike(2));
    const [sender] = followers;
    world.air.setLinkLoss(sender.antenna, leader.antenna, 1);
    const returned = reportEach(sender, range(1, QUEUE + 6));
    world.air.setLinkLoss(sender.antenna, leader.antenna, 0);
    return { leader, sender, returned };
  }

  test("drops its oldest, and both the caller and the leader are told", async () => {
    const { leader, sender, returned } = await overfilled();
    expect(returned).toEqual([...Array(QUEUE).fill(true), ...Array(6).fill(false)]);
    expect(sender.status.waiting).toBe(QUEUE);
    drain(sender);
    expect(leader.reports).toMatchObject(
      range(7, QUEUE + 6).map((serial) => ({ bytes: [serial], serial, lost: serial > 7 ? 0 : 6 })),
    );
  });

  test("has room for a report that replaces, and the leader still hears of the loss", async () => {
    const { leader, sender } = await overfilled();
    expect(ask(sender, "election.report([99], { replace: true })")).toBe(true);
    drain(sender);
    expect(leader.reports).toMatchObject([{ bytes: [99], lost: 6 }]);
  });

  test("accounts for every report while it overflows", async () => {
    const { world, leader, followers } = await settledFleet(alike(2), { model: { loss: 0.1 } });
    followers[0].run(`var n = 0, timer = setInterval(() => {
      election.report([]); if (++n === 300) clearInterval(timer) }, 500)`);
    world.runFor(151_000);
    drain(followers[0]);
    const lost = leader.reports.reduce((sum, report) => sum + report.lost, 0);
    expect(lost).toBeGreaterThan(0);
    expect(leader.reports.length + lost).toBe(300);
  });

  test("on each of 16 boards empties within 15 minutes", () =>
    passes(
      `boards 16
      loss 10%
      expect no report is lost and no report is repeated and no report is mistimed from now on
      power on all
      expect all are numbered within 3min
      report 64 times on all
      expect reports of all arrived within 15min`,
      [1],
    ));
});

describe("when the leader dies", () => {
  test("a report that it had not confirmed comes again, as a repeat with its serial number", async () => {
    const { world, leader, followers } = await settledFleet(alike(4));
    const [sender] = followers;
    sender.run("election.setEligible(false); election.report([1])");
    until(world, 2 * COLLECTION_MS, () => leader.reports.length);
    leader.powerOff();
    world.runFor(3 * PERIOD_MS);
    reportEach(sender, [2]);
    const heir = numbered(world);
    drain(sender);
    const [{ atMs }] = leader.reports;
    expect(leader.reports).toMatchObject([{ bytes: [1], serial: 1, repeat: false }]);
    expect(heir.reports).toMatchObject([
      { bytes: [1], serial: 1, repeat: true },
      { bytes: [2], serial: 2, repeat: false },
    ]);
    expect(Math.abs(heir.reports[0].atMs - atMs)).toBeLessThan(2000);
  });

  test("one that it had confirmed does not", async () => {
    const { world, leader, followers } = await settledFleet(alike(3));
    reportEach(followers[0], [1]);
    drain(followers[0]);
    leader.powerOff();
    world.runFor(5 * COLLECTION_MS);
    expect([valuesAt(leader), valuesAt(numbered(world))]).toEqual([[1], []]);
  });
});

describe("after hours with no leader, a report's time is right to 2 s", () => {
  /** Reports once an hour for five hours, and checks the times by the clock of the leader that then comes. */
  function reportForHours(world, sender, leader) {
    // The sender's own clock is all that measures the wait.
    for (const board of [sender, leader]) board.setDrift(0);
    const madeMs = range(1, 5).map((value) => {
      const { nowMs } = world;
      reportEach(sender, [value]);
      world.runFor(HOUR_MS);
      return nowMs;
    });
    expect([sender.status.leader, sender.status.waiting]).toEqual([null, 5]);
    leader.powerOn();
    drain(sender);
    const clockMs = leader.election.now() - world.nowMs;
    expect(valuesAt(leader)).toEqual(range(1, 5));
    const errorsMs = leader.reports.map(({ atMs }, index) => atMs - clockMs - madeMs[index]);
    expect(Math.max(...errorsMs.map(Math.abs)), `${errorsMs}`).toBeLessThan(2000);
  }

  test("from a board that has never had one", async () => {
    const { world, boards } = await boardsWith(alike(2));
    boards[0].powerOn();
    boards[0].run("election.setEligible(false)");
    reportForHours(world, ...boards);
  });

  test("from a board whose leader comes back with another clock", async () => {
    const { world, leader, followers } = await settledFleet(alike(2));
    followers[0].run("election.setEligible(false)");
    leader.powerOff();
    world.runFor(MINUTE_MS);
    reportForHours(world, followers[0], leader);
  });
});

test("a board that reboots counts from 1 again, and is not taken for a repeat", async () => {
  const { world, leader, followers } = await settledFleet(alike(2));
  const [sender] = followers;
  for (const value of [1, 2]) {
    reportEach(sender, [value]);
    drain(sender);
    sender.reboot();
    world.runFor(1000);
  }
  expect(leader.reports).toMatchObject([
    { bytes: [1], serial: 1 },
    { bytes: [2], serial: 1, lost: 0, repeat: false },
  ]);
});

// Another page's bit would confirm it there, whether it had arrived or not.
test("a report that is made just before a missed heartbeat waits for its page's window", async () => {
  const { world, boards } = await boardsWith(alike(26, { ...HOPS, reportSeconds: 10 }));
  for (const board of boards) board.powerOn();
  const leader = numbered(world);
  world.runFor(2 * MINUTE_MS);
  const sender = boards.find(({ status }) => status.number === 5);
  const air = recordAir([sender]);
  sender.on("listening", (isOn) => isOn && sender.run("election.report([1], { replace: true })"));
  for (const loss of [0, 0, 1, 0, 0, 1, 0, 0]) {
    world.air.setLinkLoss(leader.antenna, sender.antenna, loss);
    world.runFor(PERIOD_MS);
  }
  const sent = air.filter(({ kind }) => kind === "report");
  const periods = sent.map(({ atMs }) => Math.round((atMs - sent[0].atMs) / PERIOD_MS));
  expect(new Set(periods).size).toBeGreaterThan(1);
  expect(periods.filter((period) => period % 2)).toEqual([]);
});
