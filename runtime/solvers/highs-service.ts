import type { Highs } from "highs";
import type { Lp } from "../problem/lp.js";
import { solveChecked, type HighsRequest } from "./highs-model.js";
import type { SolverAnswer, SolverEvent } from "./solver.js";

/** What a worker does for the main thread. Arguments and results must survive structured cloning. */
export class HighsService {
  constructor(
    private readonly highs: Highs,
    private readonly emit: (event: SolverEvent) => void,
  ) {}

  solve(lp: Lp, request: HighsRequest, withEvents: boolean): SolverAnswer {
    return solveChecked(this.highs, lp, request, withEvents ? this.emit : undefined);
  }
}

export type Call = { method: keyof HighsService; args: unknown[] };
export type Reply = { event: SolverEvent } | { result: unknown } | { failure: string };
