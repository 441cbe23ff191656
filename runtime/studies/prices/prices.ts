import { BUS_ROW } from "../../data/network/names.js";
import { type LinearOptimum, dualScalesOf } from "../../methods/duals.js";
import { pointOf, type Result } from "../../methods/result.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { talliesAt } from "../../problem/tally.js";
import { SeriesStore } from "../../problem/window/series-store.js";
import { PRICING_RULE, HULL_UNPROVED, HULL_BOUND, HULL_DISTANCE } from "../../solution/settlement-keys.js";
import { Solution } from "../../solution/solution.js";
import { refusal, warning } from "../../support/errors.js";
import type { SolutionTable } from "../../support/json/solution-table.js";
import { cleaned } from "../../support/numbers.js";
import type { HullOptions, HullPrices } from "../hull/convex-hull.js";
import { aelmpInstance, assertAelmpApplies, type AelmpOptions } from "./aelmp.js";
import { lostOpportunity } from "./lost-opportunity.js";
import { recordPrices, solveAtMargin, solveCommitted, type PriceBook } from "./row-prices.js";
import { settle } from "./settle.js";

const RULES = ["lmp", "aelmp", "convex-hull"] as const;
type PricingRule = (typeof RULES)[number];

export interface PriceOptions extends AelmpOptions, HullOptions {
  /** `lmp` by default. */
  method?: PricingRule;
}

/** Refuses, before a solve, prices that cannot be had after it. */
export function assertPriceable(problem: Problem, { method = "lmp" }: PriceOptions): void {
  if (!RULES.includes(method)) throw refusal("bad-option", `there are no prices called ${JSON.stringify(method)}`);
  if (!problem.matrix.rowBlocks.some(({ origin }) => origin.name === BUS_ROW))
    throw refusal("prices", `prices are the duals of ${BUS_ROW}, which this model does not have`);
  if (method === "aelmp")
    assertAelmpApplies({ scenarios: dataOf(problem.instance, problem.model), sources: problem.sources });
}

async function hullOptimum(
  result: Result,
  options: PriceOptions,
): Promise<{ optimum: LinearOptimum; hull: HullPrices }> {
  if (!result.validation) throw refusal("prices", "convex hull prices need a schedule, and a relaxation is none");
  const { convexHullPrices } = await import("../hull/convex-hull.js");
  const hull = await convexHullPrices(result, options);
  const { scaling, lp } = result.problem;
  const dualScales = dualScalesOf(scaling, lp, hull.lazyRows);
  const duals = hull.duals.map((dual, row) => dual * dualScales[row]);
  // No price is cut back to the penalty for curtailment, as other prices would lose more opportunity.
  const reducedCosts = new Float64Array(lp.cost.length);
  return { hull, optimum: { x: pointOf(result), duals, dualScales, lazyRows: hull.lazyRows, reducedCosts } };
}

/** @internal */
export function emptyBooks({ scenarios }: Problem): PriceBook[] {
  return scenarios.map(({ steps }) => new SeriesStore(steps));
}

/**
 * Writes the price of each of a result's rows into each scenario's book.
 * @internal
 */
export async function priceRows(
  result: Result,
  options: PriceOptions,
  books: PriceBook[],
): Promise<HullPrices | undefined> {
  const { problem, solution } = result;
  const end = problem.offset + problem.steps;
  assertPriceable(problem, options);
  pointOf(result);
  for (const book of books) book.clear(problem.offset, end);
  const record = (priced: Problem, optimum: LinearOptimum): undefined =>
    void recordPrices(priced, optimum, books, problem.offset, end);
  if (options.method === "convex-hull") {
    const { optimum, hull } = await hullOptimum(result, options);
    record(problem, optimum);
    return hull;
  }
  if (options.method !== "aelmp") return record(problem, await solveCommitted(result, options.signal));
  const [schedule] = (solution as Solution).scenarios.values();
  const [data] = dataOf(problem.instance, problem.model);
  const extended = buildProblem(problem.model, aelmpInstance(problem.instance, data, schedule, options));
  return record(extended, await solveAtMargin(extended, extended.lp, [], options.signal));
}

/** @internal */
export interface Priced {
  /** With the pricing rule and the lost opportunity, and not yet settled. */
  result: Result;
  hull?: HullPrices;
}

/**
 * Prices a result's rows, and finds the opportunity that is lost at those prices up to step `end`.
 * @internal
 */
export async function price(result: Result, options: PriceOptions, books: PriceBook[], end: number): Promise<Priced> {
  const hull = await priceRows(result, options, books);
  // A signal ends the search for convex hull prices, and the best so far are still settled.
  const signal = hull ? undefined : options.signal;
  const lost = result.validation ? await lostOpportunity(result, books, end, { threads: options.threads, signal }) : [];
  const added: SolutionTable = new Map([[PRICING_RULE, new Map([[options.method ?? "lmp", 1]])], ...lost]);
  const warnings = [...(result.warnings ?? [])];
  if (hull && !hull.isProved) {
    const message = "the search for convex hull prices stopped before its gap was proved, so these are the best so far";
    warnings.push(warning(HULL_UNPROVED, message, "allow more time, or a larger --hull-gap"));
  }
  return { hull, result: { ...result, warnings, solution: withKeys(result.solution as Solution, added) } };
}

/** A model's own output of the same name stays. */
function withKeys({ scenarios }: Solution, added: SolutionTable): Solution {
  return new Solution(new Map([...scenarios].map(([name, table]) => [name, new Map([...table, ...added, ...table])])));
}

/**
 * A priced result's solution, with what the prices in `books` come to.
 * @internal
 */
export function settled({ result, hull }: Priced, books: PriceBook[]): Solution {
  const standing =
    hull && hull.bound > -Infinity
      ? ([
          [HULL_BOUND, hull.bound],
          [HULL_DISTANCE, hull.distance],
        ] as const)
      : [];
  const solution = withKeys(
    result.solution as Solution,
    new Map(standing.map(([key, value]) => [key, cleaned(value, result.problem.scaling.cost)])),
  );
  settle([...solution.scenarios.values()], talliesAt(result.problem, pointOf(result)), books);
  return solution;
}

/**
 * The result with its prices and settlement in its solution, and with any warning about them. `books` take the
 * price of every row.
 * @internal
 */
export async function withPrices(
  result: Result,
  options: PriceOptions,
  books = emptyBooks(result.problem),
): Promise<Result & { solution: Solution }> {
  const { offset, steps } = result.problem;
  const priced = await price(result, options, books, offset + steps);
  return { ...priced.result, solution: settled(priced, books) };
}

/** The result's solution with prices, revenues, uplift and lost opportunity added. A price is in $/MW for a step, in its own scenario. */
export async function computePrices(result: Result, options: PriceOptions = {}): Promise<Solution> {
  return (await withPrices(result, options)).solution;
}
