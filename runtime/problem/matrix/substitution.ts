import { type Lp, marked, type Row, RowList } from "./lp.js";
import { COMFORTABLE_OCTAVES } from "./scaling.js";
import { Terms } from "./terms.js";

/** For each free column that is the only free one in some equation, that equation; otherwise -1. */
function definingRows(
  { start, index, value, rowLower, rowUpper, lower, upper, integer }: Lp,
  mayGo: (column: number) => boolean,
): Int32Array {
  const defining = new Int32Array(lower.length).fill(-1);
  for (let row = 0; row < rowLower.length; row++) {
    if (rowLower[row] !== rowUpper[row]) continue;
    let free = 0;
    let at = -1;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (lower[index[k]] > -Infinity || upper[index[k]] < Infinity) continue;
      free++;
      at = k;
    }
    if (
      free === 1 &&
      Math.abs(Math.log2(Math.abs(value[at]))) <= COMFORTABLE_OCTAVES &&
      !integer[index[at]] &&
      mayGo(index[at]) &&
      defining[index[at]] < 0
    )
      defining[index[at]] = row;
  }
  return defining;
}

/** A program whose free columns, such as net injections, are replaced by what defines them. They stay in it, held at 0. */
export class Substitution {
  /** The original number of each row that is left. */
  readonly rows: Int32Array;
  private readonly defining: Int32Array;
  /** For a defining row, the coefficient of the column that it defines. */
  private readonly pivots: Float64Array;
  private readonly terms = new Terms();

  constructor(
    private readonly original: Lp,
    mayGo: (column: number) => boolean = () => true,
  ) {
    const { cost, rowLower, start, index, value } = original;
    const defining = (this.defining = definingRows(original, mayGo));
    this.terms.allow(cost.length);
    const pivots = (this.pivots = new Float64Array(rowLower.length));
    for (let column = 0; column < defining.length; column++)
      if (defining[column] >= 0) pivots[defining[column]] = value[index.indexOf(column, start[defining[column]])];
    this.rows = marked(Uint8Array.from(pivots, (pivot) => Number(pivot === 0)));
  }

  /** Makes the smaller program. It is not kept here, as it is nearly as large as the original. */
  program(): Lp {
    const { original, defining, pivots, terms } = this;
    const { cost, rowLower, rowUpper, start, index, value } = original;
    const rows = new RowList();
    rows.index.reserve(index.length);
    rows.value.reserve(index.length);
    for (let row = 0; row < rowLower.length; row++) {
      if (pivots[row] !== 0) continue;
      let plain = start[row];
      while (plain < start[row + 1] && defining[index[plain]] < 0) plain++;
      if (plain === start[row + 1]) {
        for (let k = start[row]; k < plain; k++) rows.entry(index[k], value[k]);
        rows.close(rowLower[row], rowUpper[row]);
        continue;
      }
      terms.reset();
      for (let k = start[row]; k < start[row + 1]; k++) this.add(index[k], value[k]);
      terms.finish();
      rows.add(
        rowLower[row] - terms.constant,
        rowUpper[row] - terms.constant,
        terms.columns,
        terms.coefficients,
        terms.count,
      );
    }

    terms.reset();
    cost.forEach((price, column) => this.add(column, price));
    const held = (bounds: Float64Array): Float64Array =>
      bounds.map((bound, column) => (defining[column] < 0 ? bound : 0));
    const lp = {
      ...original,
      ...rows.view(),
      lower: held(original.lower),
      upper: held(original.upper),
      cost: new Float64Array(cost.length),
      offset: original.offset + terms.constant,
    };
    for (let k = 0; k < terms.count; k++) lp.cost[terms.columns[k]] = terms.coefficients[k];
    return lp;
  }

  /** Gives the replaced columns their values in `x`, where they have to be 0. */
  complete(x: Float64Array): Float64Array {
    const { start, index, value, rowLower } = this.original;
    const { defining, pivots } = this;
    for (let column = 0; column < defining.length; column++) {
      const row = defining[column];
      if (row < 0) continue;
      let rest = rowLower[row];
      for (let k = start[row]; k < start[row + 1]; k++) rest -= value[k] * x[index[k]];
      x[column] = rest / pivots[row];
    }
    return x;
  }

  /** Gives the defining rows their duals, from the reduced costs that all the other rows' duals leave. */
  completeDuals(duals: Float64Array, reducedCosts: Float64Array): void {
    this.defining.forEach((row, column) => {
      if (row >= 0) duals[row] = reducedCosts[column] / this.pivots[row];
    });
  }

  /** The left side of a row of the original columns. It holds until the next call. */
  termsOf({ columns, coefficients }: Row): Terms {
    this.terms.reset();
    for (let k = 0; k < columns.length; k++) this.add(columns[k], coefficients[k]);
    return this.terms;
  }

  private add(column: number, coefficient: number): void {
    const row = this.defining[column];
    if (row < 0) return this.terms.add(column, coefficient);
    const { start, index, value, rowLower } = this.original;
    const factor = coefficient / this.pivots[row];
    this.terms.constant += factor * rowLower[row];
    for (let k = start[row]; k < start[row + 1]; k++)
      if (index[k] !== column) this.terms.add(index[k], -factor * value[k]);
  }
}
