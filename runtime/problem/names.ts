import { didYouMean } from "../../compiler/index.js";
import type { IndexType } from "../../compiler/ir.js";
import type { ScenarioData } from "../data/instance/data.js";
import { refusal, type UcmcError } from "../support/errors.js";
import { blockOf, keyOf, type Block, type Repeats } from "./matrix/blocks.js";
import { IndexTable } from "./matrix/index-table.js";

/** Names and steps. With several scenarios, what is not first-stage takes the scenario's name first. */
export type Index = readonly (string | number)[];

export function labelsOf(
  types: IndexType[],
  key: ArrayLike<number>,
  scenarios: ScenarioData[],
  scenario?: number,
): string[] {
  const labels = types.map((type, axis) => scenarios[scenario ?? 0].label(type, key[axis]));
  return scenarios.length > 1 && scenario !== undefined ? [scenarios[scenario].name, ...labels] : labels;
}

export function withIndex(name: string, index: Index): string {
  return index.length === 0 ? name : `${name}[${index.join(",")}]`;
}

/** `x[g1,3]`, with steps counted from the one after `offset`. */
export function nameOf(blocks: Block[], id: number, scenarios: ScenarioData[], offset = 0): string {
  const block = blockOf(blocks, id);
  const key = keyOf(block, id).map((index, axis) => (block.indexTypes[axis].kind === "time" ? index - offset : index));
  return withIndex(
    block.origin.name,
    labelsOf(block.indexTypes, key, scenarios, block.shared ? undefined : block.scenario),
  );
}

/** Turns an index as a user writes it into numbers. `scenario` is undefined if none is named. */
export function resolveIndex(
  name: string,
  types: IndexType[],
  index: Index,
  scenarios: ScenarioData[],
): { scenario?: number; key: number[] } {
  const fail = (cause: string, hint?: string): never => {
    throw refusal("unknown-name", `${withIndex(name, index)}: ${cause}`, hint);
  };
  const names = scenarios.map((data) => data.name);
  const extra = index.length - types.length;
  if (extra !== 0 && extra !== 1) {
    fail(
      `it is indexed as ${withIndex(
        name,
        types.map((type) => (type.kind === "entity" ? type.entity : type.kind === "time" ? "Time" : "integer")),
      )}`,
    );
  }
  const scenario = extra === 1 ? names.indexOf(String(index[0])) : undefined;
  if (scenario === -1)
    fail(`there is no scenario ${JSON.stringify(index[0])}`, `the scenarios are ${names.join(", ")}`);
  const key = types.map((type, axis) => {
    const given = index[axis + extra];
    if (type.kind !== "entity")
      return /^-?\d+$/.test(String(given)) ? Number(given) : fail(`${JSON.stringify(given)} is not a whole number`);
    const table = scenarios[scenario ?? 0].table(type.entity);
    return (
      table.index.get(String(given)) ??
      fail(`there is no ${table.noun} ${JSON.stringify(given)}`, didYouMean(String(given), table.names))
    );
  });
  return { scenario, key };
}

export function needsScenario(name: string, index: Index, [first]: ScenarioData[]): UcmcError {
  return refusal(
    "unknown-name",
    `${withIndex(name, index)} differs by scenario`,
    `name one first: ${withIndex(name, [first.name, ...index])}`,
  );
}

const tables = new WeakMap<Block | Repeats, IndexTable>();

function findIn(members: Block | Repeats, key: number[]): number {
  let table = tables.get(members);
  if (!table) {
    const count = "ids" in members ? members.ids.length : members.count;
    tables.set(members, (table = new IndexTable()));
    table.shape(members.keys, members.indexTypes.length, count);
    for (let at = 0; at < count; at++)
      table.put(members.keys, at, "ids" in members ? members.ids[at] : members.first + at);
  }
  return table.find(...key);
}

/** The row with this name and index, or -1. Without a scenario in the index, all must have that one row. */
export function findRowId(all: (Block | Repeats)[], name: string, index: Index, scenarios: ScenarioData[]): number {
  const family = all.filter(({ origin }) => origin.name === name);
  if (family.length === 0) return -1;
  const { indexTypes } = family[0];
  const inScenario = (scenario: number, key: number[]): number =>
    family
      .filter((members) => members.scenario === scenario)
      .map((members) => findIn(members, key))
      .find((id) => id >= 0) ?? -1;
  const { scenario, key } = resolveIndex(name, indexTypes, index, scenarios);
  // A row that a program added belongs to no scenario.
  if (family[0].origin.span.file === "") return inScenario(0, key);
  if (scenario !== undefined) return inScenario(scenario, key);
  const ids = scenarios.map((data, position) =>
    inScenario(
      position,
      indexTypes.map((type, axis) =>
        type.kind === "entity" ? (data.table(type.entity).index.get(String(index[axis])) ?? -1) : key[axis],
      ),
    ),
  );
  if (new Set(ids).size > 1) throw needsScenario(name, index, scenarios);
  return ids[0];
}

/** The column with this name and index, or -1 if its declaration leaves it out. */
export function findColumnId(blocks: Block[], name: string, index: Index, scenarios: ScenarioData[]): number {
  const family = blocks.filter(({ origin }) => origin.name === name);
  if (family.length === 0) return -1;
  const { scenario, key } = resolveIndex(name, family[0].indexTypes, index, scenarios);
  const ownFirst = [
    ...family.filter((block) => !block.shared && block.scenario === (scenario ?? 0)),
    ...family.filter(({ shared }) => shared),
  ];
  for (const block of ownFirst) {
    const id = findIn(block, key);
    if (id < 0) continue;
    if (scenario === undefined && !block.shared && scenarios.length > 1) {
      throw needsScenario(name, index, scenarios);
    }
    return id;
  }
  return -1;
}
