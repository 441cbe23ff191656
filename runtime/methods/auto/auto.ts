import { relaxed } from "../../problem/matrix/lp.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { Stopped } from "../../solvers/solver.js";
import { solvePlain } from "../search/plain.js";
import type { Search, Verdict } from "../search/search.js";
import { Decomposition } from "./decomposition.js";
import { NoOptimum, Pricing } from "./pricing.js";
import { raiseBound } from "./proof.js";
import { Relaxation } from "./relaxation.js";
import { samplePrices } from "./sample.js";
import { ScheduleFinder } from "./schedules.js";

/** Below this many nonzeros, the solver takes the whole model faster than it could be split. */
const SMALL = 6000;
/** Up to this many nonzeros, the solver's own cuts are likely to raise the bound soon. */
const MEDIUM = 400_000;
/** If the relaxation takes longer than this, a first schedule is made from it as it stands. */
const PATIENCE_SECONDS = 15;
const MOST_ROUNDS = 300;
/** The second try at the bound takes another path, and leaves the search for schedules to the others. */
const RIVAL = {
  random_seed: 1,
  time_limit: 60,
  mip_heuristic_effort: 0,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
};
const PROBES = [0.01, 0.04, 0.15, 0.5];
const [MOST_CORES, FIRST_CORE_SECONDS] = [6, 5];

async function finderFor(
  decomposition: Decomposition,
  pricing: Pricing,
  { x, prices }: Relaxation,
  share: number,
): Promise<ScheduleFinder> {
  return new ScheduleFinder(decomposition, pricing, {
    x,
    prices,
    probes: [await pricing.probe(prices, share)],
    feedback: [],
  });
}

/** Solves the relaxation. Gives what can find schedules near it. */
async function solveRelaxation(
  decomposition: Decomposition,
  solvers: HighsSolver[],
): Promise<ScheduleFinder | undefined> {
  const { search, lp, structure } = decomposition;
  const { relax, timeLimit = Infinity } = search.options;
  const [first] = solvers;
  search.enter("estimating prices");
  const sampled = search.inTime(() => samplePrices(lp, structure, first));
  // A failure is met where the prices are awaited, unless the time runs out before that.
  sampled.catch(() => undefined);
  const pricing = search.inTime(() => new Pricing(decomposition, solvers));
  const relaxation = new Relaxation(decomposition, pricing, first, await sampled);
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    search.enter(
      `relaxation, round ${round}${search.active.rows.length > 0 ? `, ${search.active.rows.length} lazy rows` : ""}`,
    );
    const done = await relaxation.improve(search.targetGap / 25);
    if (done || (!relax && search.seconds > 0.6 * timeLimit)) break;
    if (!relax && !search.best && search.seconds > Math.min(PATIENCE_SECONDS, timeLimit / 4)) {
      search.enter("a first schedule");
      await (await finderFor(decomposition, pricing, relaxation, PROBES[1])).round(first, 0);
    }
  }
  if (relax) return undefined;
  search.enter("rounding the relaxation");
  return finderFor(decomposition, pricing, relaxation, PROBES[0]);
}

/**
 * One solver rounds the relaxation and then improves the schedule in small steps. The other takes ever larger cores of
 * the problem, and at last the whole, which is what can raise the bound.
 */
async function closeGap(search: Search, finder: ScheduleFinder, [first, second]: HighsSolver[]): Promise<Verdict> {
  // The other two stay free to answer prices.
  const prover = new HighsSolver(search.signal);
  const isMedium = search.lp.index.length <= MEDIUM;
  let [isOver, isProving, hasRival] = [false, false, false];
  const rounded = finder.round(first, 3).then(() => finder.widen(PROBES.slice(1)));
  const improve = async (): Promise<never> => {
    await rounded;
    search.enter("improving the schedule");
    while (!isOver && !search.signal.aborted) {
      await finder.improve(first);
      // How soon cuts close a gap is much a matter of luck, so a second try is worth more than a stalled search.
      if (isMedium && isProving && finder.isStalled && !hasRival) {
        hasRival = true;
        await raiseBound(finder, [first], RIVAL);
      }
      // There may be nothing to improve yet, and timers need their turn.
      await new Promise((resolve) => setTimeout(resolve, search.best ? 0 : 100));
    }
    throw new Stopped();
  };
  const prove = async (): Promise<Verdict> => {
    const cores = isMedium ? 2 : MOST_CORES;
    for (let [core, depth, seconds] = [0, 0, FIRST_CORE_SECONDS]; core < cores && depth < PROBES.length; core++) {
      const finished = await finder.solveCore(second, depth, seconds);
      await rounded;
      if (finished) depth++;
      seconds *= 2;
    }
    search.enter("raising the bound");
    isProving = true;
    await raiseBound(finder, [prover, second]);
    // Should that end without a proof, the whole model settles the matter.
    return solvePlain(search, prover, false);
  };
  try {
    return await Promise.race([prove(), improve()]);
  } finally {
    isOver = true;
    prover.close();
  }
}

/** Linear programs find most of the lazy rows that matter, for far less than a round of the integer one. */
async function solveWhole(search: Search, solver: HighsSolver): Promise<Verdict> {
  const { active } = search;
  for (let known = -1; search.hasLazyRows && !search.options.relax && active.rows.length > known;) {
    known = active.rows.length;
    const { status, x, bound } = await solver.solve(relaxed(search.withActiveRows()), {
      gap: 0,
      seconds: search.secondsLeft,
    });
    if (status === "optimal") search.raiseBound(bound);
    if (x) active.add(search.screen(x), search.filter);
  }
  return solvePlain(search, solver, false);
}

/** Bounds the problem by pricing its units, and finds schedules near that bound. See docs/methods.md. */
export async function solveAuto(search: Search, solver: HighsSolver): Promise<Verdict> {
  // A real-time market has its commitment held, which leaves little but a linear program.
  const isDispatch = search.problem.window?.horizon.isOpenEnded;
  const decomposition =
    search.lp.index.length > (isDispatch ? MEDIUM : SMALL) ? search.inTime(() => Decomposition.of(search)) : undefined;
  if (!decomposition || decomposition.structure.units.length < 2) return solveWhole(search, solver);
  const solvers = [solver, new HighsSolver(search.signal)];
  try {
    const finder = await solveRelaxation(decomposition, solvers).catch((error: unknown) => {
      if (!(error instanceof NoOptimum)) throw error;
    });
    return await (finder ? closeGap(search, finder, solvers) : solvePlain(search, solver, false));
  } finally {
    solvers[1].close();
  }
}
