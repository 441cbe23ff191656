import { Worker } from "node:worker_threads";
import { Stopped } from "../../solvers/solver.js";
import { refusal } from "../../support/errors.js";
import { packagePath } from "../../support/package.js";
import { hashOf, type Job, type JobReply, type Pool } from "./job.js";

const MOST_THREADS = 256;

export type ThreadReply = JobReply | { needs: string };

interface Waiting {
  job: Job;
  affinity?: number;
  resolve(reply: JobReply): void;
  reject(error: Error): void;
}

/** Runs jobs in worker threads, one at a time in each. A thread asks for the shared texts that it lacks. */
export class ThreadPool implements Pool {
  private readonly texts = new Map<string, string>();
  private readonly threads: { worker?: Worker; busyWith?: Waiting }[];
  private readonly waiting: Waiting[] = [];
  private isClosed = false;

  /** `fetch` gets a text that was shared elsewhere. */
  constructor(
    size: number,
    private readonly fetch?: (key: string) => Promise<string | null>,
  ) {
    if (!(Number.isInteger(size) && size >= 1 && size <= MOST_THREADS))
      throw refusal("bad-option", `the number of workers must lie between 1 and ${MOST_THREADS}`);
    this.threads = Array.from({ length: size }, () => ({}));
  }

  async share(text: string): Promise<string> {
    const key = hashOf(text);
    this.texts.set(key, text);
    return key;
  }

  /** When `signal` fires the job is given up, and its thread ended. */
  run(job: Job, affinity?: number, signal?: AbortSignal): Promise<JobReply> {
    if (this.isClosed) return Promise.reject(new Stopped());
    return new Promise((resolve, reject) => {
      const waiting = { job, affinity, resolve, reject };
      signal?.addEventListener("abort", () => this.drop(waiting));
      this.waiting.push(waiting);
      this.dispatch();
    });
  }

  async close(): Promise<void> {
    this.isClosed = true;
    for (const each of [...this.waiting.splice(0), ...this.threads.map(({ busyWith }) => busyWith)])
      each?.reject(new Stopped());
    await Promise.all(this.threads.map(({ worker }) => worker?.terminate()));
  }

  private drop(waiting: Waiting): void {
    if (this.waiting.includes(waiting)) this.waiting.splice(this.waiting.indexOf(waiting), 1);
    const position = this.threads.findIndex(({ busyWith }) => busyWith === waiting);
    if (position >= 0) {
      void this.threads[position].worker?.terminate();
      this.threads[position] = {};
    }
    waiting.reject(new Stopped());
    this.dispatch();
  }

  private dispatch(): void {
    this.threads.forEach((thread, position) => {
      const next = thread.busyWith
        ? -1
        : this.waiting.findIndex(({ affinity = position }) => affinity % this.threads.length === position);
      if (next < 0) return;
      [thread.busyWith] = this.waiting.splice(next, 1);
      (thread.worker ??= this.start(thread)).postMessage(thread.busyWith.job);
    });
  }

  private start(thread: ThreadPool["threads"][number]): Worker {
    const finish = (reply: JobReply): void => {
      thread.busyWith?.resolve(reply);
      thread.busyWith = undefined;
      this.dispatch();
    };
    const worker = new Worker(packagePath("dist", "job-worker.js"), { execArgv: [] });
    worker.on("message", async (reply: ThreadReply) => {
      if ("needs" in reply)
        worker.postMessage({
          text: this.texts.get(reply.needs) ?? (await this.fetch?.(reply.needs).catch(() => null)),
        });
      else finish(reply);
    });
    return worker.on("error", (error) => {
      thread.worker = undefined;
      finish({ failure: refusal("worker", `a worker failed: ${error.message}`).diagnostics });
    });
  }
}
