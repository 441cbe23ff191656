import { type Lp, marked, objectiveAt } from "../../problem/matrix/lp.js";
import { Simplex } from "../simplex/simplex.js";
import type { Basis } from "../simplex/vertex.js";
import { boundOf, BranchAndBound } from "./branch-and-bound.js";
import { integersIn, withCounts } from "./counts.js";
import { dive } from "./dive.js";

export interface SubMipRequest {
  /** The rows in which units meet. */
  coupling: number[];
  basis?: Basis;
  /** Only a point below this is of use. */
  cutoff: number;
  /** What the first dive may lose, beyond the relaxation, without a second thought. */
  allowance: number;
  gap: number;
  /** A point at this cost ends the search. */
  enough: number;
  /** Without perturbation, which may stall but can prove any gap. */
  isExact?: boolean;
  /** For the dive, and then for the tree. */
  diveWork: number;
  treeWork: number;
}

export interface SubMipAnswer {
  x?: Float64Array;
  /** Proved for this program. */
  bound: number;
  finished: boolean;
}

/** The relaxation gets this much beyond the budget, as nothing can be had without it. */
const ROOT_WORK = 3e9;

/** Looks for a cheap point of a program, within budgets of work: a dive, and then plunges. */
export function solveSubMip(program: Lp, request: SubMipRequest): SubMipAnswer & { work: number } {
  const { coupling, allowance, gap, enough, diveWork, treeWork } = request;
  const { lp, basis } =
    treeWork > 0 ? withCounts(program, coupling, request.basis) : { lp: program, basis: request.basis };
  const simplex = new Simplex(lp, basis);
  let { cutoff } = request;
  let status = simplex.solveCleanly({ cutoff, work: cutoff < Infinity ? 3 * (diveWork + treeWork) : ROOT_WORK });
  if (request.isExact && status === "optimal") status = simplex.polish();
  const root = { changes: [], bound: status === "infeasible" ? Infinity : simplex.bound(), basis: simplex.basis };
  if (status !== "optimal") return { bound: root.bound, finished: status !== "stopped", work: simplex.work };
  let x = dive(simplex, { leading: integersIn(program, coupling), allowance, work: diveWork, cutoff });
  const cost = x ? objectiveAt(lp, x) : Infinity;
  if (x) cutoff = cost - gap * Math.abs(cost);
  let { bound } = root;
  let finished = bound >= cutoff;
  if (!finished && cost > enough && treeWork > 0) {
    for (const column of marked(lp.integer)) simplex.setBounds(column, lp.lower[column], lp.upper[column]);
    const tree = new BranchAndBound(simplex).search({
      open: [root],
      cutoff,
      gap,
      enough,
      work: treeWork,
      isGreedy: true,
    });
    x = tree.x ?? x;
    bound = Math.max(bound, boundOf(tree));
    finished = tree.open.length === 0;
  }
  return {
    x: x?.slice(0, program.cost.length),
    bound,
    finished,
    work: simplex.work,
  };
}

/** A program that is solved for its own sake, with no schedule to beat and no perturbation. */
export function solveExactly(
  lp: Lp,
  request: Pick<SubMipRequest, "gap" | "diveWork" | "treeWork" | "basis">,
): SubMipAnswer & { work: number } {
  return solveSubMip(lp, {
    ...request,
    coupling: [],
    cutoff: Infinity,
    allowance: 0,
    enough: -Infinity,
    isExact: true,
  });
}
