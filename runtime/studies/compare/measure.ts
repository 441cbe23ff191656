import { asksForPrices } from "../../../compiler/walk.js";
import type { Instance } from "../../data/instance/instance.js";
import type { Outcome } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Model } from "../../model/model.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { totalsOf } from "../../solution/solution.js";
import { computePrices } from "../prices/prices.js";

/** How one formulation did on one instance. */
export type Measurement = Problem["size"] &
  Pick<Outcome, "status" | "objective" | "bound" | "gap" | "seconds"> & {
    /** The optimum of the linear relaxation, if it was found in time. */
    lpBound: number | null;
    /** Whether the standard validator accepts the schedule; null without one. */
    standard: boolean | null;
    /** The cost by term, and the outputs that are a single number. */
    costs?: Record<string, number>;
    results?: Record<string, number>;
  };

export type MeasureOptions = Pick<SolveOptions, "gap" | "timeLimit" | "method" | "threads" | "deterministic">;

export async function measure(model: Model, instance: Instance, options: MeasureOptions): Promise<Measurement> {
  const started = performance.now();
  const problem = buildProblem(model, instance);
  const building = (performance.now() - started) / 1000;
  const relaxation = await solve(problem, { ...options, relax: true, gap: 0, conflictSeconds: 0 });
  const result = await solve(problem, { ...options, conflictSeconds: 0 });
  const { status, objective, bound, gap, seconds, validation, costs } = result;

  const solution = result.solution && asksForPrices(model.ir) ? await computePrices(result) : result.solution;
  const lpBound = relaxation.status === "optimal" ? relaxation.objective : null;
  return {
    ...problem.size,
    lpBound,
    status,
    objective,
    bound,
    gap,
    seconds: building + seconds,
    standard: validation?.valid ?? null,
    costs,
    results: solution && totalsOf(solution, result.probabilities),
  };
}
