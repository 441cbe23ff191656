import { join, relative } from "node:path";
import { LineMap } from "../../compiler/index.js";
import type { Origin } from "../../compiler/ir.js";
import { BASE_CASE, type FlowTerm } from "../data/network/network.js";
import { shortPath } from "../support/errors.js";
import { packagePath } from "../support/package.js";
import type { LazyRow } from "./lazy/family.js";
import { blockOf } from "./matrix/blocks.js";
import { activity, rowOf, type Row } from "./matrix/lp.js";
import { labelsOf, nameOf, withIndex } from "./names.js";
import type { Problem } from "./problem.js";

export function numberText(value: number): string {
  return Number.isFinite(value) ? String(Number(value.toPrecision(10))) : value > 0 ? "inf" : "-inf";
}

export function rangeText(middle: string, lower: number, upper: number): string {
  if (lower === upper) return `${middle} == ${numberText(lower)}`;
  if (lower > -Infinity && upper === Infinity) return `${middle} >= ${numberText(lower)}`;
  return `${lower === -Infinity ? "" : `${numberText(lower)} <= `}${middle} <= ${numberText(upper)}`;
}

export function columnName({ matrix, scenarios }: Problem, column: number): string {
  return nameOf(matrix.columnBlocks, column, scenarios);
}

function flowName({ family }: LazyRow, { contingency, line, step }: FlowTerm): string {
  const { data } = family.evaluator;
  const index = [data.table("Line").names[line], step];
  return contingency === BASE_CASE
    ? withIndex("dc_flow", index)
    : withIndex("dc_outage_flow", [data.table("Contingency").names[contingency], ...index]);
}

/** Some terms with their numbers, and at most `most` of them. */
export function sumText(
  problem: Problem,
  row: Pick<Row, "columns" | "coefficients"> | LazyRow,
  most = Infinity,
): string {
  const flows =
    "flows" in row ? row.flows.map((flow): [number, string] => [flow.coefficient, flowName(row, flow)]) : [];
  const count = row.columns.length;
  const columns = Array.from({ length: Math.min(count, most) }, (_, k): [number, string] => [
    row.coefficients[k],
    columnName(problem, row.columns[k]),
  ]);
  const sum = [...flows, ...columns]
    .map(
      ([coefficient, name]) =>
        `${coefficient < 0 ? "-" : "+"} ${Math.abs(coefficient) === 1 ? "" : `${numberText(Math.abs(coefficient))} `}${name}`,
    )
    .join(" ");
  const rest = count > most ? ` + ... (${count - most} more terms)` : "";
  return (sum.replace(/^\+ /, "").replace(/^- /, "-") || "0") + rest;
}

export function rowText(problem: Problem, row: Row | LazyRow, most = Infinity): string {
  return rangeText(sumText(problem, row, most), row.lower, row.upper);
}

/** What the left side of a row comes to at a point. */
export function activityOf(row: Row | LazyRow, x: Float64Array): number {
  if (!("flows" in row) || row.flows.length === 0) return activity(row, x);
  const flows = row.family.evaluator.flowsAt(x);
  return row.flows.reduce((sum, flow) => sum + flows.value(flow), activity(row, x));
}

export interface NamedRow {
  name: string;
  row: Row | LazyRow;
  origin: Origin;
}

export function namedRow(problem: Problem, row: number | LazyRow): NamedRow {
  const { matrix, scenarios, lp } = problem;
  if (typeof row === "number")
    return {
      name: nameOf(matrix.rowBlocks, row, scenarios),
      row: rowOf(lp, row),
      origin: blockOf(matrix.rowBlocks, row).origin,
    };
  const { statement, scenario } = row.family;
  return {
    name: withIndex(statement.name, labelsOf(statement.indexTypes, row.key, scenarios, scenario)),
    row,
    origin: statement,
  };
}

/** `stdlib/storage.ucm:12`, and the declaration's lines. Undefined for what a program has added. */
export function sourceOf(
  { sources }: Pick<Problem, "sources">,
  { span }: Pick<Origin, "span">,
): { place: string; line: number; lines: string[] } | undefined {
  const text = sources.get(span.file);
  if (text === undefined) return undefined;
  const map = new LineMap(text);
  const [first, last] = [map.position(span.start).line, map.position(span.end).line];
  const file = span.file.startsWith(packagePath("stdlib"))
    ? join("stdlib", relative(packagePath("stdlib"), span.file))
    : shortPath(span.file);
  return {
    place: `${file}:${first}`,
    line: first,
    lines: Array.from({ length: last - first + 1 }, (_, offset) => map.lineText(first + offset)),
  };
}
