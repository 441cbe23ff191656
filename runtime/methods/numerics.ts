import type { Diagnostic } from "../../compiler/index.js";
import { blockOf, type Block } from "../problem/matrix/blocks.js";
import { largestOnInteger } from "../problem/matrix/feasible.js";
import { impliedBounds } from "../problem/matrix/implied-bounds.js";
import type { Lp } from "../problem/matrix/lp.js";
import { LARGEST_FOR_SOLVERS } from "../problem/matrix/terms.js";
import { nameOf } from "../problem/names.js";
import type { Problem } from "../problem/problem.js";
import { columnName } from "../problem/row-text.js";
import { UcmcError, warning } from "../support/errors.js";
import type { Status } from "./result.js";
import type { Search } from "./search/search.js";

/** Up to this, HiGHS's finest tolerance keeps a row within the validator's. Other solvers are left at their own. */
const LARGEST_FOR_HIGHS = 1e8;
const LARGEST_FOR_OTHERS = 1e6;
/** Solvers drop a coefficient that is no larger. */
const DROPPED = 1e-9;
/** A term that can reach this is more than a solver's tolerance. */
const FELT = 1e-5;
/** Solvers take a reduced cost below this for zero. */
const DUAL_TOLERANCE = 1e-7;
const BIG_M_HINT =
  "a very large coefficient lets a variable that is almost 0 act like 1; make it as small as the model allows";
const RANGE_HINT = "no choice of units brings these numbers together; leave the term out, or bound the variable";

/** A finding about a row or a column, at the line that declares it. */
function about(
  problem: Problem,
  blocks: Block[],
  id: number,
  text: (name: string) => string,
  hint: string,
): Diagnostic {
  const { span } = blockOf(blocks, id).origin;
  const finding = warning("numerics", text(nameOf(blocks, id, problem.scenarios)), hint);
  return { ...finding, labels: span.file === "" ? [] : [{ span }] };
}

function rowOfEntry({ start }: Lp, entry: number): number {
  return start.findLastIndex((first) => first <= entry);
}

/** Refuses a problem with a coefficient that is infinite to solvers even once it is scaled. */
export function assertSolvable(problem: Problem, scaled: Lp): void {
  let entry = scaled.value.length - 1;
  while (entry >= 0 && Math.abs(scaled.value[entry]) < LARGEST_FOR_SOLVERS) entry--;
  if (entry < 0) return;
  const text = (name: string): string =>
    `${name} has a coefficient of ${problem.lp.value[entry]}, which a solver takes for infinite`;
  const finding = about(problem, problem.matrix.rowBlocks, rowOfEntry(scaled, entry), text, BIG_M_HINT);
  throw new UcmcError([{ ...finding, severity: "error", code: "bad-model" }], problem.sources);
}

function largeCoefficient({ problem, lp, options }: Search): Diagnostic[] {
  const { size, entry } = largestOnInteger(lp);
  if (size <= (options.solver === undefined ? LARGEST_FOR_HIGHS : LARGEST_FOR_OTHERS)) return [];
  const text = (name: string): string =>
    `${name} has a coefficient of ${Math.abs(problem.lp.value[entry])} on an integer variable, so the solver's bound or verdict may be wrong`;
  return [about(problem, problem.matrix.rowBlocks, rowOfEntry(lp, entry), text, BIG_M_HINT)];
}

/** A coefficient or a cost that a solver takes for zero, on a column that can be large enough for that to matter. */
function lostTerms({ problem, lp, scaling }: Search): Diagnostic[] {
  const { columnBlocks, rowBlocks } = problem.matrix;
  let bounds: Pick<Lp, "lower" | "upper"> | undefined;
  const matters = (column: number, size: number, least: number): boolean => {
    bounds ??= impliedBounds(lp);
    const reach = Math.max(Math.abs(bounds.lower[column]), Math.abs(bounds.upper[column]));
    return size * reach > least && (reach < Infinity || !scaling.isKept(blockOf(columnBlocks, column).origin));
  };
  for (let entry = 0; entry < lp.value.length; entry++) {
    const size = Math.abs(lp.value[entry]);
    if (size > DROPPED || !matters(lp.index[entry], size, FELT)) continue;
    const text = (name: string): string =>
      `in ${name}, the coefficient of ${columnName(problem, lp.index[entry])} is too small beside the others for a solver to see, so its bound or verdict may be wrong`;
    return [about(problem, rowBlocks, rowOfEntry(lp, entry), text, RANGE_HINT)];
  }
  const column = lp.cost.findIndex(
    (cost, at) => cost !== 0 && Math.abs(cost) < DUAL_TOLERANCE && matters(at, Math.abs(cost), 1),
  );
  const text = (name: string): string =>
    `the cost of ${name} is too small beside the others for a solver to see, so its bound may be wrong`;
  return column < 0 ? [] : [about(problem, columnBlocks, column, text, RANGE_HINT)];
}

/** Says so if numbers that scaling cannot mend have cost the run a schedule, or may have. */
export function numericWarnings(search: Search, status: Status): Diagnostic[] {
  const { problem, lastBrokenRow } = search;
  const lost = lostTerms(search);
  if (status !== "unproved" || lastBrokenRow < 0 || lost.length > 0) return [...largeCoefficient(search), ...lost];
  const text = (name: string): string =>
    `a schedule from the solver was not used, as it breaks ${name} once its integer variables are made whole`;
  return [about(problem, problem.matrix.rowBlocks, lastBrokenRow, text, BIG_M_HINT)];
}

/** Solvers scale a little by themselves. Beyond this they cannot be relied on to. */
const SAFE_OCTAVES = 16;

/** For a file that another solver will read as it is. */
export function unitWarnings(problem: Problem): Diagnostic[] {
  const { lp, scaling, matrix } = problem;
  const isFar = (scale: number): boolean => Math.abs(Math.log2(scale)) > SAFE_OCTAVES;
  const column = lp.cost.findIndex((_, at) => isFar(scaling.column(at)));
  const [blocks, id] =
    column >= 0 ? [matrix.columnBlocks, column] : [matrix.rowBlocks, scaling.rows(lp).findIndex(isFar)];
  const text = (name: string): string =>
    `the numbers of ${name} are far from 1, and the file keeps them so, which can make a solver call a wrong answer optimal`;
  const hint = "write it in another unit, or use `ucmc solve --solver`, which scales the model first";
  return id < 0 ? [] : [about(problem, blocks, id, text, hint)];
}
