import { compact, joined, type Lp, RowList } from "../../problem/matrix/lp.js";
import type { CouplingRow } from "./decomposition.js";

// Moves known prices into the costs, so that the simplex method starts from them and not from 0. With a box, each price
// is also kept near where it was. Marsten, Hogan and Blankenship, "The boxstep method", Operations Research 23(3), 1975.

export interface Centred {
  lp: Lp;
  /** The price that went into the costs for each row. Its dual comes on top. */
  shifts: Float64Array;
  /** For each new column, its row, and whether it is the row's own slack or a way to break it. */
  extras: { row: number; isSlack: boolean }[];
}

/** The least and the most that a row can come to. */
function reachOf(
  { start, index, value, lower, upper }: Lp,
  row: number,
): [least: number, most: number, finite: number] {
  let least = 0;
  let most = 0;
  let finite = 1;
  for (let k = start[row]; k < start[row + 1]; k++) {
    const low = value[k] * (value[k] > 0 ? lower : upper)[index[k]];
    const high = value[k] * (value[k] > 0 ? upper : lower)[index[k]];
    least += low;
    most += high;
    finite += (low > -Infinity ? Math.abs(low) : 0) + (high < Infinity ? Math.abs(high) : 0);
  }
  return [least, most, finite];
}

/** The first rows have `prices`, and become equations with columns for their slacks. A width lets a row be broken at that much more. */
export function centred(lp: Lp, prices: ArrayLike<number>, widths?: ArrayLike<number>): Centred {
  const cost = lp.cost.slice();
  const shifts = new Float64Array(prices.length);
  const extras: (Centred["extras"][number] & { cost: number; upper: number })[] = [];
  const list = new RowList();
  list.index.reserve(lp.index.length + 2 * prices.length);
  list.value.reserve(lp.index.length + 2 * prices.length);
  let { offset } = lp;
  for (let row = 0; row < lp.rowLower.length; row++) {
    const lower = lp.rowLower[row];
    const upper = lp.rowUpper[row];
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) list.entry(lp.index[k], lp.value[k]);
    const limit = lower > -Infinity ? lower : upper;
    if (row >= prices.length || !Number.isFinite(limit) || (prices[row] === 0 && !widths)) {
      list.close(lower, upper);
      continue;
    }
    const isRange = lower < upper && upper - lower < Infinity;
    const shift = (shifts[row] = isRange ? 0 : prices[row]);
    offset += shift * limit;
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) cost[lp.index[k]] -= shift * lp.value[k];
    const [least, most, finite] = reachOf(lp, row);
    for (const side of [1, -1]) {
      const breaking = (widths?.[row] ?? Infinity) + side * (prices[row] - shift);
      const slack = (side > 0 ? lower === -Infinity : upper === Infinity) ? -side * shift : Infinity;
      if (Math.min(slack, breaking) === Infinity) continue;
      const isSlack = slack <= breaking;
      list.entry(cost.length + extras.length, side);
      const room = isSlack
        ? Math.max(0, side > 0 ? limit - least : most - limit)
        : finite + Math.abs(limit) + (isRange ? upper - lower : 0);
      extras.push({ row, isSlack, cost: Math.min(slack, breaking), upper: room });
    }
    list.close(isRange ? lower : limit, isRange ? upper : limit);
  }
  const zeros = new Float64Array(extras.length);
  const columns = {
    lower: joined(lp.lower, zeros),
    upper: joined(
      lp.upper,
      extras.map((extra) => extra.upper),
    ),
    cost: joined(
      cost,
      extras.map((extra) => extra.cost),
    ),
    integer: joined(lp.integer, zeros),
  };
  return { lp: { ...list.view(), ...columns, offset }, shifts, extras };
}

/** A centred program whose first rows are coupling rows, with what it takes to carry a basis and prices to the next. */
export interface BoxedProgram {
  lp: Lp;
  /** How many coupling rows it has. */
  coupled: number;
  /** The id in a `BasisMemory` of each column and then each row. */
  ids: Int32Array;
  /** The columns through which a coupling row can be broken. */
  breaking: { column: number; id: number }[];
  /** The coupling rows' prices, by id. */
  pricesOf(duals: Float64Array): Float64Array;
}

/** `known` has the ids of the columns and of the other rows, and the first that is free for the coupling rows. */
export function boxedProgram(
  program: Lp,
  coupling: CouplingRow[],
  prices: Float64Array,
  widths: number[] | undefined,
  known: { columns: Int32Array; rows: ArrayLike<number>; couplingFrom: number },
): BoxedProgram {
  const { lp, shifts, extras } = centred(
    program,
    coupling.map(({ id }) => prices[id] ?? 0),
    widths,
  );
  // A row's slack keeps its id when it becomes a column. What is then left in the row has the next, as has what breaks it.
  const slackId = (row: number): number => known.couplingFrom + 2 * coupling[row].id;
  const extraIds = extras.map(({ row, isSlack }) => slackId(row) + Number(!isSlack));
  const rowIds = coupling.map((_, row) => slackId(row) + Number(lp.rowLower[row] === lp.rowUpper[row]));
  return {
    lp: compact(lp),
    coupled: coupling.length,
    ids: joined(joined(known.columns, [...extraIds, ...rowIds]), known.rows),
    breaking: extras.flatMap(({ row, isSlack }, at) =>
      isSlack ? [] : [{ column: program.cost.length + at, id: coupling[row].id }],
    ),
    pricesOf: (duals) => {
      const all = new Float64Array(Math.max(prices.length, (coupling.at(-1)?.id ?? 0) + 1));
      coupling.forEach(({ id, lower, upper }, row) => {
        const price = shifts[row] + duals[row];
        const isAllowed = Number.isFinite(price > 0 ? lower : upper) && Math.abs(price) > 1e-9 * Math.abs(shifts[row]);
        all[id] = isAllowed ? price : 0;
      });
      return all;
    },
  };
}
