import { marked } from "../../problem/matrix/lp.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { Decomposition } from "./decomposition.js";
import { Subspace } from "./subspace.js";

/** Commitments as a table with a row for each unit and a column for each step. Column 0 is what has no step. */
export class Cells {
  readonly width: number;
  readonly integers: Int32Array;
  private readonly owned: Int32Array;
  private readonly cellOf: Int32Array;

  constructor(private readonly decomposition: Decomposition) {
    const { lp, structure, search } = decomposition;
    this.width = search.problem.steps + 1;
    this.cellOf = structure.unit.map((unit, column) => (unit < 0 ? -1 : unit * this.width + structure.step[column]));
    this.owned = marked(new Uint8Array(lp.cost.length).map((_, column) => Number(structure.unit[column] >= 0)));
    this.integers = this.owned.filter((column) => lp.integer[column] === 1);
  }

  /** Marks the cells within `reach` steps of one in which `x` is fractional, or differs from any of the `others`. */
  differing(x: Float64Array, others: Float64Array[], reach: number): Uint8Array {
    const { width, integers, cellOf } = this;
    const marks = new Uint8Array(this.decomposition.structure.units.length * width);
    for (let at = 0; at < integers.length; at++) {
      const column = integers[at];
      let differs = isFractional(x[column]);
      for (let k = 0; k < others.length && !differs; k++) differs = !(Math.abs(x[column] - others[k][column]) <= 1e-6);
      if (!differs) continue;
      const step = cellOf[column] % width;
      const first = cellOf[column] - step;
      marks[first] = 1;
      marks.fill(1, first + Math.max(0, step - reach), first + Math.min(width, step + reach + 1));
    }
    return marks;
  }

  /** Frees the marked cells, and the continuous columns beside them, which ramping ties to them. */
  release({ free }: Subspace, marks: Uint8Array): void {
    const { width, owned, cellOf } = this;
    const { integer } = this.decomposition.lp;
    const { step } = this.decomposition.structure;
    for (let at = 0; at < owned.length; at++) {
      const column = owned[at];
      const cell = cellOf[column];
      const isBeside =
        (step[column] > 1 && marks[cell - 1] === 1) || (step[column] + 1 < width && marks[cell + 1] === 1);
      if (marks[cell] || (isBeside && !integer[column])) free[column] = 1;
    }
  }

  /** Frees all output, and holds every integer column. */
  releaseOutput({ free }: Subspace): void {
    const { integer } = this.decomposition.lp;
    for (const column of this.owned) free[column] = 1;
    for (let column = 0; column < free.length; column++) if (integer[column]) free[column] = 0;
  }
}
