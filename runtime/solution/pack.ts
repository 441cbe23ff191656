import type { SolutionSeries, SolutionTable, SolutionValue } from "../support/json/solution-table.js";

/** A table as JSON that keeps its order. */
export type PackedTable = { entries: [string, number | SolutionSeries | PackedTable][] };

/** With only the first `steps` of each series. */
export function packTable(table: SolutionTable, steps?: number): PackedTable {
  return {
    entries: [...table].map(([key, value]) => [
      key,
      value instanceof Map ? packTable(value, steps) : Array.isArray(value) ? value.slice(0, steps) : value,
    ]),
  };
}

/** Writes a packed table's series into `table` after `offset` steps. What has no steps is replaced. */
export function unpackInto(table: SolutionTable, { entries }: PackedTable, offset = 0): SolutionTable {
  for (const [key, value] of entries) {
    const earlier: SolutionValue | undefined = table.get(key);
    if (typeof value === "number") table.set(key, value);
    else if (!Array.isArray(value))
      table.set(key, unpackInto(earlier instanceof Map ? earlier : new Map(), value, offset));
    else {
      const series = Array.isArray(earlier) ? earlier : [];
      while (series.length < offset) series.push(null);
      series.length = offset;
      for (const item of value) series.push(item);
      table.set(key, series);
    }
  }
  return table;
}
