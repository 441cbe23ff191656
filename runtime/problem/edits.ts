import { roundDown, roundUp } from "../data/instance/data.js";
import { refusal } from "../support/errors.js";
import { fixColumn } from "./instantiate/columns.js";
import type { LazyRow } from "./lazy/family.js";
import type { Block } from "./matrix/blocks.js";
import { LARGEST } from "./matrix/terms.js";
import { nameOf } from "./names.js";
import type { Problem } from "./problem.js";

export function assertFinite(what: string, value: number): void {
  if (!(Math.abs(value) < LARGEST) || typeof value !== "number")
    throw refusal("bad-edit", `${what} must be a finite number, but is ${value}`);
}

export function assertRange(name: string, lower: number, upper: number): void {
  if (!(lower <= upper && lower < Infinity && upper > -Infinity))
    throw refusal("bad-edit", `${name}: no value lies between ${lower} and ${upper}`);
}

/** A column's bounds. Those of an integer one are made whole, as solvers go wrong on others. */
export function boundsFor(name: string, lower: number, upper: number, integer: boolean): [number, number] {
  assertRange(name, lower, upper);
  if (!integer) return [lower, upper];
  if (roundUp(lower) > roundDown(upper))
    throw refusal("bad-edit", `${name}: no whole number lies between ${lower} and ${upper}`);
  return [roundUp(lower), roundDown(upper)];
}

/** The block for a column or a row that a program adds. It has no indices, and no place in a file. */
export function addedBlock(name: string, first: number): Block {
  return {
    origin: { name, owner: "", span: { file: "", start: 0, end: 0 } },
    indexTypes: [],
    scenario: 0,
    shared: true,
    first,
    count: 1,
    keys: new Int32Array(),
  };
}

/** One column of a problem. Changing it makes the problem a custom one. */
export class Variable {
  /** @internal */
  constructor(
    /** @internal */ readonly problem: Problem,
    /** @internal */ readonly column: number,
  ) {}

  get name(): string {
    return nameOf(this.problem.matrix.columnBlocks, this.column, this.problem.scenarios, this.problem.offset);
  }

  get lower(): number {
    return this.problem.matrix.lower.items[this.column];
  }

  get upper(): number {
    return this.problem.matrix.upper.items[this.column];
  }

  /** Its coefficient in the objective, which for a scenario's variable includes the scenario's probability. */
  get cost(): number {
    return this.problem.matrix.cost.items[this.column];
  }

  /** Holds it at a value within its bounds. */
  fix(value: number): void {
    const problem = fixColumn(this.problem.edit(), this.column, value);
    if (problem) throw refusal("bad-edit", `${this.name} ${problem}`);
  }

  setBounds(lower: number, upper: number): void {
    const bounds = boundsFor(this.name, lower, upper, this.problem.matrix.integer.items[this.column] === 1);
    const matrix = this.problem.edit();
    [matrix.lower.items[this.column], matrix.upper.items[this.column]] = bounds;
  }

  setCost(cost: number): void {
    assertFinite(`the cost of ${this.name}`, cost);
    this.problem.edit().cost.items[this.column] = cost;
  }
}

export function columnIn(problem: Problem, variable: Variable): number {
  if (variable.problem !== problem) throw refusal("bad-edit", `${variable.name} belongs to another problem`);
  return variable.column;
}

/** One row of a problem. Changing it makes the problem a custom one. */
export class Constraint {
  /** @internal */
  constructor(
    /** @internal */ readonly problem: Problem,
    /** @internal */ readonly row: number | LazyRow,
  ) {}

  delete(): void {
    const { rows } = this.problem.edit();
    if (typeof this.row !== "number") this.row.family.deleted.add(this.row.key.join());
    else [rows.lower.items[this.row], rows.upper.items[this.row]] = [-Infinity, Infinity];
  }

  /** A row has its variables on the left, as `ucmc explain` shows it. */
  setCoefficient(variable: Variable, coefficient: number): void {
    assertFinite("a coefficient", coefficient);
    if (typeof this.row !== "number")
      throw refusal("bad-edit", "a lazy row cannot be changed", "delete it and add another");
    this.problem.edit().setCoefficient(this.row, columnIn(this.problem, variable), coefficient);
  }
}
