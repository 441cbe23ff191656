import type { EntityIr, FieldIr, IndexType } from "../../../compiler/ir.js";
import type { Entry, JsonObject } from "../../support/json/tree.js";
import type { Scenario } from "./scenario.js";

/** One number for all steps, or one for each. Truth is 1, a reference is a position, and `none` is NaN. */
export type Series = number | number[];

/** A field of one member: one item, or those of a list, a set or a map. */
export interface Cell {
  items: Series[];
  /** A map's keys. */
  keys?: number[];
}

export function atStep(series: Series, step: number): number {
  return typeof series === "number" ? series : series[step - 1];
}

/** One field of all the members of an entity. A series that does not vary is held once. */
export class Column {
  /** The items of member `m` are `first[m]` to `first[m + 1] - 1`. */
  readonly first: Int32Array;
  /** Item `i` at step `t` is `values[start[i] + stride[i] * (t - 1)]`. */
  readonly start: Int32Array;
  readonly stride: Uint8Array;
  readonly values: Float64Array;
  /** The member that each item of a set or a map names. */
  readonly keys: Int32Array;

  constructor(
    readonly field: FieldIr,
    cells: Cell[],
    /** What the values of a text field stand for. */
    readonly texts: string[],
  ) {
    const items = cells.flatMap((cell) => cell.items);
    this.first = new Int32Array(cells.length + 1);
    cells.forEach((cell, member) => (this.first[member + 1] = this.first[member] + cell.items.length));
    this.start = new Int32Array(items.length);
    this.stride = Uint8Array.from(items, (item) => Number(typeof item !== "number"));
    this.values = new Float64Array(
      items.reduce<number>((size, item) => size + (typeof item === "number" ? 1 : item.length), 0),
    );
    let next = 0;
    items.forEach((item, position) => {
      this.start[position] = next;
      if (typeof item === "number") this.values[next++] = item;
      else for (const value of item) this.values[next++] = value;
    });
    const named = field.shape === "map" ? cells.flatMap((cell) => cell.keys ?? []) : this.values;
    this.keys = Int32Array.from(field.shape === "map" || field.value.kind === "entity" ? named : []);
  }

  /** `step` and `item` count from 1. */
  get(member: number, step = 1, item = 1): number {
    const position = this.first[member] + item - 1;
    return this.values[this.start[position] + this.stride[position] * (step - 1)];
  }

  length(member: number): number {
    return this.first[member + 1] - this.first[member];
  }

  list(member: number, step = 1): number[] {
    return Array.from({ length: this.length(member) }, (_, item) => this.get(member, step, item + 1));
  }

  /** The members that a set holds, or that a map has as keys. */
  members(member: number): Int32Array {
    return this.keys.subarray(this.first[member], this.first[member + 1]);
  }

  text(member: number): string {
    return this.texts[this.get(member)];
  }
}

/** "thermal unit", from `ThermalUnit`. */
export function nounOf(entity: string): string {
  return entity
    .replace(/^user /, "")
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .toLowerCase();
}

/** The members of one entity in one scenario. */
export class Table {
  readonly names: string[];
  readonly index: Map<string, number>;
  readonly columns = new Map<string, Column>();
  /** Members with an error in their data, which hold placeholders. */
  readonly faulty = new Set<number>();

  constructor(
    readonly entity: EntityIr,
    /** Each member's place in the file. */
    readonly entries: (Entry & { value: JsonObject })[],
  ) {
    this.names = entries.map(({ key }) => key);
    this.index = new Map(this.names.map((name, member) => [name, member]));
  }

  get size(): number {
    return this.names.length;
  }

  column(field: string): Column {
    const column = this.columns.get(field);
    if (!column) throw new Error(`${this.entity.id} has no field ${field}`);
    return column;
  }

  get noun(): string {
    return nounOf(this.entity.id);
  }

  describe(member: number): string {
    return `${this.noun} ${JSON.stringify(this.names[member])}`;
  }
}

/** A scenario's data, bound to a model's entities. */
export class ScenarioData {
  readonly steps: number;
  readonly stepHours: number;

  constructor(
    readonly source: Scenario,
    readonly name: string,
    readonly probability: number,
    readonly tables: Map<string, Table>,
  ) {
    this.steps = source.steps;
    this.stepHours = source.stepMinutes / 60;
  }

  table(entity: string): Table {
    const table = this.tables.get(entity);
    if (!table) throw new Error(`there is no entity ${entity}`);
    return table;
  }

  /** An index as a user writes it. */
  label(type: IndexType, value: number): string {
    return type.kind === "entity" ? this.table(type.entity).names[value] : String(value);
  }
}

/** Sums of binary fractions land just off a whole number, which must not change how they round. */
const ROUNDING_SLACK = 1e-9;

export function roundUp(value: number): number {
  return Math.ceil(value - ROUNDING_SLACK) + 0;
}

export function roundDown(value: number): number {
  return Math.floor(value + ROUNDING_SLACK);
}

/** Whole minutes that decimals of an hour cannot spell, such as ten in 0.1667 h, made exact. */
export function exactHours(hours: number): number {
  const minutes = Math.round(hours * 60);
  if (minutes % 3 === 0) return hours;
  const decimals = /\.(\d{2,})$/.exec(String(hours))?.[1].length;
  if (decimals === undefined) return hours;
  // With two decimals it has to be rounded rightly. With more it may also be cut off.
  const isNear = Math.abs(hours - minutes / 60) < (decimals === 2 ? 0.5 : 1) * 10 ** -decimals;
  return isNear ? minutes / 60 : hours;
}
