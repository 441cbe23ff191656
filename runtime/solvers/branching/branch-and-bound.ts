import { type Lp, marked } from "../../problem/matrix/lp.js";
import { Simplex, type SimplexLimits } from "../simplex/simplex.js";
import type { Basis, Snapshot } from "../simplex/vertex.js";
import { Pseudocosts } from "./pseudocosts.js";

// Branch and bound by best bound, with plunges and reliability branching.
// Achterberg, Koch and Martin, Operations Research Letters 33(1), 2005.

/** A column's pseudocosts are trusted after this many observations each way. */
const RELIABLE = 2;
/** Strong branching stops after this many candidates in a row that are no better. */
const LOOKAHEAD = 4;
/** Most of what a branch gains shows in its first iterations. */
const STRONG_ITERATIONS = 40;
/** A plunge goes on while its bound is within this share of the way from the best bound to the cutoff. */
const PLUNGE = 0.5;
const SAME_COST = 1e-7;
export const INTEGRALITY = 1e-7;

/** A part of the search: triples of a column and its two bounds. */
export interface Subtree {
  changes: number[];
  bound: number;
  basis?: Basis;
}

export interface TreeRequest {
  open: Subtree[];
  /** Only points below this are wanted. */
  cutoff: number;
  /** Once there is a point, only those cheaper by this share are. */
  gap: number;
  /** A point at this cost ends the search. */
  enough?: number;
  work: number;
  /** Plunges to the end, to find points and not to raise the bound. */
  isGreedy?: boolean;
}

export interface TreeAnswer {
  open: Subtree[];
  /** No point in the parts that were closed costs less. */
  closed: number;
  x?: Float64Array;
  /** The relaxation at the first node that was solved. */
  relaxed?: Float64Array;
}

/** No point of what was searched costs less. */
export function boundOf({ open, closed }: TreeAnswer): number {
  return open.reduce((least, node) => Math.min(least, node.bound), closed);
}

interface Branching {
  column: number;
  value: number;
  down: number;
  up: number;
}

export class BranchAndBound {
  pseudocosts: Pseudocosts;
  private readonly integers: Int32Array;
  private changes: number[] = [];
  private snapshot?: Snapshot;
  private cutoff = Infinity;
  private lastWork = 0;
  private found: TreeAnswer = { open: [], closed: Infinity };

  constructor(
    readonly simplex: Simplex,
    private readonly lp: Lp = simplex.lp,
  ) {
    this.integers = marked(lp.integer);
    this.pseudocosts = Pseudocosts.empty(lp.cost.length);
  }

  search(request: TreeRequest): TreeAnswer {
    const { simplex } = this;
    const { enough = -Infinity } = request;
    this.lastWork = simplex.work + request.work;
    this.cutoff = request.cutoff;
    const found = (this.found = {
      open: request.open.toSorted((a, b) => b.bound - a.bound),
      closed: Infinity,
    } as TreeAnswer);
    while (found.open.length > 0 && simplex.work < this.lastWork && !(found.x && simplex.costAt(found.x) <= enough)) {
      const node = found.open.pop() as Subtree;
      if (node.bound >= this.cutoff) this.close(node.bound);
      else this.plunge(node, request);
    }
    return found;
  }

  /** Gives the program its own bounds back. */
  leave(): void {
    this.enter({ changes: [], bound: -Infinity });
  }

  /** Follows the cheaper child of each node, and leaves the other open. */
  private plunge(node: Subtree, { gap, isGreedy }: TreeRequest): void {
    const { simplex, found } = this;
    let { bound } = node;
    let last: (Branching & { isUp: boolean; from: number }) | undefined;
    this.enter(node);
    for (;;) {
      const status = this.solve(bound, { work: Math.max(0, this.lastWork - simplex.work) });
      if (status === "stopped") return this.keep({ changes: this.changes.slice(), bound, basis: simplex.basis });
      if (last)
        this.pseudocosts.record(
          last.column,
          last.isUp,
          this.reached(status) - last.from,
          distance(last.value, last.isUp),
        );
      if (status === "closed") return;
      bound = Math.max(bound, simplex.bound());
      if (bound >= this.cutoff) return this.close(bound);
      found.relaxed ??= simplex.point();
      const branching = this.choose(bound);
      last = undefined;
      if (branching === "tightened") continue;
      if (!branching) return this.accept(bound, gap);
      const { column, value } = branching;
      const { basis } = simplex;
      const child = (isUp: boolean): Subtree => ({
        changes: [...this.changes, column, ...this.side(column, value, isUp)],
        bound,
        basis,
      });
      const isUp = branching.up <= branching.down;
      this.keep(child(!isUp));
      const least = found.open[found.open.length - 1].bound;
      if (!isGreedy && bound > least + PLUNGE * (this.cutoff - least)) return this.keep(child(isUp));
      last = { ...branching, isUp, from: simplex.objective };
      this.narrow(column, value, isUp);
    }
  }

  private keep(node: Subtree): void {
    const { open } = this.found;
    open.splice(open.findLastIndex(({ bound }) => bound >= node.bound) + 1, 0, node);
  }

  private close(bound: number): void {
    this.found.closed = Math.min(this.found.closed, bound);
  }

  private accept(bound: number, gap: number): void {
    const x = this.simplex.point();
    const cost = this.simplex.costAt(x);
    if (!this.found.x || cost < this.simplex.costAt(this.found.x)) this.found.x = x;
    this.cutoff = Math.min(this.cutoff, cost - Math.max(gap, this.simplex.blur) * Math.abs(cost) - SAME_COST);
    this.close(bound);
  }

  /** A part that is closed counts as having reached the cutoff. */
  private reached(status: string): number {
    return Math.max(this.simplex.objective, status === "closed" && this.cutoff < Infinity ? this.cutoff : -Infinity);
  }

  private enter({ changes, basis }: Subtree): void {
    const { simplex, lp } = this;
    for (let at = 0; at < this.changes.length; at += 3)
      simplex.setBounds(this.changes[at], lp.lower[this.changes[at]], lp.upper[this.changes[at]]);
    for (let at = 0; at < changes.length; at += 3) simplex.setBounds(changes[at], changes[at + 1], changes[at + 2]);
    this.changes = changes.slice();
    if (basis) simplex.basis = basis;
  }

  private side(column: number, value: number, isUp: boolean): [number, number] {
    return isUp ? [Math.ceil(value), this.simplex.upper(column)] : [this.simplex.lower(column), Math.floor(value)];
  }

  private narrow(column: number, value: number, isUp: boolean): void {
    const bounds = this.side(column, value, isUp);
    this.changes.push(column, ...bounds);
    this.simplex.setBounds(column, ...bounds);
  }

  /** A part that is given up for numerical trouble is closed with the bound that was `known`. */
  private solve(known: number, limits: SimplexLimits): "optimal" | "closed" | "stopped" {
    const { simplex, cutoff } = this;
    // The perturbed objective runs a little ahead of what can be proved.
    let status = simplex.solve({ ...limits, cutoff: cutoff + 3 * simplex.blur * Math.abs(cutoff) });
    let bound = status === "cut off" || status === "failed" ? simplex.bound() : Infinity;
    if (status === "cut off" && bound < cutoff) {
      status = simplex.solve(limits);
      bound = status === "failed" ? bound : Infinity;
    }
    if (status === "optimal" || status === "stopped") return status;
    this.close(Math.max(known, bound));
    return "closed";
  }

  /** Undefined if the point is whole. `tightened` if one side of a candidate was closed at once. */
  private choose(known: number): Branching | "tightened" | undefined {
    const { simplex, pseudocosts } = this;
    const floor = 1e-7 * Math.abs(simplex.objective) + 1e-9;
    const score = ({ down, up }: Branching): number => Math.max(down, floor) * Math.max(up, floor);
    const candidates: Branching[] = [];
    for (const column of this.integers) {
      const value = simplex.value(column);
      if (!isFractional(value)) continue;
      const [down, up] = [false, true].map((isUp) => pseudocosts.gain(column, isUp, distance(value, isUp)));
      candidates.push({ column, value, down, up });
    }
    candidates.sort((a, b) => score(b) - score(a));
    let best: Branching | undefined;
    let isSaved = false;
    let misses = 0;
    for (const candidate of candidates) {
      if (pseudocosts.observations(candidate.column) < RELIABLE && simplex.work < this.lastWork) {
        if (!isSaved) this.snapshot = simplex.save(this.snapshot);
        isSaved = true;
        if (!this.probe(candidate, known)) return "tightened";
      }
      if (!best || score(candidate) > score(best)) {
        best = candidate;
        misses = 0;
      } else if (++misses >= LOOKAHEAD) break;
    }
    return best;
  }

  /** Tries both sides for a few iterations. False if one is closed, and the node is now the other. */
  private probe(candidate: Branching, known: number): boolean {
    const { simplex } = this;
    const { column, value } = candidate;
    const before = simplex.objective;
    const bounds = [simplex.lower(column), simplex.upper(column)] as const;
    for (const isUp of [true, false]) {
      simplex.setBounds(column, ...this.side(column, value, isUp));
      const status = this.solve(known, { iterations: STRONG_ITERATIONS });
      const gain = this.reached(status) - before;
      simplex.setBounds(column, ...bounds);
      simplex.restore(this.snapshot as Snapshot);
      this.pseudocosts.record(column, isUp, gain, distance(value, isUp));
      candidate[isUp ? "up" : "down"] = gain;
      if (status !== "closed") continue;
      this.narrow(column, value, !isUp);
      return false;
    }
    return true;
  }
}

function distance(value: number, isUp: boolean): number {
  return isUp ? Math.ceil(value) - value : value - Math.floor(value);
}

export function isFractional(value: number): boolean {
  return Math.abs(value - Math.round(value)) > INTEGRALITY;
}
