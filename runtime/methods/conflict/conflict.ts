import { isFromLibrary, type Origin } from "../../../compiler/ir.js";
import { blockOf } from "../../problem/matrix/blocks.js";
import { columnName, namedRow, rangeText, rowText, sourceOf } from "../../problem/row-text.js";
import { oversupplyHint } from "../../solution/validate/oversupply.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import type { Search } from "../search/search.js";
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
  /** It is declared in a user's file. Those come first. */
  own?: boolean;
  /** A bound that goes without saying: 0 below, or 1 above a binary. */
  trivial?: boolean;
}

/**
 * The declaration behind each item, for an editor.
 * @internal
 */
export const conflictOrigins = new WeakMap<ConflictItem, Origin>();

/** Rows and bounds that cannot all hold. */
export interface Conflict {
  items: ConflictItem[];
  /** Without any one item the rest could hold. False if the time ran out before that was shown. */
  minimal: boolean;
  /** A way out, where the conflict is of a known kind. */
  hint?: string;
}

const MOST_TERMS = 8;

/** Finds out why the program of a search is infeasible with its lazy rows. */
export async function findConflict(search: Search, seconds: number): Promise<Conflict | undefined> {
  const { problem, unscaled: lp, active } = search;
  const solver = new HighsSolver(search.options.signal);
  const timer = setTimeout(() => solver.close(), Math.min(1000 * seconds, 2 ** 31 - 1));
  const found = await searchConflict(search.withActiveRows(), solver).finally(() => {
    clearTimeout(timer);
    solver.close();
  });
  const places = new Map<Origin, string | undefined>();
  const itemOf = (origin: Origin, rest: Pick<ConflictItem, "kind" | "name" | "text" | "trivial">): ConflictItem => {
    if (!places.has(origin)) places.set(origin, sourceOf(problem, origin)?.place);
    const item = {
      ...rest,
      family: origin.name,
      source: places.get(origin),
      doc: origin.doc,
      own: !isFromLibrary(problem.ir, origin),
    };
    conflictOrigins.set(item, origin);
    return item;
  };
  const rowItem = (id: number): ConflictItem => {
    const { name, row, origin } = namedRow(
      problem,
      id < lp.rowLower.length ? id : active.lazyRows[id - lp.rowLower.length],
    );
    return itemOf(origin, { kind: "row", name, text: rowText(problem, row, MOST_TERMS) });
  };
  const boundItem = ({ column, side }: Bound): ConflictItem => {
    const name = columnName(problem, column);
    const text =
      side === "lower" ? rangeText(name, lp.lower[column], Infinity) : rangeText(name, -Infinity, lp.upper[column]);
    const fixer = problem.matrix.fixedBy.get(column);
    const isUsual = side === "lower" ? lp.lower[column] === 0 : lp.integer[column] === 1 && lp.upper[column] === 1;
    return itemOf(fixer ?? blockOf(problem.matrix.columnBlocks, column).origin, {
      kind: "bound",
      name,
      text,
      trivial: isUsual && !fixer,
    });
  };
  if (!found) return undefined;
  const floors = found.bounds
    .filter(({ side }) => side === "lower")
    .map(({ column }) => blockOf(problem.matrix.columnBlocks, column).origin);
  const hint = oversupplyHint(problem.ir, floors);
  return {
    items: [...found.rows.map(rowItem), ...found.bounds.map(boundItem)].sort((a, b) => Number(b.own) - Number(a.own)),
    ...(hint && { hint }),
    minimal: found.minimal,
  };
}
