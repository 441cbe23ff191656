import type { SolutionSeries, SolutionValue } from "../support/json/solution-table.js";
import { cleaned } from "../support/numbers.js";
import { HULL_BOUND, HULL_DISTANCE, LMP, PRICING_RULE } from "./settlement-keys.js";
import type { Solution } from "./solution.js";

const LOST_OPPORTUNITY = " lost opportunity ($)";

/** What a priced solution says of its prices as a whole. Amounts are expected values. */
export interface PricingSummary {
  /** Undefined in a file that does not name it. */
  rule?: string;
  lowest: number;
  highest: number;
  uplift: number;
  /** Of all participants and the operator. It is null if that of one of them is not known. */
  lostOpportunity?: number | null;
  /** For convex hull prices: the Lagrangian bound, and how far at most the hull's value is above it. */
  bound?: number;
  distance?: number;
}

function seriesUnder(value: SolutionValue | undefined): SolutionSeries[] {
  return value instanceof Map ? [...value.values()].filter((each) => Array.isArray(each)) : [];
}

/** Undefined for a solution without prices. */
export function pricingSummary({ scenarios }: Solution, probabilities: number[] = [1]): PricingSummary | undefined {
  const tables = [...scenarios.values()];
  const prices = tables.flatMap((table) => seriesUnder(table.get(LMP)));
  if (prices.length === 0) return undefined;
  const extreme = (pick: (a: number, b: number) => number, start: number): number =>
    prices.reduce((all, series) => series.reduce<number>((most, price) => pick(most, price ?? most), all), start);
  const expected = (ending: string): number =>
    tables.reduce((sum, table, scenario) => {
      const series = [...table].flatMap(([key, value]) => (key.endsWith(ending) ? seriesUnder(value) : []));
      const total = series.reduce((all, each) => each.reduce<number>((part, value) => part + (value ?? NaN), all), 0);
      return sum + (probabilities[scenario] ?? 1 / tables.length) * total;
    }, 0);
  const [first] = tables;
  const rules = first.get(PRICING_RULE);
  const numberAt = (key: string): number | undefined => {
    const value = first.get(key);
    return typeof value === "number" ? value : undefined;
  };
  const lost = [...first.keys()].some((key) => key.endsWith(LOST_OPPORTUNITY))
    ? cleaned(expected(LOST_OPPORTUNITY))
    : undefined;
  return {
    rule: rules instanceof Map ? [...rules.keys()][0] : undefined,
    lowest: extreme(Math.min, Infinity),
    highest: extreme(Math.max, -Infinity),
    uplift: cleaned(expected(" uplift ($)")),
    lostOpportunity: Number.isNaN(lost) ? null : lost,
    bound: numberAt(HULL_BOUND),
    distance: numberAt(HULL_DISTANCE),
  };
}
