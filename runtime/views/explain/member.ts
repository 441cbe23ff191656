import type { Origin } from "../../../compiler/ir.js";
import { restoredResult } from "../../methods/own-rows.js";
import { pointOf } from "../../methods/result.js";
import { variablesOf } from "../../problem/codegen/program.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { findColumn, findRow } from "../../problem/lookup.js";
import { blockOf, keyOf } from "../../problem/matrix/blocks.js";
import type { Problem } from "../../problem/problem.js";
import { activityOf, columnName, namedRow, numberText, rangeText, rowText, sourceOf } from "../../problem/row-text.js";
import type { Solution } from "../../solution/solution.js";
import { emptyBooks, priceRows } from "../../studies/prices/prices.js";
import type { PriceBook } from "../../studies/prices/row-prices.js";
import { priceIn } from "../../studies/prices/settle.js";
import { refusal } from "../../support/errors.js";
import { cleaned } from "../../support/numbers.js";
import { expansionOf, type Expansion } from "./expression.js";

/** A row, a variable, a `let` or a cost, with its numbers and its declaration. */
export interface Explanation {
  name: string;
  lines: string[];
  owner: string;
  doc?: string;
  source?: { place: string; line: number; lines: string[] };
  /** With a solution: what it comes to there. For a row, that is its left side. */
  value?: number;
  /** How far a row is from its nearest limit. */
  slack?: number;
  price?: number;
}

/** Splits `eq_ramp_up[g1,3]`. A name with a comma or outer spaces goes in double quotes. */
export function parseMember(text: string): { name: string; index?: string[] } | undefined {
  const [, name, inside] = /^([A-Za-z_]\w*)(?:[[(](.*)[\])])?$/s.exec(text.trim()) ?? [];
  if (name === undefined || inside === undefined) return name === undefined ? undefined : { name };
  const parts = [...`${inside},`.matchAll(/\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^,]*)),/g)];
  return { name, index: parts.map(([, quoted, bare]) => quoted?.replace(/\\(.)/g, "$1") ?? bare.trim()) };
}

function explained(problem: Problem, name: string, lines: string[], origin: Origin): Explanation {
  return { name, lines, owner: origin.owner, doc: origin.doc, source: sourceOf(problem, origin) };
}

export function explainRow(problem: Problem, id: number | LazyRow, mostTerms?: number): Explanation {
  const { name, row, origin } = namedRow(problem, id);
  return explained(problem, name, [rowText(problem, row, mostTerms)], origin);
}

const MOST_ROWS_LISTED = 12;

function explainColumn(problem: Problem, column: number): Explanation {
  const { lp, matrix } = problem;
  const name = columnName(problem, column);
  const rows = [...lp.rowLower.keys()].filter((row) =>
    lp.index.subarray(lp.start[row], lp.start[row + 1]).includes(column),
  );
  const listed = rows.slice(0, MOST_ROWS_LISTED).map((row) => namedRow(problem, row).name);
  const lines = [
    `${rangeText(name, lp.lower[column], lp.upper[column])}${lp.integer[column] ? ", integer" : ""}, with cost ${numberText(lp.cost[column])}`,
    ...(rows.length > 0
      ? [`in ${listed.join(", ")}${rows.length > listed.length ? ` and ${rows.length - listed.length} more` : ""}`]
      : []),
  ];
  return explained(problem, name, lines, blockOf(matrix.columnBlocks, column).origin);
}

/** The first row that a declaration gives. */
export function firstRowOf(problem: Problem, isIt: (origin: Origin) => boolean): number | LazyRow | undefined {
  const block = problem.matrix.rowBlocks.find(({ origin }) => isIt(origin));
  if (block) return block.first;
  return problem.lazy
    .filter(({ statement }) => isIt(statement))
    .map((family) => family.find([]))
    .find((row) => row !== undefined);
}

type Member = { column: number } | { row: number | LazyRow } | { expansion: Expansion };

function findMember(problem: Problem, member: string): Member {
  const parsed = parseMember(member);
  if (!parsed)
    throw refusal("bad-option", `${JSON.stringify(member)} does not name a row`, "write it as eq_ramp_up[g1,3]");
  const { name, index } = parsed;
  const { matrix, ir } = problem;
  const hasName = (origin: Origin): boolean => origin.name === name;
  const block = matrix.columnBlocks.find(({ origin }) => hasName(origin));
  if (block || variablesOf(ir).some(hasName))
    return { column: block && !index ? block.first : findColumn(problem, name, index ?? []) };
  const isRow = ir.statements.some((each) => each.kind === "row" && hasName(each));
  const expansion = isRow ? undefined : expansionOf(problem, name, index);
  return expansion
    ? { expansion }
    : { row: (index ? undefined : firstRowOf(problem, hasName)) ?? findRow(problem, name, index ?? []) };
}

function explainMember(problem: Problem, member: Member): Explanation {
  if ("column" in member) return explainColumn(problem, member.column);
  if ("row" in member) return explainRow(problem, member.row);
  const { name, text, origin } = member.expansion;
  return explained(problem, name, [`= ${text}`], origin);
}

/** One row, variable, `let` or cost, such as `eq_ramp_up[g1,3]`. A family's name alone gives its first member. */
export function explain(problem: Problem, member: string): Explanation {
  return explainMember(problem, findMember(problem, member));
}

/** The price of one of a problem's rows, once `priceRows` has filled the books.
 * @internal */
export function priceOfRow({ matrix, evaluators }: Problem, row: number | LazyRow, books: PriceBook[]): number {
  const { origin, indexTypes, scenario } =
    typeof row === "number"
      ? blockOf(matrix.rowBlocks, row)
      : { ...row.family.statement, origin: row.family.statement, scenario: row.family.scenario };
  const key = typeof row === "number" ? keyOf(blockOf(matrix.rowBlocks, row), row) : row.key;
  return priceIn(books[scenario], evaluators[scenario], origin.name, indexTypes, key);
}

/** The same, with what it comes to in a solution. */
export async function explainSolved(problem: Problem, name: string, solution: Solution): Promise<Explanation> {
  const member = findMember(problem, name);
  const explanation = explainMember(problem, member);
  const result = await restoredResult(problem, solution);
  const x = pointOf(result);
  // The point is held to the file's outputs only within a tolerance.
  const shown = (value: number, scale = 1): number => Number((cleaned(value / 1e3, scale) * 1e3).toPrecision(9));
  if ("column" in member)
    return { ...explanation, value: shown(x[member.column], problem.scaling.column(member.column)) };
  if ("expansion" in member)
    return { ...explanation, value: member.expansion.valueAt && shown(member.expansion.valueAt(x)) };
  const { row } = namedRow(problem, member.row);
  const value = activityOf(row, x);
  const scale = problem.scaling.ofExpression(row);
  const books = emptyBooks(problem);
  await priceRows(result, {}, books);
  const slack = shown(Math.max(0, Math.min(value - row.lower, row.upper - value)), scale);
  return { ...explanation, value: shown(value, scale), slack, price: priceOfRow(problem, member.row, books) };
}
