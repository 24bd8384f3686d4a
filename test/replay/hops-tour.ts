// Takes a fleet that is built for several hops through all that its firmware does.

import type { VirtualBoard } from "../../sim/ble/board.ts";
import { agreedLeader, World } from "../../sim/ble/world.ts";
import { Floor } from "../../sim/layout/floor.ts";
import { placeInGrid } from "../../sim/layout/shapes.ts";
import { Outsider } from "../../sim/outsider/outsider.ts";
import { Random } from "../../sim/random.ts";
import { type Life, record } from "./recording.ts";
import type { Cast } from "./tour.ts";

const PATIENCE_MS = 1_500_000;
/** Every act comes first in one of this many seeds, so that each can be reached by a short replay. */
export const ACTS = 8;

/** The lives of `count` boards, in a grid of this many columns. */
export function hopsTour(
  cast: Cast,
  count: number,
  columns: number,
  seed: number,
  metres?: number,
): Life[] {
  const { periodMs, reportMs, key } = cast.firmware.config;
  const world = new World(new Random(seed), { loss: 0.1 });
  const boards = world.addFleet(cast.firmware, count);
  const [neighbour] = world.addFleet(cast.stranger, 1);
  placeInGrid(Floor.of(world), boards, metres, columns);
  const lives: Life[] = [];
  for (const board of boards) record(board, lives);
  const outsider = Outsider.of(world, boards);
  outsider.record(boards);

  const wait = (periods: number): void => void world.runFor(periods * periodMs);
  const furthest = (): VirtualBoard =>
    boards.toSorted((a, b) => (b.status?.hops ?? 0) - (a.status?.hops ?? 0))[0];

  function settle(): VirtualBoard {
    for (let ms = 0; ms < PATIENCE_MS; ms += 500) {
      const leader = agreedLeader(boards);
      if (leader) return leader;
      world.runFor(500);
    }
    throw new Error(`${count} boards with several hops did not agree, in seed ${seed}`);
  }

  function outage(board: VirtualBoard): void {
    board.powerOff();
    wait(4);
    board.powerOn();
    wait(3);
  }

  const acts = [
    function idle(): void {
      world.runFor(6 * reportMs);
    },
    function news(): void {
      settle().run("election.publish([1,2,3,4,5,6,7,8])");
      wait(3);
      settle().run("election.serve(15)");
      wait(3);
    },
    function collect(): void {
      for (const board of boards) board.run("election.on('report',function(){})");
      for (const board of boards) board.run("election.report([1,2,3,4,5,6,7,8])");
      world.runFor(2 * reportMs);
      furthest().run("election.setPriority(1)");
      world.runFor(2 * reportMs);
    },
    function failover(): void {
      outage(settle());
    },
    function relayDies(): void {
      settle();
      outage(boards.find(({ status }) => status?.id === furthest().status?.parent) ?? boards[0]);
    },
    function handover(): void {
      settle().run("election.resign()");
      wait(3);
    },
    function merge(): void {
      const [near, far] = [boards.slice(0, count >> 1), boards.slice(count >> 1)];
      world.setLossBetween(near, far, 1);
      // They come back with a clock of their own.
      for (const board of far) board.reboot();
      wait(4);
      world.setLossBetween(near, far, 0);
      settle();
    },
    function replay(): void {
      if (!key) return;
      outsider.shuffle(3);
      outsider.forge(1, periodMs);
      world.runFor(reportMs);
      outsider.fallSilent();
    },
  ];

  neighbour.powerOn();
  for (const board of boards) board.powerOn();
  settle();
  wait(1);
  neighbour.powerOff();
  for (const index of acts.keys()) acts[(index + seed) % acts.length]();
  return lives;
}
