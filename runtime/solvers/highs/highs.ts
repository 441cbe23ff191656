import { setFlagsFromString } from "node:v8";
import { compact, type Lp } from "../../problem/matrix/lp.js";
import { refusal, type UcmcError } from "../../support/errors.js";
import type { Solver, SolverAnswer, SolverEvent } from "../solver.js";
import { Spares, Thread } from "../thread.js";
import type { HighsRequest } from "./highs-model.js";

const spares = new Spares("highs-worker.js", 2);

/** Starts loading HiGHS, so that it is ready by the time the model is. It tunes the engine, so only for our own process. */
export function warmUp(isNeeded = true): void {
  // By default V8 recompiles most of HiGHS at once, which takes seconds that a small solve never wins back.
  setFlagsFromString("--wasm-tiering-budget=250000000");
  if (isNeeded) spares.fill(1);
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

interface HighsService {
  solve(lp: Lp, request: HighsRequest, withEvents: boolean): SolverAnswer;
}

/** HiGHS in a worker thread, as it can overrun a time limit by minutes. */
export class HighsSolver implements Solver {
  private readonly thread: Thread<HighsService>;

  constructor(signal?: AbortSignal) {
    this.thread = new Thread(spares, failure, signal);
  }

  solve(lp: Lp, request: HighsRequest, onEvent?: (event: SolverEvent) => void): Promise<SolverAnswer> {
    return this.thread.call("solve", [compact(lp), request, onEvent !== undefined], onEvent);
  }

  close(): void {
    this.thread.close();
  }
}
