import { LARGEST_FORGIVEN } from "./feasible.js";
import { Integers, RowList, type Lp } from "./lp.js";

/** A program without its fixed columns and the rows that then say nothing, with the way back. */
export interface Restriction {
  lp: Lp;
  /** The original number of each column that is left. */
  columns: Int32Array;
  /** The duals of some original rows. One that was removed gets 0. */
  dualsOf(rows: number[], duals: Float64Array): Float64Array;
  /** A point of the original program. */
  lift(x: Float64Array): Float64Array;
  project(x: Float64Array): Float64Array;
}

const SLACK = 1e-9;
const PASSES = 3;

/** Turns rows with one free column into bounds and marks those that always hold. False if one never can. */
function propagate(lp: Lp, lower: Float64Array, upper: Float64Array, dead: Uint8Array): boolean {
  const { start, index, value, rowLower, rowUpper, integer } = lp;
  for (let row = 0; row < dead.length; row++) {
    if (dead[row]) continue;
    let fixed = 0;
    let least = 0;
    let most = 0;
    let free = 0;
    let last = -1;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const a = value[k];
      const from = lower[index[k]];
      const to = upper[index[k]];
      if (from === to) fixed += a * from;
      else {
        least += a * (a > 0 ? from : to);
        most += a * (a > 0 ? to : from);
        free++;
        last = k;
      }
    }
    const from = rowLower[row] - fixed;
    const to = rowUpper[row] - fixed;
    const tolerance = 1e-6 * (1 + Math.abs(fixed));
    if (least > to + tolerance || most < from - tolerance) return false;
    if (free === 0 || (least >= from - SLACK && most <= to + SLACK)) dead[row] = 1;
    else if (free === 1) {
      const [column, a] = [index[last], value[last]];
      let [low, high] = a > 0 ? [from / a, to / a] : [to / a, from / a];
      const hair = 1e-6 * Math.min(1, LARGEST_FORGIVEN / Math.abs(a));
      if (integer[column]) [low, high] = [Math.ceil(low - hair), Math.floor(high + hair)];
      if (integer[column] && low > high) return false;
      lower[column] = Math.min(Math.max(lower[column], low), upper[column]);
      upper[column] = Math.max(Math.min(upper[column], high), lower[column]);
      if (upper[column] - lower[column] < SLACK) upper[column] = lower[column];
      dead[row] = 1;
    } else if (least >= to - SLACK || most <= from + SLACK) {
      // Only one corner meets the row.
      const direction = least >= to - SLACK ? 1 : -1;
      for (let k = start[row]; k < start[row + 1]; k++) {
        if (value[k] * direction > 0) upper[index[k]] = lower[index[k]];
        else lower[index[k]] = upper[index[k]];
      }
      dead[row] = 1;
    }
  }
  return true;
}

/** `lp` within tighter bounds, made small; undefined if those are seen to be infeasible. The bounds are used up. */
export function restrict(
  lp: Lp,
  lower: Float64Array,
  upper: Float64Array,
  { keepUnused = false } = {},
): Restriction | undefined {
  const { start, index, value, rowLower, rowUpper, cost } = lp;
  const dead = new Uint8Array(rowLower.length);
  for (let pass = 0; pass < PASSES; pass++) if (!propagate(lp, lower, upper, dead)) return undefined;

  const position = new Int32Array(cost.length).fill(keepUnused ? 0 : -1);
  for (let row = 0; row < dead.length; row++) {
    for (let k = start[row]; !dead[row] && k < start[row + 1]; k++) position[index[k]] = 0;
  }
  const [kept, keptRows, base] = [new Integers(), new Integers(), new Float64Array(cost.length)];
  let { offset } = lp;
  for (let column = 0; column < cost.length; column++) {
    const from = lower[column];
    const to = upper[column];
    const cheapest = cost[column] > 0 ? from : cost[column] < 0 ? to : Math.min(Math.max(0, from), to);
    const isSettled = from === to || (position[column] < 0 && Number.isFinite(cheapest));
    position[column] = isSettled ? -1 : kept.length;
    if (isSettled) offset += cost[column] * (base[column] = cheapest);
    else kept.push(column);
  }
  const rows = new RowList();
  for (let row = 0; row < dead.length; row++) {
    if (dead[row]) continue;
    let fixed = 0;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (position[index[k]] < 0) fixed += value[k] * base[index[k]];
      else rows.entry(position[index[k]], value[k]);
    }
    rows.close(rowLower[row] - fixed, rowUpper[row] - fixed);
    keptRows.push(row);
  }
  const columns = kept.view();
  const project = (all: Float64Array): Float64Array =>
    new Float64Array(columns.length).map((_, at) => all[columns[at]]);
  const integer = new Uint8Array(columns.length).map((_, at) => lp.integer[columns[at]]);
  return {
    lp: { ...rows.view(), lower: project(lower), upper: project(upper), cost: project(cost), integer, offset },
    columns,
    dualsOf: (wanted, duals) => {
      const all = new Float64Array(dead.length);
      keptRows.view().forEach((row, at) => (all[row] = duals[at]));
      return Float64Array.from(wanted, (row) => all[row]);
    },
    project,
    lift: (x) => {
      const all = base.slice();
      columns.forEach((column, at) => (all[column] = x[at]));
      return all;
    },
  };
}

/** `lp` with the columns that `isHeld` picks fixed at their values in `x`. */
export function holding(lp: Lp, x: Float64Array, isHeld: (column: number) => boolean): Restriction | undefined {
  const [lower, upper] = [lp.lower.slice(), lp.upper.slice()];
  for (let column = 0; column < x.length; column++) if (isHeld(column)) lower[column] = upper[column] = x[column];
  return restrict(lp, lower, upper);
}
