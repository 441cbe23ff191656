import type { LinearOptimum } from "../../methods/duals.js";
import { activity, packRows, rowOf, transposed, type Lp, type Row, type SparseRows } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";

const TOLERANCE = 1e-6;

/**
 * A flag, such as a store's mode, that the schedule does not depend on is on or off at the solver's whim. Holding it so
 * would let a tie set the price. These are the costless binaries, not of the first stage, that could be either.
 */
export class IdleFlags {
  columns: number[];
  private readonly lp: Lp;
  private readonly byColumn: SparseRows;

  constructor(
    private readonly problem: Problem,
    point: Float64Array,
  ) {
    const lp = (this.lp = problem.scaling.program(problem.lp));
    const x = problem.scaling.scaledPoint(point).slice();
    const isFlag = (column: number): boolean =>
      lp.integer[column] === 1 &&
      !problem.matrix.firstStage.items[column] &&
      lp.cost[column] === 0 &&
      lp.lower[column] === 0 &&
      lp.upper[column] === 1;
    const flags = [...lp.cost.keys()].filter(isFlag);
    this.byColumn = transposed(flags.length > 0 ? lp : packRows([]), lp.cost.length);
    this.columns = flags.filter((flag) => this.gatesOf(flag).length > 0 && this.allows(x, flag, 1 - x[flag]));
  }

  /** `fixed`, with the flags free. */
  freedIn(fixed: Lp): Lp {
    const free = { ...fixed, lower: fixed.lower.slice(), upper: fixed.upper.slice() };
    for (const flag of this.columns) {
      free.lower[flag] = 0;
      free.upper[flag] = 1;
    }
    return free;
  }

  /** Gives up the flags that a linear optimum needs to be fractions, or that are in its lazy rows. Says whether there were any. */
  dropMisused({ x: optimum, lazyRows }: LinearOptimum): boolean {
    const x = this.problem.scaling.scaledPoint(optimum).slice();
    const before = this.columns.length;
    for (const flag of this.columns) x[flag] = this.allows(x, flag, 0) ? 0 : 1;
    const inLazyRows = new Set(lazyRows.flatMap(({ columns }) => Array.from(columns)));
    this.columns = this.columns.filter(
      (flag) => !inLazyRows.has(flag) && this.rowsOf(flag).every((row) => holds(row, x)),
    );
    return this.columns.length < before;
  }

  private rowsOf(column: number): Row[] {
    const { start, index } = this.byColumn;
    return Array.from(index.subarray(start[column], start[column + 1]), (row) => rowOf(this.lp, row));
  }

  /** The rows in which a flag lets a quantity be. */
  private gatesOf(flag: number): Row[] {
    return this.rowsOf(flag).filter(({ columns }) => Array.from(columns).some((column) => !this.lp.integer[column]));
  }

  private allows(x: Float64Array, flag: number, value: number): boolean {
    const was = x[flag];
    x[flag] = value;
    const allows = this.gatesOf(flag).every((row) => holds(row, x));
    x[flag] = was;
    return allows;
  }
}

function holds(row: Row, x: Float64Array): boolean {
  const value = activity(row, x);
  return value >= row.lower - TOLERANCE && value <= row.upper + TOLERANCE;
}
