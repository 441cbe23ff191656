import { satisfies } from "../problem/matrix/feasible.js";
import { objectiveAt } from "../problem/matrix/lp.js";
import { holding } from "../problem/matrix/restrict.js";
import type { Problem } from "../problem/problem.js";
import { HighsSolver } from "../solvers/highs/highs.js";
import { Stopped } from "../solvers/solver.js";
import { UcmcError } from "../support/errors.js";

const BUDGET_SECONDS = 3;

/**
 * A point found on the way may overstate its own cost, by filling a dear segment before a cheap one or by paying for a
 * colder start than it makes. This keeps the schedule and solves again for the columns that only price it.
 */
export async function tidy(problem: Problem, point: Float64Array): Promise<Float64Array> {
  const { matrix, ir, scaling } = problem;
  const lp = scaling.program(problem.lp);
  const x = scaling.scaledPoint(point);
  const pricing = new Set(ir.components.filter(({ fills }) => fills?.endsWith("_costs")).map(({ name }) => name));
  const isFree = new Uint8Array(x.length);
  for (const { origin, first, count } of matrix.columnBlocks) {
    if (pricing.has(origin.owner) || origin.name.endsWith("_shortfall")) isFree.fill(1, first, first + count);
  }
  const restriction = holding(lp, x, (column) => !isFree[column]);
  const solver = new HighsSolver(AbortSignal.timeout(1000 * BUDGET_SECONDS));
  try {
    const answer = restriction && (await solver.solve(restriction.lp, { gap: 0, seconds: BUDGET_SECONDS }));
    const tidied = answer?.x && restriction?.lift(answer.x);
    return tidied && satisfies(lp, tidied) && objectiveAt(lp, tidied) < objectiveAt(lp, x)
      ? scaling.unscaledPoint(tidied)
      : point;
  } catch (error) {
    if (error instanceof Stopped || error instanceof UcmcError) return point;
    throw error;
  } finally {
    solver.close();
  }
}
