import { describe, expect, test } from "vitest";
import { whyInfiniteTime } from "../../../sim/theory/diagnosis.ts";
import { bestAlpha, endedBy, expectation } from "../../../sim/theory/election.ts";
import { paperBounds } from "../../../sim/theory/paper.ts";
import { roundsByLength } from "../../../sim/theory/round.ts";
import { CLOSING_SLOTS, settingFor } from "../../../sim/theory/setting.ts";
import { REFERENCE } from "../reference.ts";

const expected = (protocol, stations, dials) => expectation(settingFor(protocol, stations, dials));

test.each(REFERENCE)("an independent simulation agrees: $protocol, n = $n, k0 = $k0", (row) => {
  const { rounds, awake } = expectation(row.setting);
  const margin = (sd) => (4 * sd) / Math.sqrt(row.trials);
  expect(Math.abs(rounds - row.mean_rounds)).toBeLessThan(margin(row.sd_rounds));
  expect(Math.abs(awake - row.mean_awake)).toBeLessThan(margin(row.sd_awake));
  expect(endedBy(row.setting, 0.5).slots).toBe(row.median_slots);
});

test.each([
  ["strong", 2, 0.58, 2.382],
  ["strong", 2 ** 40, 0.369, 1.585],
  ["weak", 2, 0.158, 1.188],
  ["weak", 2 ** 40, 0.198, 1.246],
])("a long round of %s with n = %d succeeds with chance %d", (protocol, n, success, limit) => {
  expect(expected(protocol, n).roundSuccess).toBeCloseTo(success, 3);
  expect(expected(protocol, n).alphaLimit).toBeCloseTo(limit, 3);
});

test.each([
  ["strong", 1024, 94.7],
  ["strong", 2 ** 20, 193.6],
  ["weak", 1024, 201.0],
  ["weak", 2 ** 20, 438.7],
])("%s with n = %d takes %d slots", (protocol, n, slots) => {
  expect(Math.abs(expected(protocol, n).slots / slots - 1)).toBeLessThan(0.001);
});

test.each([
  ["strong", 1000, { alpha: 1.0005 }],
  ["strong", 2 ** 40, { alpha: 1.55 }],
  ["strong", 2, { alpha: 2 }],
  ["weak", 77, { alpha: 1.22, k0: 2 }],
  ["weak", 500, { alpha: 16, cap: 7 }],
  ["weak", 9, { alpha: 1.3, cap: 65_535 }],
])("the closed forms equal the sum round by round: %s, n = %d, %j", (protocol, n, dials) => {
  const setting = settingFor(protocol, n, dials);
  const byLength = roundsByLength(setting);
  const sums = { rounds: 0, slots: 0, awake: 0 };
  let elapsed = 0;
  let rarely: object | undefined;
  for (let round = 1, reached = 1; reached > 1e-200; round++) {
    const opening = Math.min(Math.ceil(setting.alpha ** round), setting.cap || Infinity);
    const { success, awake } = byLength[Math.min(opening, byLength.length) - 1];
    elapsed += opening + CLOSING_SLOTS[protocol];
    sums.rounds += reached;
    sums.slots += reached * (opening + CLOSING_SLOTS[protocol]);
    sums.awake += reached * awake;
    reached *= 1 - success;
    if (reached <= 1e-6) rarely ??= { rounds: round, slots: elapsed };
  }
  const ours = expectation(setting);
  for (const field in sums) expect(ours[field] / sums[field], field).toBeCloseTo(1, 5);
  expect(endedBy(setting, 1 - 1e-6).rounds).toBe(rarely.rounds);
  expect(endedBy(setting, 1 - 1e-6).slots / rarely.slots).toBeCloseTo(1, 4);
});

test("no setting gives NaN, however extreme", () => {
  for (const protocol of ["strong", "weak"]) {
    for (const n of [2, 1e4, 2 ** 40]) {
      for (const alpha of [1 + 2 ** -52, 1.001, 16]) {
        for (const dials of [{}, { cap: 1 }, { k0: 30 }, { k0: 30, cap: 65_535 }]) {
          const setting = settingFor(protocol, n, { alpha, ...dials });
          const values = Object.values({ ...endedBy(setting, 0.99), ...expectation(setting) });
          expect(
            values.filter((value) => !(value >= 0)),
            JSON.stringify(setting),
          ).toEqual([]);
        }
      }
    }
  }
});

describe("the paper's claims", () => {
  const SIZES = [2 ** 10, 2 ** 20, 2 ** 30, 2 ** 40];

  test.each([
    ["strong", 9.4, 10.6],
    ["weak", 20, 22.5],
  ])("%s takes O(log n) slots", (protocol, low, high) => {
    for (const n of SIZES) {
      expect(expected(protocol, n).slots / Math.log2(n)).toSatisfy((c) => c > low && c < high);
    }
  });

  test.each(["strong", "weak"])("%s is awake for O(log log n) slots", (protocol) => {
    // Squaring n adds the same number each time, close to the paper's constant.
    for (const n of [2 ** 10, 2 ** 20]) {
      const [small, large] = [n, n * n].map((stations) => settingFor(protocol, stations));
      const added = expectation(large).awake - expectation(small).awake;
      const promised = paperBounds(large).awake - paperBounds(small).awake;
      expect(added / promised).toSatisfy((ratio) => ratio > 0.9 && ratio < 1.3);
    }
  });

  test("α trades time for energy", () => {
    const [slow, fast] = [1.5, 1.3].map((alpha) => expected("strong", 2 ** 20, { alpha }));
    expect(slow.slots).toBeGreaterThan(fast.slots);
    expect(slow.awake).toBeLessThan(fast.awake);
  });

  test("k0 > 1 saves awake slots, and costs a small fleet time", () => {
    expect(expected("strong", 1024, { k0: 3 }).awake).toBeLessThan(expected("strong", 1024).awake);
    expect(expected("strong", 2, { k0: 3 }).slots).toBeGreaterThan(expected("strong", 2).slots);
  });

  test.each([
    ["strong", 1.3361, 8.837, 2.706],
    ["weak", 1.3295, 8.96, 2.615],
  ])("its formulas give its own constants for %s", (protocol, alpha, constant, limit) => {
    const bounds = paperBounds(settingFor(protocol, 2, { alpha }));
    expect(bounds.bestAlpha).toBeCloseTo(alpha, 3);
    expect(bounds.slots).toBeCloseTo(constant, 2);
    expect(bounds.alphaLimit).toBeCloseTo(limit, 3);
  });

  test("but its α for weak gives an infinite expected time, unless there is a cap", () => {
    const setting = settingFor("weak", 64, { alpha: 1.3295 });
    expect(expectation(setting).slots).toBe(Infinity);
    expect(whyInfiniteTime(setting)).toMatch(/infinite expected time.*below 1\.247/);
    expect(expectation({ ...setting, cap: 12 }).slots).toBeLessThan(100);
    expect(whyInfiniteTime({ ...setting, cap: 12 })).toBeUndefined();
    expect(whyInfiniteTime({ ...setting, alpha: 1.247 })).toBeUndefined();
  });

  test("and its bound on time holds only with the corrected chance", () => {
    const setting = settingFor("strong", 2 ** 40);
    const { slots, roundSuccess } = expectation(setting);
    expect(slots).toBeGreaterThan(paperBounds(setting).slots);
    expect(slots).toBeLessThan(paperBounds(setting, roundSuccess).slots);
  });
});

test("no α beats the best one", () => {
  const setting = settingFor("weak", 1024);
  const least = expectation({ ...setting, alpha: bestAlpha(setting, 16) }).slots;
  for (let step = 101; step < 130; step++) {
    expect(expectation({ ...setting, alpha: step / 100 }).slots).toBeGreaterThanOrEqual(least);
  }
  expect(bestAlpha({ ...setting, k0: 25 }, 16)).toBeUndefined();
});
