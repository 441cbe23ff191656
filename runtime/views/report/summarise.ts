import type { ModelIr } from "../../../compiler/ir.js";
import { nounOf, type ScenarioData } from "../../data/instance/data.js";
import { BUS } from "../../data/network/names.js";
import { injectionKeys, statusKeys, stockKeys } from "../../solution/model-keys.js";
import { otherInjectionsIn } from "../../solution/other-injections.js";
import { LMP } from "../../solution/settlement-keys.js";
import { looseGet, type SolutionTable } from "../../support/json/solution-table.js";
import { loadedLines } from "./lines.js";
import type { ScenarioContent, Series } from "./page/content.js";

/** More series than this cannot be told apart by colour. */
const MOST_SERIES = 10;
const MOST_OF_MAIN_KIND = 8;
const MOST_OF_A_KIND = 3;

const rounded = (value: number): number => Math.round(1000 * value) / 1000;
const size = ({ values }: Series): number => values.reduce((sum, value) => sum + Math.abs(value), 0);
const largestFirst = (all: Series[]): Series[] =>
  all
    .map((each) => [size(each), each] as const)
    .sort(([a], [b]) => b - a)
    .map(([, each]) => each);

function seriesIn(table: SolutionTable, key: string): Series[] {
  const members = looseGet(table, key);
  if (!(members instanceof Map)) return [];
  return [...members].flatMap(([name, values]) =>
    Array.isArray(values) ? [{ name, values: values.map((value) => value ?? 0) }] : [],
  );
}

/** The members of several keys. Those of any but the first are named with their key. */
function membersOf(table: SolutionTable, keys: string[]): Series[] {
  return keys.flatMap((key, at) =>
    seriesIn(table, key).map(({ name, values }) => ({ name: at === 0 ? name : `${name} (${key})`, values })),
  );
}

function total(name: string, all: Series[], steps: number, sign = 1): Series {
  return {
    name,
    values: Array.from({ length: steps }, (_, t) => sign * all.reduce((sum, { values }) => sum + (values[t] ?? 0), 0)),
  };
}

function largestAndRest(all: Series[], most: number, kind: string, steps: number): Series[] {
  const used = largestFirst(all).filter((each) => size(each) > 0);
  if (used.length <= most) return used;
  return [...used.slice(0, most - 1), total(`${used.length - most + 1} other ${kind}`, used.slice(most - 1), steps)];
}

function dispatchOf(ir: ModelIr, table: SolutionTable, load: number[]): Series[] {
  const steps = load.length;
  const keys = injectionKeys(ir);
  const ofLibrary = keys.flatMap(({ key, sign, entity }) => {
    const members = seriesIn(table, key);
    const isProducer =
      sign > 0 && entity !== BUS && keys.every((other) => other.entity !== entity || other.key === key);
    if (!isProducer) return [total(key.replace(" (MW)", ""), members, steps, sign)];
    return largestAndRest(
      members,
      key === keys[0].key ? MOST_OF_MAIN_KIND : MOST_OF_A_KIND,
      `${nounOf(entity)}s`,
      steps,
    );
  });
  const others = [...otherInjectionsIn(table)].map(({ kind, name, values }) => ({
    name: `${kind} ${name}`,
    values: values.map((value) => value ?? 0),
  }));
  const byDevice = [...new Set(others.map(({ name }) => name))].map((name) =>
    total(
      name,
      others.filter((each) => each.name === name),
      steps,
    ),
  );
  const known = [...ofLibrary, ...largestAndRest(byDevice, MOST_OF_A_KIND + 2, "devices", steps)];
  // Links lose power, and a file of another tool does not say what a user's devices put in.
  const rest = total("Losses and others", [...known, { name: "", values: load.map((value) => -value) }], steps, -1);
  return [...known, rest].filter(({ values }) => values.some((value) => Math.abs(value) > 0.01));
}

function runsOf(values: number[]): [number, number][] {
  const runs: [number, number][] = [];
  values.forEach((value, position) => {
    if (value < 0.5) return;
    const last = runs.at(-1);
    if (last?.[1] === position) last[1]++;
    else runs.push([position + 1, position + 1]);
  });
  return runs;
}

function pricesOf(table: SolutionTable): Series[] {
  const buses = seriesIn(table, LMP);
  if (buses.length <= MOST_SERIES) return buses;
  const sorted = buses[0].values.map((_, t) => Float64Array.from(buses, ({ values }) => values[t]).sort());
  const at = (name: string, rank: number): Series => ({ name, values: sorted.map((prices) => prices[rank]) });
  return [at("Highest bus", buses.length - 1), at("Median bus", buses.length >> 1), at("Lowest bus", 0)];
}

export function summarise(ir: ModelIr, data: ScenarioData, table: SolutionTable): ScenarioContent {
  const buses = data.table("Bus");
  const load = Array.from({ length: data.steps }, (_, t) =>
    buses.names.reduce((sum, _name, bus) => sum + buses.column("load").get(bus, t + 1), 0),
  );
  const short = (all: Series[]): Series[] => all.map(({ name, values }) => ({ name, values: values.map(rounded) }));
  return {
    name: data.name,
    probability: data.probability,
    load: load.map(rounded),
    dispatch: short(dispatchOf(ir, table, load)),
    commitment: largestFirst(membersOf(table, statusKeys(ir))).map(({ name, values }) => ({
      name,
      runs: runsOf(values),
    })),
    prices: short(pricesOf(table)),
    storage: short(largestAndRest(membersOf(table, stockKeys(ir)), MOST_SERIES, "stores", data.steps)),
    ...loadedLines(data, table),
  };
}
