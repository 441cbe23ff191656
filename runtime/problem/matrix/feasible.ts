import type { Lp } from "./lp.js";

/**
 * A solver may leave a value a millionth from a whole number or a bound, which a row feels times its coefficient. That
 * is forgiven only up to this coefficient, or `y <= 1e6 * built` would allow a real `y` with nothing built.
 */
export const LARGEST_FORGIVEN = 2500;

/** The first row that `x` breaks by more than the precision that a solver works at, or -1. */
export function brokenRow({ start, index, value, rowLower, rowUpper, integer }: Lp, x: Float64Array): number {
  for (let row = 0; row < rowLower.length; row++) {
    let sum = 0;
    for (let k = start[row]; k < start[row + 1]; k++) sum += value[k] * x[index[k]];
    if (sum >= rowLower[row] && sum <= rowUpper[row]) continue;
    let size = 0;
    for (let k = start[row]; k < start[row + 1]; k++) {
      const term = Math.abs(value[k] * x[index[k]]);
      const forgiven = Math.min(Math.max(Math.abs(value[k]), term), LARGEST_FORGIVEN);
      // A whole number is exact, so only the rounding of its product counts.
      size = Math.max(size, forgiven, integer[index[k]] ? 1e-7 * term : term);
    }
    const slack = 1e-5 + 2e-6 * size;
    if (!(sum >= rowLower[row] - slack && sum <= rowUpper[row] + slack)) return row;
  }
  return -1;
}

/** Whether `x` is within the bounds and the rows. */
export function satisfies(lp: Lp, x: Float64Array): boolean {
  const { lower, upper } = lp;
  for (let column = 0; column < lower.length; column++) {
    const slack = 1e-5 + 1e-7 * Math.abs(x[column]);
    if (!(x[column] >= lower[column] - slack && x[column] <= upper[column] + slack)) return false;
  }
  return brokenRow(lp, x) < 0;
}

/** A copy of `x` with whole numbers in the integer columns. */
export function rounded({ integer }: Lp, x: Float64Array): Float64Array {
  const whole = x.slice();
  for (let column = 0; column < x.length; column++) if (integer[column]) whole[column] = Math.round(x[column]);
  return whole;
}

/** The largest coefficient of an integer column, and its place in the matrix. */
export function largestOnInteger({ index, value, integer }: Lp): { size: number; entry: number } {
  let size = 0;
  let entry = 0;
  for (let k = 0; k < index.length; k++) {
    if (!integer[index[k]] || Math.abs(value[k]) <= size) continue;
    size = Math.abs(value[k]);
    entry = k;
  }
  return { size, entry };
}
