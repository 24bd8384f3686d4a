// One fleet in one layout, taken through everything that has a target.

import { mean } from "../../common/statistics.ts";
import type { Firmware, VirtualBoard } from "../../sim/ble/board.ts";
import { agreedLeader, World } from "../../sim/ble/world.ts";
import { Floor } from "../../sim/layout/floor.ts";
import { groupsOf, watchNeighbours } from "../../sim/layout/links.ts";
import { LAYOUTS, type LayoutName } from "../../sim/layout/shapes.ts";
import { Random } from "../../sim/random.ts";

const LOSS = 0.05;
const MINUTE_MS = 60_000;
const STEP_MS = 250;
/** Whatever takes longer is counted as this. */
export const LIMIT_MS = 30 * MINUTE_MS;

/** Each measure has a sample for each time that it could be taken. Times are in seconds. */
export type Samples = Record<
  | "boot"
  | "failover"
  | "repair"
  | "merge"
  | "tooWide"
  | "mean"
  | "highest"
  | "leaf"
  | "clock"
  | "data"
  | "reports",
  number[]
>;

export class Building {
  readonly world: World;
  readonly boards: VirtualBoard[];

  constructor(firmware: Firmware, layout: LayoutName, count: number, seed: number) {
    this.world = new World(new Random(seed), { loss: LOSS });
    this.boards = this.world.addFleet(firmware, count);
    LAYOUTS[layout](Floor.of(this.world), this.boards);
    for (const board of this.boards) {
      this.world.at(this.world.random.between(0, 2000), () => board.powerOn());
      board.on("uncaught", (error) => {
        throw new Error(`${board.name} threw ${error}, in seed ${seed}`);
      });
    }
  }

  get leader(): VirtualBoard | undefined {
    return this.boards.find(({ status }) => status?.role === "leader");
  }

  /** Seconds until it holds. */
  until(holds: () => unknown): number {
    const startMs = this.world.nowMs;
    while (!holds() && this.world.nowMs - startMs < LIMIT_MS) this.world.runFor(STEP_MS);
    return (this.world.nowMs - startMs) / 1000;
  }

  untilAgreed(): number {
    return this.until(() => agreedLeader(this.boards));
  }

  /** Lets this time pass, and a random part of a minute more. */
  rest(minutes: number): void {
    this.world.runFor((minutes + this.world.random.between(0, 1)) * MINUTE_MS);
  }

  /** The groups that good links would make of the boards that are on, without this one. */
  groupsWithout(board: VirtualBoard): VirtualBoard[][] {
    const others = this.boards.filter((other) => other !== board && other.powered);
    const neighbours = watchNeighbours(this.world);
    return groupsOf(others, (one) => neighbours(one).filter((other) => others.includes(other)));
  }
}

function currentsAndClock({ world, boards, leader }: Building, samples: Samples): void {
  const [startMs, spent] = [world.nowMs, boards.map(({ meter }) => meter.microcoulombs)];
  for (let step = 0; step < 200; step++) {
    world.runFor(6007);
    const clocks = boards.map(({ election }) => election?.now() ?? 0);
    samples.clock.push(Math.max(...clocks) - Math.min(...clocks));
  }
  const microamps = boards.map(
    ({ meter }, i) => ((meter.microcoulombs - spent[i]) * 1000) / (world.nowMs - startMs),
  );
  const parents = new Set(boards.map(({ status }) => status?.parent));
  samples.mean.push(mean(microamps));
  samples.highest.push(Math.max(...microamps.filter((_, i) => boards[i] !== leader)));
  samples.leaf.push(...microamps.filter((_, i) => !parents.has(boards[i].status?.id)));
}

function publishing(building: Building, samples: Samples): void {
  const held = new Map<VirtualBoard, number>();
  for (const board of building.boards) board.election?.on("data", ([n]) => held.set(board, n));
  for (let value = 1; value <= 8; value++) {
    const { leader, boards, world } = building;
    leader?.run(`election.publish([${value}])`);
    samples.data.push(
      building.until(() => boards.every((b) => b === leader || held.get(b) === value)),
    );
    world.runFor(world.random.between(20_000, 30_000));
  }
}

/** Each follower reports at a random moment of five minutes. */
function reporting({ world, boards, leader }: Building, samples: Samples): void {
  const spanMs = 5 * MINUTE_MS;
  const arrived = new Map<number, number>();
  leader?.election?.on("report", ([index]) => arrived.set(index, world.nowMs));
  const dueMs = boards.map((board, index) => {
    const atMs = world.nowMs + world.random.between(0, spanMs);
    world.at(atMs, () => board.run(`election.report([${index},0,0,0,0,0,0,0])`));
    return atMs + spanMs;
  });
  world.runFor(2 * spanMs);
  for (const [index, board] of boards.entries()) {
    if (board !== leader) samples.reports.push(+((arrived.get(index) ?? Infinity) <= dueMs[index]));
  }
}

/** Only a board without which the others still reach each other can be done without. */
function relayDies(building: Building, samples: Samples): void {
  const { boards, leader, world } = building;
  const relays = boards.filter(
    (board) =>
      board !== leader &&
      boards.some(({ status }) => status?.parent === board.status?.id) &&
      building.groupsWithout(board).length === 1,
  );
  if (relays.length === 0) return;
  const victim = relays[world.random.below(relays.length)];
  victim.powerOff();
  const hasWay = (board: VirtualBoard | undefined, steps = 0): boolean =>
    board === leader ||
    (!!board?.status?.parent &&
      steps < boards.length &&
      hasWay(
        boards.find(({ status }) => status?.id === board.status?.parent),
        steps + 1,
      ));
  samples.repair.push(building.until(() => boards.every((b) => !b.powered || hasWay(b))));
  victim.powerOn();
  building.rest(4);
}

function leaderDies(building: Building, samples: Samples): void {
  const victim = building.leader as VirtualBoard;
  const groups = building.groupsWithout(victim);
  victim.powerOff();
  const leads = (id?: number | null): boolean =>
    building.boards.some(({ status }) => status?.role === "leader" && status.id === id);
  const isOne = (group: VirtualBoard[]): boolean =>
    leads(group[0].status?.leader) &&
    group.every(({ status }) => status?.leader === group[0].status?.leader);
  samples.failover.push(building.until(() => groups.every(isOne)));
  victim.powerOn();
}

/** The fleet is cut in two across its middle, until both halves have long settled. Then one link opens. */
function merging(building: Building, samples: Samples): void {
  const { world, boards } = building;
  const neighbours = watchNeighbours(world);
  // The half that is reached first from one board holds together. The rest may be in several parts.
  const near = new Set([boards[0]]);
  for (const board of near) {
    for (const other of neighbours(board)) if (near.size < boards.length / 2) near.add(other);
  }
  const rest = boards.filter((board) => !near.has(board));
  const [far] = groupsOf(rest, (one) => neighbours(one).filter((b) => !near.has(b))).sort(
    (a, b) => b.length - a.length,
  );
  const others = boards.filter((board) => !far.includes(board));
  const bridges = far.flatMap((a) =>
    others.filter((b) => neighbours(a).includes(b)).map((b) => [a, b]),
  );
  world.setLossBetween(far, others, 1);
  building.rest(20 + world.random.between(0, 9));
  const [a, b] = bridges[bridges.length >> 1];
  world.setLossBetween([a], [b], 0);
  const seconds = building.untilAgreed();
  // Through one link, the way to the far corner may be longer than any build allows.
  const isTooWide = !agreedLeader(boards) && boards.some(({ status }) => status?.tooWide);
  samples.tooWide.push(+isTooWide);
  if (!isTooWide) samples.merge.push(seconds);
}

export function runTrial(building: Building): Samples {
  const samples: Samples = {
    ...{ boot: [], failover: [], repair: [], merge: [], tooWide: [], mean: [] },
    ...{ highest: [], leaf: [], clock: [], data: [], reports: [] },
  };
  building.world.runFor(2000);
  samples.boot.push(2 + building.untilAgreed());
  building.rest(20);
  for (const stage of [currentsAndClock, publishing, reporting, relayDies, leaderDies, merging]) {
    stage(building, samples);
  }
  return samples;
}
