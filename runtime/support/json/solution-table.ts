import { normalKey } from "./tree.js";

/** A number for each step. It is null at a step for which an `output` has no value. */
export type SolutionSeries = (number | null)[];

export type SolutionValue = number | SolutionSeries | SolutionTable;

export type SolutionTable = Map<string, SolutionValue>;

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
