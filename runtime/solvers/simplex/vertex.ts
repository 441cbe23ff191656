import { BasisInverse } from "./basis-inverse.js";
import { DUAL_TOLERANCE } from "./ratio-test.js";
import { PackedVector } from "./sparse-lists.js";
import { StandardForm } from "./standard-form.js";
import { Workspace } from "./workspace.js";

/** How far a basic variable may lie beyond its bounds, in the standard form's scale. */
export const PRIMAL_TOLERANCE = 1e-9;
/** Costs are moved by about this share, at random, so that ties do not stall the method. */
const PERTURBATION = 3e-7;
/** A reduced cost that is wrong by less than this is left from an earlier perturbation, and is shifted and not flipped. */
const LEFT_OVER = 30 * PERTURBATION;
/** With more infeasible variables than this, the leaving one is the best of a part of them. */
const MOST_COMPARED = 100;

/** For each column and then each row: 0 at the lower bound, 1 basic, 2 at the upper. */
export type Basis = Uint8Array;
export const BASIC = 1;
/** The move of a variable that has no bounds, and rests at 0. */
export const EITHER_WAY = 2;

/** A state to come back to. The bounds are not part of it. */
export interface Snapshot {
  x: Float64Array;
  reduced: Float64Array;
  weight: Float64Array;
  position: Int32Array;
  move: Int8Array;
  objective: number;
  stamp: number;
}

function noise(variable: number): number {
  const mixed = Math.imul(variable + 1, 0x9e3779b1);
  return 1 + (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}

/** A dual feasible basis of a standard form, with its values and reduced costs. */
export class Vertex {
  readonly inverse: BasisInverse;
  readonly space: Workspace;
  readonly x: Float64Array;
  /** Perturbed and scaled. */
  readonly cost: Float64Array;
  readonly reduced: Float64Array;
  /** The squared length of each basic variable's row of the inverse. */
  readonly weight: Float64Array;
  /** Negative for a variable that is not basic. */
  readonly position: Int32Array;
  /** 1 for a variable that can rise from its bound, -1 for one that can fall, and 0 for the others. */
  readonly move: Int8Array;
  costScale = 1;
  /** At `cost`. */
  objective = 0;
  /** Holds every basic variable that is beyond its bounds, and some that no longer are. */
  private readonly suspects: Int32Array;
  private readonly isSuspect: Uint8Array;
  private suspectCount = 0;
  private cursor = 0;
  private hasMoves = false;

  constructor(
    readonly form: StandardForm,
    basis?: Basis,
  ) {
    const { structurals, rows } = form;
    const size = structurals + rows;
    this.inverse = new BasisInverse(form.byColumn, structurals, rows);
    this.space = Workspace.of(size + this.inverse.mostUpdates);
    this.x = new Float64Array(size);
    this.cost = new Float64Array(size);
    this.reduced = new Float64Array(size);
    this.weight = new Float64Array(size).fill(1);
    this.position = new Int32Array(size).fill(-1, 0, structurals);
    this.move = new Int8Array(size);
    this.suspects = new Int32Array(size);
    this.isSuspect = new Uint8Array(size);
    if (basis) this.adopt(basis);
    this.inverse.factorise(this.position);
  }

  get basis(): Basis {
    const { position, move } = this;
    const basis = new Uint8Array(move.length);
    for (let variable = 0; variable < basis.length; variable++)
      basis[variable] = position[variable] >= 0 ? BASIC : move[variable] < 0 ? 2 : 0;
    return basis;
  }

  /** Has to be followed by a factorisation. */
  adopt(basis: Basis): void {
    const { position, move, weight } = this;
    for (let variable = 0; variable < basis.length; variable++) {
      if (position[variable] < 0) weight[variable] = 1;
      position[variable] = basis[variable] === BASIC ? 0 : -1;
      move[variable] = 1 - basis[variable];
    }
  }

  /** A column without bounds keeps its cost, as the least change of it could leave no bound to prove. */
  setCosts(costs: Float64Array, isPerturbed: boolean): void {
    const { scale, madeUp, structurals } = this.form;
    const { cost, move, position, reduced } = this;
    let octaves = 0;
    let count = 0;
    // A sample is enough to tell the typical size.
    for (let column = 0, stride = 1 + 2 * (structurals >> 7); column < structurals; column += stride) {
      if (costs[column] === 0) continue;
      octaves += Math.log2(Math.abs(costs[column] * scale[column]));
      count++;
    }
    this.costScale = count > 0 ? 2 ** Math.round(octaves / count) : 1;
    cost.fill(0, structurals);
    for (let column = 0; column < structurals; column++)
      cost[column] = (costs[column] * scale[column]) / this.costScale;
    this.computeReducedCosts();
    for (let variable = 0; isPerturbed && variable < cost.length; variable++) {
      const isColumn = variable < structurals;
      if (position[variable] >= 0 || (isColumn && madeUp[variable])) continue;
      const side = move[variable] || 1;
      const room = reduced[variable] * side;
      if (room < -LEFT_OVER || (!isColumn && room >= 0)) continue;
      const shift = side * (Math.max(0, -room) + PERTURBATION * noise(variable) * (Math.abs(cost[variable]) + 0.1));
      cost[variable] += shift;
      reduced[variable] += shift;
    }
    this.computeValues();
  }

  refactorise(): void {
    this.applyMoves();
    this.inverse.factorise(this.position);
    this.computeReducedCosts();
    this.computeValues();
  }

  /** The duals at `cost`, by row. They are good until the workspace is used again. */
  duals(): PackedVector {
    const { position, cost, inverse, space } = this;
    this.applyMoves();
    for (let variable = 0; variable < cost.length; variable++)
      if (position[variable] >= 0 && cost[variable] !== 0) inverse.addAt(position[variable], cost[variable]);
    inverse.solveTransposed(space.other);
    return space.other;
  }

  /** Takes note that a variable's bounds have changed. */
  rebound(variable: number): void {
    if (this.position[variable] >= 0) return this.suspect(variable);
    const before = this.x[variable];
    this.place(variable);
    this.noteMove(variable, this.x[variable] - before);
  }

  flip(variable: number): void {
    const { x, move, form } = this;
    const before = x[variable];
    move[variable] = move[variable] < 0 ? 1 : -1;
    x[variable] = move[variable] > 0 ? form.lower[variable] : form.upper[variable];
    this.noteMove(variable, x[variable] - before);
  }

  /** Lets the basic variables follow the others' moves. */
  applyMoves(): void {
    if (!this.hasMoves) return;
    this.hasMoves = false;
    this.inverse.solve(this.space.other);
    this.step(this.space.other, 1);
  }

  /** Takes `length` times `direction` from the basic variables. */
  step({ count, index, value }: PackedVector, length: number): void {
    const { x } = this;
    const { lower, upper } = this.form;
    const { variableAt } = this.inverse.factors;
    for (let k = 0; k < count; k++) {
      const variable = variableAt[index[k]];
      const next = (x[variable] -= length * value[k]);
      if (next < lower[variable] - PRIMAL_TOLERANCE || next > upper[variable] + PRIMAL_TOLERANCE)
        this.suspect(variable);
    }
  }

  suspect(variable: number): void {
    if (this.isSuspect[variable]) return;
    this.isSuspect[variable] = 1;
    this.suspects[this.suspectCount++] = variable;
  }

  /** The infeasible variable with the steepest edge, or -1. Forrest and Goldfarb, Mathematical Programming 57, 1992. */
  chooseLeaving(): number {
    const { suspects, x, weight, position } = this;
    const { lower, upper } = this.form;
    let best = -1;
    let steepest = 0;
    let at = this.suspectCount > MOST_COMPARED ? this.cursor : 0;
    let compared = 0;
    while (compared < MOST_COMPARED && compared < this.suspectCount) {
      if (at >= this.suspectCount) at = 0;
      const variable = suspects[at];
      const beyond = Math.max(lower[variable] - x[variable], x[variable] - upper[variable]);
      if (!(beyond > PRIMAL_TOLERANCE) || position[variable] < 0) {
        this.isSuspect[variable] = 0;
        suspects[at] = suspects[--this.suspectCount];
        continue;
      }
      if (beyond * beyond > steepest * weight[variable]) {
        steepest = (beyond * beyond) / weight[variable];
        best = variable;
      }
      at++;
      compared++;
    }
    this.cursor = at;
    this.inverse.work += 2 * compared;
    return best;
  }

  save(into?: Snapshot): Snapshot {
    const { x, reduced, weight, position, move } = this;
    if (this.inverse.isStale) this.refactorise();
    this.applyMoves();
    const state = { objective: this.objective, stamp: this.inverse.stamp };
    if (!into)
      return {
        x: x.slice(),
        reduced: reduced.slice(),
        weight: weight.slice(),
        position: position.slice(),
        move: move.slice(),
        ...state,
      };
    for (const name of ["x", "reduced", "weight", "position", "move"] as const) into[name].set(this[name]);
    return Object.assign(into, state);
  }

  /** Goes back to an optimum, once the bounds are as they were then. */
  restore(snapshot: Snapshot): void {
    this.applyMoves();
    for (const name of ["x", "reduced", "weight", "position", "move"] as const) this[name].set(snapshot[name]);
    this.objective = snapshot.objective;
    this.inverse.work += this.x.length >> 1;
    if (this.inverse.rollBack(snapshot.stamp)) return;
    this.refactorise();
    this.save(snapshot);
  }

  private computeReducedCosts(): void {
    const { reduced, cost } = this;
    const { byRow, structurals } = this.form;
    const duals = this.duals();
    reduced.set(cost);
    for (let at = 0; at < duals.count; at++) {
      const row = duals.index[at];
      const dual = duals.value[at];
      reduced[structurals + row] -= dual;
      for (let k = byRow.start[row], end = byRow.start[row + 1]; k < end; k++)
        reduced[byRow.index[k]] -= dual * byRow.value[k];
    }
  }

  private computeValues(): void {
    const { reduced, position, x, inverse } = this;
    const { byColumn, rows } = this.form;
    const { dense } = this.space;
    let objective = 0;
    for (let variable = 0; variable < x.length; variable++) {
      if (position[variable] >= 0) {
        reduced[variable] = x[variable] = this.move[variable] = 0;
        this.suspect(variable);
        continue;
      }
      this.place(variable);
      const value = x[variable];
      if (value === 0) continue;
      objective += reduced[variable] * value;
      for (let k = byColumn.start[variable], end = byColumn.start[variable + 1]; k < end; k++)
        dense[byColumn.index[k]] += value * byColumn.value[k];
    }
    for (let row = 0; row < rows; row++) {
      if (dense[row] !== 0) inverse.addInRow(row, dense[row]);
      dense[row] = 0;
    }
    this.objective = objective;
    this.hasMoves = true;
    this.applyMoves();
    inverse.work += (byColumn.index.length >> 1) + 4 * x.length;
  }

  /** Puts a variable that is not basic at the bound that its reduced cost asks for. */
  private place(variable: number): void {
    const { lower, upper, madeUp } = this.form;
    const reduced = this.reduced[variable];
    if (madeUp[variable] === 3 && Math.abs(reduced) <= 10 * DUAL_TOLERANCE) {
      this.x[variable] = 0;
      this.move[variable] = EITHER_WAY;
      return;
    }
    const indifferent = madeUp[variable] === 1 ? -1 : madeUp[variable] === 2 ? 1 : this.move[variable] || 1;
    const side = reduced > 10 * DUAL_TOLERANCE ? 1 : reduced < -10 * DUAL_TOLERANCE ? -1 : indifferent;
    this.x[variable] = side > 0 ? lower[variable] : upper[variable];
    this.move[variable] = lower[variable] === upper[variable] ? 0 : side;
  }

  private noteMove(variable: number, change: number): void {
    if (change === 0) return;
    const { start, index, value } = this.form.byColumn;
    for (let k = start[variable]; k < start[variable + 1]; k++) this.inverse.addInRow(index[k], change * value[k]);
    this.objective += change * this.reduced[variable];
    this.hasMoves = true;
  }
}
