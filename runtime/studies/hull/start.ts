import { Decomposition } from "../../methods/auto/decomposition.js";
import { NoOptimum, Pricing } from "../../methods/auto/pricing.js";
import { Relaxation } from "../../methods/auto/relaxation.js";
import { samplePrices } from "../../methods/auto/sample.js";
import { fixedProgram, type LinearOptimum, solveLinear } from "../../methods/duals.js";
import type { Result } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { Search } from "../../methods/search/search.js";
import { joined } from "../../problem/matrix/lp.js";
import { Pool } from "../../solvers/pool/pool.js";
import { Stopped } from "../../solvers/solver.js";
import type { RowPrices } from "../responses/split.js";

/** Below this many nonzeros, HiGHS solves the relaxation sooner than it could be split. */
const SMALL = 20_000;
/** The hull's prices differ from the relaxation's anyway, so more digits would be wasted. */
const PRECISION = 1e-4;
const MOST_ROUNDS = 200;

function scaled({ duals, dualScales, lazyRows }: LinearOptimum): RowPrices {
  return { duals: duals.map((dual, row) => dual / dualScales[row]), lazyRows };
}

/** The prices of `auto`'s relaxation, as far as it gets in time. Undefined if it gets nowhere. */
async function decomposedPrices(search: Search): Promise<RowPrices | undefined> {
  const decomposition = Decomposition.of(search);
  if (!decomposition || decomposition.structure.units.length < 2) return undefined;
  const pool = new Pool({ ...search.options, signal: search.signal });
  let relaxation: Relaxation | undefined;
  try {
    relaxation = new Relaxation(
      decomposition,
      new Pricing(decomposition, pool),
      pool,
      await samplePrices(decomposition, pool),
    );
    for (let round = 1; round <= MOST_ROUNDS && !(await relaxation.improve(PRECISION)); round++)
      search.enter(`convex hull prices, relaxation round ${round}`);
  } catch (error) {
    if (error instanceof NoOptimum) return undefined;
    if (!(error instanceof Stopped)) throw error;
  } finally {
    pool.close();
  }
  if (!relaxation) return undefined;
  const { prices } = relaxation;
  const lazy = decomposition.coupling.filter((row) => row.lazy);
  const own = new Float64Array(search.lp.rowLower.length);
  for (const id of decomposition.structure.coupling.keys()) own[decomposition.originalRow(id)] = prices[id];
  return {
    duals: joined(
      own,
      lazy.map(({ id }) => prices[id] ?? 0),
    ),
    lazyRows: lazy.flatMap((row) => row.lazy ?? []),
  };
}

export async function conventionalPrices(result: Result): Promise<RowPrices> {
  return scaled(await solveLinear(result.problem, fixedProgram(result), result.lazyRows));
}

/** The duals of the linear relaxation. If the time runs out before there are any, those with the commitment fixed. */
export async function startingPrices(result: Result, options: SolveOptions): Promise<RowPrices> {
  const { problem, lazyRows } = result;
  const search = new Search(problem, options);
  try {
    for (const row of lazyRows) search.active.include(row);
    search.enter("convex hull prices, relaxation");
    const isLarge = problem.lp.index.length > SMALL;
    const prices = isLarge && !search.signal.aborted ? await decomposedPrices(search) : undefined;
    return prices ?? scaled(await solveLinear(problem, problem.lp, lazyRows, isLarge ? search.signal : undefined));
  } catch (error) {
    if (!(error instanceof Stopped)) throw error;
    return conventionalPrices(result);
  } finally {
    search.close();
  }
}
