import { drawLanes } from "./lanes.ts";
import { drawPlot } from "./plot.ts";

for (const figure of document.querySelectorAll("figure")) {
  const content = JSON.parse(figure.querySelector("script")?.textContent ?? "");
  const host = figure.querySelector(".chart") as HTMLElement;
  const chart = figure.className === "lanes" ? drawLanes(host, content) : drawPlot(host, content);
  new ResizeObserver(() =>
    chart.setSize({ width: host.clientWidth, height: chart.height }),
  ).observe(host);
  // For the browser's console, and for tests.
  Object.assign(figure, { chart });
}
