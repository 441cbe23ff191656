import { part } from "../../problem/matrix/part.js";
import { restrict } from "../../problem/matrix/restrict.js";
import type { HighsOptions } from "../../solvers/highs/highs-model.js";
import type { HighsSolver } from "../../solvers/highs/highs.js";
import { NoOptimum } from "./pricing.js";
import type { ScheduleFinder } from "./schedules.js";

const PROBING_SECONDS = 4;

/** Bounds that every schedule cheaper than `cutoff` keeps to, by what each unit alone loses at the relaxation's prices if it does not. */
async function boundsBelow(
  { decomposition, pricing, guide: { prices } }: ScheduleFinder,
  cutoff: number,
  solvers: HighsSolver[],
): Promise<[Float64Array, Float64Array]> {
  const { lp, structure, coupling } = decomposition;
  const { bound } = await pricing.respond(prices).catch((error: unknown) => {
    if (!(error instanceof NoOptimum)) throw error;
    return { bound: -Infinity };
  });
  const slack = cutoff - bound + 1e-7 * Math.abs(cutoff) + 1e-6;
  const [lower, upper] = [lp.lower.slice(), lp.upper.slice()];
  if (!(slack > 0 && slack < Infinity)) return [lower, upper];
  const { reduced } = pricing.priced(prices);
  const couples = new Uint8Array(lp.cost.length);
  for (const { columns } of coupling.slice(0, structure.coupling.length))
    for (let k = 0; k < columns.length; k++) couples[columns[k]] = 1;
  const units = structure.units.filter(({ columns }) => columns.some((column) => lp.integer[column]));
  await Promise.all(
    solvers.map(async (solver, hand) => {
      const own = units.filter((_, at) => at % solvers.length === hand);
      const programs = own.map(({ columns, rows }) => ({
        lp: part(lp, columns, rows, reduced),
        worthProbing: Uint8Array.from(columns, (column) => couples[column]),
      }));
      const settled = await solver.call("settle", [programs, slack, PROBING_SECONDS]);
      own.forEach(({ columns }, at) =>
        columns.forEach((column, k) => {
          if (!Number.isNaN(settled[at][k])) lower[column] = upper[column] = settled[at][k];
        }),
      );
    }),
  );
  return [lower, upper];
}

/**
 * Raises the bound by branch and cut. To prove the gap it is enough to rule out schedules below a cutoff, and those can
 * differ from the relaxation only in a part of the commitments. So the solver gets just that part.
 */
export async function raiseBound(
  finder: ScheduleFinder,
  solvers: HighsSolver[],
  options: HighsOptions = {},
): Promise<void> {
  const { decomposition } = finder;
  const highs = { mip_heuristic_run_feasibility_jump: false, ...options };
  const { search } = decomposition;
  if (!search.best) return;
  const cutoff = search.best.objective - search.targetGap * Math.abs(search.best.objective) * (1 - 1e-6);
  const [lower, upper] = await boundsBelow(finder, cutoff, solvers);
  for (let rows = -1; rows < search.active.rows.length;) {
    rows = search.active.rows.length;
    const start = decomposition.incumbent as Float64Array;
    // With the best schedule inside, the program is known to be feasible, and the solver has a start.
    const held = (column: number): boolean =>
      lower[column] === upper[column] && Math.abs(start[column] - lower[column]) < 1e-6;
    const { lp } = decomposition.current();
    const core = restrict(
      lp,
      lp.lower.map((bound, column) => (held(column) ? lower[column] : bound)),
      lp.upper.map((bound, column) => (held(column) ? upper[column] : bound)),
    );
    if (!core) return;
    const take = ({ x, bound }: { x?: Float64Array; bound?: number }): void => {
      if (bound !== undefined && bound < Infinity) search.raiseBound(Math.min(bound, cutoff));
      if (x) decomposition.offer(core.lift(x));
    };
    take(
      await solvers[0].solve(
        core.lp,
        { gap: search.targetGap, seconds: search.secondsLeft, start: core.project(start), highs },
        take,
      ),
    );
  }
}
