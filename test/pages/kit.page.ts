import { expect, test } from "vitest";
import { writePage } from "../../cli/pages/page.ts";
import { chartsOf, dragAcross, useBrowser } from "./browser.ts";

const { open, scratch } = useBrowser();

const seconds = Float64Array.from({ length: 101 }, (_, i) => i);
const trace = {
  title: "Trace",
  x: { label: "Time", unit: "s" },
  y: { label: "Current", unit: "µA", scale: "log" },
  series: [{ label: "current", x: seconds, y: seconds.map((t) => (t % 10) * 100) }],
  spans: [{ label: "slot", from: [10], to: [20] }],
};

function show(blocks, title = "Title") {
  const file = scratch("page.html");
  writePage(file, { title, subtitle: title, blocks });
  return open(file);
}

test("a plot draws offline, with units on its axes", async () => {
  const [chart] = await chartsOf(await show([{ kind: "plots", plots: [trace] }]));
  expect(chart).toMatchObject({ axes: ["Time (s)", "Current (µA)"], x: [0, 100] });
  expect(chart.colouredPixels).toBeGreaterThan(10_000);
});

test("dragging zooms, the buttons move and zoom, and neither leaves the data", async () => {
  const page = await show([{ kind: "plots", plots: [trace] }]);
  const range = async () => (await chartsOf(page))[0].x.map(Math.round);
  await dragAcross(page, 0, 0.2, 0.4);
  expect(await range()).toEqual([20, 40]);
  for (const [button, expected] of [
    ["Zoom in", [25, 35]],
    ["Move right", [30, 40]],
    ["Show all", [0, 100]],
    ["Zoom out", [0, 100]],
    ["Move left", [0, 100]],
  ]) {
    await page.getByLabel(button).click();
    expect(await range(), button).toEqual(expected);
  }
});

test("one point, gaps and ranges without end still draw", async () => {
  const lone = { label: "lone", x: [4], y: [2], low: [1], high: [Infinity], style: "points" };
  const gaps = { label: "gaps", x: [2, 3, 4, 5], y: [Number.NaN, 1, 2, Infinity] };
  const plots = [[lone], [gaps]].flatMap((series) =>
    ["linear", "log", "loglog"].map((scale) => ({
      ...trace,
      x: { ...trace.x, scale },
      series,
      spans: [],
    })),
  );
  const charts = await chartsOf(await show([{ kind: "plots", plots }]));
  expect(charts.map((chart) => chart.colouredPixels > 20)).toEqual(Array(6).fill(true));
});

test("a user's text stays text wherever it stands", async () => {
  const text = `</script><!-- <b>"fish" & 'chips'</b> $& é`;
  const page = await show(
    [
      { kind: "heading", text },
      { kind: "warning", text },
      { kind: "figures", figures: [{ label: text, value: text, unit: text, note: text }] },
      { kind: "table", header: [text], rows: [[text]] },
      {
        kind: "plots",
        plots: [
          {
            ...trace,
            title: text,
            caption: text,
            series: [{ ...trace.series[0], label: text }],
            spans: [{ ...trace.spans[0], label: text }],
          },
        ],
      },
    ],
    text,
  );
  expect(await page.title()).toBe(text);
  expect(await page.locator("b").count()).toBe(0);
  expect((await page.innerText("body")).split(text).length - 1).toBe(14);
});
