import { Integers, type Lp, picked, placed, RowList } from "./lp.js";
import { propagate } from "./propagate.js";

/** A program without its fixed columns and the rows that then say nothing, with the way back. */
export interface Restriction {
  lp: Lp;
  /** The original number of each column that is left. */
  columns: Int32Array;
  /** And of each row. */
  rows: Int32Array;
  /** A point of the original program. */
  lift(x: Float64Array): Float64Array;
  project(x: Float64Array): Float64Array;
}

/** `lp` within tighter bounds, made small; undefined if those are seen to be infeasible. The bounds are used up. */
export function restrict(
  lp: Lp,
  lower: Float64Array,
  upper: Float64Array,
  { keepUnused = false, keepFirstRows = 0 } = {},
): Restriction | undefined {
  const { start, index, value, rowLower, rowUpper, cost } = lp;
  const dead = new Uint8Array(rowLower.length);
  if (!propagate(lp, lower, upper, dead, keepFirstRows)) return undefined;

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
  rows.index.reserve(index.length);
  rows.value.reserve(index.length);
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
  const project = (all: Float64Array): Float64Array => picked(all, columns);
  const integer = picked(lp.integer, columns);
  return {
    lp: { ...rows.view(), lower: project(lower), upper: project(upper), cost: project(cost), integer, offset },
    columns,
    rows: keptRows.view(),
    project,
    lift: (x) => placed(x, columns, base.slice()),
  };
}

/** `lp` with the columns that `isHeld` picks fixed at their values in `x`. */
export function holding(lp: Lp, x: Float64Array, isHeld: (column: number) => boolean): Restriction | undefined {
  const [lower, upper] = [lp.lower.slice(), lp.upper.slice()];
  for (let column = 0; column < x.length; column++) if (isHeld(column)) lower[column] = upper[column] = x[column];
  return restrict(lp, lower, upper);
}
