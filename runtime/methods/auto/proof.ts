import { picked } from "../../problem/matrix/lp.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import type { SolverEvent } from "../../solvers/solver.js";
import { UcmcError, warning } from "../../support/errors.js";
import type { Context, Landmarks } from "./context.js";
import { coreBelow } from "./core.js";
import type { Response } from "./pricing.js";
import { ScheduleFinder } from "./schedules.js";
import { Subspace } from "./subspace.js";
import { Tree } from "./tree.js";

/** The core is made anew once a better schedule has taken this share off the room below the cutoff. */
const WORTH_FIXING_AGAIN = 0.5;
/** Unless the tree has already raised the bound by this share of it. */
const WORTH_KEEPING = 0.3;
/** A core with more entries than this is too slow to branch on. */
const LARGEST_CORE = 3e6;
/**
 * A tree that has not closed after so much work for each entry of its core may need the cuts of HiGHS, which then gets
 * the core too. That is a few times what HiGHS takes for its root.
 */
const PATIENCE_PER_ENTRY = 3e4;
/** Perturbed costs cannot prove a smaller gap. */
const SMALLEST_GAP = 1e-5;
/** HiGHS runs out of memory on cores much larger. */
const LARGEST_FOR_HIGHS = 1e6;
const UNFOLDING_WORK = WORK_PER_SECOND;

/** Raises the bound by branch and bound, a slice at a time. */
export class Prover {
  tree?: Tree;
  /** It can do no more, so the proof is left to HiGHS. */
  isSpent = false;
  private isFixing = false;
  private mayFold = true;
  private treeWork = 0;
  private response?: Promise<Response>;
  private leftOver?: Tree;
  private highs?: HighsSolver;
  /** The cutoff and the bound at which the last core was made. */
  private fixedAt?: { cutoff: number; bound: number; rows: number };

  constructor(
    private readonly context: Context,
    private readonly finder: ScheduleFinder,
    private readonly marks: Landmarks,
  ) {}

  /** Whether a lane would have something to do. */
  get hasWork(): boolean {
    return !this.isSpent && !this.isFixing && (this.needsCore || Boolean(this.tree?.open.length));
  }

  async step(lane: number): Promise<void> {
    if (this.needsCore) return this.fix();
    const { context, marks, finder } = this;
    const tree = this.tree as Tree;
    const entries = tree.program.lp.index.length;
    const isStuck = this.treeWork > PATIENCE_PER_ENTRY * entries || context.search.targetGap < SMALLEST_GAP;
    if (isStuck && !this.highs && lane % 2 === 1 && entries <= LARGEST_FOR_HIGHS) {
      const { deterministic, threads } = context.search.options;
      if (!deterministic && threads !== 1) return this.branchAndCut(tree);
      // HiGHS cannot take turns, so here it has to wait until the lanes have ended.
      this.leftOver = tree;
      this.isSpent = true;
      return;
    }
    const { x, relaxed, work } = await tree.grow(lane, this.cutoff);
    this.treeWork += work;
    marks.node = relaxed ?? marks.node;
    if (x) {
      const subspace = new Subspace(context.decomposition, x, marks.probes[0]);
      context.cells.release(subspace, context.cells.differing(x, [], 1));
      await finder.explore(lane, subspace, marks, UNFOLDING_WORK);
    }
    if (tree !== this.tree || !tree.isExhausted || context.search.proved) return;
    // It has closed a part on a point that was no schedule, for want of a lazy row or because merged units can do more.
    const hasNewRows = context.decomposition.ids > (this.fixedAt?.rows ?? 0);
    this.isSpent = !hasNewRows && !tree.folding;
    this.mayFold &&= hasNewRows;
    this.fixedAt = undefined;
  }

  /** The units' integer programs at the relaxation's prices, which prove more than it does. */
  exactResponse(): Promise<Response> {
    return (this.response ??= this.context.pricing.respond(this.marks.prices, "whole"));
  }

  /** Once no lane is at work. */
  async finish(): Promise<void> {
    if (this.leftOver) await this.branchAndCut(this.leftOver);
  }

  close(): void {
    this.highs?.close();
  }

  /** HiGHS takes a lane's place for as long as it runs. */
  private async branchAndCut({ core }: Tree): Promise<void> {
    const { search, decomposition } = this.context;
    // With the best schedule inside, the program is known to be feasible, and HiGHS has a start.
    const best = decomposition.incumbent as Float64Array;
    core.subspace.include(best);
    const program = core.subspace.subproblem(new Float64Array());
    if (!program) return void (this.isSpent = true);
    const start = picked(best, program.ids.subarray(0, program.lp.cost.length));
    const rows = decomposition.ids;
    const highs = (this.highs = new HighsSolver(search.signal));
    const take = ({ x, bound }: SolverEvent): void => {
      if (bound !== undefined && bound < Infinity) search.raiseBound(Math.min(bound, core.cutoff));
      if (x) decomposition.offer(program.lift(x));
    };
    try {
      take(
        await highs.solve(program.lp, { gap: search.targetGap, seconds: search.secondsLeft, start }, (event) =>
          take(search.options.deterministic ? { x: event.x } : event),
        ),
      );
      // If its optimum broke lazy rows, it is worth another try with them.
      if (decomposition.ids > rows) this.highs = this.fixedAt = undefined;
      else this.isSpent = true;
    } catch (error) {
      if (!(error instanceof UcmcError)) throw error;
      search.warnings.push(warning("fallback", `auto went on without HiGHS, as ${error.diagnostics[0].message}`));
    } finally {
      highs.close();
    }
  }

  private get cutoff(): number {
    const { best, targetGap } = this.context.search;
    return best ? best.objective - targetGap * Math.abs(best.objective) * (1 - 1e-6) : Infinity;
  }

  private get needsCore(): boolean {
    const { fixedAt, cutoff } = this;
    if (!fixedAt) return true;
    const { bound } = this.context.search;
    const hasCome = bound - fixedAt.bound > WORTH_KEEPING * (cutoff - fixedAt.bound);
    return !hasCome && fixedAt.cutoff - cutoff > WORTH_FIXING_AGAIN * (fixedAt.cutoff - fixedAt.bound);
  }

  private async fix(): Promise<void> {
    const { context, marks, cutoff } = this;
    this.isFixing = true;
    const core = await coreBelow(context, await this.exactResponse(), cutoff);
    const { search, decomposition } = context;
    this.fixedAt = { cutoff, bound: search.bound, rows: decomposition.ids };
    this.isFixing = false;
    this.tree = undefined;
    if (decomposition.coupling.reduce((sum, { columns }) => sum + columns.length, 0) > LARGEST_CORE) return;
    const program = core.subspace.subproblem(marks.prices);
    if (!program) return search.raiseBound(cutoff);
    if (program.lp.index.length <= LARGEST_CORE)
      this.tree = new Tree(context, core, program, marks.memory, this.mayFold);
  }
}
