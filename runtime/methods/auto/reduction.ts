import { type Lp, type Row } from "../../problem/matrix/lp.js";
import { restrict, type Restriction } from "../../problem/matrix/restrict.js";
import { Substitution } from "../../problem/matrix/substitution.js";

/**
 * An equivalent, smaller program. Free columns such as net injections are replaced by what defines them, so that units
 * meet directly in a few rows, and whatever the data fixes is removed.
 */
export class Reduction {
  private readonly substitution: Substitution;
  private readonly restriction?: Restriction;
  private readonly position: Int32Array;
  private readonly base: Float64Array;

  constructor(original: Lp) {
    this.substitution = new Substitution(original);
    const lp = this.substitution.program();
    // A column that is in no row yet may be in a lazy one.
    this.restriction = restrict(lp, lp.lower, lp.upper, { keepUnused: true });
    this.position = new Int32Array(lp.cost.length).fill(-1);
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

  originalRow(row: number): number {
    return this.substitution.rows[this.restriction?.rows[row] ?? row];
  }

  lift(x: Float64Array): Float64Array {
    return this.substitution.complete(this.restriction?.lift(x) ?? x);
  }

  project(x: Float64Array): Float64Array {
    return this.restriction?.project(x) ?? x;
  }

  /** A row of the original columns, on the reduced ones. */
  mapRow(row: Row): Row {
    const { position, base } = this;
    const terms = this.substitution.termsOf(row);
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
      lower: row.lower - constant,
      upper: row.upper - constant,
    };
  }
}
