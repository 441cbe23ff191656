import { Worker } from "node:worker_threads";
import { packagePath } from "../support/package.js";
import { type SolverEvent, Stopped } from "./solver.js";
const GRACE_MS = 200;

export type Call = { method: string; args: unknown[] };
export type Reply = { event: SolverEvent } | { result: unknown } | { failure: string };
export type Methods<Service> = { [Name in keyof Service]: (...args: never[]) => unknown };

/** Workers of one script that have nothing to do. They do not keep the process alive. */
export class Spares {
  private readonly idle: Worker[] = [];

  constructor(
    private readonly script: string,
    private readonly most: number,
  ) {}

  /** Starts workers, so that they are ready by the time they are needed. */
  fill(count: number): void {
    while (this.idle.length < Math.min(count, this.most)) this.idle.push(this.start(true));
  }

  take(): Worker {
    return this.idle.pop() ?? this.start(false);
  }

  /** A solve that has just proved its gap is about to return, and a new worker would have to warm up again. */
  retire(worker: Worker, calls: number): void {
    if (calls === 0) return void (this.idle.length < this.most ? this.idle.push(worker) : worker.terminate());
    const timer = setTimeout(() => void worker.off("message", onReply).terminate(), GRACE_MS).unref();
    const onReply = (reply: Reply): void => {
      if (!("result" in reply) || --calls > 0) return;
      clearTimeout(timer);
      worker.off("message", onReply).unref();
      this.retire(worker, 0);
    };
    worker.on("message", onReply).unref();
  }

  private start(isEarly: boolean): Worker {
    const { idle } = this;
    const worker = new Worker(packagePath("dist", this.script), { execArgv: [], workerData: { isEarly } });
    const forget = (): void => void (idle.includes(worker) && idle.splice(idle.indexOf(worker), 1));
    worker.on("error", forget).on("exit", forget).unref();
    return worker;
  }
}

interface Pending {
  resolve(result: never): void;
  reject(error: Error): void;
  onEvent?(event: SolverEvent): void;
}

/** A service in a worker thread. The only sure way to stop its work is to end the thread. */
export class Thread<Service extends Methods<Service>> {
  private worker?: Worker;
  private readonly pending: Pending[] = [];
  private ended?: Error;

  constructor(
    private readonly spares: Spares,
    private readonly failure: (cause: string) => Error,
    private readonly signal?: AbortSignal,
  ) {
    if (signal?.aborted) this.ended = new Stopped();
    signal?.addEventListener("abort", this.stop);
  }

  /** Calls are carried out in order. */
  call<Method extends keyof Service & string>(
    method: Method,
    args: Parameters<Service[Method]>,
    onEvent?: (event: SolverEvent) => void,
  ): Promise<ReturnType<Service[Method]>> {
    if (this.ended) return Promise.reject(this.ended);
    this.worker ??= this.spares.take().on("message", this.receive).on("error", this.crash);
    this.worker.ref();
    this.worker.postMessage({ method, args });
    return new Promise((resolve, reject) => this.pending.push({ resolve, reject, onEvent }));
  }

  close(): void {
    this.end(new Stopped(), true);
  }

  private readonly stop = (): void => this.close();
  private readonly crash = (error: Error): void => this.end(this.failure(error.message), false);

  private readonly receive = (reply: Reply): void => {
    if ("failure" in reply) return this.end(this.failure(reply.failure), false);
    if ("result" in reply) return this.pending.shift()?.resolve(reply.result as never);
    try {
      this.pending[0]?.onEvent?.(reply.event);
    } catch (error) {
      this.end(error as Error, false);
    }
  };

  private end(reason: Error, isReusable: boolean): void {
    const { worker } = this;
    this.ended ??= reason;
    this.worker = undefined;
    this.signal?.removeEventListener("abort", this.stop);
    worker?.off("message", this.receive).off("error", this.crash).unref();
    if (worker && isReusable) {
      // It gets no answer, so an idle worker is free at once.
      worker.postMessage(null);
      this.spares.retire(worker, this.pending.length);
    } else void worker?.terminate();
    for (const { reject } of this.pending.splice(0)) reject(this.ended);
  }
}
