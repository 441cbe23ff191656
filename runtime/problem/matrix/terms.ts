import type { FlowTerm } from "../../data/network/network.js";

/** What is left of data that cancels, as in `a - b - c`. HiGHS drops it, but it can lead another solver astray. */
const RESIDUE = 1e-11;
/** HiGHS takes a coefficient of this size for infinite. */
export const LARGEST_FOR_SOLVERS = 1e15;
/** A user's numbers may be larger, as they are scaled first. This one is a common way to write infinity. */
export const LARGEST = 1e30;

/** The terms of an expression whose variables lie outside a window, and so have no columns. */
export interface Outside {
  /** What those of earlier steps came to. */
  past: number;
  /** How far those of later steps can go within their bounds. */
  least: number;
  most: number;
  firstStep: number;
}

/** Of terms about which nothing is known. */
export const UNKNOWN: Outside = { past: 0, least: -Infinity, most: Infinity, firstStep: Infinity };

/** The linear expression that generated code is building. One is reused for every row. */
export class Terms {
  columns = new Int32Array(64);
  coefficients = new Float64Array(64);
  count = 0;
  constant = 0;
  flows: FlowTerm[] = [];
  outside?: Outside;
  /** Whether a column may be in any unit, so that no coefficient of it is too small to mean something. */
  hasOwnUnit: (column: number) => boolean = () => false;
  /** Where each column stands in `columns`, if that place still holds it. */
  private position = new Int32Array(0);

  /** Makes room for a problem of this many columns. */
  allow(columns: number): void {
    if (columns <= this.position.length) return;
    this.position = new Int32Array(Math.max(columns, 2 * this.position.length));
    for (let k = 0; k < this.count; k++) this.position[this.columns[k]] = k;
  }

  reset(): void {
    this.count = 0;
    this.constant = 0;
    this.outside = undefined;
    if (this.flows.length > 0) this.flows = [];
  }

  add(column: number, coefficient: number): void {
    const at = this.position[column];
    if (at < this.count && this.columns[at] === column) {
      const sum = this.coefficients[at] + coefficient;
      // Terms that cancel leave rounding behind, which is not a coefficient.
      this.coefficients[at] = Math.abs(sum) < 1e-13 * Math.abs(coefficient) ? 0 : sum;
      return;
    }
    if (coefficient === 0) return;
    if (this.count === this.columns.length) this.grow();
    this.position[column] = this.count;
    this.columns[this.count] = column;
    this.coefficients[this.count++] = coefficient;
  }

  /** Runs `work` on an empty expression, and then puts back the one that was being built. */
  aside<Value>(work: () => Value): Value {
    const { count, constant, flows, outside } = this;
    const columns = this.columns.slice(0, count);
    const coefficients = this.coefficients.slice(0, count);
    this.reset();
    this.flows = [];
    const value = work();
    this.columns.set(columns);
    this.coefficients.set(coefficients);
    columns.forEach((column, k) => (this.position[column] = k));
    Object.assign(this, { count, constant, flows, outside });
    return value;
  }

  addOutside({ past, least, most, firstStep }: Outside, factor: number): void {
    if (factor === 0) return;
    const sum = (this.outside ??= { past: 0, least: 0, most: 0, firstStep });
    sum.past += factor * past;
    sum.least += factor * (factor > 0 ? least : most);
    sum.most += factor * (factor > 0 ? most : least);
    sum.firstStep = Math.min(sum.firstStep, firstStep);
  }

  addFlow(contingency: number, line: number, step: number, coefficient: number): void {
    if (coefficient !== 0) this.flows.push({ contingency, line, step, coefficient });
  }

  /** Removes zeros. Gives the position of a coefficient that a solver cannot take, or -1. */
  finish(largest = LARGEST): number {
    const { columns, coefficients } = this;
    let kept = 0;
    let residue = NaN;
    for (let k = 0; k < this.count; k++) {
      if (!(Math.abs(coefficients[k]) < largest)) return k;
      if (Math.abs(coefficients[k]) < RESIDUE) {
        if (coefficients[k] === 0) continue;
        residue ||= this.residue();
        if (Math.abs(coefficients[k]) < residue && !this.hasOwnUnit(columns[k])) continue;
      }
      this.position[columns[k]] = kept;
      columns[kept] = columns[k];
      coefficients[kept++] = coefficients[k];
    }
    this.count = kept;
    return -1;
  }

  /** A row in a small unit has a residue that is smaller in proportion. */
  private residue(): number {
    let largest = 0;
    for (let k = 0; k < this.count; k++)
      if (!this.hasOwnUnit(this.columns[k])) largest = Math.max(largest, Math.abs(this.coefficients[k]));
    return RESIDUE * largest;
  }

  private grow(): void {
    const [columns, coefficients] = [new Int32Array(2 * this.count), new Float64Array(2 * this.count)];
    columns.set(this.columns);
    coefficients.set(this.coefficients);
    [this.columns, this.coefficients] = [columns, coefficients];
  }
}
