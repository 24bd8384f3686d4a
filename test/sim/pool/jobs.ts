export function square(job) {
  if (job === "throw") throw new RangeError("no square");
  if (job === "die") process.exit(3);
  return { square: job * job, pid: process.pid };
}

export const SQUARES = { module: import.meta.url, run: square };
