import { transposed, type Lp } from "../../problem/matrix/lp.js";

/** A bound that a row implied. `previous` is the one it replaced, or -1 for the column's own. */
interface Deduction {
  row: number;
  /** Whether it came from the row's upper limit. */
  fromUpper: boolean;
  column: number;
  previous: number;
}

/** A bound has to move by this much to count, or two rows could tighten each other for ever. */
const LEAST_GAIN = 1e-3;

/**
 * Tightens bounds from rows until one row cannot be met, and gives the rows that led there. It finds most conflicts
 * that bad data causes, at a cost near that of reading the matrix.
 */
export function conflictByPropagation(lp: Lp): number[] | undefined {
  const { start, index, value, rowLower, rowUpper, integer } = lp;
  const byColumn = transposed(lp, lp.cost.length);
  // Side 0 is the lower bound, and side 1 the upper.
  const bounds = [lp.lower.slice(), lp.upper.slice()];
  const reasons = bounds.map(({ length }) => new Int32Array(length).fill(-1));
  const trail: Deduction[] = [];
  const sideUsed = (k: number, fromUpper: boolean): number => Number(value[k] > 0 !== fromUpper);

  const rowsBehind = (conflict: Deduction): number[] => {
    const steps = new Set([trail.push(conflict) - 1]);
    for (const step of steps) {
      const { row, fromUpper, column } = trail[step];
      for (let k = start[row]; k < start[row + 1]; k++) {
        let reason = index[k] === column ? -1 : reasons[sideUsed(k, fromUpper)][index[k]];
        while (reason >= step) reason = trail[reason].previous;
        if (reason >= 0) steps.add(reason);
      }
    }
    return [...new Set([...steps].map((step) => trail[step].row))];
  };

  const queue = Array.from(rowLower.keys());
  const isQueued = new Uint8Array(rowLower.length).fill(1);
  for (let head = 0, work = 0; head < queue.length && work < 20 * index.length + 1000; head++) {
    const row = queue[head];
    isQueued[row] = 0;
    work += start[row + 1] - start[row];
    for (const fromUpper of [true, false]) {
      const [sign, limit] = fromUpper ? [1, rowUpper[row]] : [-1, -rowLower[row]];
      if (limit === Infinity) continue;
      const leastOf = (k: number): number => sign * value[k] * bounds[sideUsed(k, fromUpper)][index[k]];
      let [least, unbounded] = [0, 0];
      for (let k = start[row]; k < start[row + 1]; k++) {
        if (leastOf(k) === -Infinity) unbounded++;
        else least += leastOf(k);
      }
      if (unbounded === 0 && least > limit + 1e-5 + 1e-9 * Math.abs(limit))
        return rowsBehind({ row, fromUpper, column: -1, previous: -1 });
      for (let k = start[row]; unbounded < 2 && k < start[row + 1]; k++) {
        const own = leastOf(k);
        if (unbounded === 1 && own > -Infinity) continue;
        const [column, side] = [index[k], 1 - sideUsed(k, fromUpper)];
        let bound = (limit - least + (own > -Infinity ? own : 0)) / (sign * value[k]);
        if (integer[column]) bound = side === 1 ? Math.floor(bound + 1e-5) : Math.ceil(bound - 1e-5);
        if (!((side === 1 ? 1 : -1) * (bounds[side][column] - bound) > LEAST_GAIN * (1 + Math.abs(bound) / 100)))
          continue;
        bounds[side][column] = bound;
        reasons[side][column] = trail.push({ row, fromUpper, column, previous: reasons[side][column] }) - 1;
        for (let at = byColumn.start[column]; at < byColumn.start[column + 1]; at++) {
          if (!isQueued[byColumn.index[at]]) queue.push(byColumn.index[at]);
          isQueued[byColumn.index[at]] = 1;
        }
      }
    }
  }
  return undefined;
}
