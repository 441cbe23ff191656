import { didYouMean } from "../../compiler/index.js";
import type { IndexType, Origin } from "../../compiler/ir.js";
import { refusal, UcmcError } from "../support/errors.js";
import type { LazyRow } from "./lazy/family.js";
import type { Block } from "./matrix/blocks.js";
import { findColumnId, findRowId, nameOf, needsScenario, resolveIndex, withIndex, type Index } from "./names.js";
import type { Problem } from "./problem.js";

function absent(
  problem: Problem,
  what: string,
  name: string,
  index: Index,
  declared: Origin[],
  blocks: Block[],
): UcmcError {
  const labels = declared.filter((origin) => origin.name === name).map(({ span }) => ({ span }));
  const example = blocks.find(({ origin }) => origin.name === name);
  if (labels.length === 0 && !example) {
    return refusal(
      "unknown-name",
      `the model has no ${what} \`${name}\``,
      didYouMean(
        name,
        declared.map((origin) => origin.name),
      ),
    );
  }
  const message = `there is no ${what} ${withIndex(name, index)}: on this instance its loops and conditions leave it out`;
  const hint = example && `${nameOf(blocks, example.first, problem.scenarios)} is one that exists`;
  return new UcmcError([{ severity: "error", code: "unknown-name", message, labels, hint }], problem.sources);
}

/** An index whose steps count from the problem's first, with the steps of the whole horizon. */
function inHorizon({ offset }: Problem, types: IndexType[] = [], index: Index): Index {
  const named = index.length - types.length;
  return index.map((each, at) => (types[at - named]?.kind === "time" && offset > 0 ? Number(each) + offset : each));
}

export function findColumn(problem: Problem, name: string, index: Index): number {
  const { matrix, scenarios, ir } = problem;
  const types = matrix.columnBlocks.find(({ origin }) => origin.name === name)?.indexTypes;
  const column = findColumnId(matrix.columnBlocks, name, inHorizon(problem, types, index), scenarios);
  if (column >= 0) return column;
  throw absent(
    problem,
    "variable",
    name,
    index,
    ir.definitions.filter(({ kind }) => kind === "var"),
    matrix.columnBlocks,
  );
}

/** The number of an ordinary row, or a lazy row itself. */
export function findRow(problem: Problem, name: string, index: Index): number | LazyRow {
  const { matrix, scenarios, ir, lazy } = problem;
  const types = ir.statements.find((each) => each.kind === "row" && each.name === name)?.indexTypes;
  const whole = inHorizon(problem, types, index);
  const row = findRowId([...matrix.rowBlocks, ...matrix.repeatedRows], name, whole, scenarios);
  if (row >= 0) return row;
  for (const family of lazy.filter(({ statement }) => statement.name === name)) {
    const { scenario, key } = resolveIndex(name, family.statement.indexTypes, whole, scenarios);
    if (scenario === undefined && scenarios.length > 1) throw needsScenario(name, index, scenarios);
    const lazyRow = (scenario ?? 0) === family.scenario ? family.find(key) : undefined;
    if (lazyRow) return lazyRow;
  }
  throw absent(
    problem,
    "row",
    name,
    index,
    ir.statements.filter(({ kind }) => kind === "row"),
    matrix.rowBlocks,
  );
}
