import { expect, test } from "vitest";
import { Random } from "../../../sim/random.ts";
import { estimate, quantileInterval, shareInterval } from "../../../sim/sweep/intervals.ts";

const SEED = 1;
const ranks = (count) => Array.from({ length: count }, (_, index) => index + 1);

test("the ranks are those of the binomial tables", () => {
  expect(quantileInterval(ranks(10), 0.5)).toEqual([2, 9]);
  expect(quantileInterval(ranks(100), 0.5)).toEqual([40, 61]);
  expect(quantileInterval(ranks(1_000_000), 0.5)).toEqual([499_020, 500_981]);
});

test("too few trials leave an end open", () => {
  expect(quantileInterval(ranks(5), 0.5)).toEqual([0, Infinity]);
  expect(quantileInterval(ranks(30), 0.9)[1]).toBe(Infinity);
  expect(estimate([3], false).meanInterval).toBeNull();
});

test("quantiles are covered 95% of the time even where the mean is infinite", () => {
  const random = new Random(SEED);
  const covered = { median: 0, p90: 0 };
  for (let sample = 0; sample < 2000; sample++) {
    const values = Array.from({ length: 60 }, () => 1 / random.random());
    const { medianInterval, p90Interval, meanInterval } = estimate(values, true);
    expect(meanInterval).toBeNull();
    if (medianInterval[0] <= 2 && medianInterval[1] >= 2) covered.median++;
    if (p90Interval[0] <= 10 && p90Interval[1] >= 10) covered.p90++;
  }
  for (const count of Object.values(covered)) {
    expect(count / 2000, `seed ${SEED}`).toSatisfy((share) => share >= 0.95 && share < 0.995);
  }
});

test("a mean's interval is Student's", () => {
  // 1 to 10 have a standard error of 0.9574, and t is 2.262 at 9 degrees of freedom.
  const [low, high] = estimate(ranks(10), false).meanInterval;
  expect([5.5 - low, high - 5.5]).toEqual(Array(2).fill(expect.closeTo(2.166, 2)));
});

test("a share's interval keeps its width when every trial succeeds", () => {
  expect(shareInterval(20, 20)).toEqual([expect.closeTo(0.839, 3), expect.closeTo(1, 9)]);
  expect(shareInterval(50, 100)).toEqual([expect.closeTo(0.404, 3), expect.closeTo(0.596, 3)]);
});
