import { refusal } from "../errors.js";
import { ActiveRows } from "../lazy/active-rows.js";
import { idOf } from "../lazy/family.js";
import { screen } from "../lazy/screen.js";
import { findRow } from "../problem/lookup.js";
import { packRows, relaxed, withRows, type Lp } from "../problem/lp.js";
import type { Index } from "../problem/names.js";
import type { Problem } from "../problem/problem.js";
import { cleaned } from "../solution/solution.js";
import { HighsSolver } from "../solvers/highs.js";
import { pointOf, type Result } from "./result.js";

export interface LinearOptimum {
  x: Float64Array;
  /** Of the problem's rows, and then of the active lazy rows. */
  duals: Float64Array;
}

/** Solves a linear program on the problem's columns, adding to `active` until no lazy row is broken. */
async function solveLinear(problem: Problem, lp: Lp, active: ActiveRows, signal?: AbortSignal): Promise<LinearOptimum> {
  const solver = new HighsSolver(signal);
  try {
    for (;;) {
      const { status, x, duals } = await solver.solve(withRows(relaxed(lp), packRows(active.rows)), {
        gap: 0,
        seconds: Infinity,
      });
      if (!x || !duals)
        throw refusal(
          "no-optimum",
          `the linear program is ${status === "stopped" ? "too hard for the solver" : status}`,
        );
      if (active.add(screen(problem.lazy, x), { perLine: 1, perStep: 20 }).length === 0) return { x, duals };
    }
  } finally {
    solver.close();
  }
}

export interface Duals {
  /** What raising a row's limit by one adds to the expected cost: `dual("eq_net_injection", "b1", 1)`. */
  dual(name: string, ...index: Index): number;
  /** @internal */ optimum: LinearOptimum;
}

/** The duals of the linear program that is left when the integer variables are fixed as in `result`. */
export async function computeDuals(result: Result, options: { signal?: AbortSignal } = {}): Promise<Duals> {
  const { problem, lazyRows } = result;
  const { lp } = problem;
  const x = pointOf(result);
  // The result of a relaxation has no whole numbers to fix.
  const held = (bounds: Float64Array): Float64Array =>
    bounds.map((bound, column) => (lp.integer[column] && result.validation ? x[column] : bound));
  const active = new ActiveRows();
  for (const row of lazyRows) active.include(row);
  const optimum = await solveLinear(
    problem,
    { ...lp, lower: held(lp.lower), upper: held(lp.upper) },
    active,
    options.signal,
  );
  const positions = new Map(active.lazyRows.map((row, position) => [idOf(row), lp.rowLower.length + position]));
  return {
    optimum,
    dual: (name, ...index) => {
      const row = findRow(problem, name, index);
      return cleaned(optimum.duals[typeof row === "number" ? row : (positions.get(idOf(row)) ?? -1)] ?? 0);
    },
  };
}
