import type { Origin } from "../../../compiler/ir.js";
import { rowOf, type Lp, type Row } from "./lp.js";
import { LARGEST } from "./terms.js";

/** Numbers within this many powers of two of a good size are left in the model's own units. */
export const COMFORTABLE_OCTAVES = 8;
/** In a row of integer columns, a number this far below the largest is rounding. */
const NOISE = 2 ** -36;
/** Making the smallest number of such a row 1 may make the largest no more than this. */
const LARGEST_INTEGER_ENTRY = 2 ** 24;

/** The nearest power of two, which scales without rounding, or 1 if that is near enough. */
export function scaleFor(octaves: number): number {
  return Math.abs(octaves) > COMFORTABLE_OCTAVES && Number.isFinite(octaves) ? 2 ** Math.round(octaves) : 1;
}

/**
 * The units in which solvers see a problem, as their tolerances are absolute. A column, a row and the cost are each
 * divided by their scale.
 */
export class Scaling {
  constructor(
    private readonly integer: Uint8Array,
    /** Undefined if all are 1. */
    private readonly columns: Float64Array | undefined,
    readonly cost: number,
    /** Whether a declaration is known to be in good units. */
    readonly isKept: (origin: Origin) => boolean,
    /** The rows of such declarations. */
    private readonly keptRows: Uint8Array,
  ) {}

  column(column: number): number {
    return this.columns?.[column] ?? 1;
  }

  /** Brings the largest coefficient of a continuous column to 1. A row without any gets its smallest number there. */
  row({ columns, coefficients, lower, upper }: Row): number {
    let continuous = 0;
    let largest = 0;
    for (let k = 0; k < columns.length; k++) {
      const size = Math.abs(coefficients[k]) * this.column(columns[k]);
      if (this.integer[columns[k]]) largest = Math.max(largest, size);
      else continuous = Math.max(continuous, size);
    }
    if (continuous > 0) return scaleFor(Math.log2(continuous));
    const sizes = [lower, upper, ...Array.from(coefficients)].map(Math.abs).filter((size) => size > NOISE * largest);
    const smallest = sizes.reduce((least, size) => Math.min(least, size), Infinity);
    return scaleFor(Math.log2(Math.max(smallest, largest / LARGEST_INTEGER_ENTRY)));
  }

  /** How large a solver's noise is in an expression, where 1 is that in a MW. */
  ofExpression({ columns, coefficients }: Pick<Row, "columns" | "coefficients">, count = columns.length): number {
    let largest = 0;
    for (let k = 0; k < count; k++) largest = Math.max(largest, Math.abs(coefficients[k]) * this.column(columns[k]));
    return scaleFor(Math.log2(largest));
  }

  /** The scale of each row of a program that has the problem's rows. */
  rows(lp: Lp): Float64Array {
    const scales = new Float64Array(lp.rowLower.length).fill(1);
    for (let row = 0; row < scales.length; row++) if (!this.keptRows[row]) scales[row] = this.row(rowOf(lp, row));
    return scales;
  }

  /** A program that has the problem's columns and rows, whatever its bounds and costs, as solvers see it. */
  program(lp: Lp): Lp {
    const rows = this.rows(lp);
    if (!this.columns && this.cost === 1 && rows.every((scale) => scale === 1)) return lp;
    const value = lp.value.slice();
    for (let row = 0; row < rows.length; row++)
      for (let k = lp.start[row]; k < lp.start[row + 1]; k++) value[k] *= this.column(lp.index[k]) / rows[row];
    return {
      ...lp,
      value,
      rowLower: lp.rowLower.map((limit, row) => scaledLimit(limit, rows[row])),
      rowUpper: lp.rowUpper.map((limit, row) => scaledLimit(limit, rows[row])),
      lower: lp.lower.map((bound, column) => scaledLimit(bound, this.column(column))),
      upper: lp.upper.map((bound, column) => scaledLimit(bound, this.column(column))),
      cost: lp.cost.map((cost, column) => (cost * this.column(column)) / this.cost),
      offset: lp.offset / this.cost,
    };
  }

  /** One more row for such a program. */
  scaledRow(row: Row, scale: number): Row {
    if (!this.columns && scale === 1) return row;
    const { columns, lower, upper } = row;
    const coefficients = Float64Array.from(row.coefficients, (value, k) => (value * this.column(columns[k])) / scale);
    return { columns, coefficients, lower: scaledLimit(lower, scale), upper: scaledLimit(upper, scale) };
  }

  scaledPoint(x: Float64Array): Float64Array {
    return this.columns ? x.map((value, column) => value / this.column(column)) : x;
  }

  /** A solver's point in the model's own units. */
  unscaledPoint(x: Float64Array): Float64Array {
    return this.columns ? x.map((value, column) => value * this.column(column)) : x;
  }
}

function scaledLimit(limit: number, scale: number): number {
  return Math.abs(limit) >= LARGEST ? Math.sign(limit) * Infinity : limit / scale;
}
