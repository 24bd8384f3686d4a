import { mkdtempSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { buildFirmware } from "../../../bundler/build.ts";
import { sum } from "../../../common/statistics.ts";
import { parseBattery } from "../../../power/battery.ts";
import { live } from "../../../sim/battery/life.ts";
import { forecast } from "../../../testing/battery/forecast.ts";

const BUILD = { size: 3, periodSeconds: 30, reportSeconds: 120, mergeSeconds: 600 };
const NAMES = ["b1", "b2", "b3"];

function forecastWith(code, build = {}) {
  const app = code && join(mkdtempSync(join(tmpdir(), "elect-battery-")), "app.js");
  if (app) writeFileSync(app, code);
  const boards = NAMES.map((name) => ({ name, build: { ...BUILD, ...build, app, name } }));
  return forecast({ boards, battery: parseBattery("CR2032"), seed: 1 });
}
const inRole = ({ boards }, role) => boards.find((board) => board.role === role);

test("the firmware's charge is all accounted for, and is what the shipped build draws", async () => {
  const result = await forecastWith();
  const [leader, follower] = ["leader", "follower"].map((role) => inRole(result, role));
  expect(result.first).toBe(leader);
  expect(follower.uses).toMatchObject({ sleep: 3, windows: 0 });
  expect(follower.uses.heartbeats).toBeGreaterThan(follower.microamps / 2);
  for (const use of ["heartbeats", "windows", "looking"])
    expect(leader.uses[use]).toBeGreaterThan(2);
  for (const { uses } of result.boards) expect(Math.abs(uses.application)).toBeLessThan(0.1);

  const firmware = await buildFirmware(BUILD);
  const { boards } = live({ boards: NAMES.map((name) => ({ name, firmware })), seed: 1 });
  const drawnBy = (some) => sum(some.flatMap(({ uses }) => Object.values(uses)));
  for (const role of ["leader", "follower"]) {
    const traced = drawnBy(result.boards.filter((board) => board.role === role));
    const shipped = drawnBy(boards.filter(({ part }) => part === role));
    expect(Math.abs(traced / shipped - 1), role).toBeLessThan(0.05);
  }

  const { failover, report } = result.delays();
  expect([failover.unfinished, failover.maxSeconds < 40, failover.meanSeconds > 5]).toEqual([
    0,
    true,
    true,
  ]);
  expect(report.meanSeconds).toBeGreaterThan(40);
  expect(report.meanSeconds).toBeLessThan(100);
}, 120_000);

test("an application pays for its LED on the board that lights it, and its reports are reports", async () => {
  // A Puck's LED takes 2 mA, so a second in every minute is 33 µA.
  const result = await forecastWith(`if (election.name == "b3") election.setPriority(1);
  setInterval(function () {
    election.report([1]);
    if (election.name == "b2") { LED1.set(); setTimeout(function () { LED1.reset(); }, 1000); }
  }, 60000);`);
  // Both follow, since a report costs a leader's application more.
  const [b1, b2] = result.boards.map(({ uses }) => uses.application);
  expect(Math.abs(b2 - b1 - 33.3)).toBeLessThan(1.5);
  expect(inRole(result, "follower").uses.reports).toBeGreaterThan(2);
  expect(result.overflowing).toEqual([]);
}, 120_000);

test("reports that overflow their queue are noticed", async () => {
  const result = await forecastWith(
    "setInterval(function(){for(var i=0;i<40;i++)election.report([i])},60000)",
  );
  expect(result.overflowing).toContain(inRole(result, "follower").name);
}, 120_000);

test("an application that throws gets no forecast", async () => {
  await expect(
    forecastWith('setTimeout(function(){throw new Error("oops")},5000)'),
  ).rejects.toThrow(/^Code on b\d threw Error: oops/);
}, 120_000);
