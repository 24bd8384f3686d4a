// Fleets for these tests. None is built for a size unless it says so, since each build takes seconds.

import { expect } from "vitest";
import { agreedLeader, World } from "../../sim/ble/world.ts";
import { Random } from "../../sim/random.ts";
import { describeFailure, playScenario } from "../../sim/scenario/play.ts";
import { loadText } from "../../testing/scenario.ts";
import { built } from "../virtual-fleet.ts";

export const PERIOD_MS = 10_000;
export const COLLECTION_MS = 60_000;
export const MINUTE_MS = 60_000;
/** The one build for several hops that most tests share. */
export const HOPS = { hops: 8 };

/** What went wrong in a scenario, if anything did. */
export async function failureIn(text, seed = 1, overrides = {}) {
  const { scenario, builds } = await loadText(text, "test", { size: undefined, ...overrides });
  const outcome = playScenario(scenario, builds, { seed });
  return outcome.failure && describeFailure(outcome, outcome.failure).join("\n");
}

export async function passes(text, seeds = [1, 2, 3]) {
  for (const seed of seeds) {
    const failure = await failureIn(text, seed);
    if (failure) expect.fail(failure);
  }
}

/** One board for each build, switched off. Each keeps what its application is told. */
export async function boardsWith(builds, { seed = 1, model } = {}) {
  const world = new World(new Random(seed), model);
  for (const build of builds) world.addFleet(await built(build), 1);
  for (const board of world.boards) {
    Object.assign(board, { reports: [], messages: [], sent: [], data: [] });
    board.address = board.antenna.address.slice(0, 17);
    board.on("uncaught", (error) => expect.fail(`${board.name} threw ${error.message ?? error}`));
    board.on("power", (isOn) => isOn && world.at(world.nowMs, () => keepEvents(board)));
  }
  return { world, boards: world.boards };
}

function keepEvents(board) {
  const { election, world } = board;
  if (!election) return board.cpu.queue("code", () => keepEvents(board));
  election.on("report", (bytes, { address }, details) =>
    board.reports.push({ bytes: [...bytes], address, ...details, heardMs: world.nowMs }),
  );
  election.on("message", (bytes) => board.messages.push([...bytes]));
  election.on("sent", (address, arrived) => board.sent.push([address, arrived]));
  election.on("data", (bytes) => board.data.push([...bytes]));
}

/** Lets time pass until this holds, which it must within that time. */
export function until(world, withinMs, holds) {
  world.runFor(withinMs, holds);
  expect(Boolean(holds()), `${holds} within ${withinMs} ms`).toBe(true);
}

/** Waits until the boards that are on have one leader and their numbers, and returns that leader. */
export function numbered(world, withinMs = 5 * MINUTE_MS) {
  const on = world.boards.filter(({ powered }) => powered);
  const isDone = () =>
    agreedLeader(on) && on.every(({ status }) => status.number && status.size === on.length);
  until(world, withinMs, isDone);
  return agreedLeader(on);
}

/** A settled fleet with one board for each build, in which the first leads. */
export async function settledFleet(builds, { place, ...options } = {}) {
  const { world, boards } = await boardsWith(builds, options);
  const [leader, ...followers] = boards;
  place?.(world, boards);
  for (const board of boards) {
    board.powerOn();
    world.runFor(3 * PERIOD_MS);
  }
  expect(numbered(world)).toBe(leader);
  world.runFor(3 * MINUTE_MS);
  return { world, boards, leader, followers };
}

export const alike = (count, build = {}) => Array(count).fill(build);

/** The value of an expression, which the board works out in a wake of its own. */
export function ask(board, expression) {
  let answer;
  board.once("print", (line) => (answer = JSON.parse(line)));
  board.run(`print(JSON.stringify([${expression}]))`);
  until(board.world, 10_000, () => answer);
  return answer[0];
}

/** Every advertising event of the firmware's from now on. */
export function recordAir(boards) {
  const air = [];
  for (const board of boards) {
    board.on("sent", (packet, isRepeat) => {
      const { bytes, wellFormed } = packet;
      const kind = packet.kind();
      if (kind !== "other")
        air.push({ board, kind, bytes, wellFormed, isRepeat, atMs: board.world.nowMs });
    });
  }
  return air;
}

/** When each spell of listening began that lasts for more than `overMs`, from now on. */
export function recordLooks(board, overMs) {
  const looks = [];
  let sinceMs = board.world.nowMs;
  board.on("listening", (isOn) => {
    if (isOn) sinceMs = board.world.nowMs;
    else if (board.world.nowMs > sinceMs + overMs) looks.push(sinceMs);
  });
  return looks;
}

export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
