import { BUS_ROW } from "../../data/network/names.js";
import { pointOf, type Result } from "../../methods/result.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { talliesAt } from "../../problem/tally.js";
import { SeriesStore } from "../../problem/window/series-store.js";
import { Solution } from "../../solution/solution.js";
import { refusal } from "../../support/errors.js";
import { aelmpInstance, assertAelmpApplies, type AelmpOptions } from "./aelmp.js";
import { recordPrices, solveAtMargin, solveCommitted, type PriceBook } from "./row-prices.js";
import { settle } from "./settle.js";

export interface PriceOptions extends AelmpOptions {
  /** `lmp` by default. */
  method?: "lmp" | "aelmp";
  signal?: AbortSignal;
}

/** Refuses, before a solve, prices that cannot be had after it. */
export function assertPriceable(problem: Problem, { method = "lmp" }: PriceOptions): void {
  if (method !== "lmp" && method !== "aelmp")
    throw refusal("bad-option", `there are no prices called ${JSON.stringify(method)}`);
  if (!problem.matrix.rowBlocks.some(({ origin }) => origin.name === BUS_ROW))
    throw refusal("prices", `prices are the duals of ${BUS_ROW}, which this model does not have`);
  if (method === "aelmp")
    assertAelmpApplies({ scenarios: dataOf(problem.instance, problem.model), sources: problem.sources });
}

/**
 * Writes the price of each of a result's rows, up to step `end`, into each scenario's book.
 * @internal
 */
export async function priceRows(result: Result, options: PriceOptions, books: PriceBook[], end: number): Promise<void> {
  const { problem, solution } = result;
  assertPriceable(problem, options);
  pointOf(result);
  for (const book of books) book.clear(problem.offset, end);
  if (options.method !== "aelmp")
    return recordPrices(problem, await solveCommitted(result, options.signal), books, problem.offset, end);
  const [schedule] = (solution as Solution).scenarios.values();
  const [data] = dataOf(problem.instance, problem.model);
  const extended = buildProblem(problem.model, aelmpInstance(problem.instance, data, schedule, options));
  recordPrices(extended, await solveAtMargin(extended, extended.lp, [], options.signal), books, problem.offset, end);
}

/**
 * A result's solution, with what the prices in `books` come to.
 * @internal
 */
export function settled(result: Result, books: PriceBook[]): Solution {
  const scenarios = new Map(
    [...(result.solution as Solution).scenarios].map(([name, table]) => [name, new Map(table)]),
  );
  settle([...scenarios.values()], talliesAt(result.problem, pointOf(result)), books);
  return new Solution(scenarios);
}

/** The result's solution with prices, revenues and uplift added. A price is in $/MW for a step, in its own scenario. */
export async function computePrices(result: Result, options: PriceOptions = {}): Promise<Solution> {
  const { scenarios, offset, steps } = result.problem;
  const books = scenarios.map((data) => new SeriesStore(data.steps));
  await priceRows(result, options, books, offset + steps);
  return settled(result, books);
}
