import type { Highs, Model } from "highs";
import { relaxed, type Lp } from "../../problem/matrix/lp.js";
import type { SolverAnswer, SolverEvent } from "../solver.js";
import { dive, type DiveRequest } from "./dive.js";
import { loadModel, runModel, solveChecked, type HighsRequest } from "./highs-model.js";
import { settledColumns } from "./probing.js";

/** What a worker does for the main thread. Arguments and results must survive structured cloning. */
export class HighsService {
  private held: { model: Model; columns: number }[] = [];

  constructor(
    private readonly highs: Highs,
    private readonly emit: (event: SolverEvent) => void,
  ) {}

  solve(lp: Lp, request: HighsRequest, withEvents: boolean): SolverAnswer {
    return solveChecked(this.highs, lp, request, withEvents ? this.emit : undefined);
  }

  dive(lp: Lp, request: DiveRequest): Float64Array | undefined {
    return lp.cost.length === 0 ? new Float64Array() : dive(this.highs, lp, request);
  }

  /** `settledColumns` for each program, within `seconds` for all. */
  settle(programs: { lp: Lp; worthProbing: Uint8Array }[], slack: number, seconds: number): Float64Array[] {
    const deadline = performance.now() + 1000 * seconds;
    return programs.map(({ lp, worthProbing }) => settledColumns(this.highs, lp, worthProbing, slack, deadline));
  }

  /** Keeps linear programs loaded, in place of any earlier ones, so that each re-solve starts from its last basis. */
  hold(programs: Lp[]): void {
    for (const { model } of this.held) model.dispose();
    this.held = programs.map((lp) => ({ model: loadModel(this.highs, relaxed(lp)), columns: lp.cost.length }));
    for (const { model } of this.held) model.options.set({ presolve: "off" });
  }

  /** Solves the held programs at new costs, which follow each other as the programs do. Undefined if one has no optimum. */
  reprice(costs: Float64Array): { x: Float64Array; objective: number } | undefined {
    const x = new Float64Array(costs.length);
    let [first, objective] = [0, 0];
    for (const { model, columns } of this.held) {
      model.changeColsCost({ kind: "range", from: 0, to: columns - 1 }, costs.subarray(first, first + columns));
      const answer = runModel(this.highs, model, false);
      if (answer === "either" || answer.status !== "optimal" || !answer.x) return undefined;
      x.set(answer.x, first);
      objective += answer.bound;
      first += columns;
    }
    return { x, objective };
  }
}

export type Call = { method: keyof HighsService; args: unknown[] };
export type Reply = { event: SolverEvent } | { result: unknown } | { failure: string };
