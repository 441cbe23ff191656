import { joined, relaxed, RowList, type Lp } from "../../problem/matrix/lp.js";
import { Stopped, type Solver } from "../../solvers/solver.js";
import { conflictByPropagation } from "./propagation.js";

export interface Bound {
  column: number;
  side: "lower" | "upper";
}

/** Rows and bounds that cannot all hold. `minimal` means that none of them can be left out. */
export interface ConflictSet {
  rows: number[];
  bounds: Bound[];
  minimal: boolean;
}

/** That a binary lies between 0 and 1 goes without saying. */
function isImplicit(lp: Lp, { column, side }: Bound): boolean {
  return (
    !Number.isFinite(lp[side][column]) ||
    (lp.integer[column] === 1 &&
      lp[side][column] === (side === "lower" ? 0 : 1) &&
      lp.lower[column] >= 0 &&
      lp.upper[column] <= 1)
  );
}

function columnsOf({ start, index }: Lp, rows: number[]): number[] {
  return [...new Set(rows.flatMap((row) => [...index.subarray(start[row], start[row + 1])]))];
}

function boundsOf(lp: Lp, rows: number[]): Bound[] {
  const all = columnsOf(lp, rows).flatMap((column) => (["lower", "upper"] as const).map((side) => ({ column, side })));
  return all.filter((bound) => !isImplicit(lp, bound));
}

function subproblem(lp: Lp, rows: number[], bounds: Bound[]): Lp {
  const columns = columnsOf(lp, rows);
  const position = new Map(columns.map((column, at) => [column, at]));
  const list = new RowList();
  for (const row of rows) {
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) list.entry(position.get(lp.index[k]) ?? 0, lp.value[k]);
    list.close(lp.rowLower[row], lp.rowUpper[row]);
  }
  const isBinary = (column: number): boolean =>
    lp.integer[column] === 1 && lp.lower[column] >= 0 && lp.upper[column] <= 1;
  const limits = {
    lower: Float64Array.from(columns, (column) => (isBinary(column) ? 0 : -Infinity)),
    upper: Float64Array.from(columns, (column) => (isBinary(column) ? 1 : Infinity)),
  };
  for (const { column, side } of bounds) limits[side][position.get(column) ?? -1] = lp[side][column];
  const integer = Uint8Array.from(columns, (column) => lp.integer[column]);
  return { ...list.view(), ...limits, integer, cost: new Float64Array(columns.length), offset: 0 };
}

/** Lets every row be broken at a price. If the relaxation must then pay, the rows with a dual are in conflict. */
async function conflictByDuals(lp: Lp, solver: Solver): Promise<number[] | undefined> {
  const [list, columns] = [new RowList(), lp.cost.length];
  lp.rowLower.forEach((lower, row) => {
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) list.entry(lp.index[k], lp.value[k]);
    list.entry(columns + 2 * row, 1);
    list.entry(columns + 2 * row + 1, -1);
    list.close(lower, lp.rowUpper[row]);
  });
  const slacks = (value: number): Float64Array => new Float64Array(2 * list.length).fill(value);
  const elastic = {
    ...list.view(),
    lower: joined(lp.lower, slacks(0)),
    upper: joined(lp.upper, slacks(Infinity)),
    offset: 0,
  };
  const cost = joined(new Float64Array(columns), slacks(1));
  const { bound, duals } = await solver.solve(relaxed({ ...elastic, cost, integer: new Uint8Array(cost.length) }), {
    gap: 0,
    seconds: Infinity,
  });
  return duals && bound > 1e-6 ? [...duals.keys()].filter((row) => Math.abs(duals[row]) > 1e-9) : undefined;
}

/** Leaves out ever smaller runs of `items` for as long as the rest still conflict. `keep` hears of each gain. */
async function shrink<Item>(
  items: Item[],
  conflicts: (rest: Item[]) => Promise<boolean>,
  keep: (rest: Item[]) => void,
): Promise<void> {
  let rest = items;
  for (let size = Math.ceil(rest.length / 2); size >= 1; size = size === 1 ? 0 : Math.ceil(size / 3)) {
    for (let at = 0; at < rest.length;) {
      const without = rest.toSpliced(at, size);
      if (await conflicts(without)) keep((rest = without));
      else at += size;
    }
  }
}

/** Narrows an infeasible program down to a small conflict. When the solver is stopped, gives the smallest so far. */
export async function searchConflict(lp: Lp, solver: Solver): Promise<ConflictSet | undefined> {
  let found: ConflictSet | undefined;
  const conflicts = async (rows: number[], bounds = boundsOf(lp, rows)): Promise<boolean> =>
    (await solver.solve(subproblem(lp, rows, bounds), { gap: 1, seconds: Infinity })).status === "infeasible";
  const keepRows = (rows: number[]): void => void (found = { rows, bounds: boundsOf(lp, rows), minimal: false });
  try {
    const likely = conflictByPropagation(lp) ?? (await conflictByDuals(lp, solver));
    const isConfirmed = likely !== undefined && (await conflicts(likely));
    if (isConfirmed) keepRows(likely.sort((a, b) => a - b));
    await shrink(found?.rows ?? [...lp.rowLower.keys()], conflicts, keepRows);
    const rows = found?.rows ?? [...lp.rowLower.keys()];
    found = { rows, bounds: boundsOf(lp, rows), minimal: false };
    await shrink(
      found.bounds,
      (bounds) => conflicts(rows, bounds),
      (bounds) => (found = { rows, bounds, minimal: false }),
    );
    return { ...found, minimal: true };
  } catch (error) {
    if (error instanceof Stopped) return found;
    throw error;
  }
}
