import { setFlagsFromString } from "node:v8";
import { Worker } from "node:worker_threads";
import { compact, type Lp } from "../../problem/matrix/lp.js";
import { refusal, type UcmcError } from "../../support/errors.js";
import { packagePath } from "../../support/package.js";
import { Stopped, type Solver, type SolverAnswer, type SolverEvent } from "../solver.js";
import type { HighsRequest } from "./highs-model.js";
import type { HighsService, Reply } from "./highs-service.js";

/** Workers that have loaded HiGHS and have nothing to do. They do not keep the process alive. */
const idle: Worker[] = [];
const MOST_IDLE = 2;
const GRACE_MS = 200;

function startWorker(): Worker {
  const worker = new Worker(packagePath("dist", "highs-worker.js"), { execArgv: [] });
  const forget = (): void => void (idle.includes(worker) && idle.splice(idle.indexOf(worker), 1));
  worker.on("error", forget).on("exit", forget).unref();
  return worker;
}

/** Starts loading HiGHS, so that it is ready by the time the model is. It tunes the engine, so only for our own process. */
export function warmUp(): void {
  // By default V8 recompiles most of HiGHS at once, which takes seconds that a small solve never wins back.
  setFlagsFromString("--wasm-tiering-budget=250000000");
  if (idle.length === 0) idle.push(startWorker());
}

/** A solve that has just proved its gap is about to return, and a new worker would have to warm up again. */
function retire(worker: Worker, calls: number): void {
  if (calls === 0) return void (idle.length < MOST_IDLE ? idle.push(worker) : worker.terminate());
  const timer = setTimeout(() => void worker.off("message", onReply).terminate(), GRACE_MS).unref();
  const onReply = (reply: Reply): void => {
    if (!("result" in reply) || --calls > 0) return;
    clearTimeout(timer);
    worker.off("message", onReply).unref();
    retire(worker, 0);
  };
  worker.on("message", onReply).unref();
}

function failure(cause: string): UcmcError {
  if (!/memory|abort|alloc|exception|out of bounds|enlarge/i.test(cause))
    return refusal("solver", `HiGHS failed: ${cause}`);
  return refusal(
    "too-large",
    "the model does not fit in the 2 GiB that HiGHS has here",
    "solve it a window at a time with --method rolling, or with a native solver through --solver",
  );
}

interface Pending {
  resolve(result: unknown): void;
  reject(error: Error): void;
  onEvent?(event: SolverEvent): void;
}

/** HiGHS in a worker thread. It can overrun a time limit by minutes, so stopping it means ending the thread. */
export class HighsSolver implements Solver {
  private worker?: Worker;
  private readonly pending: Pending[] = [];
  private ended?: Error;
  /** Its heap never shrinks, so such a worker is not kept. */
  private holdsModels = false;

  constructor(private readonly signal?: AbortSignal) {
    if (signal?.aborted) this.ended = new Stopped();
    signal?.addEventListener("abort", this.stop);
  }

  solve(lp: Lp, request: HighsRequest, onEvent?: (event: SolverEvent) => void): Promise<SolverAnswer> {
    return this.call("solve", [compact(lp), request, onEvent !== undefined], onEvent);
  }

  /** Calls are carried out in order. */
  call<Method extends keyof HighsService>(
    method: Method,
    args: Parameters<HighsService[Method]>,
    onEvent?: (event: SolverEvent) => void,
  ): Promise<ReturnType<HighsService[Method]>> {
    if (this.ended) return Promise.reject(this.ended);
    this.worker ??= (idle.pop() ?? startWorker()).on("message", this.receive).on("error", this.crash);
    this.holdsModels ||= method === "hold";
    this.worker.ref();
    this.worker.postMessage({ method, args });
    return new Promise((resolve, reject) => this.pending.push({ resolve, reject, onEvent }));
  }

  close(): void {
    this.end(new Stopped(), true);
  }

  private readonly stop = (): void => this.close();
  private readonly crash = (error: Error): void => this.end(failure(error.message), false);

  private readonly receive = (reply: Reply): void => {
    if ("failure" in reply) return this.end(failure(reply.failure), false);
    if ("result" in reply) return this.pending.shift()?.resolve(reply.result);
    try {
      this.pending[0]?.onEvent?.(reply.event);
    } catch (error) {
      this.end(error as Error, false);
    }
  };

  private end(reason: Error, reusable: boolean): void {
    const { worker } = this;
    this.ended ??= reason;
    this.worker = undefined;
    this.signal?.removeEventListener("abort", this.stop);
    worker?.off("message", this.receive).off("error", this.crash).unref();
    if (worker && reusable && !this.holdsModels) retire(worker, this.pending.length);
    else void worker?.terminate();
    for (const { reject } of this.pending.splice(0)) reject(this.ended);
  }
}
