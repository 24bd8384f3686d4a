// The trials of members and reports.

import type { VirtualBoard } from "../../sim/ble/board.ts";
import { agreedLeader, type World } from "../../sim/ble/world.ts";
import { MINUTE_MS, msUntil, newFleet, powerOn, settle, type Trial } from "./fleet.ts";

/** Whether the boards that are on hold the numbers from 1 to their count, under one leader. */
function allNumbered({ boards }: World): boolean {
  const numbers = boards.filter((board) => board.powered).map((board) => board.status?.number ?? 0);
  const isDense = numbers.sort((a, b) => a - b).every((number, index) => number === index + 1);
  return isDense && agreedLeader(boards) !== undefined;
}

function steadyFleet(...[setting, random]: Parameters<Trial>): [World, VirtualBoard] {
  const world = newFleet(setting, random);
  powerOn(world.boards);
  world.runFor(3 * MINUTE_MS);
  settle(world);
  msUntil(world, () => allNumbered(world));
  const leader = agreedLeader(world.boards);
  if (!leader) throw new Error("The boards agreed on no leader");
  return [world, leader];
}

export const numbering: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  powerOn(world.boards);
  return msUntil(world, () => allNumbered(world), 250);
};

export const leaving: Trial = (setting, random) => {
  const [world, leader] = steadyFleet(setting, random);
  world.boards.find((board) => board !== leader)?.powerOff();
  return msUntil(world, () => (leader.status?.size ?? 0) < setting.boards, 1000);
};

const REPORTS_EACH = 25;

/** For each report, 100 if it arrived once within three collections, and otherwise 0. */
export const delivery: Trial = (setting, random) => {
  const [world, leader] = steadyFleet(setting, random);
  const followers = world.boards.filter((board) => board !== leader);
  const arrivals: string[] = [];
  leader.on("print", (line) => arrivals.push(line.trim()));
  leader.run("election.on('report', function (bytes) { print(bytes.join()); })");
  return Array.from({ length: REPORTS_EACH }, (_, round) => {
    for (const [i, board] of followers.entries()) board.run(`election.report([${i}, ${round}])`);
    // A follower learns of a collection a period before it.
    world.runFor(3 * setting.firmware.config.reportMs + setting.firmware.config.periodMs);
    const once = (i: number): boolean => arrivals.filter((a) => a === `${i},${round}`).length === 1;
    return followers.map((_, i) => (once(i) ? 100 : 0));
  }).flat();
};

function microampsOver(world: World, ms: number): number[] {
  const before = world.boards.map((board) => board.meter.microcoulombs);
  world.runFor(ms);
  return world.boards.map((board, i) => ((board.meter.microcoulombs - before[i]) * 1000) / ms);
}

/** What a report each minute adds, the application's timer and listener included. */
export function reporting(role: "leader" | "follower"): Trial {
  return (setting, random) => {
    const [world, leader] = steadyFleet(setting, random);
    const quiet = microampsOver(world, 60 * MINUTE_MS);
    leader.run("election.on('report', function () {})");
    for (const board of world.boards) {
      board.run("setInterval(function () { election.report([1, 2, 3, 4, 5, 6, 7, 8]); }, 60000)");
    }
    world.runFor(3 * MINUTE_MS);
    const added = microampsOver(world, 60 * MINUTE_MS).map((microamps, i) => microamps - quiet[i]);
    return added.filter((_, i) => (world.boards[i] === leader) === (role === "leader"));
  };
}

/** The hungriest board's mean over two hours, of a fleet in which every link has the model's loss. */
export const hungriest: Trial = (setting, random) => {
  const world = newFleet(setting, random);
  powerOn(world.boards);
  world.runFor(10 * MINUTE_MS);
  return Math.max(...microampsOver(world, 120 * MINUTE_MS));
};

/** The same, where one follower of a sound fleet suddenly has that loss on all its links. */
export const atTheEdge: Trial = (setting, random) => {
  const [world, leader] = steadyFleet({ ...setting, model: { ...setting.model, loss: 0 } }, random);
  const far = world.boards.find((board) => board !== leader) as VirtualBoard;
  world.setLossBetween(world.boards, [far], setting.model.loss ?? 0);
  return microampsOver(world, 120 * MINUTE_MS)[world.boards.indexOf(far)];
};
