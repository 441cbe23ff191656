import { HighsSolver } from "../../solvers/highs/highs.js";
import { Pool, WorkerFailure } from "../../solvers/pool/pool.js";
import { warning } from "../../support/errors.js";
import { solvePlain } from "../search/plain.js";
import { Search, type Verdict } from "../search/search.js";
import { solveRelaxation } from "./bounding.js";
import { Cells } from "./cells.js";
import { closeGap } from "./closing.js";
import { Decomposition } from "./decomposition.js";
import { NoOptimum, Pricing } from "./pricing.js";
import { samplePrices } from "./sample.js";
import { ScheduleFinder } from "./schedules.js";
import { solveWhole } from "./whole.js";

/** Below this many nonzeros, the whole model is solved faster than it could be split. */
const SMALL = 6000;
/** A real-time market has its commitment held, which leaves little but a linear program. */
const SMALL_DISPATCH = 400_000;

async function solveDecomposed(search: Search, decomposition: Decomposition): Promise<void> {
  const pool = new Pool({ ...search.options, signal: search.signal, onWork: (work) => search.spend(work) });
  try {
    search.enter("estimating prices");
    const sampled = search.inTime(() => samplePrices(decomposition, pool));
    // A failure is met where the prices are awaited, unless the time runs out before that.
    sampled.catch(() => undefined);
    const context = search.inTime(() => ({
      search,
      decomposition,
      pool,
      pricing: new Pricing(decomposition, pool),
      cells: new Cells(decomposition),
    }));
    const finder = search.inTime(() => new ScheduleFinder(context));
    const marks = await solveRelaxation(context, finder, await sampled);
    if (!search.options.relax) await closeGap(context, finder, marks);
  } finally {
    pool.close();
  }
}

/** Bounds the problem by pricing its units, and finds schedules near that bound. See docs/methods.md. */
export async function solveAuto(search: Search, solver: HighsSolver): Promise<Verdict> {
  const { problem, lp } = search;
  const isLarge = lp.index.length > (problem.window?.horizon.isOpenEnded ? SMALL_DISPATCH : SMALL);
  const decomposition = isLarge ? search.inTime(() => Decomposition.of(search)) : undefined;
  if (!decomposition || decomposition.structure.units.length < 2) return solveWhole(search, solver);
  const earlierWarnings = search.warnings.length;
  try {
    await solveDecomposed(search, decomposition);
  } catch (error) {
    if (!(error instanceof NoOptimum || error instanceof WorkerFailure)) throw error;
    search.warnings.push(
      warning("fallback", `auto handed the whole model to HiGHS, which may be much slower, as ${error.message}`),
    );
  }
  const verdict = await solvePlain(search, solver, false);
  // Then the decomposition had to fail, and the verdict says all.
  if (verdict === "infeasible" || verdict === "unbounded") search.warnings.length = earlierWarnings;
  return verdict;
}
