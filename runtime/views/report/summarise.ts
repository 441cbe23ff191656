import type { ScenarioData } from "../../data/instance/data.js";
import { looseGet, type SolutionTable } from "../../support/json/solution-table.js";
import { loadedLines } from "./lines.js";
import type { ScenarioContent, Series } from "./page/content.js";

/** More series than this cannot be told apart by colour. */
const MOST_SERIES = 10;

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

function dispatchOf(table: SolutionTable, load: number[]): Series[] {
  const steps = load.length;
  const whole = (name: string, key: string, sign = 1): Series => total(name, seriesIn(table, key), steps, sign);
  const known = [
    ...largestAndRest(seriesIn(table, "Thermal production (MW)"), 8, "thermal units", steps),
    ...largestAndRest(seriesIn(table, "Profiled production (MW)"), 3, "profiled units", steps),
    whole("Storage discharging", "Storage discharging rates (MW)"),
    whole("Curtailed load", "Load curtail (MW)"),
    whole("Storage charging", "Storage charging rates (MW)", -1),
    whole("Price-sensitive loads", "Price-sensitive loads (MW)", -1),
    whole("Surplus", "Surplus (MW)", -1),
  ];
  // A user's own devices make up whatever is left of the balance.
  const rest = total("Not in these keys", [...known, { name: "", values: load.map((value) => -value) }], steps, -1);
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
  const buses = seriesIn(table, "Locational marginal price");
  if (buses.length <= MOST_SERIES) return buses;
  const sorted = buses[0].values.map((_, t) => Float64Array.from(buses, ({ values }) => values[t]).sort());
  const at = (name: string, rank: number): Series => ({ name, values: sorted.map((prices) => prices[rank]) });
  return [at("Highest bus", buses.length - 1), at("Median bus", buses.length >> 1), at("Lowest bus", 0)];
}

export function summarise(data: ScenarioData, table: SolutionTable): ScenarioContent {
  const buses = data.table("Bus");
  const load = Array.from({ length: data.steps }, (_, t) =>
    buses.names.reduce((sum, _name, bus) => sum + buses.column("load").get(bus, t + 1), 0),
  );
  const short = (all: Series[]): Series[] => all.map(({ name, values }) => ({ name, values: values.map(rounded) }));
  return {
    name: data.name,
    probability: data.probability,
    load: load.map(rounded),
    dispatch: short(dispatchOf(table, load)),
    commitment: largestFirst(seriesIn(table, "Is on")).map(({ name, values }) => ({ name, runs: runsOf(values) })),
    prices: short(pricesOf(table)),
    storage: short(largestAndRest(seriesIn(table, "Storage level (MWh)"), MOST_SERIES, "stores", data.steps)),
    ...loadedLines(data, table),
  };
}
