// Lost opportunity is what a participant would earn by its own best answer to the prices, beyond what the schedule gives it.
import { pointOf, type Result } from "../../methods/result.js";
import { stepOf } from "../../problem/evaluate/frame.js";
import { type LazyRow, scaleOfLazyRow } from "../../problem/lazy/family.js";
import { blockOf, keyOf } from "../../problem/matrix/blocks.js";
import { activity, joined, type Lp, rowOf } from "../../problem/matrix/lp.js";
import { NOBODY, ownershipOf } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { accountKeys, LOAD_LOST_OPPORTUNITY, OPERATOR_LOST_OPPORTUNITY } from "../../solution/settlement-keys.js";
import { type SolutionTable, tableAt } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import { Responses } from "../responses/responses.js";
import { type RowPrices, Split } from "../responses/split.js";
import { type PriceBook, signOf } from "./row-prices.js";
import { netLosses } from "./settle.js";

/** A loss this small beside the amounts that cancel in it is rounding. */
const CANCELLED = 1e-9;

/** The prices in the books of the coupling rows, as duals again. */
function couplingPrices(split: Split, books: PriceBook[]): RowPrices {
  const { problem, rowOwner } = split;
  const { scaling, scenarios, matrix, offset, steps } = problem;
  const scales = scaling.rows(problem.lp);
  const own = new Float64Array(rowOwner.length);
  for (const block of matrix.rowBlocks.filter(({ isAhead }) => !isAhead)) {
    const { origin, indexTypes, scenario, shared, first, count } = block;
    const priceOf = books[scenario].reader(origin.name, indexTypes, scenarios[scenario]);
    const weight = (signOf(origin) * (shared ? 1 : scenarios[scenario].probability)) / scaling.cost;
    for (let row = first; row < first + count; row++)
      if (rowOwner[row] === NOBODY) own[row] = weight * scales[row] * priceOf(keyOf(block, row));
  }
  const lazyRows: LazyRow[] = [];
  const lazyDuals: number[] = [];
  for (const family of problem.lazy) {
    const { statement, scenario } = family;
    const data = scenarios[scenario];
    const priceOf = books[scenario].reader(statement.name, statement.indexTypes, data);
    for (const key of books[scenario].keysOf(statement.name, statement.indexTypes, data, offset, offset + steps)) {
      const row = family.find(key);
      if (!row || split.ownerOf(row) !== NOBODY) continue;
      lazyRows.push(row);
      lazyDuals.push(
        (signOf(statement) * data.probability * priceOf(key) * scaleOfLazyRow(scaling, row)) / scaling.cost,
      );
    }
  }
  return { duals: joined(own, lazyDuals), lazyRows };
}

/** The program with every column after step `end` held where the schedule has it. */
function heldAfter(problem: Problem, x: Float64Array, end: number): Lp {
  const lp = problem.scaling.program(problem.lp);
  if (end >= problem.offset + problem.steps) return lp;
  const { step } = ownershipOf(problem);
  const held = (bounds: Float64Array): Float64Array =>
    bounds.map((bound, column) => (step[column] > end ? x[column] : bound));
  return { ...lp, lower: held(lp.lower), upper: held(lp.upper) };
}

/** What one party forgoes at each step. At some steps it may gain. */
class Account {
  readonly losses: Float64Array;
  private gross = 0;

  constructor(private readonly problem: Problem) {
    this.losses = new Float64Array(problem.steps);
  }

  /** What has no step counts at the first. */
  add(step: number, rate: number, scheduled: number, best: number): void {
    const { offset, steps } = this.problem;
    this.losses[Math.min(steps - 1, Math.max(0, step - offset - 1))] += rate * (scheduled - best);
    this.gross += Math.abs(rate) * (Math.abs(scheduled) + Math.abs(best));
  }

  /** In dollars, with the net loss shown at the steps that made one. */
  series(): number[] {
    const { cost } = this.problem.scaling;
    const isRounding = this.losses.reduce((sum, loss) => sum + loss, 0) <= CANCELLED * this.gross;
    return Array.from(netLosses(this.losses), (loss) => (isRounding ? 0 : cleaned(cost * loss, cost)));
  }
}

/** A column that is in no private row answers its price alone. A free one, such as a flow, earns nothing either way. */
function addAlone(account: Account, { lp, ownership }: Split, column: number, rate: number, x: Float64Array): void {
  const best = (rate > 0 ? lp.lower : lp.upper)[column];
  if (rate !== 0 && Number.isFinite(best)) account.add(ownership.step[column], rate, x[column], best);
}

/** The operator pays for a limit that has a price and does not bind, and for a slack that it need not have used. */
function operatorAccounts(
  split: Split,
  prices: RowPrices,
  reduced: Float64Array,
  x: Float64Array,
  end: number,
): Map<string, Account> {
  const { problem, lp, ownership } = split;
  const accounts = new Map<string, Account>();
  const accountOf = (name: string): Account => {
    if (!accounts.has(name)) accounts.set(name, new Account(problem));
    return accounts.get(name) as Account;
  };
  prices.duals.forEach((dual, position) => {
    if (dual === 0) return;
    const lazy: LazyRow | undefined = prices.lazyRows[position - lp.rowLower.length];
    const row = lazy ? split.scaledRow(lazy) : rowOf(lp, position);
    const block = blockOf(problem.matrix.rowBlocks, position);
    const [name, types, key] = lazy
      ? [lazy.family.statement.name, lazy.family.statement.indexTypes, lazy.key]
      : [block.origin.name, block.indexTypes, keyOf(block, position)];
    const step = stepOf(types, key, problem.scenarios[0].steps);
    const limit = dual > 0 ? row.lower : row.upper;
    if (row.lower < row.upper && Number.isFinite(limit) && step <= end)
      accountOf(name).add(step, dual, activity(row, x), limit);
  });
  for (const { origin, first, count } of problem.matrix.columnBlocks)
    for (let column = first; column < first + count; column++)
      if (ownership.owner[column] === NOBODY) addAlone(accountOf(origin.name), split, column, reduced[column], x);
  return accounts;
}

/**
 * Each participant's expected lost opportunity at the prices in `books`, as keys of a solution. Its plan after step `end`
 * stays as it is. A series is null where a participant's best answer has no limit or was not found.
 */
export async function lostOpportunity(
  result: Result,
  books: PriceBook[],
  end: number,
  options: { threads?: number; signal?: AbortSignal },
): Promise<SolutionTable> {
  const { problem } = result;
  const x = problem.scaling.scaledPoint(pointOf(result));
  const split = new Split(problem, heldAfter(problem, x, end));
  const prices = couplingPrices(split, books);
  const reduced = split.reducedCosts(prices);
  const { participants, step } = split.ownership;
  const constrained = split.programs.filter(({ rows, lazyRows }) => rows.length + lazyRows.length > 0);
  const responses = new Responses(split.lp, constrained, options);
  const answers = await responses.at(reduced).finally(() => responses.close());
  const answerOf = new Map(constrained.map(({ owner }, at) => [owner, answers[at]]));

  const table: SolutionTable = new Map();
  for (const { owner, columns } of split.programs.filter((program) => program.columns.length > 0)) {
    const account = new Account(problem);
    const answer = answerOf.get(owner);
    const best = answer && answer.bound > -Infinity ? answer.x : undefined;
    columns.forEach((column, place) => {
      if (best) account.add(step[column], reduced[column], x[column], best[place]);
      else if (!answer) addAlone(account, split, column, reduced[column], x);
    });
    const { entity, name, isLoad } = participants.all[owner];
    const key = isLoad ? LOAD_LOST_OPPORTUNITY : accountKeys(entity, problem.ir).lostOpportunity;
    tableAt(table, [key]).set(
      name,
      account.series().map((loss) => (answer && !best ? null : loss)),
    );
  }
  for (const [name, account] of operatorAccounts(split, prices, reduced, x, end)) {
    const series = account.series();
    if (series.some((loss) => loss > 0)) tableAt(table, [OPERATOR_LOST_OPPORTUNITY]).set(name, series);
  }
  return table;
}
