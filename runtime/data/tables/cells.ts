import { parseJson } from "../../support/json/parse.js";
import { printJson } from "../../support/json/print.js";
import { Report } from "../../support/json/report.js";
import { type Json, JsonObject } from "../../support/json/tree.js";
import { NumberStyle } from "../sheets/number-style.js";
import type { Field } from "./layout.js";

// Values to cells and back. A cell that starts with an apostrophe is text, as it is in a spreadsheet.

/** Spreadsheets save truth values in their own language. */
const TRUTH =
  /^(?:(true|wahr|vrai|verdadero|verdadeiro|vero|waar|sant|sand|yes|ja|oui)|false|falsch|faux|falso|onwaar|falskt|falsk|usann|no|nein|non)$/i;

/** A spreadsheet would run this as a formula, or would save it as a date, a number or a truth value in another spelling. */
const UNSAFE =
  /^[\s\p{Cc}]*[=+\-@＝＋－＠]|^[\t\r]|^(?![1-9]\d{0,10}$|0$)[\d\s.,:/e%+-]*\d[\d\s.,:/e%+-]*$|^(true|false)$|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s-]?\d+$/iu;

/** A value that cannot be read, with why. */
export class Ambiguity {
  constructor(readonly cause: string) {}
}

function jsonIn(text: string): Json | undefined {
  const parsed = /^[[{]/.test(text) ? parseJson(`{"":${text}}`, new Report("")) : undefined;
  return parsed?.entries.get("")?.value;
}

/** The places in JSON that stood in a cell are all the cell's. */
export function placed(value: Json, at: number): Json {
  if (Array.isArray(value)) return value.map((item) => placed(item, at));
  return value instanceof JsonObject
    ? JsonObject.of(
        [...value.entries].map(([key, entry]) => [key, placed(entry.value, at)]),
        at,
      )
    : value;
}

function scalarIn(text: string, field: Field | undefined, numbers: NumberStyle): Json | Ambiguity {
  const kind = field?.value.kind;
  if (kind === "text" || kind === "entity") return text;
  const truth = kind === "bool" || /^(true|false)$/i.test(text) ? TRUTH.exec(text) : null;
  if (truth) return truth[1] !== undefined;
  const number = numbers.read(text);
  return typeof number === "string" ? new Ambiguity(number) : (number ?? text);
}

/** What a cell that is not empty holds. `isWhole` says that it is all of a key, and not an item or a step of it. */
export function valueIn(
  cell: string,
  field: Field | undefined,
  isWhole: boolean,
  numbers: NumberStyle,
): Json | Ambiguity {
  if (cell.startsWith("'")) return cell.slice(1);
  const text = cell.trim();
  if (text === "null") return null;
  const json = jsonIn(text);
  if (json !== undefined) return json;
  if (!isWhole || !field || field.shape === "one" || field.shape === "map") return scalarIn(text, field, numbers);
  const items = text
    .split(field.shape === "set" ? /[|,;]/ : /[|;]/)
    .map((item) => scalarIn(item.trim(), field, numbers));
  return items.find((item) => item instanceof Ambiguity) ?? (items as Json[]);
}

const PLAIN_NUMBERS = new NumberStyle([], ",");

export function nameCell(name: string): string {
  return UNSAFE.test(name) || name !== name.trim() || name === "" || name.startsWith("'") ? `'${name}` : name;
}

function jsonText(value: Json): string {
  return [...printJson([value])].join("").trim().slice(1, -1);
}

/** The plainest cell that is read back as `value`. */
export function cellFor(value: Json, field: Field | undefined, isWhole: boolean): string | number {
  // With a true minus sign it is no formula.
  if (typeof value === "number") return Number.isFinite(value) ? value : value > 0 ? "inf" : "−inf";
  if (value === null || typeof value === "boolean") return String(value);
  const isNames = Array.isArray(value) && field?.shape === "set" && value.every((item) => typeof item === "string");
  const plain = isNames ? value.join(" | ") : typeof value === "string" ? value : "";
  const read = nameCell(plain) === plain ? valueIn(plain, field, isWhole, PLAIN_NUMBERS) : new Ambiguity("");
  if (!(read instanceof Ambiguity) && jsonText(read) === jsonText(value)) return plain;
  return typeof value === "string" ? `'${value}` : jsonText(value);
}
