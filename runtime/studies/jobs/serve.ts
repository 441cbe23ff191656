import { once } from "node:events";
import type { Job, JobReply } from "./job.js";
import { connectRedis, QUEUE_NAME, textKey } from "./redis.js";
import { ThreadPool } from "./threads.js";

/** A job whose worker has not renewed its claim for this long goes to another. */
const CLAIM_MS = 8000;

export interface WorkerOptions {
  /** Jobs to run at once. 1 by default. */
  workers?: number;
  signal: AbortSignal;
  onEvent?(message: string): void;
}

/** Takes jobs from a queue until the signal fires. They run in threads, so that the claim on each is renewed in time. */
export async function serveQueue(url: string, { workers = 1, signal, onEvent }: WorkerOptions): Promise<void> {
  const pool = new ThreadPool(workers, (key) => redis.get(textKey(key)));
  const { bullmq, redis, shown } = await connectRedis(url);
  const worker = new bullmq.Worker<Job, JobReply>(
    QUEUE_NAME,
    ({ data }) => {
      onEvent?.(`Started a ${data.kind} job`);
      // A job that is cut short must look abandoned, not failed, so that it goes back to the queue.
      return pool.run(data).catch(() => new Promise<never>(() => undefined));
    },
    {
      connection: redis,
      concurrency: workers,
      lockDuration: CLAIM_MS,
      stalledInterval: CLAIM_MS / 2,
      maxStalledCount: 10,
    },
  );
  worker.on("error", () => undefined);
  redis.on("close", () => signal.aborted || onEvent?.(`Lost ${shown}; trying again`));
  onEvent?.(`Waiting for jobs from ${shown}`);
  if (!signal.aborted) await once(signal, "abort");
  await Promise.all([redis.status === "ready" && worker.close(true), pool.close()]);
  redis.disconnect();
}
