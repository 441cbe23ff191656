import { csvLines, type CsvCell } from "../support/files/csv.js";
import { writeText } from "../support/files/write.js";
import type { SolutionValue } from "../support/json/solution-table.js";
import type { Solution } from "./solution.js";

function* rowsOf(value: SolutionValue, path: string[]): Generator<CsvCell[]> {
  if (value instanceof Map) {
    for (const [name, inner] of value) yield* rowsOf(inner, [...path, name]);
    return;
  }
  const [scenario, quantity, ...names] = path;
  const place = [scenario, quantity, names.slice(0, -1).join("/"), names.at(-1)];
  if (typeof value === "number") yield [...place, undefined, value];
  else for (const [position, number] of value.entries()) yield [...place, position + 1, number];
}

/** Writes a solution with one number to a row. */
export function writeSolutionCsv(path: string, { scenarios }: Solution): void {
  function* rows(): Generator<CsvCell[]> {
    yield ["scenario", "quantity", "group", "name", "step", "value"];
    yield* rowsOf(scenarios, []);
  }
  writeText(path, csvLines(rows()));
}
