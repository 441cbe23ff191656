import type { Origin } from "../../../compiler/ir.js";
import type { ActiveRows } from "../../problem/lazy/active-rows.js";
import { blockOf } from "../../problem/matrix/blocks.js";
import { packRows, withRows, type Lp } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";
import { columnName, namedRow, rangeText, rowText, sourceOf } from "../../problem/row-text.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { searchConflict, type Bound } from "./conflict-search.js";

export interface ConflictItem {
  kind: "row" | "bound";
  /** The family of the row or the variable. */
  family: string;
  /** With its indices: `eq_must_run[g1,2]`. */
  name: string;
  /** With its numbers. */
  text: string;
  /** The file and line that declare it. */
  source?: string;
  doc?: string;
}

/** Rows and bounds that cannot all hold. */
export interface Conflict {
  items: ConflictItem[];
  /** Without any one item the rest could hold. False if the time ran out before that was shown. */
  minimal: boolean;
}

const MOST_TERMS = 8;

/** Finds out why `lp`, which is the problem's own or its relaxation, is infeasible with the active lazy rows. */
export async function findConflict(
  problem: Problem,
  lp: Lp,
  active: ActiveRows,
  seconds: number,
  signal?: AbortSignal,
): Promise<Conflict | undefined> {
  const solver = new HighsSolver(signal);
  const timer = setTimeout(() => solver.close(), Math.min(1000 * seconds, 2 ** 31 - 1));
  const found = await searchConflict(withRows(lp, packRows(active.rows)), solver).finally(() => {
    clearTimeout(timer);
    solver.close();
  });
  const places = new Map<Origin, string | undefined>();
  const about = (origin: Origin): Pick<ConflictItem, "family" | "source" | "doc"> => {
    if (!places.has(origin)) places.set(origin, sourceOf(problem, origin)?.place);
    return { family: origin.name, source: places.get(origin), doc: origin.doc };
  };
  const rowItem = (id: number): ConflictItem => {
    const { name, row, origin } = namedRow(
      problem,
      id < lp.rowLower.length ? id : active.lazyRows[id - lp.rowLower.length],
    );
    return { kind: "row", name, text: rowText(problem, row, MOST_TERMS), ...about(origin) };
  };
  const boundItem = ({ column, side }: Bound): ConflictItem => {
    const name = columnName(problem, column);
    const text =
      side === "lower" ? rangeText(name, lp.lower[column], Infinity) : rangeText(name, -Infinity, lp.upper[column]);
    return {
      kind: "bound",
      name,
      text,
      ...about(problem.matrix.fixedBy.get(column) ?? blockOf(problem.matrix.columnBlocks, column).origin),
    };
  };
  return found && { items: [...found.rows.map(rowItem), ...found.bounds.map(boundItem)], minimal: found.minimal };
}
