import { expect, test } from "vitest";
import { sum } from "../../../common/statistics.ts";
import { binMsFor, CurrentBins } from "../../../sim/layout/current-bins.ts";
import { CHAIN_OF_THREE, play } from "../scenario/play.ts";

const WALK = [
  ...CHAIN_OF_THREE,
  "fade from b2 to b1 by 50%",
  "move b3 by 30m 0m over 30s",
  "wait 40s",
  "expect b1 leads all",
];

const mapOf = async (lines, options) =>
  (await play(lines, { timeline: true, ...options })).timeline.map;

test("a map holds places, links and parents as they changed", async () => {
  const { boards, links } = await mapOf(WALK);
  const history = (from, to) =>
    links
      .filter((link) => link[1] === from && link[2] === to)
      .map(([ms, , , percent]) => [ms, percent]);
  expect(history(0, 1)).toEqual([[0, 100]]);
  expect(history(1, 0)).toEqual([
    [0, 100],
    [20_000, 50],
  ]);
  expect(history(0, 2)).toEqual([]);
  expect(history(1, 2).at(-1)).toEqual([43_000, 0]);
  expect(boards[2].places[10]).toEqual({ atMs: 30_000, xMetres: 60, yMetres: 0 });
  expect(boards.map(({ states }) => states.at(-1))).toMatchObject([
    { role: "leader", leader: 0, parent: null, hops: 0 },
    { role: "follower", leader: 0, parent: 0, hops: 1 },
    undefined,
  ]);
});

test.each([1, 2, 3, 4])("a map holds the change that ended its run, with seed %d", async (seed) => {
  const { boards, untilMs } = await mapOf(
    [...CHAIN_OF_THREE, "power off b1", "expect b2 is leading within 1min"],
    { seed },
  );
  expect(boards[1].states.findLast(({ atMs }) => atMs <= untilMs).role).toBe("leader");
});

test("a fleet that was never placed has no map", async () => {
  expect(await mapOf(["boards 2", "split b1 from b2", "expect all are off"])).toBeUndefined();
});

test("the parent and hops of a firmware that offers them are recorded and can be expected", async () => {
  const boards = [];
  const lines = [
    "boards 3",
    "place all in a chain 5m apart",
    "power on b1",
    "wait 5s",
    "power on all",
    "wait 15s",
    "expect b3 is 1 hop away",
    "run on b3: plain = election.status; election.status = () => Object.assign({}, plain(), { parent: idOf(1), hops: 2 })",
    "expect b3 is 2 hops away within 1s",
  ];
  const onBoard = (board) => {
    boards.push(board);
    board.on("boot", (globals) => Object.assign(globals, { idOf: (i) => boards[i].status.id }));
  };
  const { failure, timeline } = await play(lines, { timeline: true, onBoard });
  expect(failure).toBeUndefined();
  expect(timeline.map.boards[2].states.slice(-2)).toMatchObject([
    { leader: 0, parent: 0, hops: 1 },
    { leader: 0, parent: 1, hops: 2 },
  ]);
});

test("a map's currents add up to what the meter read", async () => {
  const boards = [];
  const onBoard = (board) => {
    const steps = [];
    board.on("current", (atMs, change) => steps.push({ atMs, change }));
    boards.push({ board, steps });
  };
  const map = await mapOf(WALK, { onBoard });
  const { binMs, endMs } = map;
  for (const [index, { microamps }] of map.boards.entries()) {
    const charges = microamps.map(
      (mean, bin) => (mean * Math.min(binMs, endMs - bin * binMs)) / 1000,
    );
    // The meter counts a wake in full once it has begun, and the map stops at the end of the run.
    const { board, steps } = boards[index];
    const toCome = sum(
      steps.map(({ atMs, change }) => (-change * Math.max(atMs - endMs, 0)) / 1000),
    );
    expect(sum(charges)).toBeCloseTo(board.meter.microcoulombs - toCome, -1.5);
  }
});

test.each([1000, 32_000, 32_001, 1e10])(
  "bins keep a pulse that is told ahead, in a run of %d ms",
  (endMs) => {
    const bins = new CurrentBins();
    bins.step(0, 0, 3);
    bins.step(10, 10, 1000);
    bins.step(10, 60, -1000);
    bins.step(20, 20, 0);
    const means = bins.means(endMs);
    expect(means).toHaveLength(Math.ceil(endMs / binMsFor(endMs)));
    expect(means[0]).toBeCloseTo(3 + 50_000 / binMsFor(endMs));
    expect(means.at(-1)).toBeCloseTo(3);
  },
);

test("a run is the same whether or not it is recorded", async () => {
  const lines = [
    "boards 12",
    "loss 10%",
    "place all at random",
    "move b1..b4 to b9 over 20s",
    "wait 9s",
    "power on all",
    "wait 1min",
    "expect nobody is off",
  ];
  const charges = async (timeline) => {
    const boards = [];
    await play(lines, { timeline, onBoard: (board) => boards.push(board) });
    return boards.map(({ meter }) => meter.microcoulombs);
  };
  expect(await charges(true)).toEqual(await charges(false));
});
