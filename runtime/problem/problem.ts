import { didYouMean, type Diagnostic } from "../../compiler/index.js";
import type { ModelIr, Origin } from "../../compiler/ir.js";
import { bindInstance } from "../build/bind-instance.js";
import type { Evaluator } from "../build/evaluator.js";
import { instantiate } from "../build/instantiate.js";
import type { Matrix } from "../build/matrix.js";
import { refusal, UcmcError, type Sources } from "../errors.js";
import type { ScenarioData } from "../instance/data.js";
import type { Instance } from "../instance/instance.js";
import type { LazyFamily, LazyRow } from "../lazy/family.js";
import type { Model } from "../model.js";
import type { Block } from "./blocks.js";
import type { Lp } from "./lp.js";
import { findId, nameOf, resolveIndex, withIndex, type Index } from "./names.js";

function absent(
  what: string,
  name: string,
  index: Index,
  declared: Origin[],
  blocks: Block[],
  { scenarios, sources }: Problem,
): UcmcError {
  const labels = declared.filter((origin) => origin.name === name).map(({ span }) => ({ span }));
  const example = blocks.find(({ origin }) => origin.name === name);
  if (labels.length === 0 && !example) {
    return refusal(
      "unknown-name",
      `the model has no ${what} \`${name}\``,
      didYouMean(
        name,
        declared.map((origin) => origin.name),
      ),
    );
  }
  const message = `there is no ${what} ${withIndex(name, index)}: its declaration leaves it out for this instance`;
  const hint = example && `${nameOf(blocks, example.first, scenarios)} is one that exists`;
  return new UcmcError([{ severity: "error", code: "unknown-name", message, labels, hint }], sources);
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

  /** @internal */
  constructor(
    readonly model: Model,
    readonly instance: Instance,
  ) {
    this.ir = model.ir;
    ({
      evaluators: this.evaluators,
      warnings: this.warnings,
      sources: this.sources,
    } = bindInstance(model.ir, instance));
    ({ matrix: this.matrix, lazy: this.lazy } = instantiate(model.ir, this.evaluators));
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
    return this.ir.standard;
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
  columnOf(name: string, index: Index): number {
    const column = findId(this.matrix.columnBlocks, name, index, this.scenarios);
    if (column >= 0) return column;
    throw absent(
      "variable",
      name,
      index,
      this.ir.definitions.filter(({ kind }) => kind === "var"),
      this.matrix.columnBlocks,
      this,
    );
  }

  /** @internal */
  rowOf(name: string, index: Index): number | LazyRow {
    const row = findId(this.matrix.rowBlocks, name, index, this.scenarios);
    if (row >= 0) return row;
    for (const family of this.lazy.filter(({ statement }) => statement.name === name)) {
      const { scenario = 0, key } = resolveIndex(name, family.statement.indexTypes, index, this.scenarios);
      const lazyRow = scenario === family.scenario ? family.find(key) : undefined;
      if (lazyRow) return lazyRow;
    }
    throw absent(
      "row",
      name,
      index,
      this.ir.statements.filter(({ kind }) => kind === "row"),
      this.matrix.rowBlocks,
      this,
    );
  }
}

/** Builds a model on an instance. Throws a `UcmcError` with every error in the instance's files. */
export function buildProblem(model: Model, instance: Instance): Problem {
  return new Problem(model, instance);
}
