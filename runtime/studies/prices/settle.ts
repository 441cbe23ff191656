import type { ScenarioData } from "../../data/instance/data.js";
import { cleaned } from "../../solution/solution.js";
import { lookUp, tableAt, type SolutionTable } from "../../support/json/solution-table.js";

export const LMP = "Locational marginal price";

/** Each kind of reserve: the row that requires it, the key of its price, and the key of the units' offers. */
export const RESERVE_KINDS = [
  { row: "eq_min_spinning_reserve", price: "Spinning reserve price", offers: "Spinning reserve (MW)" },
  { row: "eq_min_upflexiramp", price: "Up-flexiramp price", offers: "Up-flexiramp (MW)" },
  { row: "eq_min_dwflexiramp", price: "Down-flexiramp price", offers: "Down-flexiramp (MW)" },
];

/** Adds what each unit earns at the prices in `table`, and the uplift that makes a thermal unit whole. */
export function settle(table: SolutionTable, data: ScenarioData): void {
  const zeros = new Array<number>(data.steps).fill(0);
  const series = (...path: string[]): number[] => (lookUp(table, path) as number[] | undefined) ?? zeros;
  const put = (key: string, name: string, values: number[]): void =>
    void tableAt(table, [key]).set(name, values.map(cleaned));
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const products = data.table("Reserve").names;
  for (const kind of ["Thermal", "Profiled"]) {
    const units = data.table(`${kind}Unit`);
    units.names.forEach((name, g) => {
      const bus = data.table("Bus").names[units.column("bus").get(g)];
      const sales = [
        [series(`${kind} production (MW)`, name), series(LMP, bus)],
        ...RESERVE_KINDS.flatMap(({ offers, price }) =>
          products.map((product) => [series(offers, product, name), series(price, product)]),
        ),
      ];
      const revenue = zeros.map((_, at) => sum(sales.map(([amounts, prices]) => amounts[at] * prices[at])));
      put(`${kind} revenue ($)`, name, revenue);
      if (kind !== "Thermal") return;
      // Uplift is owed for the horizon as a whole, and is shown at the steps that made a loss.
      const losses = revenue.map(
        (earned, at) => series("Thermal production cost ($)", name)[at] + series("Startup cost ($)", name)[at] - earned,
      );
      const lost = losses.map((loss) => Math.max(0, loss));
      const share = sum(losses) > 0 ? sum(losses) / sum(lost) : 0;
      put(
        "Thermal uplift ($)",
        name,
        lost.map((loss) => share * loss),
      );
    });
  }
}
