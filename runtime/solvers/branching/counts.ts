import { joined, type Lp, marked, packRows, withRows } from "../../problem/matrix/lp.js";
import { BASIC, type Basis } from "../simplex/vertex.js";

// Branching on one unit does little while a unit of the same size can take its place. So each size gets a column that
// counts how many are on. Ostrowski, Anjos and Vannelli, Mathematical Programming 150, 2015, do so for identical units.

/** The integer columns of some rows, which for a balance are the units' statuses. */
export function integersIn({ start, index, integer }: Lp, rows: Iterable<number>): Int32Array {
  const isIn = new Uint8Array(integer.length);
  for (const row of rows) for (let k = start[row]; k < start[row + 1]; k++) isIn[index[k]] = integer[index[k]];
  return marked(isIn);
}

/** With a column and a row at the end for each group of integer columns that have one coefficient in one of `rows`. */
export function withCounts(lp: Lp, rows: Iterable<number>, basis?: Basis): { lp: Lp; basis?: Basis } {
  const groups: number[][] = [];
  for (const row of rows) {
    const bySize = new Map<number, number[]>();
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) {
      if (!lp.integer[lp.index[k]]) continue;
      if (!bySize.has(lp.value[k])) bySize.set(lp.value[k], []);
      bySize.get(lp.value[k])?.push(lp.index[k]);
    }
    for (const group of bySize.values()) if (group.length > 1) groups.push(group);
  }
  const columns = lp.cost.length;
  const sums = (bounds: Float64Array): Float64Array =>
    joined(
      bounds,
      groups.map((group) => group.reduce((sum, column) => sum + bounds[column], 0)),
    );
  const wider = {
    ...lp,
    lower: sums(lp.lower),
    upper: sums(lp.upper),
    cost: joined(lp.cost, new Float64Array(groups.length)),
    integer: joined(lp.integer, new Uint8Array(groups.length).fill(1)),
  };
  const definitions = groups.map((group, at) => ({
    lower: 0,
    upper: 0,
    columns: [...group, columns + at],
    coefficients: [...group.map(() => 1), -1],
  }));
  const extended = basis && new Uint8Array(basis.length + 2 * groups.length);
  if (basis && extended) {
    extended.fill(BASIC, columns, columns + groups.length).set(basis.subarray(0, columns));
    extended.set(basis.subarray(columns), columns + groups.length);
  }
  return { lp: withRows(wider, packRows(definitions)), basis: extended };
}
