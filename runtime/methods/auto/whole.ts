import { setImmediate } from "node:timers/promises";
import { rounded } from "../../problem/matrix/feasible.js";
import { type Lp, marked, relaxed } from "../../problem/matrix/lp.js";
import { holding, restrict } from "../../problem/matrix/restrict.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { solveExactly } from "../../solvers/branching/sub-mip.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { linearOptimum, Simplex, WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { solvePlain } from "../search/plain.js";
import { Search, type Verdict } from "../search/search.js";

/** About half a second, which is what it takes to start HiGHS and have an answer from it. */
const QUICK_WORK = 0.4 * WORK_PER_SECOND;
/** The relaxation of a larger model would use that up. */
const QUICK_NONZEROS = 20_000;
/** A small model is cheap to solve this closely, whatever the gap. */
const CLOSE_GAP = 1e-6;

/** Branch and bound in this thread, for as long as `QUICK_WORK` lasts. Most small models need nothing else. */
async function solveQuickly(search: Search): Promise<void> {
  const { active } = search;
  search.enter("solving");
  // A limit or Ctrl-C has to get its turn, also in a run of many small solves.
  await setImmediate();
  if (search.secondsLeft <= 0 || search.signal.aborted) return;
  let left = QUICK_WORK;
  const spend = (done: number): boolean => (left -= done) > 0 && !search.signal.aborted;
  for (let known = -1; known < active.rows.length;) {
    known = active.rows.length;
    const whole = search.withActiveRows();
    const reduced = restrict(whole, whole.lower.slice(), whole.upper.slice(), { keepUnused: true });
    if (!reduced) return;
    const { lp, lift } = reduced;
    const root = new Simplex(lp);
    if (root.solveCleanly({ work: left }) !== "optimal" || root.polish() !== "optimal" || root.bound() === -Infinity)
      return;
    search.raiseBound(root.bound());
    if (active.add(search.screen(lift(root.point())), search.filter).length > 0 && spend(root.work)) continue;
    const isWhole = marked(lp.integer).every((column) => !isFractional(root.value(column)));
    const gap = Math.min(CLOSE_GAP, search.targetGap);
    const {
      x,
      bound,
      work: searching,
    } = isWhole
      ? { x: root.point(), bound: root.bound(), work: 0 }
      : solveExactly(lp, { gap, basis: root.basis, diveWork: left / 4, treeWork: left / 2 });
    const point = x && (isWhole ? x : bestOutput(lp, x));
    if (point) active.add(search.offer(lift(point)), search.filter);
    search.raiseBound(bound);
    if (!spend(root.work + searching)) return;
  }
}

/** The continuous columns again, without the perturbation of the search. */
function bestOutput(lp: Lp, x: Float64Array): Float64Array | undefined {
  const fixed = holding(lp, rounded(lp, x), (column) => lp.integer[column] === 1);
  const point = fixed && linearOptimum(fixed.lp, QUICK_WORK);
  return point && fixed.lift(point);
}

/** Linear programs find most of the lazy rows that matter, for far less than a round of the integer one. */
export async function solveWhole(search: Search, solver: HighsSolver): Promise<Verdict> {
  const { active, lp } = search;
  if (lp.index.length <= QUICK_NONZEROS) await solveQuickly(search);
  if (search.proved) return "optimal";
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
