import { refusal } from "../support/errors.js";
import { writeText } from "../support/files/write.js";
import { printJson } from "../support/json/print.js";
import { lookUp, type SolutionSeries, type SolutionTable, type SolutionValue } from "../support/json/solution-table.js";
import { HULL_BOUND, HULL_DISTANCE } from "./settlement-keys.js";

function plain(value: SolutionValue): unknown {
  return value instanceof Map ? Object.fromEntries([...value].map(([name, member]) => [name, plain(member)])) : value;
}

/** A schedule in UnitCommitment.jl's shape: key, then name, then a number for each step. Maps keep the file's order. */
export class Solution {
  constructor(readonly scenarios: Map<string, SolutionTable>) {}

  /** `series("Thermal production (MW)", "g1")`. With several scenarios, the scenario's name comes first. */
  series(...path: string[]): SolutionSeries {
    const value = lookUp(this.toTable(), path);
    if (!Array.isArray(value))
      throw refusal(
        "unknown-name",
        `the solution has no series ${path.map((name) => JSON.stringify(name)).join(", ")}`,
      );
    return value;
  }

  /** As in the file: under the scenarios' names only if there are several. */
  toTable(): SolutionTable {
    return this.scenarios.size === 1 ? [...this.scenarios.values()][0] : this.scenarios;
  }

  toJSON(): unknown {
    return plain(this.toTable());
  }
}

export function writeSolution(path: string, solution: Solution): void {
  writeText(path, printJson(solution.toTable()));
}

/** The expected value of each key that is a single number in every scenario. */
export function totalsOf({ scenarios }: Solution, probabilities: number[] = [1]): Record<string, number> {
  const tables = [...scenarios.values()];
  const totals = [...tables[0].keys()].flatMap((key) => {
    const values = tables.map((table) => table.get(key));
    if (!values.every((value) => typeof value === "number") || key === HULL_BOUND || key === HULL_DISTANCE) return [];
    const mean = values.reduce((sum, value, scenario) => sum + probabilities[scenario] * value, 0);
    return [[key, values.every((value) => value === values[0]) ? values[0] : Number(mean.toPrecision(12))] as const];
  });
  return Object.fromEntries(totals);
}
