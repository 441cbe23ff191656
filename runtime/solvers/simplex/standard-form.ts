import { type Lp, type SparseRows, transposed } from "../../problem/matrix/lp.js";

/** Stands in for a missing bound. It is far beyond any scaled quantity, and leaves digits for the tolerances. */
const FAR = 1e7;
/** A column is measured in its own range, but in no more than this, so that tolerances stay small in the model's units. */
const LARGEST_SCALE = 256;

/**
 * A program as `A x + s = 0`, with every `x` and `s` between finite bounds, and scaled so that entries are near 1. The
 * variables are the columns, and then a slack for each row. With such bounds any basis can be made dual feasible.
 */
export class StandardForm {
  readonly structurals: number;
  readonly rows: number;
  readonly byRow: SparseRows;
  /** With the slacks' columns. */
  readonly byColumn: SparseRows;
  /** A variable's value in the program, over its value here. A slack's is negative. */
  readonly scale: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** 1 where the lower bound is made up, and 2 where the upper is. */
  readonly madeUp: Uint8Array;
  /** The same, but without a slack's bounds that follow from the true bounds of its columns. */
  readonly unproved: Uint8Array;

  constructor(lp: Lp) {
    const structurals = (this.structurals = lp.cost.length);
    const rows = (this.rows = lp.rowLower.length);
    const { start, index } = lp;
    const scale = (this.scale = new Float64Array(structurals + rows));
    this.lower = new Float64Array(scale.length);
    this.upper = new Float64Array(scale.length);
    this.unproved = new Uint8Array(scale.length);
    this.madeUp = new Uint8Array(scale.length);
    for (let column = 0; column < structurals; column++) {
      const range = Math.min(LARGEST_SCALE, lp.upper[column] - lp.lower[column]);
      scale[column] = range <= 1 ? 1 : 1 << (31 - Math.clz32(range));
      this.setBounds(column, lp.lower[column], lp.upper[column]);
    }
    const value = new Float64Array(index.length);
    for (let row = 0; row < rows; row++) {
      let largest = 0;
      for (let k = start[row]; k < start[row + 1]; k++)
        largest = Math.max(largest, Math.abs(lp.value[k]) * scale[index[k]]);
      // Scaling a row up would magnify the rounding in its limits.
      const size = largest <= 1 ? 1 : 2 ** Math.round(Math.log2(largest));
      for (let k = start[row]; k < start[row + 1]; k++) value[k] = (lp.value[k] * scale[index[k]]) / size;
      scale[structurals + row] = -size;
    }
    this.byRow = { start, index, value };
    for (let row = 0; row < rows; row++) this.setRowBounds(row, lp.rowLower[row], lp.rowUpper[row]);
    this.byColumn = withUnitColumns(this.byRow, structurals, rows);
  }

  setBounds(column: number, lower: number, upper: number): void {
    const from = lower / this.scale[column];
    const to = upper / this.scale[column];
    this.lower[column] = from > -Infinity ? from : Math.min(to, 0) - FAR;
    this.upper[column] = to < Infinity ? to : Math.max(from, 0) + FAR;
    this.madeUp[column] = this.unproved[column] = (from > -Infinity ? 0 : 1) | (to < Infinity ? 0 : 2);
  }

  /** A missing limit is put beyond what the columns' bounds let the row reach, so those must not be widened later. */
  setRowBounds(row: number, rowLower: number, rowUpper: number): void {
    const { lower, upper } = this;
    const { start, index, value } = this.byRow;
    const slack = this.structurals + row;
    const from = rowUpper / this.scale[slack];
    const to = rowLower / this.scale[slack];
    let least = 0;
    let most = 0;
    let isOpen = false;
    if (from === -Infinity || to === Infinity) {
      for (let k = start[row]; k < start[row + 1]; k++) {
        isOpen ||= this.madeUp[index[k]] > 0;
        least -= value[k] * (value[k] > 0 ? upper : lower)[index[k]];
        most -= value[k] * (value[k] > 0 ? lower : upper)[index[k]];
      }
    }
    lower[slack] = from > -Infinity ? from : Math.min(least, to) - 1;
    upper[slack] = to < Infinity ? to : Math.max(most, from) + 1;
    this.madeUp[slack] = (from > -Infinity ? 0 : 1) | (to < Infinity ? 0 : 2);
    this.unproved[slack] = isOpen ? this.madeUp[slack] : 0;
  }
}

function withUnitColumns(byRow: SparseRows, structurals: number, rows: number): SparseRows {
  const entries = byRow.index.length;
  const { start, index, value } = transposed(byRow, structurals + rows, rows);
  for (let row = 0; row < rows; row++) {
    start[structurals + row + 1] = entries + row + 1;
    index[entries + row] = row;
    value[entries + row] = 1;
  }
  return { start, index, value };
}
