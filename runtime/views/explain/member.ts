import type { Origin } from "../../../compiler/ir.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { findColumn, findRow } from "../../problem/lookup.js";
import { blockOf } from "../../problem/matrix/blocks.js";
import type { Problem } from "../../problem/problem.js";
import { columnName, namedRow, numberText, rangeText, rowText, sourceOf } from "../../problem/row-text.js";
import { refusal } from "../../support/errors.js";

/** A row or a variable, with its numbers and its declaration. */
export interface Explanation {
  name: string;
  lines: string[];
  owner: string;
  doc?: string;
  source?: { place: string; line: number; lines: string[] };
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

/** One row or variable, such as `eq_ramp_up[g1,3]`. A family's name alone gives its first member. */
export function explain(problem: Problem, member: string): Explanation {
  const parsed = parseMember(member);
  if (!parsed)
    throw refusal("bad-option", `${JSON.stringify(member)} does not name a row`, "write it as eq_ramp_up[g1,3]");
  const { name, index } = parsed;
  const hasName = (origin: Origin): boolean => origin.name === name;
  const block = problem.matrix.columnBlocks.find(({ origin }) => hasName(origin));
  if (block || problem.ir.definitions.some((definition) => definition.kind === "var" && hasName(definition))) {
    return explainColumn(problem, block && !index ? block.first : findColumn(problem, name, index ?? []));
  }
  return explainRow(problem, (index ? undefined : firstRowOf(problem, hasName)) ?? findRow(problem, name, index ?? []));
}
