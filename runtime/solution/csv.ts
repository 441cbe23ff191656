import { Instance } from "../data/instance/instance.js";
import { labelsIn, labelsOf } from "../data/instance/labels.js";
import { timeOfStep } from "../data/instance/scenario.js";
import { compileModel, Model } from "../model/model.js";
import { dataOf } from "../problem/evaluate/bind-instance.js";
import { type CsvCell, csvLines } from "../support/files/csv.js";
import { writeText } from "../support/files/write.js";
import type { SolutionValue } from "../support/json/solution-table.js";
import { entitiesOfKeys } from "./model-keys.js";
import type { Solution } from "./solution.js";

interface Context {
  headings: string[];
  /** Gives the further cells of a series' rows, by step. */
  cellsFor(path: string[]): (step?: number) => CsvCell[];
}

/** The columns `time`, `fuel` and `technology`, as far as the instance says such things. */
function contextOf(instance: Instance, model: Model): Context {
  const scenarios = dataOf(instance, model);
  const entities = entitiesOfKeys(model.ir);
  const hasTimes = scenarios.some(({ source }) => source.start);
  const given = scenarios.flatMap(({ tables }) =>
    [...tables.values()].flatMap(({ entries }) => entries.map(({ value }) => labelsOf(value))),
  );
  const labels = (["fuel", "technology"] as const).filter((label) => given.some((each) => each[label]));
  const times = scenarios.map(({ source, steps }) =>
    Array.from({ length: hasTimes ? steps : 0 }, (_, at) => timeOfStep(source, at + 1)),
  );
  return {
    headings: [...(hasTimes ? ["time"] : []), ...labels],
    cellsFor: ([scenario, key, ...names]) => {
      const position = instance.scenarioNames.indexOf(scenario);
      const table = scenarios[position]?.tables.get(entities.get(key) ?? "");
      const own = table ? labelsIn(table, names[names.length - 1]) : {};
      return (step = 0) => [...(hasTimes ? [times[position]?.[step - 1]] : []), ...labels.map((label) => own[label])];
    },
  };
}

function* rowsOf(value: SolutionValue, path: string[], context?: Context): Generator<CsvCell[]> {
  if (value instanceof Map) {
    for (const [name, inner] of value) yield* rowsOf(inner, [...path, name], context);
    return;
  }
  const [scenario, quantity, ...names] = path;
  const place = [scenario, quantity, names.slice(0, -1).join("/"), names.at(-1)];
  const more = context?.cellsFor(path) ?? ((): CsvCell[] => []);
  if (typeof value === "number") yield [...place, undefined, value, ...more()];
  else for (const [position, number] of value.entries()) yield [...place, position + 1, number, ...more(position + 1)];
}

/** Writes a solution with one number to a row. An `instance` adds its start time, fuels and technologies. */
export function writeSolutionCsv(path: string, { scenarios }: Solution, instance?: Instance, model?: Model): void {
  const context = instance && contextOf(instance, model ?? compileModel());
  function* rows(): Generator<CsvCell[]> {
    yield ["scenario", "quantity", "group", "name", "step", "value", ...(context?.headings ?? [])];
    yield* rowsOf(scenarios, [], context);
  }
  writeText(path, csvLines(rows()));
}
