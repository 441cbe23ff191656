import { type Lp, RowList } from "./lp.js";

// Colour refinement finds the columns that a program cannot tell apart, and their sums give a smaller program with the
// same relaxation. Grohe, Kersting, Mladenov and Selman, "Dimension reduction via colour refinement", ESA 2014.
// For identical units that is the merging of Knueven, Ostrowski and Watson, IEEE Trans. Power Systems 33(4), 2018.

/** A program on the sums of like columns. Every point of the original gives one of it at the same cost. */
export interface Folding {
  lp: Lp;
  /** The sum that each original column is in. */
  sumOf: Int32Array;
  /** Likewise for the rows. */
  rowSumOf: Int32Array;
  /** How many columns each sum has. */
  sizes: Int32Array;
}

const bits = new Float64Array(1);
const halves = new Int32Array(bits.buffer);

function mix(a: number, b: number): number {
  const first = Math.imul(a ^ (a >>> 16), 0x85ebca6b) + b;
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

function hashOf(value: number): number {
  bits[0] = value + 0;
  return mix(halves[0], halves[1]);
}

/** Splits each colour by `keys`, and gives the new number of colours. */
function split(colours: Int32Array, keys: Int32Array): number {
  const mask = 2 ** Math.ceil(Math.log2(2 * colours.length + 2)) - 1;
  const firstWith = new Int32Array(mask + 1).fill(-1);
  const before = colours.slice();
  let count = 0;
  for (let item = 0; item < colours.length; item++) {
    let slot = mix(before[item], keys[item]) & mask;
    while (firstWith[slot] >= 0 && !(before[firstWith[slot]] === before[item] && keys[firstWith[slot]] === keys[item]))
      slot = (slot + 1) & mask;
    if (firstWith[slot] < 0) firstWith[slot] = item;
    colours[item] = firstWith[slot] === item ? count++ : colours[firstWith[slot]];
  }
  return count;
}

function coloursOf(lp: Lp): { columns: Int32Array; rows: Int32Array; columnCount: number; rowCount: number } {
  const { start, index } = lp;
  const columns = new Int32Array(lp.cost.length);
  const rows = new Int32Array(lp.rowLower.length);
  const entries = new Int32Array(index.length).map((_, k) => hashOf(lp.value[k]));
  const columnKeys = columns.map((_, at) =>
    mix(mix(hashOf(lp.cost[at]), hashOf(lp.lower[at])), hashOf(lp.upper[at]) + lp.integer[at]),
  );
  const rowKeys = rows.map((_, at) => mix(hashOf(lp.rowLower[at]), hashOf(lp.rowUpper[at])));
  let columnCount = split(columns, columnKeys);
  let rowCount = split(rows, rowKeys);
  for (let before = -1; before < columnCount + rowCount && columnCount < columns.length;) {
    before = columnCount + rowCount;
    rowKeys.fill(0);
    for (let row = 0; row < rows.length; row++)
      for (let k = start[row]; k < start[row + 1]; k++) rowKeys[row] += mix(entries[k], columns[index[k]]);
    rowCount = split(rows, rowKeys);
    columnKeys.fill(0);
    for (let row = 0; row < rows.length; row++)
      for (let k = start[row]; k < start[row + 1]; k++) columnKeys[index[k]] += mix(entries[k], rows[row]);
    columnCount = split(columns, columnKeys);
  }
  return { columns, rows, columnCount, rowCount };
}

/** Undefined if no two columns are alike. The colours come from hashes, so each sum is checked before it is used. */
export function folded(lp: Lp): Folding | undefined {
  const { columns: sumOf, rows: rowSumOf, columnCount, rowCount } = coloursOf(lp);
  if (columnCount === sumOf.length) return undefined;
  const sums = {
    lower: new Float64Array(columnCount),
    upper: new Float64Array(columnCount),
    cost: new Float64Array(columnCount),
    integer: new Uint8Array(columnCount),
  };
  const sizes = new Int32Array(columnCount);
  for (let column = 0; column < sumOf.length; column++) {
    const sum = sumOf[column];
    if (sizes[sum]++ > 0 && (sums.cost[sum] !== lp.cost[column] || sums.integer[sum] !== lp.integer[column]))
      return undefined;
    sums.cost[sum] = lp.cost[column];
    sums.integer[sum] = lp.integer[column];
    sums.lower[sum] += lp.lower[column];
    sums.upper[sum] += lp.upper[column];
  }
  const members = Array.from({ length: rowCount }, (): number[] => []);
  rowSumOf.forEach((sum, row) => members[sum].push(row));
  const rows = new RowList();
  for (const like of members) {
    const terms = new Map<number, number>();
    for (const row of like)
      for (let k = lp.start[row]; k < lp.start[row + 1]; k++)
        terms.set(lp.index[k], (terms.get(lp.index[k]) ?? 0) + lp.value[k]);
    const onSums = new Map<number, number>();
    let missing = 0;
    for (const [column, coefficient] of terms) {
      const known = onSums.get(sumOf[column]);
      if (known !== undefined && Math.abs(known - coefficient) > 1e-14 * Math.abs(known)) return undefined;
      missing += known === undefined ? sizes[sumOf[column]] - 1 : -1;
      onSums.set(sumOf[column], coefficient);
    }
    if (missing > 0) return undefined;
    for (const [sum, coefficient] of onSums) if (coefficient !== 0) rows.entry(sum, coefficient);
    const total = (limits: Float64Array): number => like.reduce((sum, row) => sum + limits[row], 0);
    rows.close(total(lp.rowLower), total(lp.rowUpper));
  }
  return { lp: { ...rows.view(), ...sums, offset: lp.offset }, sumOf, rowSumOf, sizes };
}
