import type { Lp } from "../../problem/matrix/lp.js";
import {
  boundOf,
  BranchAndBound,
  isFractional,
  type TreeAnswer,
  type TreeRequest,
} from "../branching/branch-and-bound.js";
import { settledColumns } from "../branching/probing.js";
import { Pseudocosts } from "../branching/pseudocosts.js";
import { solveSubMip, type SubMipAnswer, type SubMipRequest } from "../branching/sub-mip.js";
import { Simplex, type SimplexStatus } from "../simplex/simplex.js";
import type { Basis } from "../simplex/vertex.js";

/** The most for one unit's integer program, or for its probing: a few hundredths of a second. */
const UNIT_WORK = 5e6;
/** The most for an answer that has to be exact. HiGHS does better on a program that needs more. */
const EXACT_WORK = 10 * UNIT_WORK;

/** `whole` solves the integer programs, `polished` loses nothing to perturbation, and `exact` is both. */
export type Precision = "whole" | "polished" | "exact";

export interface UnitProgram {
  lp: Lp;
  /** Its integer columns that are in coupling rows. */
  leading: Int32Array;
}

export interface LinearAnswer {
  status: SimplexStatus;
  x: Float64Array;
  duals: Float64Array;
  basis: Basis;
}

type Counted<Answer> = Answer & { work: number };

/** What a worker does for the main thread. Arguments and results must survive structured cloning. */
export class PoolService {
  private readonly units = new Map<number, (UnitProgram & { simplex?: Simplex })[]>();
  private readonly trees = new Map<number, BranchAndBound>();

  /** Counts a little, so that a run of empty turns uses up a budget too. */
  rest(): Counted<object> {
    return { work: 1e5 };
  }

  /** Keeps a batch of units, so that each solve of one starts from its last basis. An idle lane loads them at once. */
  hold(batch: number, programs: UnitProgram[], isIdle: boolean): Counted<object> {
    this.units.set(batch, isIdle ? programs.map((unit) => ({ ...unit, simplex: new Simplex(unit.lp) })) : programs);
    return { work: 0 };
  }

  /**
   * Solves each unit at its part of `costs`. A bound is NaN where there is no optimum, and infinite where the cost has
   * no floor.
   */
  price(batch: number, costs: Float64Array, precision?: Precision): Counted<{ x: Float64Array; bounds: Float64Array }> {
    const x = new Float64Array(costs.length);
    const { results, work } = this.eachUnit(batch, costs, (simplex, _, first) => {
      if ((precision === "polished" || precision === "exact") && simplex.polish() !== "optimal") return NaN;
      const point = simplex.point(x.subarray(first, first + simplex.lp.cost.length));
      const bound = simplex.bound();
      const isWhole = (): boolean =>
        point.every((value, column) => !simplex.lp.integer[column] || !isFractional(value));
      if (precision === undefined || precision === "polished" || isWhole()) return bound;
      return solveWhole(simplex, bound, point, precision === "exact" ? EXACT_WORK : UNIT_WORK);
    });
    return { x, bounds: Float64Array.from(results, (bound) => bound ?? NaN), work };
  }

  /** `settledColumns` for each unit, of which none may cost more than its limit. */
  probe(batch: number, costs: Float64Array, limits: Float64Array): Counted<{ settled: Float64Array }> {
    const settled = new Float64Array(costs.length).fill(NaN);
    const { work } = this.eachUnit(batch, costs, (simplex, { leading }, first, at) =>
      settled.set(settledColumns(simplex, leading, limits[at], UNIT_WORK), first),
    );
    return { settled, work };
  }

  solveLinear(
    lp: Lp,
    { basis, work, polished }: { basis?: Basis; work: number; polished?: boolean },
  ): Counted<LinearAnswer> {
    const simplex = new Simplex(lp, basis);
    let status = simplex.solveCleanly({ work });
    if (polished && status === "optimal") status = simplex.polish();
    return {
      status,
      x: simplex.point(),
      duals: simplex.duals(),
      basis: simplex.basis,
      work: simplex.work,
    };
  }

  solveSubMip(lp: Lp, request: SubMipRequest): Counted<SubMipAnswer> {
    return solveSubMip(lp, request);
  }

  /** Works on some nodes of a tree. The program is sent once for each lane. */
  searchTree(
    lane: number,
    lp: Lp | undefined,
    request: TreeRequest,
    pseudocosts: Float64Array,
  ): Counted<TreeAnswer & { pseudocosts: Float64Array }> {
    if (lp) this.trees.set(lane, new BranchAndBound(new Simplex(lp, request.open[0].basis)));
    const tree = this.trees.get(lane) as BranchAndBound;
    const before = lp ? 0 : tree.simplex.work;
    tree.pseudocosts = new Pseudocosts(pseudocosts);
    return { ...tree.search(request), pseudocosts, work: tree.simplex.work - before };
  }

  private eachUnit<Result>(
    batch: number,
    costs: Float64Array,
    atOptimum: (simplex: Simplex, unit: UnitProgram, first: number, at: number) => Result,
  ): Counted<{ results: (Result | undefined)[] }> {
    let end = 0;
    let work = 0;
    const results = (this.units.get(batch) ?? []).map((unit, at) => {
      const first = end;
      const cost = costs.subarray(first, (end += unit.lp.cost.length));
      work -= unit.simplex?.work ?? 0;
      unit.simplex?.setCosts(cost);
      const simplex = (unit.simplex ??= new Simplex({ ...unit.lp, cost }));
      const result = simplex.solve() === "optimal" ? atOptimum(simplex, unit, first, at) : undefined;
      work += simplex.work;
      return result;
    });
    return { results, work };
  }
}

/** Gives the bound of the integer program, and writes its best point over `point`. */
function solveWhole(simplex: Simplex, relaxed: number, point: Float64Array, work: number): number {
  const tree = new BranchAndBound(simplex);
  const answer = tree.search({
    open: [{ changes: [], bound: relaxed }],
    cutoff: Infinity,
    gap: 0,
    work,
  });
  tree.leave();
  if (answer.x) point.set(answer.x);
  const bound = boundOf(answer);
  return bound < Infinity ? Math.max(relaxed, bound) : NaN;
}
