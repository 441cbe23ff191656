import { once } from "node:events";
import { causeOf, refusal } from "../../support/errors.js";
import { connectRedis, HEARTBEAT_MS, KEEP_SECONDS, keys, lastingKeys, QUEUE_NAME, type QueuedJob } from "./redis.js";
import { ThreadPool } from "./threads.js";

/** A job whose worker has not renewed its claim for this long goes to another. */
const CLAIM_MS = 8000;
/** Workers are taken for gone after this long without a heartbeat. */
const WORKER_ALIVE_MS = 3000;

export interface WorkerOptions {
  /** Jobs to run at once. 1 by default. */
  workers?: number;
  signal: AbortSignal;
  onEvent?(message: string): void;
}

/** Takes jobs from a queue until the signal fires. They run in threads, so that the claim on each is renewed in time. */
export async function serveQueue(url: string, { workers = 1, signal, onEvent }: WorkerOptions): Promise<void> {
  let misses = 0;
  const pool = new ThreadPool(workers, async (hash) => {
    const text = await redis.get(keys.text(hash));
    if (text === null) misses++;
    return text;
  });
  const { bullmq, redis, shown } = await connectRedis(url);
  const active = new Map<AbortController, string>();

  /** A job that leaves no result is sent again, if its run still wants it. */
  const take = async ({ id = "", data: { run, job } }: { id?: string; data: Partial<QueuedJob> }): Promise<void> => {
    if (!run || !job) return;
    const needs = [keys.run(run), keys.text(job.model), keys.text(job.instance)];
    if ((await redis.exists(needs)) < needs.length) return;
    onEvent?.(`Started a ${job.kind} job`);
    const dropper = new AbortController();
    active.set(dropper, run);
    const missesBefore = misses;
    const reply = await pool.run(job, undefined, dropper.signal).catch(() => undefined);
    active.delete(dropper);
    if (dropper.signal.aborted) onEvent?.(`Dropped a ${job.kind} job, as its run has stopped`);
    // After a restart of the server, the run may have put back by now what the job missed.
    const hasLostInputs =
      reply && "failure" in reply && (misses > missesBefore || (await redis.exists(needs)) < needs.length);
    if (reply && !hasLostInputs) await redis.set(keys.result(id), JSON.stringify(reply), "EX", KEEP_SECONDS);
  };
  const worker = new bullmq.Worker<QueuedJob>(QUEUE_NAME, take, {
    connection: redis,
    concurrency: workers,
    lockDuration: CLAIM_MS,
    stalledInterval: CLAIM_MS / 2,
    maxStalledCount: 10,
  });
  worker.on("error", () => undefined);
  const beat = (): Promise<unknown> =>
    Promise.all([
      redis.set(keys.workers, 1, "PX", WORKER_ALIVE_MS),
      ...lastingKeys(worker).map((key) => redis.expire(key, KEEP_SECONDS)),
      ...[...active].map(async ([dropper, run]) => (await redis.exists(keys.run(run))) || dropper.abort()),
    ]);
  await beat().catch((error: unknown) => {
    void worker.close(true);
    redis.disconnect();
    throw refusal("queue", `the Redis server at ${shown} failed: ${causeOf(error)}`);
  });
  const heartbeat = setInterval(() => redis.status === "ready" && beat().catch(() => undefined), HEARTBEAT_MS);
  redis.on("close", () => signal.aborted || onEvent?.(`Lost ${shown}; trying again`));
  onEvent?.(`Waiting for jobs from ${shown}`);
  if (!signal.aborted) await once(signal, "abort");
  clearInterval(heartbeat);
  await Promise.all([redis.status === "ready" && worker.close(true), pool.close()]);
  redis.disconnect();
}
