import uPlot from "uplot";
import type { Axis, Colour, Plot, Series, Spans } from "../content.ts";
import {
  axisLook,
  axisTitle,
  COLOURS,
  colour,
  element,
  formatNumber,
  key,
  widthOfLabels,
  withinAxes,
} from "./look.ts";
import { zoomControls } from "./zoom.ts";

const HEIGHT_PX = 320;
const [X_MARGIN, Y_MARGIN] = [0.03, 0.05];

type Transform = (value: number) => number;
const TRANSFORMS: Record<string, { fwd: Transform; bwd: Transform }> = {
  linear: { fwd: (value) => value, bwd: (value) => value },
  log: { fwd: Math.log, bwd: Math.exp },
  loglog: { fwd: (value) => Math.log(Math.log(value)), bwd: (value) => Math.exp(Math.exp(value)) },
};

/** A column of uPlot's data: one series' values, or one edge of its range. */
interface Column {
  series: Series;
  colour: Colour;
  part: "y" | "low" | "high";
}

export function drawPlot(host: HTMLElement, plot: Plot): uPlot {
  const columns = plot.series.flatMap((series, index): Column[] =>
    (series.low && series.high ? (["y", "low", "high"] as const) : (["y"] as const)).map(
      (part) => ({
        series,
        part,
        colour: series.colour ?? COLOURS[index % COLOURS.length],
      }),
    ),
  );
  const data = uPlot.join(
    columns.map(({ series, part }) => [
      series.x as number[],
      (series[part] as number[]).map((y) => (plot.y.scale === "log" && y <= 0 ? null : y)),
    ]),
  );
  const spans = (plot.spans ?? []).map((group, index) => ({
    colour: COLOURS[(plot.series.length + index) % COLOURS.length],
    ...group,
  }));
  const hasPoints = plot.series.some(showsPoints);
  const [first, last] = [data[0][0], data[0][data[0].length - 1]];

  const chart = new uPlot(
    {
      width: host.clientWidth,
      height: HEIGHT_PX,
      padding: [10, 36, 0, 0],
      scales: {
        x: scale(plot.x, (_, min, max) =>
          first === last || (hasPoints && min === first && max === last)
            ? widen(plot.x, first ?? 2, last ?? 2, X_MARGIN)
            : [min, max],
        ),
        y: scale(plot.y, (_, min, max) =>
          plot.y.scale === "log"
            ? widen(plot.y, min ?? 1, max ?? 10, Y_MARGIN)
            : uPlot.rangeNum(Math.min(0, min), max ?? 1, Y_MARGIN, true),
        ),
      },
      axes: [
        { ...axis(plot.x, "x"), size: 30, space: 80 },
        { ...axis(plot.y, "y"), size: widthOfLabels },
      ],
      series: [
        { label: plot.x.label, value: (_, x) => reading(x, plot.x, 9) },
        ...columns.map((column) => seriesLook(column, plot.y)),
      ],
      bands: columns.flatMap(({ series, part, colour: name }, index): uPlot.Band[] =>
        part === "high" && !showsPoints(series)
          ? [{ series: [index + 1, index], fill: colour(name, 0.25) }]
          : [],
      ),
      legend: { markers: { width: 0, fill: (_, index) => swatch(columns[index - 1]) } },
      cursor: { y: false, points: { size: 7 } },
      hooks: {
        drawAxes: [(self) => shadeSpans(self, spans)],
        draw: [(self) => drawRangeBars(self, columns)],
        setSeries: [
          (self, index, { show }) => {
            // A range comes and goes with its series.
            if (index && show !== undefined && columns[index]?.part === "low") {
              for (const edge of [index + 1, index + 2]) self.setSeries(edge, { show });
            }
          },
        ],
      },
    },
    data,
    host,
  );
  const keys = element("div", "keys");
  keys.append(...spans.map((group) => key(group.label, group.colour, "wash")));
  host.before(zoomControls(chart));
  if (spans.length) host.after(keys);
  return chart;
}

function showsPoints({ style }: Series): boolean {
  return style === "points" || style === "joined";
}

function swatch({ series, colour: name }: Column): string {
  return series.style === "dashed"
    ? `repeating-linear-gradient(90deg, ${colour(name)} 0 4px, transparent 4px 6px)`
    : colour(name);
}

function reading(value: number | null, { unit }: Axis, digits: number): string {
  return value === null || value === undefined ? "" : `${formatNumber(value, digits)} ${unit}`;
}

function scale({ scale = "linear" }: Axis, range: uPlot.Range.Function): uPlot.Scale {
  const custom = scale === "linear" ? {} : { distr: 100, ...TRANSFORMS[scale] };
  return { time: false, range, ...custom };
}

function widen(of: Axis, min: number, max: number, share: number): [number, number] {
  const { fwd, bwd } = TRANSFORMS[of.scale ?? "linear"];
  const margin = (fwd(max) - fwd(min)) * share || Math.abs(fwd(max)) * 0.1 || 1;
  return [bwd(fwd(min) - margin), bwd(fwd(max) + margin)];
}

function axis(of: Axis, scaleKey: "x" | "y"): uPlot.Axis {
  const look = axisLook(axisTitle(of));
  if (!of.ticks && (of.scale ?? "linear") === "linear") return look;
  const room = (tick: number): number =>
    scaleKey === "x" ? 6 + 3.6 * formatNumber(tick).length : 10;
  return {
    ...look,
    filter: (_, ticks) => ticks,
    splits: (chart, _, min, max) => {
      const kept: number[] = [];
      for (const tick of of.ticks ?? logTicks(min, max)) {
        const before = kept.at(-1) ?? Number.NaN;
        const gapPx = Math.abs(chart.valToPos(tick, scaleKey) - chart.valToPos(before, scaleKey));
        if (tick >= min && tick <= max && !(gapPx < room(tick) + room(before))) kept.push(tick);
      }
      return kept;
    },
  };
}

function logTicks(min: number, max: number): number[] {
  const decades = Math.log10(max / min);
  const steps = decades > 3 ? [1] : decades > 0.9 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 6, 7, 8, 9];
  const ticks: number[] = [];
  for (let power = Math.floor(Math.log10(min)); power <= Math.log10(max); power++) {
    ticks.push(...steps.map((step) => step * 10 ** power));
  }
  return ticks;
}

function seriesLook({ series, part, colour: name }: Column, y: Axis): uPlot.Series {
  const steps = series.style === "steps" ? { paths: uPlot.paths.stepped?.({ align: 1 }) } : {};
  if (part !== "y") {
    return { ...steps, class: "edge", stroke: "transparent", points: { show: false } };
  }
  return {
    ...steps,
    label: series.label,
    class: series.style ?? "line",
    stroke: colour(name),
    width: series.x.length > 1000 ? 1 : 1.75,
    dash: series.style === "dashed" ? [6 * devicePixelRatio, 5 * devicePixelRatio] : undefined,
    ...(series.style === "points" && { paths: () => null }),
    points: { show: showsPoints(series), size: 6, fill: colour(name) },
    value: (_, value) => reading(value, y, 4),
  };
}

function shadeSpans(chart: uPlot, groups: (Spans & { colour: Colour })[]): void {
  withinAxes(chart, (canvas) => {
    for (const { from, to, colour: name } of groups) {
      canvas.fillStyle = colour(name, 0.22);
      let paintedTo = chart.bbox.left;
      for (let i = 0; i < from.length; i++) {
        const start = Math.floor(chart.valToPos(from[i], "x", true));
        const end = Math.max(start + 2, Math.ceil(chart.valToPos(to[i], "x", true)));
        if (end <= paintedTo) continue;
        const left = Math.max(start, paintedTo);
        canvas.fillRect(left, chart.bbox.top, end - left, chart.bbox.height);
        paintedTo = end;
      }
    }
  });
}

function drawRangeBars(chart: uPlot, columns: Column[]): void {
  withinAxes(chart, (canvas) => {
    const serif = 3 * devicePixelRatio;
    canvas.lineWidth = devicePixelRatio;
    columns.forEach(({ series, part, colour: name }, index) => {
      if (part !== "low" || !showsPoints(series) || !chart.series[index].show) return;
      canvas.strokeStyle = colour(name);
      canvas.beginPath();
      for (let i = 0; i < series.x.length; i++) {
        if (series.y[i] === null) continue;
        const x = chart.valToPos(series.x[i], "x", true);
        // A range with no end runs off the plot.
        const { top, height } = chart.bbox;
        const [low, high] = [series.low?.[i], series.high?.[i]];
        const bottomPx = low == null ? top + height + serif : chart.valToPos(low, "y", true);
        const topPx = high == null ? top - serif : chart.valToPos(high, "y", true);
        canvas.moveTo(x, bottomPx);
        canvas.lineTo(x, topPx);
        for (const y of [bottomPx, topPx]) {
          canvas.moveTo(x - serif, y);
          canvas.lineTo(x + serif, y);
        }
      }
      canvas.stroke();
    });
  });
}
