import { expect, test } from "vitest";
import { mapOnCores } from "../../../sim/pool/pool.ts";
import { SQUARES } from "./jobs.ts";

test.each([1, 2])("results keep the jobs' order on %d cores", async (cores) => {
  const done = [];
  const jobs = [5, 4, 3, 2, Infinity];
  const results = await mapOnCores(SQUARES, jobs, { cores, onDone: (job) => done.push(job) });
  expect(results.map(({ square }) => square)).toEqual([25, 16, 9, 4, Infinity]);
  expect(new Set(results.map(({ pid }) => pid)).size).toBe(cores);
  expect(done.sort()).toEqual(jobs.toSorted());
});

test("a job's error comes back with its name", async () => {
  await expect(mapOnCores(SQUARES, [1, "throw"], { cores: 2 })).rejects.toMatchObject({
    name: "RangeError",
    message: "no square",
  });
});

test("a worker's death fails the run rather than hanging it", async () => {
  await expect(mapOnCores(SQUARES, [1, "die"], { cores: 2 })).rejects.toThrow(/ended early \(3\)/);
});
