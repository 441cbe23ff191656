import { looseGet, type SolutionTable, type SolutionValue } from "../../support/json/solution-table.js";
import type { Curve, SeriesId } from "./page/content.js";
import { packed } from "./page/packing.js";

export type Values = Float64Array;

/** The series of one page. Equal ones are held once. */
export class SeriesPool {
  private readonly ids = new Map<string, SeriesId>();
  private readonly known = new WeakMap<Values, SeriesId>();

  get all(): string[] {
    return [...this.ids.keys()];
  }

  add(values: Values): SeriesId {
    const known = this.known.get(values);
    if (known !== undefined) return known;
    const text = packed(values);
    const id = this.ids.get(text) ?? this.ids.size;
    this.ids.set(text, id);
    this.known.set(values, id);
    return id;
  }

  curve(name: string, values: Values, shape: Curve["shape"] = "line", colour?: string): Curve {
    return { name, values: this.add(values), shape, colour };
  }
}

/** As long as `steps`, with NaN where there is no value. */
export function valuesOf(series: SolutionValue | undefined, steps: number): Values | undefined {
  if (!Array.isArray(series)) return undefined;
  const values = new Float64Array(steps);
  for (let at = 0; at < steps; at++) values[at] = series[at] ?? NaN;
  return values;
}

/** The series under a key, by name. */
export function seriesUnder(table: SolutionTable, key: string, steps: number): Map<string, Values> {
  const members = looseGet(table, key);
  const found = new Map<string, Values>();
  for (const [name, series] of members instanceof Map ? members : []) {
    const values = valuesOf(series, steps);
    if (values) found.set(name, values);
  }
  return found;
}

/** Each number or series under a value, with the names that lead to it. */
export function* leavesOf(
  value: SolutionValue | undefined,
  names: string[] = [],
): Generator<[names: string[], values: (number | null)[]]> {
  if (value instanceof Map) for (const [name, inner] of value) yield* leavesOf(inner, [...names, name]);
  else if (value !== undefined) yield [names, Array.isArray(value) ? value : [value]];
}

export function sumOf(values: ArrayLike<number | null>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at] || 0;
  return sum;
}

export function totalUnder(value: SolutionValue | undefined): number {
  return [...leavesOf(value)].reduce((sum, [, values]) => sum + sumOf(values), 0);
}

export function sizeOf(values: Values): number {
  return values.reduce((sum, value) => sum + (Math.abs(value) || 0), 0);
}

/** Adds to `total`, and gives it. */
export function addTo(total: Values, values: ArrayLike<number | null>, factor = 1): Values {
  for (let at = 0; at < total.length; at++) total[at] += factor * (values[at] || 0);
  return total;
}

export function largestFirst<Item>(items: Iterable<Item>, size: (item: Item) => number): Item[] {
  return Array.from(items, (item) => ({ item, size: size(item) }))
    .sort((a, b) => b.size - a.size)
    .map(({ item }) => item);
}

/** Without the digits that arithmetic leaves, which would only lengthen the file. */
export function short(value: number): number {
  return Number(value.toPrecision(11)) + 0;
}
