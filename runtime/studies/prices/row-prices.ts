import {
  type IndexType,
  type ModelIr,
  type Origin,
  PARAMETERS,
  type Statement,
  type StatementOf,
} from "../../../compiler/ir.js";
import { BUS_ROW, CURTAIL } from "../../data/network/names.js";
import { fixedProgram, type LinearOptimum, solveLinear } from "../../methods/duals.js";
import { pointOf, type Result } from "../../methods/result.js";
import { stepOf } from "../../problem/evaluate/frame.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import type { Lp } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";
import { seriesName, type SeriesStore } from "../../problem/window/series-store.js";
import { UcmcError } from "../../support/errors.js";
import { cleaned } from "../../support/numbers.js";
import { IdleFlags } from "./idle-flags.js";

/** The prices of one scenario's rows. A row without a step has one for each step, as each window prices it anew. */
export type PriceBook = SeriesStore;

/** Under this name a book has what a bus's dual exceeds its price by, where all of the load is curtailed. */
export const ABOVE_PENALTY = "above the penalty";

/** In MW: far above a solver's tolerance, and far below any limit. */
const NUDGE = 1e-3;

/** What turns a row's dual into its price and back. The price of an upper limit is what raising it saves. */
export function signOf(origin: Origin): number {
  return "relation" in origin && (origin as StatementOf<"row">).relation.op === "<=" ? -1 : 1;
}

/** A price as people see it. A book has the dual of a row with two limits, whose sign says which of them binds. */
export function shownPrice({ statements }: ModelIr, row: string, price: number): number {
  const isRange = (each: Statement): boolean =>
    each.name === row && each.kind === "row" && each.relation.op === "between";
  return price < 0 && statements.some(isRange) ? -price : price;
}

/** Finds the column that curtails a bus's load at a step, if one more MW of load could be curtailed too. */
function curtailments(
  { evaluators, ir, lp, matrix }: Problem,
  scenario: number,
): (bus: number, step: number) => number | undefined {
  if (!ir.definitions.some(({ id }) => id === CURTAIL)) return () => undefined;
  const [columns, loads] = [
    evaluators[scenario].variable(CURTAIL),
    evaluators[scenario].data.table("Bus").column("load"),
  ];
  const penalty = evaluators[scenario].data.table(PARAMETERS).column("balance_penalty");
  return (bus, step) => {
    const column = columns.find(bus, step);
    const followsLoad =
      penalty.get(0, step) >= 0 && lp.lower[column] === 0 && lp.upper[column] === loads.get(bus, step);
    return followsLoad && !matrix.fixedBy.has(column) ? column : undefined;
  };
}

/** With a little more load everywhere. At a kink in the cost, that picks the dual of one MW more and not one less. */
function withMoreLoad(problem: Problem, lp: Lp): Lp {
  const more = { ...lp, rowLower: lp.rowLower.slice(), rowUpper: lp.rowUpper.slice(), upper: lp.upper.slice() };
  for (const block of problem.matrix.rowBlocks.filter(({ origin }) => origin.name === BUS_ROW)) {
    const curtailmentAt = curtailments(problem, block.scenario);
    for (let row = block.first; row < block.first + block.count; row++) {
      const [bus, step] = keyOf(block, row);
      const column = curtailmentAt(bus, step);
      for (const limits of [more.rowLower, more.rowUpper]) limits[row] += NUDGE;
      if (column !== undefined) more.upper[column] += NUDGE;
    }
  }
  return more;
}

export function solveAtMargin(
  problem: Problem,
  lp: Lp,
  known: LazyRow[],
  signal?: AbortSignal,
): Promise<LinearOptimum> {
  return solveLinear(problem, withMoreLoad(problem, lp), known, signal).catch((error: unknown) => {
    if (!(error instanceof UcmcError)) throw error;
    return solveLinear(problem, lp, known, signal);
  });
}

/** The linear program that is left with the commitment fixed. */
export async function solveCommitted(result: Result, signal?: AbortSignal): Promise<LinearOptimum> {
  const { problem, lazyRows } = result;
  const fixed = fixedProgram(result);
  // Without a validation it is a relaxation, in which nothing is fixed.
  const idle = result.validation && new IdleFlags(problem, pointOf(result));
  for (;;) {
    const optimum = await solveAtMargin(problem, idle?.freedIn(fixed) ?? fixed, lazyRows, signal);
    if (!idle?.dropMisused(optimum)) return optimum;
  }
}

/** Writes a problem's duals into the books, in which its first step follows `offset`. */
export function recordPrices(
  problem: Problem,
  optimum: LinearOptimum,
  books: PriceBook[],
  offset: number,
  end: number,
): void {
  const { matrix, scenarios, lp } = problem;
  const { duals, dualScales, reducedCosts, lazyRows } = optimum;
  const write = (name: string, types: IndexType[], key: Int32Array, scenario: number, price: number): void => {
    const data = scenarios[scenario];
    const own = stepOf(types, key, data.steps);
    const step = own + offset - problem.offset;
    if (price === 0 || (own > 0 && (step <= offset || step > end))) return;
    const series = books[scenario].seriesFor(seriesName(name, types, key, data));
    if (own > 0) series[step] = price;
    else series.fill(price, offset + 1, end + 1)[0] = price;
  };
  for (const block of matrix.rowBlocks.filter(({ isAhead }) => !isAhead)) {
    const { origin, indexTypes, scenario, shared } = block;
    const probability = shared ? 1 : scenarios[scenario].probability;
    const curtailmentAt = origin.name === BUS_ROW ? curtailments(problem, scenario) : undefined;
    for (let row = block.first; row < block.first + block.count; row++) {
      if (duals[row] === 0) continue;
      const key = keyOf(block, row);
      // More load also raises the most that can be curtailed, which is worth something where all of it is.
      const column = curtailmentAt?.(key[0], key[1]);
      const excess = column === undefined ? 0 : Math.max(0, -reducedCosts[column]);
      const price = cleaned((signOf(origin) * (duals[row] - excess)) / probability, dualScales[row]);
      for (const each of shared ? scenarios.keys() : [scenario]) write(origin.name, indexTypes, key, each, price);
      write(ABOVE_PENALTY, indexTypes, key, scenario, cleaned(excess / probability));
    }
  }
  lazyRows.forEach(({ family: { statement, scenario }, key }, position) => {
    const row = lp.rowLower.length + position;
    const price = (signOf(statement) * duals[row]) / scenarios[scenario].probability;
    write(statement.name, statement.indexTypes, key, scenario, cleaned(price, dualScales[row]));
  });
}
