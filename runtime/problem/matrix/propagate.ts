import { LARGEST_FORGIVEN } from "./feasible.js";
import type { Lp } from "./lp.js";

// Domain propagation. Savelsbergh, ORSA Journal on Computing 6(4), 1994.

const SLACK = 1e-9;
/** Divided by a coefficient below this, the rounding in what is held would become a real bound. */
const TINY = 1e-3;
/** Rows mostly follow time, so a pass carries a consequence through the horizon, and a few carry it to the neighbours. */
const MOST_PASSES = 8;

class Propagation {
  pass = 0;
  /** The last pass in which any column's bounds moved, and each one's. */
  lastChange = 0;
  private readonly changedIn: Uint8Array;

  constructor(
    private readonly lp: Lp,
    private readonly lower: Float64Array,
    private readonly upper: Float64Array,
    private readonly dead: Uint8Array,
  ) {
    this.changedIn = new Uint8Array(lower.length);
  }

  hasChanged(row: number): boolean {
    if (this.pass === 1) return true;
    const { start, index } = this.lp;
    for (let k = start[row]; k < start[row + 1]; k++) if (this.changedIn[index[k]] >= this.pass - 1) return true;
    return false;
  }

  /** False if the row can never hold. */
  visit(row: number): boolean {
    const { start, index, value, rowLower, rowUpper, integer } = this.lp;
    const { lower, upper } = this;
    let fixed = 0;
    let least = 0;
    let most = 0;
    let free = 0;
    let last = -1;
    let narrowest = Infinity;
    let widestInteger = 0;
    for (let k = start[row], end = start[row + 1]; k < end; k++) {
      const a = value[k];
      const from = lower[index[k]];
      const to = upper[index[k]];
      if (from === to) fixed += a * from;
      else {
        least += a * (a > 0 ? from : to);
        most += a * (a > 0 ? to : from);
        if (Math.abs(a) < narrowest) narrowest = Math.abs(a);
        if (integer[index[k]] && Math.abs(a) * (to - from) > widestInteger) widestInteger = Math.abs(a) * (to - from);
        free++;
        last = k;
      }
    }
    const from = rowLower[row] - fixed;
    const to = rowUpper[row] - fixed;
    const tolerance = 1e-6 * (1 + Math.abs(fixed));
    if (least > to + tolerance || most < from - tolerance) return false;
    if (free === 0 || (least >= from - SLACK && most <= to + SLACK)) this.dead[row] = 1;
    else if (free === 1) return this.becomeBounds(row, last, from, to);
    else if (narrowest >= TINY && least >= to - SLACK) this.fixAtCorner(row, 1);
    else if (narrowest >= TINY && most <= from + SLACK) this.fixAtCorner(row, -1);
    else if (widestInteger > Math.min(to - least, most - from) + tolerance)
      return this.tightenIntegers(row, to - least + tolerance, most - from + tolerance);
    return true;
  }

  private narrow(column: number, low: number, high: number): void {
    const { lower, upper } = this;
    if (low <= lower[column] && high >= upper[column]) return;
    lower[column] = Math.min(Math.max(lower[column], low), upper[column]);
    upper[column] = Math.max(Math.min(upper[column], high), lower[column]);
    if (upper[column] - lower[column] < SLACK) upper[column] = lower[column];
    this.changedIn[column] = this.lastChange = this.pass;
  }

  private becomeBounds(row: number, entry: number, from: number, to: number): boolean {
    const column = this.lp.index[entry];
    const a = this.lp.value[entry];
    const give = Math.abs(a) < TINY ? 100 * SLACK : 0;
    let low = (a > 0 ? from - give : to + give) / a;
    let high = (a > 0 ? to + give : from - give) / a;
    if (this.lp.integer[column]) {
      const hair = 1e-6 * Math.min(1, LARGEST_FORGIVEN / Math.abs(a));
      low = Math.ceil(low - hair);
      high = Math.floor(high + hair);
      if (low > high) return false;
    }
    this.narrow(column, low, high);
    this.dead[row] = 1;
    return true;
  }

  private fixAtCorner(row: number, direction: number): void {
    const { start, index, value } = this.lp;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const corner = (value[k] * direction > 0 ? this.lower : this.upper)[index[k]];
      this.narrow(index[k], corner, corner);
    }
    this.dead[row] = 1;
  }

  /** The row can rise from its least by so much, and fall from its most. This finds that a unit can never stop. */
  private tightenIntegers(row: number, rise: number, fall: number): boolean {
    const { start, index, value, integer } = this.lp;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const column = index[k];
      if (!integer[column] || this.lower[column] === this.upper[column]) continue;
      const up = (value[k] > 0 ? rise : fall) / Math.abs(value[k]);
      const down = (value[k] > 0 ? fall : rise) / Math.abs(value[k]);
      const high = up < Infinity ? Math.floor(this.lower[column] + up + SLACK) : Infinity;
      const low = down < Infinity ? Math.ceil(this.upper[column] - down - SLACK) : -Infinity;
      if (low > high) return false;
      this.narrow(column, low, high);
    }
    return true;
  }
}

/** Tightens bounds by the rows from `first` on, and marks as `dead` those that then always hold. False if one never can. */
export function propagate(lp: Lp, lower: Float64Array, upper: Float64Array, dead: Uint8Array, first = 0): boolean {
  const state = new Propagation(lp, lower, upper, dead);
  while (state.lastChange === state.pass && state.pass++ < MOST_PASSES)
    for (let row = first; row < dead.length; row++)
      if (!dead[row] && state.hasChanged(row) && !state.visit(row)) return false;
  return true;
}
