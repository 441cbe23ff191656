import type { Instance } from "../instance/instance.js";
import type { SolveOptions } from "../methods/options.js";
import type { Outcome } from "../methods/result.js";
import { solve } from "../methods/solve.js";
import type { Model } from "../model.js";
import { buildProblem, type Problem } from "../problem/problem.js";

/** How one formulation did on one instance. */
export type Measurement = Problem["size"] &
  Pick<Outcome, "status" | "objective" | "bound" | "gap" | "seconds"> & {
    /** The optimum of the linear relaxation, if it was found in time. */
    lpBound: number | null;
    /** Whether the standard validator accepts the schedule; null without one. */
    standard: boolean | null;
  };

export interface ComparisonRow extends Measurement {
  instance: string;
  formulation: string;
  /** Says so if this formulation cannot have a schedule that another one found. */
  flag?: string;
}

export type MeasureOptions = Pick<SolveOptions, "gap" | "timeLimit" | "method">;

export async function measure(
  model: Model,
  instance: Instance,
  options: MeasureOptions,
  signal?: AbortSignal,
): Promise<Measurement> {
  const started = performance.now();
  const problem = buildProblem(model, instance);
  const building = (performance.now() - started) / 1000;
  const relaxation = await solve(problem, { ...options, signal, relax: true, gap: 0, conflictSeconds: 0 });
  const { status, objective, bound, gap, seconds, validation } = await solve(problem, {
    ...options,
    signal,
    conflictSeconds: 0,
  });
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
  };
}

/** Formulations of one problem have one optimum, so no bound may lie above another's cost. */
export function flagCutOffs(rows: ComparisonRow[]): ComparisonRow[] {
  return rows.map((row) => {
    const bound = row.status === "infeasible" ? Infinity : Math.max(row.bound ?? -Infinity, row.lpBound ?? -Infinity);
    // A schedule that breaks the standard limits proves nothing against a formulation that keeps them.
    const rivals = rows.filter(
      (other) => other.instance === row.instance && other !== row && (other.standard || row.standard === false),
    );
    const [cheapest] = rivals
      .filter(({ objective }) => objective !== null)
      .sort((a, b) => Number(a.objective) - Number(b.objective));
    const cost = cheapest?.objective ?? Infinity;
    if (!(bound > cost + 1e-4 + 1e-6 * Math.abs(cost))) return row;
    const claim =
      bound === Infinity ? "it is infeasible, but there is a schedule at" : `its bound ${bound.toFixed(2)} exceeds`;
    return {
      ...row,
      flag: `cuts off the optimum: ${claim} the cost ${cost.toFixed(2)} that ${cheapest.formulation} found`,
    };
  });
}

export interface CompareOptions extends MeasureOptions {
  signal?: AbortSignal;
  onRow?(row: ComparisonRow): void;
}

/** Runs each formulation on each instance. Both are given by name. */
export async function compare(
  models: Map<string, Model>,
  instances: Map<string, Instance>,
  options: CompareOptions = {},
): Promise<ComparisonRow[]> {
  const { gap, timeLimit, method, signal, onRow } = options;
  const rows: ComparisonRow[] = [];
  for (const [instance, data] of instances) {
    for (const [formulation, model] of models) {
      if (signal?.aborted) break;
      rows.push({ instance, formulation, ...(await measure(model, data, { gap, timeLimit, method }, signal)) });
      onRow?.(rows[rows.length - 1]);
    }
  }
  return flagCutOffs(rows);
}
