import type { Pool, PoolOptions } from "./job.js";
import { ThreadPool } from "./threads.js";

/** Runs `work` with a pool, which is closed when the work ends or the signal fires. */
export async function withPool<Result>(
  options: PoolOptions,
  threads: number,
  signal: AbortSignal | undefined,
  work: (pool: Pool) => Promise<Result>,
): Promise<Result> {
  const pool =
    options.queue === undefined
      ? new ThreadPool(options.workers ?? threads)
      : await (await import("./queue.js")).openQueue(options.queue, options.workerWait);
  const close = (): void => void pool.close();
  if (signal?.aborted) close();
  signal?.addEventListener("abort", close);
  try {
    return await work(pool);
  } finally {
    signal?.removeEventListener("abort", close);
    await pool.close();
  }
}
