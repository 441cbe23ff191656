import { randomUUID } from "node:crypto";
import { setTimeout as delay } from "node:timers/promises";
import type { Queue } from "bullmq";
import { Stopped } from "../../solvers/solver.js";
import { causeOf, refusal } from "../../support/errors.js";
import { hashOf, type Job, type JobReply, type Pool } from "./job.js";
import {
  connectRedis,
  HEARTBEAT_MS,
  KEEP_SECONDS,
  keys,
  lastingKeys,
  QUEUE_NAME,
  type QueuedJob,
  type RedisLink,
} from "./redis.js";

const POLL_MS = 50;
/** A run that has not been heard of for this long is taken for dead, and workers drop its jobs. */
const RUN_ALIVE_MS = 15_000;
/** A job that is lost more often than this is the cause of it. */
const MOST_SENDS = 6;

interface Pending {
  job: Job;
  sends: number;
  resolve(reply: JobReply): void;
  reject(error: Error): void;
}

/**
 * Jobs go through Redis to `ucmc worker` processes. The server is trusted to keep nothing: this holds every text and
 * pending job, asks after each by its id, and sends again whatever is gone.
 */
class QueuePool implements Pool {
  private readonly id = randomUUID();
  private readonly queue: Queue<QueuedJob>;
  private readonly texts = new Map<string, string>();
  private readonly pending = new Map<string, Pending>();
  private readonly timer: NodeJS.Timeout;
  private ended?: Error;
  private closing?: Promise<void>;
  private isPolling = false;
  private lastBeat = -Infinity;
  private lastTick = performance.now();
  /** For how long jobs have waited with no sign of a worker, in milliseconds. */
  private unserved = 0;

  constructor(
    private readonly link: RedisLink,
    private readonly workerWait: number,
  ) {
    this.queue = new link.bullmq.Queue(QUEUE_NAME, { connection: link.redis, streams: { events: { maxLen: 0 } } });
    this.queue.on("error", () => undefined);
    this.timer = setInterval(() => this.tick(), POLL_MS);
  }

  async share(text: string): Promise<string> {
    const key = hashOf(text);
    this.texts.set(key, text);
    return key;
  }

  run(job: Job): Promise<JobReply> {
    if (this.ended) return Promise.reject(this.ended);
    return new Promise((resolve, reject) => this.pending.set(randomUUID(), { job, sends: 0, resolve, reject }));
  }

  close(): Promise<void> {
    return (this.closing ??= this.withdraw());
  }

  private async withdraw(): Promise<void> {
    const { redis } = this.link;
    const unfinished = [...this.pending.keys()];
    clearInterval(this.timer);
    this.end(new Stopped());
    const removals = (): Promise<unknown>[] => [
      redis.del(keys.run(this.id), ...unfinished.map(keys.result)),
      ...unfinished.map((id) => this.queue.remove(id)),
      ...lastingKeys(this.queue).map((key) => redis.expire(key, KEEP_SECONDS)),
    ];
    // A server that has stopped answering must not hold up the end of the run.
    if (redis.status === "ready")
      await Promise.race([Promise.allSettled(removals()), delay(2 * HEARTBEAT_MS, undefined, { ref: false })]);
    redis.disconnect();
    void this.queue.close().catch(() => undefined);
  }

  private end(reason: Error): void {
    this.ended ??= reason;
    for (const { reject } of this.pending.values()) reject(this.ended);
  }

  private tick(): void {
    const now = performance.now();
    // Time in which this process was too busy to ask does not count against the workers.
    this.unserved = this.pending.size === 0 ? 0 : this.unserved + Math.min(now - this.lastTick, HEARTBEAT_MS);
    this.lastTick = now;
    if (this.unserved > 1000 * this.workerWait + HEARTBEAT_MS) this.end(this.whyUnserved());
    if (this.isPolling || this.ended) return;
    this.isPolling = true;
    this.poll()
      .catch((error: unknown) => {
        // A server that is loading its data will soon take commands.
        if (!/^LOADING|Connection is closed/.test(causeOf(error)))
          this.end(refusal("queue", `the Redis server at ${this.link.shown} failed: ${causeOf(error)}`));
      })
      .finally(() => (this.isPolling = false));
  }

  private whyUnserved(): Error {
    const { redis, shown } = this.link;
    if (redis.status !== "ready" || performance.now() - this.lastBeat > 1000 * this.workerWait + 2 * HEARTBEAT_MS)
      return refusal("queue", `the Redis server at ${shown} has not answered for ${this.workerWait} s`);
    return refusal(
      "queue",
      `no worker has been on the queue at ${shown} for ${this.workerWait} s`,
      "start one of this version, on the same server and database, with `ucmc worker --queue URL`",
    );
  }

  private async poll(): Promise<void> {
    const { redis } = this.link;
    const pending = [...this.pending];
    // A worker stores the result before its job is removed, so in this order a finished job never looks lost.
    const [hasWorker, ...states] = await Promise.all([
      redis.exists(keys.workers),
      ...pending.map(([id]) => Promise.all([redis.exists(this.queue.toKey(id)), redis.get(keys.result(id))])),
    ]);
    if (hasWorker) this.unserved = 0;
    const missing = pending.filter((_, at) => !states[at][0] && states[at][1] === null);
    if (missing.length > 0 || performance.now() - this.lastBeat > HEARTBEAT_MS) await this.beat();
    await Promise.all([
      ...missing.map(([id, each]) => this.send(id, each)),
      ...pending.map(([id], at) => states[at][1] !== null && this.settle(id, JSON.parse(states[at][1]))),
    ]);
  }

  /** Shows that the run is alive, and keeps all that it needs on the server. */
  private async beat(): Promise<void> {
    const { redis } = this.link;
    const keep = async ([hash, text]: [string, string]): Promise<unknown> =>
      (await redis.expire(keys.text(hash), KEEP_SECONDS)) || redis.set(keys.text(hash), text, "EX", KEEP_SECONDS);
    const own = [...lastingKeys(this.queue), ...[...this.pending.keys()].map((id) => this.queue.toKey(id))];
    await Promise.all([
      redis.set(keys.run(this.id), 1, "PX", RUN_ALIVE_MS),
      ...[...this.texts].map(keep),
      ...own.map((key) => redis.expire(key, KEEP_SECONDS)),
    ]);
    this.lastBeat = performance.now();
  }

  private async send(id: string, each: Pending): Promise<void> {
    if (this.ended) return;
    if (each.sends++ === MOST_SENDS)
      return this.settle(id, {
        failure: refusal("worker", `a job was lost ${MOST_SENDS} times on the queue`).diagnostics,
      });
    await this.queue.add(
      each.job.kind,
      { run: this.id, job: each.job },
      { jobId: id, removeOnComplete: true, removeOnFail: true },
    );
  }

  private async settle(id: string, reply: JobReply): Promise<void> {
    const removal = this.link.redis.del(keys.result(id));
    this.pending.get(id)?.resolve(reply);
    this.pending.delete(id);
    await removal;
  }
}

export async function openQueue(url: string, workerWait = 20): Promise<Pool> {
  return new QueuePool(await connectRedis(url), workerWait);
}
