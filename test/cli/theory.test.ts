import { expect, test } from "vitest";
import { elect } from "../elect.ts";

test("--json gives the expectations, the paper's bounds and the best α", async () => {
  const { status, stdout, stderr } = await elect(["theory", "--boards", "2^20", "--json"]);
  expect([status, stderr]).toEqual([0, ""]);
  expect(JSON.parse(stdout)).toMatchObject({
    protocol: "strong",
    boards: 1_048_576,
    roundSuccess: expect.closeTo(0.369, 3),
    rounds: expect.closeTo(11.87, 2),
    slots: expect.closeTo(193.6, 1),
    paper: { roundSuccess: 0.6305, slots: expect.closeTo(8.837 * 20, 1) },
    best: { alpha: 1.307 },
  });
});

test("an infinite time is said in words, and is null in JSON", async () => {
  const args = ["theory", "--protocol", "weak", "--boards", "64", "--alpha", "1.3295"];
  const [text, json] = await Promise.all([elect(args), elect([...args, "--json"])]);
  expect(text.stdout).toMatch(/expected slots +∞ +53\.76 +∞/);
  expect(text.stdout).toContain("Expected time is infinite");
  expect(JSON.parse(json.stdout)).toMatchObject({ slots: null, rounds: expect.closeTo(8.944, 3) });
  expect(json.stderr).toMatch(/^warning: .*--alpha below 1\.247/);
});

test.each([
  ["--boards", "2^41"],
  ["--protocol", "ladder"],
])("%s %s exits 2, naming the option", async (flag, value) => {
  const { status, stderr } = await elect(["theory", flag, value]);
  expect([status, stderr]).toEqual([2, expect.stringContaining(flag)]);
});
