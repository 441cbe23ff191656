import type { SolutionValue } from "../support/json/solution-table.js";
import type { Solution } from "./solution.js";

/** A smaller amount, in MW, is a solver's noise. */
const NOISE = 1e-3;

/** Where a schedule pays one kind of penalty: curtailment, overflow, shortfall or surplus. */
export interface Penalty {
  /** The solution's key. */
  key: string;
  count: number;
  /** The largest amount in MW, and where it is. */
  most: number;
  scenario: string;
  names: string[];
  step: number;
}

export function penaltiesIn({ scenarios }: Pick<Solution, "scenarios">): Penalty[] {
  const found = new Map<string, Penalty>();
  const visit = (scenario: string, key: string, value: SolutionValue, names: string[]): void => {
    if (value instanceof Map) return value.forEach((inner, name) => visit(scenario, key, inner, [...names, name]));
    [value].flat().forEach((size, position) => {
      if (size === null || size < NOISE) return;
      const known = found.get(key);
      const worst = known && known.most >= size ? known : { key, most: size, scenario, names, step: position + 1 };
      found.set(key, { ...worst, count: (known?.count ?? 0) + 1 });
    });
  };
  for (const [scenario, table] of scenarios)
    for (const [key, value] of table)
      if (/(curtail|overflow|shortfall|surplus) \(MW\)$/i.test(key)) visit(scenario, key, value, []);
  return [...found.values()];
}
