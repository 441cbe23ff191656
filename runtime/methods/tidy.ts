import { screen } from "../problem/lazy/screen.js";
import { rounded, satisfies } from "../problem/matrix/feasible.js";
import { type Lp, objectiveAt } from "../problem/matrix/lp.js";
import { holding } from "../problem/matrix/restrict.js";
import { NOBODY, ownershipOf, soleOwner } from "../problem/participants.js";
import type { Problem } from "../problem/problem.js";
import { solveExactly } from "../solvers/branching/sub-mip.js";
import { linearOptimum, WORK_PER_SECOND } from "../solvers/simplex/simplex.js";

const BUDGET = 3 * WORK_PER_SECOND;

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

function bestPoint(lp: Lp): Float64Array | undefined {
  if (!lp.integer.includes(1)) return linearOptimum(lp, BUDGET);
  return solveExactly(lp, { gap: 0, diveWork: BUDGET / 2, treeWork: BUDGET / 2 }).x;
}

/**
 * A point found on the way may overstate its own cost, by filling a dear segment before a cheap one or by paying for a
 * colder start than it makes. This keeps the schedule and solves again for the columns that only price it.
 */
export function tidy(problem: Problem, point: Float64Array): Float64Array {
  const { scaling } = problem;
  const lp = scaling.program(problem.lp);
  const x = scaling.scaledPoint(point);
  const isFree = pricingColumns(problem);
  const restriction = holding(lp, x, (column) => !isFree[column]);
  if (!restriction) return point;
  const optimum = bestPoint(restriction.lp);
  const tidied = optimum && restriction.lift(optimum);
  if (!tidied || !satisfies(lp, tidied) || objectiveAt(lp, tidied) >= objectiveAt(lp, x)) return point;
  const cheaper = scaling.unscaledPoint(rounded(lp, tidied));
  return screen(problem, cheaper).length === 0 ? cheaper : point;
}
