export interface Spread {
  mean: number;
  sd: number;
  min: number;
  median: number;
  p99: number;
  max: number;
}

export function spread(values: number[]): Spread {
  const sorted = Float64Array.from(values).sort();
  const { length } = sorted;
  const mean = sorted.reduce((sum, value) => sum + value, 0) / length;
  const variance = sorted.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (length - 1 || 1);
  const [min, median, p99, max] = [1, length / 2, length * 0.99, length].map(
    (rank) => sorted[Math.ceil(rank) - 1],
  );
  return { mean, sd: Math.sqrt(variance), min, median, p99, max };
}
