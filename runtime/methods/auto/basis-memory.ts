import type { Lp } from "../../problem/matrix/lp.js";
import { BASIC, type Basis } from "../../solvers/simplex/vertex.js";
import type { BoxedProgram } from "./box-step.js";

/** The last basis of a run of like programs, by the ids of their columns and rows, so that the next starts near its optimum. */
export class BasisMemory {
  /** One more than each status, or 0 for what has not been seen. */
  private statuses = new Uint8Array();

  copy(): BasisMemory {
    return Object.assign(new BasisMemory(), { statuses: this.statuses.slice() });
  }

  remember({ ids }: BoxedProgram, basis: Basis): void {
    this.statuses = new Uint8Array(ids.reduce((most, id) => Math.max(most, id), 0) + 1);
    for (let at = 0; at < ids.length; at++)
      if (this.statuses[ids[at]] !== BASIC + 1) this.statuses[ids[at]] = basis[at] + 1;
  }

  /** New columns are at a bound and new rows are slack. The factorisation mends what then does not add up. */
  recall({ ids, lp, breaking, coupled }: BoxedProgram): Basis {
    const { statuses } = this;
    const basis = new Uint8Array(ids.length).fill(BASIC, lp.cost.length);
    for (let at = 0; at < ids.length; at++)
      if (ids[at] < statuses.length && statuses[ids[at]] > 0) basis[at] = statuses[ids[at]] - 1;
    for (let row = 0; row < lp.rowLower.length; row++) {
      if (!statuses[ids[lp.cost.length + row]] && row >= coupled) crash(lp, row, basis);
    }
    // Their rows take their places, which leaves the prices where they were.
    for (const { column } of breaking) basis[column] = 0;
    return basis;
  }
}

/** An equation with one column wider than the others mostly defines that one, as output is the sum of its segments. Bixby, ORSA Journal on Computing 4(3), 1992. */
function crash({ start, index, value, lower, upper, rowLower, rowUpper, cost }: Lp, row: number, basis: Basis): void {
  if (rowLower[row] !== rowUpper[row]) return;
  let best = -1;
  let widest = 0;
  for (let k = start[row]; k < start[row + 1]; k++) {
    const width = Math.abs(value[k]) * (upper[index[k]] - lower[index[k]]);
    if (width >= widest) best = width > widest ? index[k] : -1;
    widest = Math.max(widest, width);
  }
  if (best < 0 || basis[best] === BASIC) return;
  basis[best] = BASIC;
  basis[cost.length + row] = 0;
}
