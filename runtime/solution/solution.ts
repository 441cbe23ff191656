import { refusal } from "../support/errors.js";
import { writeText } from "../support/files/write.js";
import { printJson } from "../support/json/print.js";
import { normalKey } from "../support/json/tree.js";

/** A number for each step. It is null at a step for which an `output` has no value. */
export type SolutionSeries = (number | null)[];
export type SolutionValue = number | SolutionSeries | SolutionTable;
export type SolutionTable = Map<string, SolutionValue>;

function plain(value: SolutionValue): unknown {
  return value instanceof Map ? Object.fromEntries([...value].map(([name, member]) => [name, plain(member)])) : value;
}

const looseKeys = new WeakMap<SolutionTable, Map<string, string>>();

/** A member of a table, whose key may differ in letter case or spacing. */
export function looseGet(table: SolutionValue | undefined, key: string): SolutionValue | undefined {
  if (!(table instanceof Map)) return undefined;
  if (table.has(key)) return table.get(key);
  const keys = looseKeys.get(table) ?? new Map([...table.keys()].map((each) => [normalKey(each), each]));
  looseKeys.set(table, keys);
  const spelt = keys.get(normalKey(key));
  return spelt === undefined ? undefined : table.get(spelt);
}

export function lookUp(table: SolutionTable, path: string[]): SolutionValue | undefined {
  return path.reduce<SolutionValue | undefined>(
    (value, name) => (value instanceof Map ? value.get(name) : undefined),
    table,
  );
}

/** The table at `path`, made if it is not there. */
export function tableAt(root: SolutionTable, path: string[]): SolutionTable {
  return path.reduce((table, name) => {
    const inner = table.get(name);
    return inner instanceof Map ? inner : (table.set(name, new Map()).get(name) as SolutionTable);
  }, root);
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

/** Without the last digits, which are a solver's noise. */
export function cleaned(value: number): number {
  return (Math.abs(value) < 1e6 ? Math.round(value * 1e9) / 1e9 : value) + 0;
}
