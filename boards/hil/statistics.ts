export interface Point {
  x: number;
  y: number;
}

export interface Line {
  slope: number;
  intercept: number;
}

export function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

/** The smallest of the values that at least this share of them do not exceed. */
export function quantile(values: number[], share: number): number {
  return Float64Array.from(values).sort()[Math.ceil(share * values.length) - 1];
}

/** By least squares. */
export function fitLine(points: Point[]): Line {
  const meanX = sum(points.map(({ x }) => x)) / points.length;
  const meanY = sum(points.map(({ y }) => y)) / points.length;
  const slope =
    sum(points.map(({ x, y }) => (x - meanX) * (y - meanY))) /
    sum(points.map(({ x }) => (x - meanX) ** 2));
  return { slope, intercept: meanY - slope * meanX };
}

/** A board's flat list of pairs. */
export function pairs(values: number[]): [number, number][] {
  return values.flatMap((value, at) => (at % 2 ? [[values[at - 1], value]] : []));
}
