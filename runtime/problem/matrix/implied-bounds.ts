import type { Lp } from "./lp.js";

/** Each pass carries bounds one row further along a chain of definitions. */
const PASSES = 4;

/** The bounds of a program's columns, with infinite ones replaced where its rows imply finite ones. */
export function impliedBounds(lp: Lp): Pick<Lp, "lower" | "upper"> {
  const { start, index, value, rowLower, rowUpper } = lp;
  const lower = lp.lower.slice();
  const upper = lp.upper.slice();
  /** From `sign * row <= limit`. Says whether a bound became finite. */
  const tighten = (row: number, sign: number, limit: number): boolean => {
    const leastOf = (k: number): number => sign * value[k] * (sign * value[k] > 0 ? lower : upper)[index[k]];
    let least = 0;
    let unbounded = 0;
    for (let k = start[row]; k < start[row + 1]; k++) {
      if (leastOf(k) === -Infinity) unbounded++;
      else least += leastOf(k);
    }
    let gained = false;
    for (let k = start[row]; unbounded < 2 && k < start[row + 1]; k++) {
      const own = leastOf(k);
      const bounds = sign * value[k] > 0 ? upper : lower;
      if (Number.isFinite(bounds[index[k]]) || (unbounded === 1 && own > -Infinity)) continue;
      bounds[index[k]] = (limit - least + (own > -Infinity ? own : 0)) / (sign * value[k]);
      gained = true;
    }
    return gained;
  };
  for (let pass = 0, gained = true; gained && pass < PASSES; pass++) {
    gained = false;
    for (let row = 0; row < rowLower.length; row++) {
      if (rowUpper[row] < Infinity && tighten(row, 1, rowUpper[row])) gained = true;
      if (rowLower[row] > -Infinity && tighten(row, -1, -rowLower[row])) gained = true;
    }
  }
  return { lower, upper };
}
