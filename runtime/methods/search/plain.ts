import type { LazyRow } from "../../problem/lazy/family.js";
import { relaxed } from "../../problem/matrix/lp.js";
import { Stopped, type Solver, type SolverEvent } from "../../solvers/solver.js";
import type { Search, Verdict } from "./search.js";

const FIRST_PHASE_GAP = 0.01;

const MOST_ADDED_AT_ONCE = 200_000;
/** Far beyond any real quantity, and within what a solver can work with. */
const FAR = 1e9;

/** An unbounded program may be so only for want of its lazy rows. Adds some, unless none would hold it back. */
async function addBoundingRows(search: Search, solver: Solver): Promise<boolean> {
  const { problem, active } = search;
  const before = active.rows.length;
  const small = problem.lazy.filter((family) => family.count(MOST_ADDED_AT_ONCE) < MOST_ADDED_AT_ONCE);
  for (const family of small) {
    const rows: LazyRow[] = [];
    family.each((lower, upper) => void rows.push(family.capture(lower, upper)));
    for (const row of rows) active.include(row);
  }
  if (active.rows.length > before || small.length === problem.lazy.length) return active.rows.length > before;
  // The other families are too large to add, so they are screened far out along the way down.
  const lp = relaxed(search.withActiveRows());
  const lower = lp.lower.map((bound) => (bound === -Infinity ? -FAR : bound));
  const upper = lp.upper.map((bound) => (bound === Infinity ? FAR : bound));
  const { x } = await solver.solve({ ...lp, lower, upper }, { gap: 0, seconds: search.secondsLeft });
  if (!x) throw new Stopped();
  return active.add(search.screen(x), search.filter).length > 0;
}

/** The loop of Xavier, Qiu, Wang and Thimmapuram (2019): solve, add the worst violated rows, and solve again. */
export async function solvePlain(
  search: Search,
  solver: Solver,
  twoPhase = search.options.twoPhaseGap !== false,
): Promise<Verdict> {
  const { active, targetGap, hasLazyRows } = search;
  let gap = hasLazyRows && twoPhase ? Math.max(targetGap, FIRST_PHASE_GAP) : targetGap;
  const onEvent = ({ x, bound }: SolverEvent): void => {
    // Bounds come by the clock, so they could end a run at any point.
    if (bound !== undefined && !search.options.deterministic) search.raiseBound(bound);
    if (x) search.offer(x);
  };
  for (let round = 1; ; round++) {
    search.enter(hasLazyRows ? `round ${round}, ${active.rows.length} lazy rows` : "solving");
    const lp = search.withActiveRows();
    const rowsIn = active.rows.length;
    const answer = await solver.solve(lp, { gap, seconds: search.secondsLeft, start: search.best?.x }, onEvent);
    if (answer.status === "unbounded" && (await addBoundingRows(search, solver))) continue;
    if (answer.status === "unbounded") return "unbounded";
    if (answer.status === "infeasible") return search.best || !active.exact ? "exhausted" : "infeasible";
    search.raiseBound(answer.bound);
    const violations = answer.x ? search.offer(answer.x) : [];
    if (answer.status === "stopped") return "exhausted";
    // Another part of a method may have added the broken rows meanwhile.
    active.add(violations, search.filter);
    if (violations.length > 0 && active.rows.length > rowsIn) continue;
    // The solver has proved the gap by its own tolerances, which may be a hair wider than ours.
    if (gap === targetGap)
      return active.exact && (search.progress.gap ?? 1) <= targetGap + 1e-6 ? "optimal" : "exhausted";
    gap = targetGap;
  }
}
