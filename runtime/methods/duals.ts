import { ActiveRows } from "../problem/lazy/active-rows.js";
import { idOf, scaleOfLazyRow, type LazyRow } from "../problem/lazy/family.js";
import { screen } from "../problem/lazy/screen.js";
import { findRow } from "../problem/lookup.js";
import { joined, packRows, relaxed, withRows, type Lp } from "../problem/matrix/lp.js";
import type { Scaling } from "../problem/matrix/scaling.js";
import type { Index } from "../problem/names.js";
import type { Problem } from "../problem/problem.js";
import { HighsSolver } from "../solvers/highs/highs.js";
import { refusal } from "../support/errors.js";
import { cleaned } from "../support/numbers.js";
import { pointOf, type Result } from "./result.js";

export interface LinearOptimum {
  x: Float64Array;
  /** What raising each column by one would add to the cost, at these duals. */
  reducedCosts: Float64Array;
  /** Of the problem's rows, and then of `lazyRows`. */
  duals: Float64Array;
  /** For `cleaned`. */
  dualScales: Float64Array;
  lazyRows: LazyRow[];
}

function reducedCosts({ cost, start, index, value }: Lp, duals: Float64Array): Float64Array {
  const reduced = cost.slice();
  duals.forEach((dual, row) => {
    for (let k = start[row]; k < start[row + 1]; k++) reduced[index[k]] -= dual * value[k];
  });
  return reduced;
}

/**
 * What turns the scaled program's dual of each row, and then of each lazy row, into the model's own units.
 * @internal
 */
export function dualScalesOf(scaling: Scaling, lp: Lp, lazyRows: LazyRow[]): Float64Array {
  const lazyScales = lazyRows.map((row) => scaleOfLazyRow(scaling, row));
  return joined(scaling.rows(lp), lazyScales).map((scale) => scaling.cost / scale);
}

/** Solves a linear program on the problem's columns, adding to the lazy rows `known` until none is broken. */
export async function solveLinear(
  problem: Problem,
  lp: Lp,
  known: LazyRow[],
  signal?: AbortSignal,
): Promise<LinearOptimum> {
  const { scaling } = problem;
  const scaled = relaxed(scaling.program(lp));
  const solver = new HighsSolver(signal);
  const active = new ActiveRows(scaling);
  for (const row of known) active.include(row);
  try {
    for (;;) {
      const program = withRows(scaled, packRows(active.rows));
      const { status, x, duals } = await solver.solve(program, { gap: 0, seconds: Infinity });
      if (!x || !duals)
        throw refusal(
          "no-optimum",
          `the linear program is ${status === "stopped" ? "too hard for the solver" : status}`,
        );
      const point = scaling.unscaledPoint(x);
      if (active.add(screen(problem, point), { perLine: 1, perStep: 20 }).length > 0) continue;
      const { lazyRows } = active;
      const dualScales = dualScalesOf(scaling, lp, lazyRows);
      return {
        x: point,
        duals: duals.map((dual, row) => dual * dualScales[row]),
        dualScales,
        reducedCosts: reducedCosts(program, duals).map(
          (cost, column) => (cost * scaling.cost) / scaling.column(column),
        ),
        lazyRows,
      };
    }
  } finally {
    solver.close();
  }
}

/** The program with the integer columns fixed as in `result`. The result of a relaxation has none to fix. */
export function fixedProgram(result: Result): Lp {
  const [{ lp }, x] = [result.problem, pointOf(result)];
  const held = (bounds: Float64Array): Float64Array =>
    bounds.map((bound, column) => (lp.integer[column] && result.validation ? x[column] : bound));
  return { ...lp, lower: held(lp.lower), upper: held(lp.upper) };
}

export interface Duals {
  /** What raising a row's limit by one adds to the expected cost: `dual("eq_net_injection", "b1", 1)`. */
  dual(name: string, ...index: Index): number;
}

/** The duals of the linear program that is left when the integer variables are fixed as in `result`. */
export async function computeDuals(result: Result, options: { signal?: AbortSignal } = {}): Promise<Duals> {
  const { problem } = result;
  const { duals, dualScales, lazyRows } = await solveLinear(
    problem,
    fixedProgram(result),
    result.lazyRows,
    options.signal,
  );
  const positions = new Map(lazyRows.map((row, position) => [idOf(row), problem.lp.rowLower.length + position]));
  return {
    dual: (name, ...index) => {
      const row = findRow(problem, name, index);
      const position = typeof row === "number" ? row : positions.get(idOf(row));
      return position === undefined ? 0 : cleaned(duals[position], dualScales[position]);
    },
  };
}
