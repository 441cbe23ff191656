import { type Lp, type Row, RowList } from "../../problem/matrix/lp.js";
import { restrict, type Restriction } from "../../problem/matrix/restrict.js";
import { COMFORTABLE_OCTAVES } from "../../problem/matrix/scaling.js";
import { Terms } from "../../problem/matrix/terms.js";

/** For each free column that is the only free one in some equation, that equation; otherwise -1. */
function definingRows({ start, index, value, rowLower, rowUpper, lower, upper, integer }: Lp): Int32Array {
  const defining = new Int32Array(lower.length).fill(-1);
  for (let row = 0; row < rowLower.length; row++) {
    if (rowLower[row] !== rowUpper[row]) continue;
    let [free, at] = [0, -1];
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (lower[index[k]] === -Infinity && upper[index[k]] === Infinity) [free, at] = [free + 1, k];
    }
    if (
      free === 1 &&
      Math.abs(Math.log2(Math.abs(value[at]))) <= COMFORTABLE_OCTAVES &&
      !integer[index[at]] &&
      defining[index[at]] < 0
    )
      defining[index[at]] = row;
  }
  return defining;
}

/**
 * An equivalent, smaller program. Free columns such as net injections are replaced by what defines them, so that units
 * meet directly in a few rows, and whatever the data fixes is removed.
 */
export class Reduction {
  private readonly defining: Int32Array;
  /** For a defining row, the coefficient of the column that it defines. */
  private readonly pivots: Float64Array;
  private readonly terms = new Terms();
  private readonly restriction?: Restriction;
  private readonly position: Int32Array;
  private readonly base: Float64Array;

  constructor(private readonly original: Lp) {
    const { cost, rowLower, rowUpper, start, index, value } = original;
    const defining = (this.defining = definingRows(original));
    const { terms } = this;
    terms.allow(cost.length);
    const pivots = (this.pivots = new Float64Array(rowLower.length));
    for (let column = 0; column < defining.length; column++)
      if (defining[column] >= 0) pivots[defining[column]] = value[index.indexOf(column, start[defining[column]])];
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
    const lp = {
      ...original,
      ...rows.view(),
      cost: new Float64Array(cost.length),
      offset: original.offset + terms.constant,
    };
    for (let k = 0; k < terms.count; k++) lp.cost[terms.columns[k]] = terms.coefficients[k];
    const held = (bounds: Float64Array): Float64Array =>
      bounds.map((bound, column) => (defining[column] < 0 ? bound : 0));
    // A column that is in no row yet may be in a lazy one.
    this.restriction = restrict(lp, held(lp.lower), held(lp.upper), { keepUnused: true });
    this.position = new Int32Array(cost.length).fill(-1);
    this.restriction?.columns.forEach((column, at) => (this.position[column] = at));
    this.base = this.restriction?.lift(new Float64Array(this.restriction.columns.length)) ?? new Float64Array();
  }

  /** Undefined if the program is plainly infeasible. */
  get lp(): Lp | undefined {
    return this.restriction?.lp;
  }

  /** The original number of each column. */
  get columns(): Int32Array {
    return this.restriction?.columns ?? new Int32Array();
  }

  lift(x: Float64Array): Float64Array {
    const all = this.restriction?.lift(x) ?? x;
    const { start, index, value, rowLower } = this.original;
    const { defining, pivots } = this;
    for (let column = 0; column < defining.length; column++) {
      const row = defining[column];
      if (row < 0) continue;
      let rest = rowLower[row];
      for (let k = start[row]; k < start[row + 1]; k++) rest -= value[k] * all[index[k]];
      all[column] = rest / pivots[row];
    }
    return all;
  }

  project(x: Float64Array): Float64Array {
    return this.restriction?.project(x) ?? x;
  }

  /** A row of the original columns, on the reduced ones. */
  mapRow({ columns, coefficients, lower, upper }: Row): Row {
    const { terms, position, base } = this;
    terms.reset();
    for (let k = 0; k < columns.length; k++) this.add(columns[k], coefficients[k]);
    const mapped = { columns: new Int32Array(terms.count), coefficients: new Float64Array(terms.count) };
    let count = 0;
    let { constant } = terms;
    for (let k = 0; k < terms.count; k++) {
      const [column, coefficient] = [terms.columns[k], terms.coefficients[k]];
      if (position[column] < 0) constant += coefficient * base[column];
      else if (coefficient !== 0) {
        mapped.columns[count] = position[column];
        mapped.coefficients[count++] = coefficient;
      }
    }
    return {
      columns: mapped.columns.subarray(0, count),
      coefficients: mapped.coefficients.subarray(0, count),
      lower: lower - constant,
      upper: upper - constant,
    };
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
