import type { StatementOf } from "../../../compiler/ir.js";
import type { Approximation, FlowTerm } from "../../data/network/network.js";
import type { Emit } from "../codegen/program.js";
import type { Evaluator } from "../evaluate/evaluator.js";
import { rowEmitter } from "../evaluate/row-emitter.js";
import type { Row } from "../matrix/lp.js";
import type { Scaling } from "../matrix/scaling.js";

/** A lazy row, whose flows are still flows. */
export interface LazyRow extends Row {
  family: LazyFamily;
  key: Int32Array;
  flows: FlowTerm[];
}

/** Thrown to leave generated loops early. */
const STOP = Symbol("stop");

/** The rows of one `lazy constraint` in one scenario. They are made when asked for and never all stored. */
export class LazyFamily {
  /** Rows deleted through the library, by key. */
  readonly deleted = new Set<string>();
  readonly lineAxis: number;
  readonly stepAxis: number;

  constructor(
    readonly statement: StatementOf<"row">,
    readonly scenario: number,
    readonly evaluator: Evaluator,
    private readonly isDropped?: () => boolean,
  ) {
    this.lineAxis = statement.indexTypes.findIndex((type) => type.kind === "entity" && type.entity === "Line");
    this.stepAxis = statement.indexTypes.findIndex(({ kind }) => kind === "time");
  }

  /** Calls `take` with each row in the evaluator's `terms` and `key`, until it gives false. */
  each(take: (lower: number, upper: number) => boolean | void, pins?: ArrayLike<number>): void {
    const { evaluator, statement, deleted, isDropped } = this;
    const key = evaluator.key.subarray(0, statement.indices.length);
    const isGone = deleted.size > 0 ? (): boolean => deleted.has(key.join()) || isDropped?.() === true : isDropped;
    const emit: Emit = (lower, upper) => {
      if (take(lower, upper) === false) throw STOP;
    };
    try {
      evaluator.run(statement, rowEmitter(evaluator, isGone, emit), pins);
    } catch (error) {
      if (error !== STOP) throw error;
    }
  }

  /** A copy of the row that is being emitted. */
  capture(lower: number, upper: number): LazyRow {
    const { terms, key } = this.evaluator;
    const [columns, coefficients] = [terms.columns.slice(0, terms.count), terms.coefficients.slice(0, terms.count)];
    return {
      family: this,
      key: key.slice(0, this.statement.indices.length),
      lower,
      upper,
      columns,
      coefficients,
      flows: [...terms.flows],
    };
  }

  /** The first row whose indices begin with `key`. */
  find(key: ArrayLike<number>): LazyRow | undefined {
    let row: LazyRow | undefined;
    this.each((lower, upper) => {
      if (Array.from(key).every((index, axis) => this.evaluator.key[axis] === index)) row = this.capture(lower, upper);
      return row === undefined;
    }, key);
    return row;
  }

  /** How many rows there are, counting no further than `limit`. */
  count(limit: number, pins?: ArrayLike<number>): number {
    let count = 0;
    this.each(() => ++count < limit, pins);
    return count;
  }
}

export function idOf({ family, key }: LazyRow): string {
  return `${family.statement.name} ${family.scenario} ${key.join()}`;
}

/** The row with its flows as terms on net injections. */
export function expand(row: LazyRow, approximation?: Approximation): Row {
  if (row.flows.length === 0) return row;
  const { evaluator } = row.family;
  const { terms } = evaluator;
  terms.reset();
  for (let k = 0; k < row.columns.length; k++) terms.add(row.columns[k], row.coefficients[k]);
  terms.flows = [...row.flows];
  evaluator.expandFlows(approximation);
  terms.finish();
  return row.family.capture(row.lower, row.upper);
}

/** A row of the same size for scaling: each flow counts as much as a net injection does. */
export function withFlowsAsInjections(row: LazyRow): Row {
  if (row.flows.length === 0) return row;
  const injection = row.family.evaluator.variable("net_injection");
  return {
    ...row,
    columns: [...Array.from(row.columns), ...row.flows.map(({ step }) => injection.find(0, step))],
    coefficients: [...Array.from(row.coefficients), ...row.flows.map(({ coefficient }) => coefficient)],
  };
}

export function scaleOfLazyRow(scaling: Scaling, row: LazyRow): number {
  return scaling.isKept(row.family.statement) ? 1 : scaling.row(withFlowsAsInjections(row));
}

/** The part of a problem that screening needs. */
export interface LazyRows {
  lazy: LazyFamily[];
  scaling: Scaling;
}
