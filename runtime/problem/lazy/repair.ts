import { objectiveAt, type Lp } from "../matrix/lp.js";
import { scaleOfLazyRow, type LazyRows } from "./family.js";
import { excessOf, screen, type ViolatedRow } from "./screen.js";

/**
 * Makes a point meet the lazy rows by raising penalty columns such as a line's overflow. That turns a schedule found
 * without all the rows into a valid one, at its true cost.
 */
export class Repairer {
  /** Raising it can break no ordinary row. */
  private readonly raisable: Uint8Array;
  /** It is in no ordinary row, so it need be no higher than the lazy rows ask. */
  private readonly loose: number[] = [];

  constructor(
    private readonly lp: Lp,
    private readonly rows: LazyRows,
  ) {
    const { start, index, value, rowLower, rowUpper, integer, cost, lower } = lp;
    this.raisable = integer.map((isInteger) => 1 - isInteger);
    const used = new Uint8Array(cost.length);
    for (let row = 0; row < rowLower.length; row++) {
      for (let k = start[row]; k < start[row + 1]; k++) {
        used[index[k]] = 1;
        if (value[k] > 0 ? rowUpper[row] < Infinity : rowLower[row] > -Infinity) this.raisable[index[k]] = 0;
      }
    }
    cost.forEach((price, column) => {
      if (
        !used[column] &&
        !integer[column] &&
        (price > 0 || (price === 0 && lp.upper[column] === Infinity)) &&
        lower[column] > -Infinity
      )
        this.loose.push(column);
    });
  }

  /** The cheapest valid point that differs from `x` only in such columns, if one is found. */
  repair(x: Float64Array, violations: ViolatedRow[]): Float64Array | undefined {
    const { lp, loose } = this;
    const raised = this.raise(x, violations);
    if (loose.every((column) => x[column] <= lp.lower[column])) return raised;
    const lowered = x.slice();
    for (const column of loose) lowered[column] = lp.lower[column];
    const least = this.raise(lowered, screen(this.rows, lowered));
    return least && (!raised || objectiveAt(lp, least) <= objectiveAt(lp, raised) + 1e-6 * this.rows.scaling.cost)
      ? least
      : raised;
  }

  private raise(x: Float64Array, violations: ViolatedRow[]): Float64Array | undefined {
    if (violations.length === 0) return x;
    const { cost, upper } = this.lp;
    const y = x.slice();
    for (const { row, excess } of violations) {
      const { columns, coefficients } = row;
      let left = excess;
      for (let k = 0; k < columns.length; k++) left += coefficients[k] * (y[columns[k]] - x[columns[k]]);
      if (
        excessOf(
          left,
          excess < 0 ? 0 : -Infinity,
          excess > 0 ? 0 : Infinity,
          scaleOfLazyRow(this.rows.scaling, row),
        ) === 0
      )
        continue;
      let [best, bestPrice] = [-1, Infinity];
      for (let k = 0; k < columns.length; k++) {
        const [column, rise] = [columns[k], -left / coefficients[k]];
        const helps = this.raisable[column] && rise > 0 && y[column] + rise <= upper[column];
        if (helps && cost[column] * rise < bestPrice) [best, bestPrice] = [k, cost[column] * rise];
      }
      if (best < 0) return undefined;
      y[columns[best]] -= left / coefficients[best];
    }
    return screen(this.rows, y).length === 0 ? y : undefined;
  }
}
