import { compact, type Lp } from "../../problem/matrix/lp.js";
import { folded, type Folding } from "../../problem/matrix/symmetry.js";
import type { Subtree } from "../../solvers/branching/branch-and-bound.js";
import { withCounts } from "../../solvers/branching/counts.js";
import { Pseudocosts } from "../../solvers/branching/pseudocosts.js";
import type { Basis } from "../../solvers/simplex/vertex.js";
import { BasisMemory } from "./basis-memory.js";
import { type Context, turnWork } from "./context.js";
import type { Core } from "./core.js";
import type { Subproblem } from "./subspace.js";

/** A lane takes every other one of so many of the best open nodes, and leaves the rest to other lanes. */
const NODES_SHARED = 24;
/** Beyond this many bytes of bases, a node starts from wherever the last ended. */
const MOST_STORED = 3e8;

/** A branch-and-bound tree over a core, whose open nodes the lanes share. Like units are merged in it. */
export class Tree {
  open: Subtree[];
  /** No schedule in what has been closed, or lies outside the core, costs less. */
  closed: number;
  readonly lp: Lp;
  readonly folding?: Folding;
  private readonly taken = new Set<Subtree[]>();
  private readonly loaded = new Set<number>();
  private readonly pseudocosts: Float64Array;

  constructor(
    private readonly context: Context,
    readonly core: Core,
    readonly program: Subproblem,
    memory: BasisMemory,
    mayFold: boolean,
  ) {
    const folding = (this.folding = mayFold ? folded(program.lp) : undefined);
    const known = memory.recall(program);
    const { lp, basis } = folding
      ? withCounts(
          folding.lp,
          new Set(program.coupling.map((row) => folding.rowSumOf[row])),
          foldedBasis(folding, known),
        )
      : withCounts(program.lp, program.coupling, known);
    this.lp = compact(lp);
    this.open = [{ changes: [], bound: context.search.bound, basis }];
    this.closed = core.cutoff;
    this.pseudocosts = Pseudocosts.empty(lp.cost.length).table;
  }

  get isExhausted(): boolean {
    return this.open.length + this.taken.size === 0;
  }

  /** Searches for a while, and raises the bound. Gives a whole point if it met one, and a node's relaxation. */
  async grow(lane: number, cutoff: number): Promise<{ x?: Float64Array; relaxed?: Float64Array; work: number }> {
    const { search, pool } = this.context;
    const isTaken = (_: Subtree, at: number): boolean => at < NODES_SHARED && at % 2 === 0;
    const nodes = this.open.filter(isTaken);
    this.open = this.open.filter((node, at) => !isTaken(node, at));
    this.taken.add(nodes);
    const sent = this.pseudocosts.slice();
    const lp = this.loaded.has(lane) ? undefined : this.lp;
    this.loaded.add(lane);
    const answer = await pool.call(
      lane,
      "searchTree",
      lane,
      lp,
      { open: nodes, cutoff, gap: search.targetGap, work: turnWork(this.context) },
      sent,
    );
    answer.pseudocosts.forEach((value, at) => (this.pseudocosts[at] += value - sent[at]));
    this.taken.delete(nodes);
    if (this.open.length * (this.lp.cost.length + this.lp.rowLower.length) > MOST_STORED)
      for (const node of answer.open) node.basis = undefined;
    this.open = [...this.open, ...answer.open].sort((a, b) => a.bound - b.bound);
    this.closed = Math.min(this.closed, answer.closed);
    const waiting = [this.open, ...this.taken].map((list) => list[0]?.bound ?? Infinity);
    search.raiseBound(Math.min(this.closed, ...waiting));
    return {
      work: answer.work,
      x: answer.x && this.unfolded(answer.x),
      relaxed: answer.relaxed && this.unfolded(answer.relaxed),
    };
  }

  /** Like units get equal shares of their sums. */
  private unfolded(x: Float64Array): Float64Array {
    const { folding, program } = this;
    return program.lift(
      folding
        ? new Float64Array(folding.sumOf.length).map(
            (_, column) => x[folding.sumOf[column]] / folding.sizes[folding.sumOf[column]],
          )
        : x,
    );
  }
}

/** Each sum has the status of one of its members. */
function foldedBasis({ sumOf, rowSumOf, lp }: Folding, basis: Basis): Basis {
  const sums = new Uint8Array(lp.cost.length + lp.rowLower.length);
  sumOf.forEach((sum, column) => (sums[sum] = basis[column]));
  rowSumOf.forEach((sum, row) => (sums[lp.cost.length + sum] = basis[sumOf.length + row]));
  return sums;
}
