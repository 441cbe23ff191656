import { screen } from "../problem/lazy/screen.js";
import { rounded, satisfies } from "../problem/matrix/feasible.js";
import { objectiveAt } from "../problem/matrix/lp.js";
import { holding } from "../problem/matrix/restrict.js";
import { NOBODY, ownershipOf, soleOwner } from "../problem/participants.js";
import type { Problem } from "../problem/problem.js";
import { HighsSolver } from "../solvers/highs/highs.js";
import { Stopped } from "../solvers/solver.js";
import { UcmcError } from "../support/errors.js";

const BUDGET_SECONDS = 3;

/** Those that only their owner can see, and slacks that stand in a single inequality. */
function pricingColumns(problem: Problem): Uint8Array {
  const { lp, matrix } = problem;
  const { owner } = ownershipOf(problem);
  const rows = new Int32Array(owner.length);
  const isShown = new Uint8Array(owner.length);
  for (let row = 0; row < lp.rowLower.length; row++) {
    const couples = soleOwner(lp, row, owner) === NOBODY;
    const isEquation = lp.rowLower[row] === lp.rowUpper[row];
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) {
      rows[lp.index[k]]++;
      if (couples && (isEquation || owner[lp.index[k]] !== NOBODY)) isShown[lp.index[k]] = 1;
    }
  }
  const isFree = (column: number): boolean => (owner[column] === NOBODY ? rows[column] === 1 : rows[column] > 0);
  return isShown.map((shown, column) => Number(!shown && !matrix.firstStage.items[column] && isFree(column)));
}

/**
 * A point found on the way may overstate its own cost, by filling a dear segment before a cheap one or by paying for a
 * colder start than it makes. This keeps the schedule and solves again for the columns that only price it.
 */
export async function tidy(problem: Problem, point: Float64Array): Promise<Float64Array> {
  const { scaling } = problem;
  const lp = scaling.program(problem.lp);
  const x = scaling.scaledPoint(point);
  const isFree = pricingColumns(problem);
  const restriction = holding(lp, x, (column) => !isFree[column]);
  const solver = new HighsSolver(AbortSignal.timeout(1000 * BUDGET_SECONDS));
  try {
    const answer = restriction && (await solver.solve(restriction.lp, { gap: 0, seconds: BUDGET_SECONDS }));
    const tidied = answer?.x && restriction?.lift(answer.x);
    if (!tidied || !satisfies(lp, tidied) || objectiveAt(lp, tidied) >= objectiveAt(lp, x)) return point;
    const cheaper = scaling.unscaledPoint(rounded(lp, tidied));
    return screen(problem, cheaper).length === 0 ? cheaper : point;
  } catch (error) {
    if (error instanceof Stopped || error instanceof UcmcError) return point;
    throw error;
  } finally {
    solver.close();
  }
}
