import { EITHER_WAY, PRIMAL_TOLERANCE, Vertex } from "./vertex.js";

/** An entry of the tableau below this is never a pivot. */
const SMALLEST_ENTRY = 1e-9;
/** The pivot comes out of the row and of the column. If they differ by this share, the factors have decayed. */
const MOST_DISAGREEMENT = 1e-7;
/** A bound that is missed by less is widened. Values that were held come from other solves, with their rounding. */
const FORGIVEN = 5e-8;
/** A weight is an estimate after a warm start, and one below this share of the truth has misled the choice. */
const TRUSTED_WEIGHT = 0.25;
const LEAST_WEIGHT = 1e-4;
/** Marks an entry whose terms have cancelled, so that it is listed once. */
const CANCELLED_ENTRY = 1e-100;

/** `troubled` asks for a fresh factorisation. */
export type Step = "pivoted" | "infeasible" | "troubled";

/** Solves for a basic variable's row of the inverse. False if its weight was so far off that another may be the better choice. */
function inverseRowOf({ inverse, space: { inverseRow }, position, weight }: Vertex, leaving: number): boolean {
  inverse.addAt(position[leaving], 1);
  inverse.solveTransposed(inverseRow, position[leaving]);
  let length = 0;
  for (let at = 0; at < inverseRow.count; at++) length += inverseRow.value[at] * inverseRow.value[at];
  const estimate = weight[leaving];
  weight[leaving] = length;
  return estimate >= TRUSTED_WEIGHT * length;
}

/** Fills the workspace with that row of the tableau, and gives the number of its entries. */
function tableauRowOf({ inverse, space, form }: Vertex): number {
  const { inverseRow, tableauRow, touched } = space;
  const { start, index, value } = form.byRow;
  let count = 0;
  let work = 0;
  for (let at = 0; at < inverseRow.count; at++) {
    const row = inverseRow.index[at];
    const factor = inverseRow.value[at];
    const end = start[row + 1];
    work += end - start[row];
    tableauRow[(touched[count++] = form.structurals + row)] = factor;
    for (let k = start[row]; k < end; k++) {
      const column = index[k];
      const before = tableauRow[column];
      if (before === 0) touched[count++] = column;
      const sum = before + factor * value[k];
      tableauRow[column] = sum === 0 ? CANCELLED_ENTRY : sum;
    }
  }
  inverse.work += work + 4 * count + 100;
  return count;
}

/** Whether the row in the workspace cannot sum to 0 within the true bounds. That needs no trust in the factors. */
function provesInfeasible({ space, form }: Vertex, count: number, direction: number): boolean {
  let least = 0;
  for (let at = 0; at < count; at++) {
    const variable = space.touched[at];
    const entry = -direction * space.tableauRow[variable];
    if (!(form.unproved[variable] & (entry > 0 ? 1 : 2)))
      least += entry * (entry > 0 ? form.lower : form.upper)[variable];
    else if (Math.abs(entry) > SMALLEST_ENTRY) return false;
  }
  return least > PRIMAL_TOLERANCE / 2;
}

function updateWeights({ inverse, space, weight }: Vertex, leaving: number, entering: number, pivot: number): void {
  const { inverseRow, column, other } = space;
  const { variableAt } = inverse.factors;
  for (let at = 0; at < inverseRow.count; at++) inverse.addInRow(inverseRow.index[at], inverseRow.value[at]);
  inverse.solveAt(column, other);
  const length = weight[leaving];
  for (let at = 0; at < column.count; at++) {
    const variable = variableAt[column.index[at]];
    const ratio = column.value[at] / pivot;
    weight[variable] = Math.max(LEAST_WEIGHT, weight[variable] + ratio * (ratio * length - 2 * other.value[at]));
  }
  weight[entering] = Math.max(LEAST_WEIGHT, length / (pivot * pivot));
}

/** Harris's Devex estimate, which saves the dearest solve of an iteration, and drifts after a few dozen. */
function estimateWeights(
  { inverse, space: { column }, weight }: Vertex,
  leaving: number,
  entering: number,
  pivot: number,
): void {
  const { variableAt } = inverse.factors;
  const length = weight[leaving] / (pivot * pivot);
  for (let at = 0; at < column.count; at++) {
    const variable = variableAt[column.index[at]];
    weight[variable] = Math.max(weight[variable], column.value[at] * column.value[at] * length);
  }
  weight[entering] = Math.max(LEAST_WEIGHT, length);
}

/** Solves for the entering variable's column, and gives its entry at a position. */
function enteringColumn({ inverse, space, form }: Vertex, entering: number, position: number): number {
  const { start, index, value } = form.byColumn;
  const { column } = space;
  for (let k = start[entering]; k < start[entering + 1]; k++) inverse.addInRow(index[k], value[k]);
  inverse.solve(column, true);
  for (let at = 0; at < column.count; at++) if (column.index[at] === position) return column.value[at];
  return 0;
}

function exchange(vertex: Vertex, leaving: number, count: number, isTrial: boolean): Step {
  const { x, reduced, move, position, inverse, space } = vertex;
  const { lower, upper } = vertex.form;
  const { tableauRow, touched, ratioTest } = space;
  const direction = x[leaving] > upper[leaving] ? 1 : -1;
  const bound = direction > 0 ? upper[leaving] : lower[leaving];
  ratioTest.clear();
  for (let at = 0; at < count; at++) {
    const variable = touched[at];
    const side = move[variable] === EITHER_WAY ? Math.sign(tableauRow[variable] * direction) : move[variable];
    const entry = tableauRow[variable] * direction * side;
    if (entry > SMALLEST_ENTRY) ratioTest.add(variable, entry, reduced[variable] * side);
  }
  const entering = ratioTest.choose(Math.abs(x[leaving] - bound), lower, upper);
  if (entering < 0 && ratioTest.shortfall < FORGIVEN) {
    (direction > 0 ? upper : lower)[leaving] += direction * ratioTest.shortfall;
    return "pivoted";
  }
  if (entering < 0) return provesInfeasible(vertex, count, direction) ? "infeasible" : "troubled";
  const pivot = enteringColumn(vertex, entering, position[leaving]);
  if (!(Math.abs(pivot - tableauRow[entering]) <= (inverse.updates > 0 ? MOST_DISAGREEMENT : 1e-3) * Math.abs(pivot)))
    return "troubled";

  // A reduced cost that is a hair on the wrong side is shifted to 0, so that no step goes backwards.
  const isUnbounded = entering < vertex.form.structurals && vertex.form.madeUp[entering] > 0;
  if (reduced[entering] * tableauRow[entering] * direction < 0 && !isUnbounded) {
    vertex.cost[entering] -= reduced[entering];
    vertex.objective -= reduced[entering] * x[entering];
    reduced[entering] = 0;
  }
  for (let at = 0; at < ratioTest.flips; at++) vertex.flip(ratioTest.variable[ratioTest.passed[at]]);
  vertex.applyMoves();
  const dualStep = reduced[entering] / tableauRow[entering];
  for (let at = 0; at < count; at++) {
    const variable = touched[at];
    if (position[variable] < 0) reduced[variable] -= dualStep * tableauRow[variable];
  }
  (isTrial ? estimateWeights : updateWeights)(vertex, leaving, entering, pivot);
  const primalStep = (x[leaving] - bound) / pivot;
  vertex.objective += dualStep * (x[leaving] - bound);
  vertex.step(space.column, primalStep);
  x[entering] += primalStep;
  x[leaving] = bound;
  reduced[entering] = move[entering] = 0;
  reduced[leaving] = -dualStep;
  move[leaving] = lower[leaving] === upper[leaving] ? 0 : -direction;
  position[entering] = inverse.update(position[leaving], entering, pivot);
  position[leaving] = -1;
  vertex.suspect(entering);
  return "pivoted";
}

/** One iteration of the dual simplex method, which takes an infeasible variable out of the basis. */
export function iterate(vertex: Vertex, leaving: number, isTrial: boolean): Step {
  const { tableauRow, touched } = vertex.space;
  if (!inverseRowOf(vertex, leaving) && !isTrial) return "pivoted";
  const count = tableauRowOf(vertex);
  const step = exchange(vertex, leaving, count, isTrial);
  for (let at = 0; at < count; at++) tableauRow[touched[at]] = 0;
  return step;
}
