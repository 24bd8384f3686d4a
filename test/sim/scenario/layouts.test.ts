import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseScenario } from "../../../sim/scenario/parse.ts";
import { CHAIN_OF_THREE, play } from "./play.ts";

/** Where four boards lie after these lines. */
async function placesAfter(...lines) {
  const boards = [];
  const onBoard = (board) => boards.push(board);
  const { failure } = await play(["boards 4", ...lines, "expect all are off"], { onBoard });
  expect(failure).toBeUndefined();
  return boards.map(({ antenna }) => [antenna.xMetres, antenna.yMetres]);
}

test.each([
  ["place all in a chain", "0,0 25,0 50,0 75,0"],
  ["place all in a chain 2.5 m apart", "0,0 2.5,0 5,0 7.5,0"],
  ["place all in a grid", "0,0 25,0 0,25 25,25"],
  ["place all in a grid 3m apart", "0,0 3,0 0,3 3,3"],
  ["place all in a grid 3 wide", "0,0 25,0 50,0 0,25"],
  ["place all in a grid 1 wide and 2m apart", "0,0 0,2 0,4 0,6"],
  ["place all at 3m, −4m|place b2 at -1m 2m|place b3 at b2", "3,-4 -1,2 -1,2 3,-4"],
  ["place all in a chain|move b1 b2 by 1m -2m|move b4 to b1", "1,-2 26,-2 50,0 1,-2"],
  ["place all in a chain|move b1 to 0m 40m over 4s|wait 1s", "0,10 25,0 50,0 75,0"],
  ["place all in a chain|move all by 8m 0m over 4s|wait 3s", "6,0 31,0 56,0 81,0"],
])("%s", async (lines, places) => {
  expect((await placesAfter(...lines.split("|"))).join(" ")).toBe(places);
});

test.each([
  ["place all in a room at 100m 50m", [95, 105], [45, 55]],
  ["place all at random in 300m by 2m", [0, 300], [0, 2]],
  ["place all at random", [0, 32], [0, 32]],
])("%s keeps the boards apart, and within its bounds", async (line, ...bounds) => {
  const places = await placesAfter(line);
  expect(new Set(places.map(String)).size).toBe(4);
  const strays = places.filter((place) =>
    place.some((metres, axis) => metres < bounds[axis][0] || metres > bounds[axis][1]),
  );
  expect(strays).toEqual([]);
});

/** b1 leads b2, and b3 leads itself. b2 is within range of both. */
const CHAIN = [...CHAIN_OF_THREE, "expect b1 has 2 members within 1min", "power on b3", "wait 15s"];

test.each([
  ["expect b2 hears b1 b3 and b1 cannot hear b3", undefined],
  ["expect all hear all", "b1 hears 0% of what b3 sends"],
  ["expect b1 cannot hear b2", "b1 hears 98.2% of what b2 sends"],
  ["weaken b1 by 4dB|expect b1 hears b2|expect b2 hears b1", "b2 hears 50.8% of what b1 sends"],
  ["fade from b1 to b2 by 20%|expect b2 hears b1", "b2 hears 78.6% of what b1 sends"],
  ["move b2 by 0m 50m over 50s|expect b2 cannot hear b1 within 41s", undefined],
  [
    "move b2 by 0m 50m over 50s|expect b2 hears b1 for 1min",
    expect.stringMatching(/^b2 hears 8\d/),
  ],
  ["expect no two leaders are neighbours", undefined],
  ["move b3 to b2|expect no two leaders are neighbours", "b1 and b3 both lead"],
  ["expect one leader in each group", "b1 b3 lead; b2 follows b1"],
  ["power off b2|expect one leader in each group", undefined],
  ["split b2 from b3|expect one leader in each group", undefined],
  ["power off all|expect one leader in each group", "no board is on"],
  ["expect b1 b3 are 0 hops away and b2 is 1 hop away and all are at most 1 hop away", undefined],
  ["expect all are 1 hop away", "b1 is 0 hops away"],
  ["expect all are at most 0 hops away", "b2 is 1 hop away"],
  ["power off b2|expect all are at most 8 hops away", "b2 is off"],
])("%s", async (lines, reason) => {
  const { failure } = await play([...CHAIN, ...lines.split("|")]);
  expect(failure?.reason).toEqual(reason);
});

test("roughen gives links shadows, and placing the boards takes them away", async () => {
  const chain = ["boards 12", "place all in a chain", "roughen all"];
  const sound = Array.from({ length: 11 }, (_, i) => `expect b${i + 1} hears b${i + 2}`);
  expect((await play([...chain, ...sound])).passed).toBe(false);
  expect((await play([...chain, "place all in a chain", ...sound])).passed).toBe(true);
});

test("a scripted leader is heard by boards that lie far from the origin", async () => {
  const script = "script a leader with epoch 77, tenure 500 and clock 1h";
  const lines = ["boards 2", "place all at 900m 900m", script, "power on all"];
  expect(await play([...lines, "expect all have epoch 77 within 15s"])).toMatchObject({
    passed: true,
  });
});

test("boards that cannot reach each other at random fail that line", async () => {
  const { failure } = await play([
    "model oneMetreDbm -100",
    "model sensitivityDbm -20",
    "boards 4",
    "place all at random",
    "expect all are off",
  ]);
  expect(failure).toMatchObject({ line: 4, reason: expect.stringContaining("do not all reach") });
});

test.each([
  ["place all in a chain 25 apart", '"25" is not a distance'],
  ["place all in a chain -5m apart", '"-5m" is not a distance'],
  ["place all in a grid 0 wide", "from 1 to 2048"],
  ["place b1 at 30 10", '"30 10" is not two distances'],
  ["place b1 at 1,5m 2m", '"1,5m" is not a distance'],
  ["place b1 at 999999m 0m", "up to 100000m"],
  ["move b1 to hall", 'no board is called "hall"'],
  ["move b1 by b2", '"b2" is not two distances'],
  ["weaken b1 by 4", "is not a number of decibels"],
  ["place all in a ring", '"place BOARDS in a chain"'],
])("%s is refused", (line, cause) => {
  expect(() => parseScenario(`boards 2\n${line}`, "test.txt")).toThrow(cause);
});

test("the manual's example passes", async () => {
  const [, text] = /```text\n(.*?)```/s.exec(readFileSync("docs/layouts.md", "utf8"));
  expect(await play([text])).toMatchObject({ passed: true, met: 3 });
});
