import { SingleBar } from "cli-progress";

export interface Progress {
  update(done: number): void;
  stop(): void;
}

const QUIET_MS = 1000;

/**
 * A progress bar on standard error, which appears once a job has run for a second. It draws from
 * `update`, so it also works for a job that never yields to the event loop.
 */
export function progress(label: string, total: number): Progress {
  const bar = new SingleBar({
    format: `${label} [{bar}] {percentage}%`,
    stream: process.stderr,
    noTTYOutput: true,
    notTTYSchedule: 5000,
    clearOnComplete: true,
    linewrap: null,
  });
  let drawAt = performance.now() + QUIET_MS;
  return {
    update(done) {
      if (performance.now() < drawAt) return;
      drawAt = performance.now() + (process.stderr.isTTY ? 100 : 5000);
      if (!bar.isActive) bar.start(total, done);
      else {
        bar.update(done);
        if (!process.stderr.isTTY) bar.render();
      }
    },
    stop() {
      if (bar.isActive) bar.stop();
    },
  };
}
