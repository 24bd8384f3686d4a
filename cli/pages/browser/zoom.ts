import type uPlot from "uplot";
import type { Lanes } from "../content.ts";
import { element } from "./look.ts";

const HELP = "Drag to zoom, or Ctrl and scroll. Shift and scroll to move. Double-click for all.";

/** Adds buttons and the wheel to uPlot's own drag to zoom along x. */
export function zoomControls(chart: uPlot, views: Lanes["views"] = []): HTMLElement {
  let whole: { min: number; max: number } | undefined;
  const bounds = (): { min: number; max: number } => {
    whole ??= { min: chart.scales.x.min ?? 0, max: chart.scales.x.max ?? 1 };
    return whole;
  };
  chart.hooks.ready = [bounds];

  // In pixels, so that one rule serves linear and logarithmic axes.
  const show = (leftPx: number, rightPx: number): void => {
    const [first, last] = [bounds().min, bounds().max].map((x) => chart.valToPos(x, "x"));
    const widthPx = Math.min(rightPx - leftPx, last - first);
    const fromPx = Math.max(first, Math.min(leftPx, last - widthPx));
    const [min, max] = [fromPx, fromPx + widthPx].map((px) => chart.posToVal(px, "x"));
    if (max - min > Math.abs(max) * 1e-9) chart.setScale("x", { min, max });
  };
  const width = (): number => chart.over.clientWidth;
  const zoom = (factor: number, atPx = width() / 2): void =>
    show(atPx - atPx * factor, atPx + (width() - atPx) * factor);
  const move = (px: number): void => show(px, width() + px);

  chart.over.addEventListener("wheel", (event) => {
    const sideways = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    if (event.ctrlKey || event.metaKey) zoom(Math.exp(event.deltaY / 300), event.offsetX);
    else if (sideways) move(event.deltaX || event.deltaY);
    else return;
    event.preventDefault();
  });

  const controls = element("div", "controls");
  controls.title = HELP;
  const button = (text: string, name: string, onclick: () => void): void => {
    controls.append(Object.assign(element("button", "", text), { ariaLabel: name, onclick }));
  };
  for (const { label, from, to } of views) {
    button(label, label, () => chart.setScale("x", { min: from, max: to }));
  }
  button("‹", "Move left", () => move(-width() / 2));
  button("›", "Move right", () => move(width() / 2));
  button("−", "Zoom out", () => zoom(2));
  button("+", "Zoom in", () => zoom(0.5));
  button("All", "Show all", () => chart.setScale("x", bounds()));
  return controls;
}
