import type { Lp } from "./lp.js";

/** Some columns and rows of a program. Entries in other columns are left out. */
export function part(lp: Lp, columns: ArrayLike<number>, rows: ArrayLike<number>, cost = lp.cost): Lp {
  const position = new Int32Array(lp.cost.length).fill(-1);
  const pick = (all: Float64Array, ids: ArrayLike<number>): Float64Array => {
    const picked = new Float64Array(ids.length);
    for (let at = 0; at < ids.length; at++) picked[at] = all[ids[at]];
    return picked;
  };
  const integer = new Uint8Array(columns.length);
  for (let at = 0; at < columns.length; at++) [position[columns[at]], integer[at]] = [at, lp.integer[columns[at]]];
  let most = 0;
  for (let at = 0; at < rows.length; at++) most += lp.start[rows[at] + 1] - lp.start[rows[at]];
  const [start, index, value] = [new Int32Array(rows.length + 1), new Int32Array(most), new Float64Array(most)];
  let count = 0;
  for (let at = 0; at < rows.length; start[++at] = count) {
    for (let k = lp.start[rows[at]], end = lp.start[rows[at] + 1]; k < end; k++) {
      if (position[lp.index[k]] < 0) continue;
      index[count] = position[lp.index[k]];
      value[count++] = lp.value[k];
    }
  }
  return {
    start,
    index: index.slice(0, count),
    value: value.slice(0, count),
    rowLower: pick(lp.rowLower, rows),
    rowUpper: pick(lp.rowUpper, rows),
    lower: pick(lp.lower, columns),
    upper: pick(lp.upper, columns),
    cost: pick(cost, columns),
    integer,
    offset: 0,
  };
}
