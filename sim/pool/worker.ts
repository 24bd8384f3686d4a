// One process of the pool. It ends by itself once its parent is gone.

import type { Reply } from "./pool.ts";

const [module, name] = process.argv.slice(2);

async function answer(job: unknown): Promise<Reply<unknown>> {
  try {
    return { result: await (await import(module))[name](job) };
  } catch (error) {
    const { name, message } = error as Error;
    return { error: { name, message } };
  }
}

process.on("message", async ({ job }: { job: unknown }) => {
  // The callback takes the error that a vanished parent would otherwise raise.
  process.send?.(await answer(job), undefined, undefined, () => {});
});
