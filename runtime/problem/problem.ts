import type { Diagnostic } from "../../compiler/index.js";
import type { ModelIr } from "../../compiler/ir.js";
import type { ScenarioData } from "../data/instance/data.js";
import type { Instance } from "../data/instance/instance.js";
import type { Model } from "../model/model.js";
import { refusal, type Sources } from "../support/errors.js";
import { addedBlock, assertFinite, assertRange, boundsFor, columnIn, Constraint, Variable } from "./edits.js";
import { bindInstance, evaluatorsFor } from "./evaluate/bind-instance.js";
import type { Evaluator } from "./evaluate/evaluator.js";
import type { Matrix } from "./instantiate/builder.js";
import { instantiate } from "./instantiate/instantiate.js";
import type { LazyFamily } from "./lazy/family.js";
import { findColumn, findRow } from "./lookup.js";
import type { Lp } from "./matrix/lp.js";
import type { Scaling } from "./matrix/scaling.js";
import type { Index } from "./names.js";
import { chooseScaling } from "./scaling/choose.js";
import { restUnusedColumns, type Window } from "./window/window.js";

export interface NewVariable {
  /** Unbounded by default. */
  lower?: number;
  upper?: number;
  cost?: number;
  integer?: boolean;
}

/** A model built on an instance: its columns and rows, with numbers. */
export class Problem {
  /** What was repaired or ignored in the instance. */
  readonly warnings: Diagnostic[];
  /** @internal */ readonly ir: ModelIr;
  /** @internal */ readonly sources: Sources;
  /** @internal */ readonly evaluators: Evaluator[];
  /** @internal */ readonly matrix: Matrix;
  /** @internal */ readonly lazy: LazyFamily[];
  private view?: Lp;
  private chosenScaling?: Scaling;
  private standalone?: Instance;
  private edited = false;
  private names?: Set<string>;

  /** @internal */
  constructor(
    readonly model: Model,
    private readonly whole: Instance,
    /** @internal */ readonly window?: Window,
  ) {
    this.ir = model.ir;
    const bound = window?.horizon.bound ?? bindInstance(model.ir, whole);
    this.evaluators = evaluatorsFor(model.ir, bound, window?.frames);
    this.warnings = [...bound.warnings];
    this.sources = bound.sources;
    ({ matrix: this.matrix, lazy: this.lazy } = instantiate(model.ir, this.evaluators));
    if (window && window.last < whole.steps) restUnusedColumns(this.matrix);
  }

  /** For a window or a real-time market, its own steps alone. They count from 1, as do those that name its members. */
  get instance(): Instance {
    return (this.standalone ??= this.window?.standalone() ?? this.whole);
  }

  /** How many steps it has.
   * @internal */
  get steps(): number {
    return this.evaluators[0].last - this.offset;
  }

  /** How many steps lie before it.
   * @internal */
  get offset(): number {
    return this.evaluators[0].offset;
  }

  /** Its size, without lazy rows. */
  get size(): { columns: number; integers: number; rows: number; nonzeros: number } {
    const { cost, integer, rowLower, index } = this.lp;
    return {
      columns: cost.length,
      integers: integer.reduce((sum, flag) => sum + flag, 0),
      rows: rowLower.length,
      nonzeros: index.length,
    };
  }

  /** Whether it is the standard problem, in whatever formulation, so that the validator has the last word. */
  get standard(): boolean {
    return this.ir.standard && !this.edited;
  }

  /** `variable("is_on", "g1", 1)`. */
  variable(name: string, ...index: Index): Variable {
    return new Variable(this, findColumn(this, name, index));
  }

  /** `constraint("eq_min_uptime", "g1", 1)`. */
  constraint(name: string, ...index: Index): Constraint {
    return new Constraint(this, findRow(this, name, index));
  }

  addVariable(
    name: string,
    { lower = -Infinity, upper = Infinity, cost = 0, integer = false }: NewVariable = {},
  ): Variable {
    const bounds = boundsFor(name, lower, upper, integer);
    assertFinite(`the cost of ${name}`, cost);
    this.claim(name);
    const matrix = this.edit();
    const variable = new Variable(this, matrix.addColumn(...bounds, integer, false));
    matrix.columnBlocks.push(addedBlock(name, variable.column));
    variable.setCost(cost);
    return variable;
  }

  /** Adds the row `lower <= sum of coefficient * variable <= upper`. */
  addConstraint(
    name: string,
    terms: [coefficient: number, variable: Variable][],
    limits: { lower?: number; upper?: number },
  ): Constraint {
    const { lower = -Infinity, upper = Infinity } = limits;
    assertRange(name, lower, upper);
    const merged = new Map<number, number>();
    for (const [coefficient, variable] of terms) {
      assertFinite(`a coefficient of ${name}`, coefficient);
      merged.set(columnIn(this, variable), (merged.get(variable.column) ?? 0) + coefficient);
    }
    this.claim(name);
    const entries = [...merged].filter(([, coefficient]) => coefficient !== 0);
    const matrix = this.edit();
    const row = matrix.addRow(
      lower,
      upper,
      entries.map(([column]) => column),
      entries.map(([, value]) => value),
      entries.length,
    );
    matrix.rowBlocks.push(addedBlock(name, row));
    return new Constraint(this, row);
  }

  /** @internal */
  get lp(): Lp {
    return (this.view ??= this.matrix.view());
  }

  /** @internal */
  get scenarios(): ScenarioData[] {
    return this.evaluators.map(({ data }) => data);
  }

  /** @internal */
  get scaling(): Scaling {
    return (this.chosenScaling ??= chooseScaling(this.ir, this.matrix, this.lp, this.lazy));
  }

  /**
   * The matrix, for a change.
   * @internal
   */
  edit({ keepsScaling = false } = {}): Matrix {
    this.chosenScaling = keepsScaling ? this.scaling : undefined;
    this.edited = true;
    this.view = undefined;
    return this.matrix;
  }

  /**
   * Takes in a change to the matrix that leaves the problem the model's own.
   * @internal
   */
  refresh(): void {
    this.view = this.chosenScaling = undefined;
  }

  private claim(name: string): void {
    const { definitions, statements } = this.ir;
    this.names ??= new Set(
      [...definitions.filter(({ kind }) => kind === "var"), ...statements.filter(({ kind }) => kind === "row")].map(
        (each) => each.name,
      ),
    );
    if (name === "" || this.names.has(name))
      throw refusal("bad-edit", `the name ${JSON.stringify(name)} is taken`, "give each variable and row its own");
    this.names.add(name);
  }
}

/** Builds a model on an instance. Throws a `UcmcError` with every error in the instance's files. */
export function buildProblem(model: Model, instance: Instance): Problem {
  return new Problem(model, instance);
}
