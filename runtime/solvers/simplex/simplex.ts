import { type Lp, objectiveAt } from "../../problem/matrix/lp.js";
import { iterate } from "./iteration.js";
import { StandardForm } from "./standard-form.js";
import { type Basis, type Snapshot, Vertex } from "./vertex.js";

// A dual simplex method for programs that are solved again and again after small changes. A call of HiGHS has a fixed
// cost in proportion to the program's size, which for a unit or a node is far more than its few iterations.

/** About what one core gets through in a second, in the units of `Simplex.work`. Budgets are multiples of this. */
export const WORK_PER_SECOND = 1e8;
/** A reduced cost this small beside the numbers that cancel in it is rounding. */
export const CANCELLED = 1e-10;

const PERTURBED = 1e-6;

/** `failed` is numerical trouble. */
export type SimplexStatus = "optimal" | "infeasible" | "cut off" | "stopped" | "failed";

export interface SimplexLimits {
  /** Ends once the objective is above this. */
  cutoff?: number;
  /** For a trial that will be undone. */
  iterations?: number;
  work?: number;
}

/** Bounds that it proves hold whatever rounding has done to the basis, as they are worked out from the program itself. */
export class Simplex {
  iterations = 0;
  /** The share by which perturbed costs may have moved the objective. */
  blur = PERTURBED;
  private readonly form: StandardForm;
  private readonly vertex: Vertex;
  private costs: Float64Array;

  constructor(
    readonly lp: Lp,
    basis?: Basis,
  ) {
    this.form = new StandardForm(lp);
    this.vertex = new Vertex(this.form, basis);
    this.vertex.setCosts((this.costs = lp.cost), true);
    this.vertex.inverse.work += 8 * lp.index.length;
  }

  /** Entries touched so far. It stands in for time, and is the same in every run. */
  get work(): number {
    return this.vertex.inverse.work;
  }

  get objective(): number {
    return this.lp.offset + this.vertex.objective * this.vertex.costScale;
  }

  get basis(): Basis {
    return this.vertex.basis;
  }

  set basis(basis: Basis) {
    this.vertex.applyMoves();
    this.vertex.adopt(basis);
    this.vertex.refactorise();
  }

  value(column: number): number {
    return this.vertex.x[column] * this.form.scale[column];
  }

  lower(column: number): number {
    return this.form.madeUp[column] & 1 ? -Infinity : this.form.lower[column] * this.form.scale[column];
  }

  upper(column: number): number {
    return this.form.madeUp[column] & 2 ? Infinity : this.form.upper[column] * this.form.scale[column];
  }

  point(x: Float64Array = new Float64Array(this.form.structurals)): Float64Array {
    const { scale, lower, upper } = this.form;
    const values = this.vertex.x;
    for (let column = 0; column < x.length; column++)
      x[column] = Math.min(upper[column], Math.max(lower[column], values[column])) * scale[column];
    return x;
  }

  costAt(x: Float64Array): number {
    return objectiveAt({ cost: this.costs, offset: this.lp.offset }, x);
  }

  /** Each has a sign that its row's limits allow. */
  duals(): Float64Array {
    const { structurals, rows, scale, madeUp } = this.form;
    const { count, index, value } = this.vertex.duals();
    const duals = new Float64Array(rows);
    for (let at = 0; at < count; at++) {
      const slack = structurals + index[at];
      if (!(madeUp[slack] & (value[at] < 0 ? 1 : 2)))
        duals[index[at]] = (-value[at] * this.vertex.costScale) / scale[slack];
    }
    return duals;
  }

  /** What the present duals prove, by weak duality. `reduced` is given the reduced costs that go with that. */
  bound(reduced: Float64Array = new Float64Array(this.form.structurals)): number {
    const { structurals, rows, scale, lower, upper, madeUp } = this.form;
    const { start, index, value } = this.lp;
    const duals = this.duals();
    let bound = this.lp.offset;
    reduced.set(this.costs);
    for (let row = 0; row < rows; row++) {
      const dual = duals[row];
      if (dual === 0) continue;
      bound += dual * scale[structurals + row] * (dual > 0 ? upper : lower)[structurals + row];
      for (let k = start[row], end = start[row + 1]; k < end; k++) reduced[index[k]] -= dual * value[k];
    }
    for (let column = 0; column < structurals; column++) {
      const cost = reduced[column];
      if (cost === 0) continue;
      if (!(madeUp[column] & (cost > 0 ? 1 : 2))) bound += cost * scale[column] * (cost > 0 ? lower : upper)[column];
      else if (Math.abs(cost) > CANCELLED * this.grossCost(column, duals)) return -Infinity;
    }
    this.vertex.inverse.work += index.length + structurals + rows;
    return bound;
  }

  /** They have to lie within the program's own. */
  setBounds(column: number, lower: number, upper: number): void {
    this.form.setBounds(column, lower, upper);
    this.vertex.rebound(column);
  }

  setRowBounds(row: number, lower: number, upper: number): void {
    this.form.setRowBounds(row, lower, upper);
    this.vertex.rebound(this.form.structurals + row);
  }

  setCosts(costs: Float64Array): void {
    this.blur = PERTURBED;
    this.vertex.setCosts((this.costs = costs), true);
  }

  save(into?: Snapshot): Snapshot {
    return this.vertex.save(into);
  }

  restore(snapshot: Snapshot): void {
    this.vertex.restore(snapshot);
  }

  solve({ cutoff = Infinity, iterations = Infinity, work = Infinity }: SimplexLimits = {}): SimplexStatus {
    const { vertex } = this;
    const { inverse } = vertex;
    const lastIteration = this.iterations + iterations;
    // Far more than any program needs, unless the method cycles.
    const hopeless = this.iterations + 1000 + 20 * vertex.x.length;
    const lastWork = inverse.work + work;
    const scaledCutoff = (cutoff - this.lp.offset) / vertex.costScale;
    vertex.applyMoves();
    for (; this.iterations < hopeless; this.iterations++) {
      if (inverse.isStale) vertex.refactorise();
      if (vertex.objective > scaledCutoff) return "cut off";
      const leaving = vertex.chooseLeaving();
      if (leaving < 0) return Number.isFinite(vertex.objective) ? "optimal" : "failed";
      if (this.iterations >= lastIteration || inverse.work > lastWork) return "stopped";
      const step = iterate(vertex, leaving, iterations < Infinity);
      if (step === "pivoted") continue;
      if (step === "infeasible") return step;
      if (inverse.updates === 0) return "failed";
      vertex.refactorise();
    }
    return "failed";
  }

  /** Goes on from an optimum to that of the costs as they are, without perturbation. */
  polish(): SimplexStatus {
    this.blur = 0;
    this.vertex.setCosts(this.costs, false);
    return this.solve();
  }

  /** Solves, and then again from fresh factors, which sheds the rounding of a long run. */
  solveCleanly(limits: SimplexLimits = {}): SimplexStatus {
    const status = this.solve(limits);
    if (status !== "optimal" || this.vertex.inverse.updates === 0) return status;
    this.vertex.refactorise();
    return this.solve(limits);
  }

  private grossCost(column: number, duals: Float64Array): number {
    const { byColumn, scale, structurals } = this.form;
    let gross = 0;
    for (let k = byColumn.start[column]; k < byColumn.start[column + 1]; k++)
      gross += Math.abs(duals[byColumn.index[k]] * byColumn.value[k] * scale[structurals + byColumn.index[k]]);
    // A basic column's reduced cost is 0 by construction, so what is left is the rounding of all the duals.
    if (this.vertex.position[column] >= 0) gross += this.vertex.costScale;
    return Math.abs(this.costs[column]) + gross / scale[column];
  }
}

/** The optimum of a linear program, if so much work finds it. */
export function linearOptimum(lp: Lp, work: number): Float64Array | undefined {
  const simplex = new Simplex(lp);
  const isSolved =
    simplex.solveCleanly({ work }) === "optimal" && simplex.polish() === "optimal" && simplex.bound() > -Infinity;
  return isSolved ? simplex.point() : undefined;
}
