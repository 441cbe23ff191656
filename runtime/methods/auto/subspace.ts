import { marked, picked, placed, relaxed } from "../../problem/matrix/lp.js";
import { restrict } from "../../problem/matrix/restrict.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { type BoxedProgram, boxedProgram } from "./box-step.js";
import { Decomposition } from "./decomposition.js";

/** A subspace as a program of its own. */
export interface Subproblem extends BoxedProgram {
  /** Those of its rows that are the problem's own coupling rows. */
  coupling: number[];
  lift(x: Float64Array): Float64Array;
}

/** The columns on which some points disagree are free, and all others are held where the points agree. */
export class Subspace {
  readonly free: Uint8Array;
  readonly anchor: Float64Array;

  /** A NaN in a point frees its column. */
  constructor(
    private readonly decomposition: Decomposition,
    anchor: Float64Array,
    others: Float64Array[] = [],
  ) {
    const { integer, lower, upper } = decomposition.lp;
    const free = (this.free = new Uint8Array(anchor.length));
    const held = (this.anchor = anchor.slice());
    for (let column = 0; column < held.length; column++) {
      const value = held[column];
      if (Number.isNaN(value)) held[column] = Math.min(upper[column], Math.max(lower[column], 0));
      if (Number.isNaN(value) || (integer[column] && isFractional(value))) free[column] = 1;
      else if (integer[column]) held[column] = Math.round(value);
    }
    for (const point of others) this.include(point);
  }

  get size(): number {
    const { free } = this;
    let count = 0;
    for (let column = 0; column < free.length; column++) count += free[column];
    return count;
  }

  /** Says whether that freed any column. */
  include(point: Float64Array): boolean {
    const { free, anchor } = this;
    let grew = false;
    for (let column = 0; column < anchor.length; column++) {
      if (Math.abs(point[column] - anchor[column]) <= 1e-7 || free[column]) continue;
      free[column] = 1;
      grew = true;
    }
    return grew;
  }

  /** The same for a list of columns. */
  release(columns: Iterable<number>): boolean {
    let grew = false;
    for (const column of columns) {
      grew ||= !this.free[column];
      this.free[column] = 1;
    }
    return grew;
  }

  /** Undefined if it is plainly infeasible. It starts from `prices`, and with `widths` for them it is a relaxed master program. */
  subproblem(prices: Float64Array, widths?: number[]): Subproblem | undefined {
    const { decomposition, anchor } = this;
    const { coupling, parts, lp: whole, structure } = decomposition;
    // With these free, no price is so high that it proves nothing.
    for (const { penalties = [] } of coupling) this.release(penalties);
    const columns = marked(this.free);
    const rows = decomposition.rowsWith(columns);
    const part = parts.take(columns, rows, anchor, coupling);
    const restriction = restrict(widths ? relaxed(part) : part, part.lower, part.upper, {
      keepFirstRows: widths ? coupling.length : 0,
    });
    if (!restriction) return undefined;
    const kept = Array.from(restriction.rows.subarray(0, coupling.length)).flatMap((row) => coupling[row] ?? []);
    const ids = {
      columns: picked(columns, restriction.columns),
      rows: restriction.rows.subarray(kept.length).map((row) => whole.cost.length + rows[row - coupling.length]),
      couplingFrom: whole.cost.length + whole.rowLower.length,
    };
    return {
      ...boxedProgram(restriction.lp, kept, prices, widths && kept.map(({ id }) => widths[id]), ids),
      coupling: [...kept.keys()].filter((row) => kept[row].id < structure.coupling.length),
      lift: (x) => placed(restriction.lift(x), columns, anchor.slice()),
    };
  }
}
