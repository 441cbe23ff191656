import { availableParallelism } from "node:os";
import { setImmediate } from "node:timers/promises";
import { Stopped } from "../solver.js";
import { Spares, Thread } from "../thread.js";
import { PoolService } from "./service.js";
const spares = new Spares("pool-worker.js", availableParallelism());

/** A deterministic run has this many lanes on any machine, so that its path does not depend on the threads. */
const DETERMINISTIC_LANES = 4;

export class WorkerFailure extends Error {}

export function warmUpPool(threads = availableParallelism()): void {
  spares.fill(threads);
}

export interface PoolOptions {
  threads?: number;
  deterministic?: boolean;
  signal: AbortSignal;
  /** Told of each call's work as its answer is handed out. */
  onWork?(work: number): void;
}

/**
 * Worker threads, each with a heap of its own. Calls go to lanes, which share the threads. In a deterministic pool,
 * answers are handed out in the order of the calls, so nothing that follows from them depends on timing.
 */
export class Pool {
  readonly lanes: number;
  private readonly threads: Thread<PoolService>[];
  /** A lane with a thread of its own, for long work beside a master, when the others are idle but must answer prices at once. */
  readonly spareLane: number;
  private lastAnswer: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: PoolOptions) {
    const { threads = availableParallelism(), deterministic, signal } = options;
    // One lane looks for schedules while another raises the bound.
    this.lanes = deterministic ? DETERMINISTIC_LANES : Math.max(2, threads);
    const failure = (cause: string): Error => new WorkerFailure(`a worker failed: ${cause}`);
    this.spareLane = this.lanes;
    const count = Math.min(threads, this.lanes);
    const threadsOf = Array.from({ length: count + 1 }, () => new Thread<PoolService>(spares, failure, signal));
    this.threads = Array.from({ length: this.lanes }, (_, lane) => threadsOf[lane % count]);
    this.threads.push(threadsOf[count > 1 ? count : 0]);
  }

  call<Method extends keyof PoolService>(
    lane: number,
    method: Method,
    ...args: Parameters<PoolService[Method]>
  ): Promise<ReturnType<PoolService[Method]>> {
    const { deterministic, onWork, signal } = this.options;
    const answer = this.threads[lane].call(method, args);
    // Whatever the last answer has set off runs before the next turn of the event loop.
    const turn = deterministic ? this.lastAnswer.then(() => setImmediate()) : undefined;
    const inTurn = Promise.all([answer, turn]).then(([result]) => {
      onWork?.(result.work);
      if (signal.aborted) throw new Stopped();
      return result;
    });
    this.lastAnswer = inTurn.catch(() => undefined);
    return inTurn;
  }

  close(): void {
    for (const thread of this.threads) thread.close();
  }
}
