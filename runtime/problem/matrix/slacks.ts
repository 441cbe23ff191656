import { joined, type Lp } from "./lp.js";

/**
 * Lets each of `rows`, which must be in order, be broken at a price, through two new columns at the end. That keeps the
 * row's dual inside the interval that `prices` gives for its position.
 */
export function withSlacks(
  lp: Lp,
  rows: number[],
  prices: (position: number) => [lowest: number, highest: number],
): Lp {
  const columns = lp.cost.length;
  const [index, value] = [
    new Int32Array(lp.index.length + 2 * rows.length),
    new Float64Array(lp.index.length + 2 * rows.length),
  ];
  const start = lp.start.slice();
  let [copied, nextRow] = [0, 0];
  const copyUpTo = (row: number, shift: number): void => {
    index.set(lp.index.subarray(copied, lp.start[row]), copied + shift);
    value.set(lp.value.subarray(copied, lp.start[row]), copied + shift);
    for (; nextRow < row; nextRow++) start[nextRow] += shift;
    copied = lp.start[row];
  };
  const cost = new Float64Array(2 * rows.length);
  rows.forEach((row, position) => {
    const [slack, [lowest, highest]] = [2 * position, prices(position)];
    copyUpTo(row + 1, slack);
    index.set([columns + slack, columns + slack + 1], copied + slack);
    value.set([1, -1], copied + slack);
    cost.set([highest, -lowest], slack);
  });
  copyUpTo(lp.rowLower.length, cost.length);
  start[lp.rowLower.length] += cost.length;
  const zeros = new Float64Array(cost.length);
  const bounds = {
    lower: joined(lp.lower, zeros),
    upper: joined(
      lp.upper,
      zeros.map(() => Infinity),
    ),
  };
  return { ...lp, start, index, value, ...bounds, cost: joined(lp.cost, cost), integer: joined(lp.integer, zeros) };
}
