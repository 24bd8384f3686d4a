import { existsSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";

export function launchChromium() {
  const executablePath =
    process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"]
      .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
      .find((path) => existsSync(path));
  if (!executablePath) throw new Error("Install Chromium, or set CHROMIUM to a browser's path.");
  return chromium.launch({ executablePath });
}

/**
 * Gives a test file a browser and a scratch folder. `open` loads a page with the network off, and
 * fails the test if the page throws, logs an error or asks for anything but itself.
 */
export function useBrowser() {
  const folder = mkdtempSync(join(tmpdir(), "elect-pages-"));
  let browser: Awaited<ReturnType<typeof launchChromium>>;
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
  });

  async function open(file) {
    const url = pathToFileURL(file).href;
    const page = await browser.newPage({ offline: true, viewport: { width: 1240, height: 900 } });
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (line) => line.type() === "error" && faults.push(line.text()));
    page.on("request", (request) => request.url() !== url && faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  }
  return { open, scratch: (name) => join(folder, name) };
}

/** Each chart's title, axis labels, series and x range, and how many pixels it has in colour. */
export function chartsOf(page) {
  return page.$$eval("figure", (figures) =>
    figures.map((figure) => {
      const { axes, series, scales, ctx, bbox } = figure.chart;
      const { data } = ctx.getImageData(bbox.left, bbox.top, bbox.width, bbox.height);
      let colouredPixels = 0;
      for (let i = 0; i < data.length; i += 4) {
        const rgb = data.subarray(i, i + 3);
        if (data[i + 3] > 20 && Math.max(...rgb) - Math.min(...rgb) > 60) colouredPixels++;
      }
      return {
        title: figure.querySelector("h3").textContent,
        axes: axes.map((axis) => axis.label),
        series: series.flatMap((one, index) => (index && one.class !== "edge" ? [one.label] : [])),
        x: [scales.x.min, scales.x.max],
        colouredPixels,
      };
    }),
  );
}

/** Drags across a chart between two shares of its width, as a user does to zoom. */
export async function dragAcross(page, chartIndex, from, to) {
  const area = page.locator(".u-over").nth(chartIndex);
  await area.hover({ position: { x: 5, y: 20 } });
  const { x, y, width } = await area.boundingBox();
  await page.mouse.move(x + from * width, y + 20);
  await page.mouse.down();
  await page.mouse.move(x + to * width, y + 20, { steps: 4 });
  await page.mouse.up();
}
