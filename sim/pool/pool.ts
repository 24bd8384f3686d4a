// Spreads independent jobs over the cores.

import { type ChildProcess, fork } from "node:child_process";
import { availableParallelism } from "node:os";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";

/** A function that its module exports under its own name. Workers import that module. */
export interface Task<Job, Result> {
  /** The module's `import.meta.url`. */
  module: string;
  run(job: Job): Result | Promise<Result>;
}

export interface PoolOptions<Job> {
  /** All of them, unless set. With one, jobs run in this process. */
  cores?: number;
  onDone?(job: Job): void;
}

export type Reply<Result> = { result: Result } | { error: { name: string; message: string } };

/**
 * Gives each job's result, in the jobs' order. Both must be plain data. A job that carries its own
 * seed gives the same result on any number of cores. The first job that throws ends them all.
 */
export async function mapOnCores<Job, Result>(
  task: Task<Job, Result>,
  jobs: readonly Job[],
  { cores = availableParallelism(), onDone }: PoolOptions<Job> = {},
): Promise<Result[]> {
  const results: Result[] = [];
  const waiting = jobs.entries();
  const drain = async (run: Task<Job, Result>["run"]): Promise<void> => {
    for (const [index, job] of waiting) {
      results[index] = await run(job);
      onDone?.(job);
    }
  };
  const count = Math.min(cores, jobs.length);
  const workers = count > 1 ? Array.from({ length: count }, () => startWorker(task)) : [];
  try {
    const runners = workers.map((worker) => (job: Job) => ask<Result>(worker, job));
    await Promise.all((runners.length ? runners : [task.run]).map(drain));
  } finally {
    for (const worker of workers) worker.kill();
  }
  return results;
}

/** A process rather than a thread, since on Node 20 a thread cannot load TypeScript through tsx. */
function startWorker({ module, run }: Task<never, unknown>): ChildProcess {
  const extension = extname(import.meta.url);
  const file = fileURLToPath(new URL(`./worker${extension}`, import.meta.url));
  return fork(file, [module, run.name], {
    execArgv: extension === ".ts" ? ["--import", import.meta.resolve("tsx")] : [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
}

function ask<Result>(worker: ChildProcess, job: unknown): Promise<Result> {
  return new Promise((resolve, reject) => {
    const died = (code: number | null, signal: string | null): void =>
      reject(new Error(`A worker process ended early (${signal ?? code}). Try fewer cores.`));
    worker.once("exit", died).once("error", reject);
    worker.once("message", (reply: Reply<Result>) => {
      worker.off("exit", died).off("error", reject);
      if ("result" in reply) resolve(reply.result);
      else reject(Object.assign(new Error(), reply.error));
    });
    worker.send({ job });
  });
}
