import { objectiveAt, relaxed } from "../../problem/matrix/lp.js";
import type { HighsOptions } from "../../solvers/highs/highs-model.js";
import type { HighsSolver } from "../../solvers/highs/highs.js";
import { Stopped } from "../../solvers/solver.js";
import type { Decomposition } from "./decomposition.js";
import { Neighbourhoods, type Guide } from "./neighbourhoods.js";
import { NoOptimum, type Pricing } from "./pricing.js";
import type { Subspace } from "./subspace.js";

/** In a small program near a good point, these cost more than they find. */
const SMALL_MIP: HighsOptions = {
  mip_heuristic_run_feasibility_jump: false,
  mip_allow_restart: false,
  mip_detect_symmetry: false,
};
const MOST_DISPATCH_ROUNDS = 8;
/** How far towards a schedule's own prices the units are asked to respond. */
const FEEDBACK = [0.1, 0.6];

/** Finds schedules by solving neighbourhoods. Several solvers can use one finder at once. */
export class ScheduleFinder {
  private readonly neighbourhoods: Neighbourhoods;
  /** How many commitments a neighbourhood frees, which follows how hard the last ones were. */
  private size = 200;
  private seconds = 2;
  /** Neighbourhoods in a row that gave nothing worth having. */
  private failures = 0;
  private isAskingUnits = false;

  constructor(
    readonly decomposition: Decomposition,
    readonly pricing: Pricing,
    readonly guide: Guide,
  ) {
    this.neighbourhoods = new Neighbourhoods(decomposition, guide);
  }

  /** Rounds the relaxation, looking further and further from it until that gives a schedule. */
  async round(solver: HighsSolver, seconds: number): Promise<void> {
    const { decomposition, neighbourhoods } = this;
    const { search } = decomposition;
    for (let depth = 0; depth < 4; depth++) {
      const restriction = neighbourhoods.nearRelaxation(depth).restrict(decomposition.current().lp);
      const tolerance = 1e-4 * Math.abs(search.bound);
      const x =
        restriction &&
        (await solver.call("dive", [
          restriction.lp,
          { tolerance: Number.isFinite(tolerance) ? tolerance : 0, seconds },
        ]));
      if (x) await this.dispatch(solver, restriction.lift(x));
      if (search.best) return;
    }
  }

  get isStalled(): boolean {
    return this.failures >= 5;
  }

  /** Adds the units' responses to prices further from the relaxation's. */
  async widen(shares: number[]): Promise<void> {
    const { guide, pricing } = this;
    try {
      for (const share of shares) guide.probes.push(await pricing.probe(guide.prices, share));
    } catch (error) {
      if (!(error instanceof NoOptimum)) throw error;
    }
  }

  /** Hands the solver all that is in doubt at one `depth`. Says whether it finished in time. */
  async solveCore(solver: HighsSolver, depth: number, seconds: number): Promise<boolean> {
    const { incumbent } = this.decomposition;
    return this.explore(solver, this.neighbourhoods.nearRelaxation(depth, incumbent), seconds);
  }

  /** Tries one small neighbourhood of the best schedule. */
  async improve(solver: HighsSolver): Promise<void> {
    const { search, incumbent } = this.decomposition;
    const [before, started] = [search.best?.objective, search.seconds];
    if (!incumbent || before === undefined) return;
    const finished = await this.explore(
      solver,
      this.neighbourhoods.around(incumbent, Math.round(this.size)),
      this.seconds,
    );
    this.size = Math.max(
      40,
      Math.min(1e6, this.size * (!finished ? 0.75 : search.seconds - started < this.seconds ? 1.2 : 1)),
    );
    this.failures =
      before - (search.best?.objective ?? before) > 0.01 * (before - search.bound) ? 0 : this.failures + 1;
    if (this.failures % 6 === 5) this.seconds = Math.min(30, 1.5 * this.seconds);
  }

  private async explore(solver: HighsSolver, subspace: Subspace, seconds: number): Promise<boolean> {
    const { decomposition, neighbourhoods } = this;
    const { search, incumbent, lp } = decomposition;
    const before = search.best;
    const { x, finished } = await this.solve(solver, subspace, seconds, incumbent);
    if (!x || (before && objectiveAt(lp, x) > before.objective - 1e-9 * Math.abs(before.objective))) return finished;
    // The other solver may have gained elsewhere meanwhile, and one schedule can have both gains.
    const rival = search.best === before ? undefined : decomposition.incumbent;
    if (rival) decomposition.offer(x);
    const merged = rival && (await this.solve(solver, neighbourhoods.between(rival, x), this.seconds, rival)).x;
    await this.dispatch(solver, merged && objectiveAt(lp, merged) < objectiveAt(lp, x) ? merged : x);
    return finished;
  }

  /** Solves for the best output under the commitment of `start`, until that breaks no lazy row. */
  private async dispatch(solver: HighsSolver, start: Float64Array): Promise<void> {
    const { decomposition, neighbourhoods, pricing } = this;
    const { search, lp } = decomposition;
    decomposition.offer(start);
    const subspace = neighbourhoods.dispatch(start);
    for (let round = 0; round < MOST_DISPATCH_ROUNDS && !search.proved; round++) {
      const { lp: program, coupling } = decomposition.current();
      const restriction = subspace.restrict(relaxed(program));
      const { x, duals } =
        (restriction && (await solver.solve(restriction.lp, { gap: 0, seconds: Infinity, heuristic: true }))) ?? {};
      if (!restriction || !x || !duals) {
        if (neighbourhoods.freeLoose(subspace, Infinity)) continue;
        return;
      }
      const [point, prices] = [restriction.lift(x), restriction.dualsOf(coupling, duals)];
      const freed = subspace.include(pricing.looseResponse(prices, point));
      const added = decomposition.offer(point);
      if (added > 0 || freed) continue;
      if (objectiveAt(lp, point) <= (search.best?.objective ?? Infinity) + 1e-6 * Math.abs(search.bound))
        this.askUnits(prices);
      return;
    }
  }

  /** Where a schedule's prices are far from the relaxation's, the units that respond are those that could mend it. */
  private askUnits(prices: Float64Array): void {
    const { guide, pricing } = this;
    if (this.isAskingUnits) return;
    this.isAskingUnits = true;
    const blend = (weight: number): Float64Array =>
      prices.map((price, position) => weight * price + (1 - weight) * (guide.prices[position] ?? 0));
    void Promise.all(FEEDBACK.map((weight) => pricing.respond(blend(weight))))
      .then((responses) => (guide.feedback = responses.map(({ x }) => x)))
      // The search goes on without it, and meets any failure of a solver at its next call.
      .catch(() => undefined)
      .finally(() => (this.isAskingUnits = false));
  }

  private async solve(
    solver: HighsSolver,
    subspace: Subspace,
    seconds: number,
    start?: Float64Array,
  ): Promise<{ x?: Float64Array; finished: boolean }> {
    const { decomposition } = this;
    const { search } = decomposition;
    const restriction = subspace.restrict(decomposition.current().lp);
    if (!restriction) return { finished: true };
    const { lp, lift, project } = restriction;
    // A point this good ends the run, if it breaks no lazy row.
    const enough = search.bound + search.targetGap * Math.abs(search.bound);
    const highs = {
      ...SMALL_MIP,
      ...(Number.isFinite(enough) ? { objective_target: enough } : {}),
    };
    const gap = Math.max(search.targetGap / 20, (search.progress.gap ?? 0) / 100, 1e-6);
    const request = {
      gap: start ? Math.min(gap, 1e-3) : search.targetGap / 5,
      seconds,
      start: start && project(start),
      heuristic: true,
      highs,
    };
    // Screening each point on the way costs more than it gains, so only the last is kept, in case the run is stopped.
    let latest: Float64Array | undefined;
    try {
      const { x, status } = await solver.solve(lp, request, (event) => (latest = event.x ?? latest));
      return { x: x && lift(x), finished: status !== "stopped" };
    } catch (error) {
      if (error instanceof Stopped && latest && search.stoppedBy) decomposition.offer(lift(latest));
      throw error;
    }
  }
}
