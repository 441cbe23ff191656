import { randomUUID } from "node:crypto";
import { Stopped } from "../../solvers/solver.js";
import { causeOf, refusal } from "../../support/errors.js";
import { keyOf, type Job, type JobReply, type Pool } from "./job.js";
import { connectRedis, QUEUE_NAME, textKey } from "./redis.js";

/** Shared texts and unclaimed results expire, so that a run that is killed leaves nothing behind for good. */
const KEEP_SECONDS = 7 * 24 * 3600;
const POLL_MS = 50;

/** A pool whose jobs go through Redis to `ucmc worker` processes. */
export async function openQueue(url: string, workerWait = 20): Promise<Pool> {
  const { bullmq, redis, shown } = await connectRedis(url);
  const queue = new bullmq.Queue<Job, JobReply>(QUEUE_NAME, { connection: redis });
  queue.on("error", () => undefined);
  const pending = new Map<string, { resolve(reply: JobReply): void; reject(error: Error): void }>();
  let [ended, lastSeen]: [Error | undefined, number] = [undefined, performance.now()];
  const end = (reason: Error): void => {
    ended ??= reason;
    for (const { reject } of pending.values()) reject(ended);
  };
  /** While Redis is away, a call waits for it to come back. This gives up when the run does. */
  const orEnded = <Value>(id: string, start: (resolve: (value: Value) => void) => Promise<unknown>): Promise<Value> =>
    new Promise<Value>((resolve, reject) => {
      if (ended) return reject(ended);
      pending.set(id, { resolve: resolve as (reply: JobReply) => void, reject });
      start(resolve).catch((error) =>
        reject(refusal("queue", `the Redis server at ${shown} failed: ${causeOf(error)}`)),
      );
    }).finally(() => ended ?? pending.delete(id));

  // Asking, unlike listening for events, misses nothing when a connection drops.
  const collect = async (): Promise<void> => {
    if ((await queue.getWorkersCount()) > 0) lastSeen = performance.now();
    for (const state of ["completed", "failed"] as const) {
      for (const id of (await queue.getRanges([state])).filter((each) => pending.has(each))) {
        const job = await queue.getJob(id);
        pending.get(id)?.resolve(
          job?.returnvalue ?? {
            failure: refusal("worker", `a job failed on every try: ${job?.failedReason}`).diagnostics,
          },
        );
        await job?.remove();
      }
    }
  };
  let isCollecting = false;
  const timer = setInterval(() => {
    if (pending.size === 0) lastSeen = performance.now();
    if (performance.now() - lastSeen > 1000 * (workerWait + 0.5)) {
      const lost = refusal("queue", `the Redis server at ${shown} has not answered for ${workerWait} s`);
      end(
        redis.status === "ready"
          ? refusal(
              "queue",
              `no worker has been on the queue at ${shown} for ${workerWait} s`,
              "start one of this version with `ucmc worker --queue URL`",
            )
          : lost,
      );
    }
    if (isCollecting) return;
    isCollecting = true;
    collect()
      .catch(() => undefined)
      .finally(() => (isCollecting = false));
  }, POLL_MS);

  return {
    share: (text) =>
      orEnded(randomUUID(), (resolve) =>
        redis.set(textKey(keyOf(text)), text, "EX", KEEP_SECONDS).then(() => resolve(keyOf(text))),
      ),
    run: (job) => {
      const [jobId, age] = [randomUUID(), KEEP_SECONDS];
      return orEnded(jobId, () =>
        queue.add(job.kind, job, { jobId, attempts: 3, removeOnComplete: { age }, removeOnFail: { age } }),
      );
    },
    close: async () => {
      end(new Stopped());
      clearInterval(timer);
      const unfinished = [...pending.keys()];
      pending.clear();
      if (redis.status === "ready") await Promise.allSettled(unfinished.map((id) => queue.remove(id)));
      redis.disconnect();
      await queue.close().catch(() => undefined);
    },
  };
}
