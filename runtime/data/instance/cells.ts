import { didYouMean } from "../../../compiler/index.js";
import type { Constant, FieldIr } from "../../../compiler/ir.js";
import { booleanIn, numberHint, numberIn, textIn } from "../../support/json/scalars.js";
import { JsonObject, normalKey, shown, type Json } from "../../support/json/tree.js";
import { exactHours, roundUp, type Cell, type Series, type Table } from "./data.js";

/** Why a value cannot be read. */
export class BadValue {
  constructor(
    readonly cause: string,
    readonly hint?: string,
  ) {}
}

const looseNames = new WeakMap<Table, Map<string, number>>();

/** The member called `name` or, failing that, the only one whose name differs just in case or spacing. */
export function findMember(table: Table, name: string): number | undefined {
  const exact = table.index.get(name);
  if (exact !== undefined) return exact;
  let loose = looseNames.get(table);
  if (!loose) {
    looseNames.set(table, (loose = new Map<string, number>()));
    for (const [member, each] of table.names.entries())
      loose.set(normalKey(each), loose.has(normalKey(each)) ? -1 : member);
  }
  const member = loose.get(normalKey(name));
  return member === -1 ? undefined : member;
}

/** Turns the JSON values of one field into cells. Throws `BadValue`. */
export class CellReader {
  readonly texts: string[] = [];
  private readonly textCodes = new Map<string, number>();
  private suggestions = 0;

  constructor(
    readonly field: FieldIr,
    private readonly tables: Map<string, Table>,
    private readonly steps: number,
    private readonly stepMinutes: number,
  ) {}

  read(value: Json): Cell {
    const { shape, keyEntity = "" } = this.field;
    if (shape === "one") return { items: [this.series(value, "")] };
    if (shape === "map") {
      if (!(value instanceof JsonObject)) throw new BadValue(`expected an object of names, but found ${shown(value)}`);
      const entries = [...value.entries.values()];
      const keys = entries.map(({ key }) => this.reference(keyEntity, key));
      if (new Set(keys).size < keys.length) throw new BadValue("two of its keys name the same thing");
      return { keys, items: entries.map((entry) => this.series(entry.value, ` for ${JSON.stringify(entry.key)}`)) };
    }
    if (value instanceof JsonObject) throw new BadValue("expected a list, but found an object");
    // A list of one is often written without its brackets.
    const listed = Array.isArray(value) ? value : [value];
    const items = listed.map((item, position) => this.series(item, ` in item ${position + 1}`));
    return { items: shape === "set" ? [...new Set(items)] : items };
  }

  /** The field's default, if it has one. */
  fallback(): Cell | undefined {
    const given = this.field.default;
    if (!given) return undefined;
    const item = (constant: Constant): number => {
      if (constant === "inf" || constant === "-inf") return constant === "inf" ? Infinity : -Infinity;
      if (constant === null) return NaN;
      if (typeof constant === "object" && "text" in constant) return this.scalar(constant.text, "");
      return given.toSteps ? this.inSteps(Number(constant)) : Number(constant);
    };
    return { items: (Array.isArray(given.value) ? given.value : [given.value]).map(item) };
  }

  /** Stands in for a value that could not be read, so that the rest can still be checked. */
  placeholder(): Cell {
    return { items: this.field.shape === "one" ? [0] : [] };
  }

  private inSteps(hours: number): number {
    return Math.sign(hours) * roundUp((Math.abs(exactHours(hours)) * 60) / this.stepMinutes);
  }

  private series(value: Json, where: string): Series {
    if (!this.field.series || !Array.isArray(value)) return this.scalar(value, where);
    if (value.length !== this.steps) {
      throw new BadValue(
        `expected ${this.steps} value${this.steps === 1 ? "" : "s"}${where}, one for each ${this.stepMinutes}-minute step, but found ${value.length}`,
        "a value that is the same at every step can be written once, without brackets",
      );
    }
    const { value: type, scale } = this.field;
    const isPlain = type.kind === "number" && !type.whole && type.unit !== "h" && scale === 1;
    return value.map((each, position) =>
      isPlain && typeof each === "number" && !Number.isNaN(each)
        ? each
        : this.scalar(each, `${where} at step ${position + 1}`),
    );
  }

  private scalar(value: Json, where: string): number {
    const { value: type, scale, toSteps } = this.field;
    const expected = (what: string, hint?: string): BadValue =>
      new BadValue(`expected ${what}${where}, but found ${shown(value)}`, hint);
    if (value === null && this.field.default?.value === null) return NaN;
    if (type.kind === "number") {
      const number = numberIn(value);
      if (number === undefined)
        throw expected(
          "a number",
          Array.isArray(value) && !this.field.series ? "this key cannot vary by step" : numberHint(value),
        );
      const scaled = toSteps
        ? this.inSteps(number * scale)
        : type.unit === "h"
          ? exactHours(number * scale)
          : number * scale;
      if (type.whole && !Number.isSafeInteger(scaled)) throw expected(toSteps ? "a finite time" : "a whole number");
      return scaled;
    }
    if (type.kind === "bool") {
      const truth = booleanIn(value);
      if (truth === undefined) throw expected("true or false");
      return Number(truth);
    }
    const text = textIn(value);
    if (text === undefined) throw expected(type.kind === "text" ? "text" : "a name");
    if (type.kind === "entity") return this.reference(type.entity, text);
    const choice = type.choices ? type.choices.find((each) => normalKey(each) === normalKey(text)) : text;
    if (choice === undefined) throw expected(type.choices?.map((each) => JSON.stringify(each)).join(" or ") ?? "");
    if (!this.textCodes.has(choice)) this.textCodes.set(choice, this.texts.push(choice) - 1);
    return this.textCodes.get(choice) ?? 0;
  }

  private reference(entity: string, name: string): number {
    const table = this.tables.get(entity) as Table;
    const member = findMember(table, name);
    if (member !== undefined) return member;
    const hint = this.suggestions++ < 5 ? didYouMean(name, table.names) : undefined;
    throw new BadValue(`there is no ${table.noun} ${JSON.stringify(name)} in "${table.entity.section}"`, hint);
  }
}
