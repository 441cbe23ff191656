import type { Diagnostic } from "../../compiler/index.js";
import { exportProblem, formatOf, writeExported } from "../problem/export/export.js";
import type { LazyRow } from "../problem/lazy/family.js";
import type { Problem } from "../problem/problem.js";
import { refusal } from "../support/errors.js";
import { LIMITS } from "../support/limits.js";
import { unitWarnings } from "./numerics.js";
import { outageFitWarnings } from "./outage-fit.js";

export interface WriteOptions {
  /** Which lazy rows to write: `all` (the default), those that the linear relaxation needs, or none. */
  lazy?: "all" | "screened" | "none";
  signal?: AbortSignal;
}

export interface Written {
  columns: number;
  rows: number;
  nonzeros: number;
  /** Says which rows the file leaves out, if it leaves out any. */
  omission?: string;
  /** About numbers that may mislead a solver, as a file keeps the model's own units. */
  warnings?: Diagnostic[];
}

async function screenedRows(problem: Problem, signal?: AbortSignal): Promise<LazyRow[]> {
  const { solve } = await import("./solve.js");
  const { status, lazyRows } = await solve(problem, { relax: true, signal, conflictSeconds: 0 });
  if (status === "interrupted") throw refusal("interrupted", "stopped before the lazy rows were screened");
  return lazyRows;
}

/** Writes an MPS or LP file, gzipped if its name ends in `.gz`. */
export async function writeModel(
  path: string,
  problem: Problem,
  { lazy = "all", signal }: WriteOptions = {},
): Promise<Written> {
  const format = formatOf(path);
  const limit = LIMITS.exportedLazyRows;
  let total = 0;
  for (const family of problem.lazy) if (total <= limit) total += family.count(limit + 1 - total);
  if (lazy === "all" && total > limit) {
    const hint =
      "`--lazy screened` writes those that the linear relaxation needs, and `ucmc validate` finds any other that a schedule breaks";
    throw refusal("too-large", `the whole problem has more than ${limit} lazy rows, which is too large to write`, hint);
  }
  const screened = lazy === "screened" && total > 0 ? await screenedRows(problem, signal) : [];
  const kept = lazy === "all" ? total : screened.length;
  const omission =
    kept < total
      ? `This is not the whole problem: it omits lazy rows, and has ${kept} of ${total > limit ? `more than ${limit}` : total}.`
      : undefined;
  const notes = omission ? [omission, "A solution of it may break the omitted limits, so validate that."] : [];
  const exported = exportProblem(problem, format, lazy === "all" ? undefined : screened, notes);
  writeExported(path, exported);
  return {
    columns: exported.lp.cost.length,
    rows: exported.lp.rowLower.length,
    nonzeros: exported.lp.index.length,
    omission,
    warnings: [...unitWarnings(problem), ...outageFitWarnings(problem)],
  };
}
