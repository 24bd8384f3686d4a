import { statSync } from "node:fs";
import { expect, test } from "vitest";
import { writeRunPage } from "../../cli/pages/run.ts";
import { elect } from "../elect.ts";
import { chartsOf, dragAcross, useBrowser } from "./browser.ts";

const { open, scratch } = useBrowser();

/** Board 0 leads until the 100th second, and board 1 from the 112th. All wake every ten. */
function failover(boards, seconds, name = (index) => `b${index}`) {
  const beats = Array.from({ length: seconds / 10 }, (_, beat) => beat * 10_000);
  const rows = Array.from({ length: boards }, (_, index) => ({
    name: name(index),
    listening: beats.map((fromMs) => ({ fromMs, toMs: fromMs + 20 })),
    sending: [],
    packets: index < 2 ? [{ atMs: 50_000, kind: "heartbeat" }] : [],
    roles: [
      { atMs: 0, role: index ? "follower" : "leader", leader: name(0) },
      { atMs: index ? 111_000 : 100_000, role: index ? "electing" : "off", leader: null },
      { atMs: 112_000, role: ["off", "leader"][index] ?? "follower", leader: name(1) },
    ],
  }));
  const marks = [{ atMs: 100_000, text: `${name(0)} dies` }];
  return { unit: "ms", endMs: seconds * 1000, rows, marks };
}

function show(timeline) {
  writeRunPage(scratch("run.html"), timeline, { title: "Run", subtitle: "Modelled" });
  return open(scratch("run.html"));
}

/** What the page says under the pointer, at a time in a lane. */
async function pointAt(page, time, lane) {
  const position = await page.$eval(
    "figure",
    ({ chart }, [x, y]) => ({ x: chart.valToPos(x, "x"), y: chart.valToPos(y + 0.5, "y") }),
    [time, lane],
  );
  await page.locator(".u-over").hover({ position });
  return page.innerText(".tip");
}

test.each([
  ["ble", ["Time (ms)", "Board"]],
  ["ideal", ["Time (slots)", "Station"]],
])("elect sim --html draws an election on %s, with its winner", async (radio, axes) => {
  const file = scratch("sim.html");
  const { stdout } = await elect([
    "sim",
    "--radio",
    radio,
    "--boards",
    "8",
    "--json",
    "--html",
    file,
  ]);
  const page = await open(file);
  const [chart] = await chartsOf(page);
  expect(chart.axes).toEqual(axes);
  expect(await page.locator(".key").allInnerTexts()).toEqual(
    expect.arrayContaining(["leader", "follower", "sending", "listening", "election packet"]),
  );
  const { winner } = JSON.parse(stdout);
  const lane = Number(winner.slice(1)) - 1;
  expect(await pointAt(page, chart.x[1] * 0.99, lane)).toMatch(/^leader: /m);
  expect(await pointAt(page, chart.x[1] * 0.99, (lane + 1) % 8)).toContain(`follower of ${winner}`);
});

test("an hour of 256 boards is a small file, and zooms to one wake", async () => {
  const page = await show(failover(256, 3600));
  expect(statSync(scratch("run.html")).size).toBeLessThan(3e6);
  await page.getByLabel("Election 1").click();
  expect((await chartsOf(page))[0]).toMatchObject({
    axes: ["Time (s)", "Board"],
    x: [110.96, 112.04],
  });
  await page.getByLabel("Zoom out").click({ clickCount: 2 });
  await dragAcross(page, 0, 0.1, 0.2);
  expect(await pointAt(page, 110.01, 40)).toMatch(/^b40 .*listening: 110 s to 110\.02 s/s);
});

test("a key hides its marks", async () => {
  const page = await show(failover(4, 200));
  const [before] = await chartsOf(page);
  await page.locator(".key", { hasText: "leader" }).click();
  expect((await chartsOf(page))[0].colouredPixels).toBeLessThan(before.colouredPixels - 10_000);
});

test("boards' names stay text, in the picture and in the table of leaders", async () => {
  const page = await show(failover(3, 200, (index) => `</script><b>${index}`));
  expect(await pointAt(page, 100, 2)).toContain("</script><b>0 dies");
  expect(await page.locator("tbody tr").allInnerTexts()).toEqual([
    "</script><b>0\t0.00\t100.00",
    "</script><b>1\t112.00\t–",
  ]);
  expect(await page.locator("b").count()).toBe(0);
});

test("a run with too many marks shows its beginning, and says so", async () => {
  const page = await show(failover(256, 50_000));
  expect(await page.innerText(".warning")).toMatch(/its first 39060 s/);
});
