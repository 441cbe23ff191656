import { PARAMETERS } from "../../../compiler/ir.js";
import { didYouMean } from "../../../compiler/suggest.js";
import { Report } from "../../support/json/report.js";
import { booleanIn } from "../../support/json/scalars.js";
import { type Json, JsonObject, normalKey, shown } from "../../support/json/tree.js";
import { HEADER_KEYS } from "../instance/scenario.js";
import { AMBIGUITY_HINT } from "../sheets/number-style.js";
import { Sheet, type SheetRow } from "../sheets/sheet.js";
import { isTimeHeading } from "../sheets/time-axis.js";
import { Ambiguity, placed, valueIn } from "./cells.js";
import { FolderClock } from "./folder-clock.js";
import { type Field, fileNameOf, type Heading, SectionLayout, VALUE } from "./layout.js";

interface Part {
  value: Json;
  at: number;
}

/** What the tables give for one key of one member: all of it under "", or its items. */
type Parts = Map<string, Part>;

/** Gathers one section from the table of its members and the tables of its series. */
export class SectionReader {
  private readonly members = new Map<string, { at: number; keys: Map<string, { key: string; parts: Parts }> }>();
  private hasOwnTable = false;

  constructor(
    readonly layout: SectionLayout,
    private readonly report: Report,
  ) {}

  /** A table with a row for each member. */
  readMembers(sheet: Sheet): void {
    const { layout } = this;
    const isKey = (heading: string): boolean => layout.field(layout.heading(heading).name) !== undefined;
    const isName = (heading: string): boolean => /^name$/i.test(heading);
    const { header, body, columns } = sheet.table((heading) => isName(heading) || isKey(heading));
    const isKeyAt = (column: number): boolean => isKey(sheet.name(header, column));
    const names = isKeyAt(columns[0]) ? columns.find((column) => isName(sheet.cell(header, column))) : columns[0];
    if (names === undefined || (isKeyAt(names) && !isName(sheet.cell(header, names))))
      return sheet.abandon(header, columns[0], "the first column must hold the members' names", 'add a column "Name"');
    this.hasOwnTable = true;
    const headings = columns
      .filter((column) => column !== names)
      .map((column) => [column, this.headingAt(sheet, header, column)] as const);
    for (const row of body) {
      const name = sheet.name(row, names);
      if (sheet.cell(row, names) === "") sheet.error(row, names, "this row has no name");
      else if (this.members.has(name))
        sheet.error(row, names, `${JSON.stringify(name)} appears twice, so one of the two would be lost`);
      else {
        this.members.set(name, { at: sheet.at(row, names), keys: new Map() });
        for (const [column, heading] of headings) this.readCell(sheet, row, column, name, heading);
      }
    }
  }

  /** A table with a row for each key, or with the keys along its first row. */
  readKeys(sheet: Sheet): void {
    const headerKeys = Object.values(HEADER_KEYS).map(normalKey);
    const isKey = (text: string): boolean =>
      this.layout.field(this.layout.heading(text).name) !== undefined || headerKeys.includes(normalKey(text));
    const filled = (row: SheetRow): number[] =>
      [...row.cells.keys()].filter((column) => sheet.cell(row, column) !== "");
    const keysIn = (row: SheetRow): number => filled(row).filter((column) => isKey(sheet.name(row, column))).length;
    const first = sheet.rows.findIndex(
      (row) => keysIn(row) > 0 || (filled(row).length > 1 && /^values?$/i.test(sheet.cell(row, filled(row)[1]))),
    );
    const [top, ...rest] = sheet.rows.slice(Math.max(0, first));
    this.addSoleMember(top ? sheet.at(top, 0) : 0);
    if (!top) return;
    if (keysIn(top) > 1) {
      if (rest.length !== 1) sheet.abandon(rest[1] ?? top, 0, "with the keys in a row, one row of values must follow");
      for (const column of filled(top))
        this.readCell(sheet, rest[0], column, VALUE, this.headingAt(sheet, top, column));
      return;
    }
    const [names] = filled(top);
    for (const row of keysIn(top) > 0 ? [top, ...rest] : rest) {
      const beyond = filled(row).find(
        (column) =>
          (column > names + 1 && sheet.cell(top, column) === "") ||
          (column === names + 2 && row === top && sheet.delimiter === ","),
      );
      if (beyond !== undefined)
        sheet.error(
          row,
          beyond,
          "a key has one value, but this row has more",
          "a decimal comma needs quotation marks, or semicolons between the cells",
        );
      this.readCell(sheet, row, names + 1, VALUE, this.headingAt(sheet, row, names));
    }
  }

  addSoleMember(at: number): void {
    this.hasOwnTable = true;
    this.members.set(VALUE, { at, keys: new Map() });
  }

  /** A table with a row for each step and a column for each member. */
  readSeries(sheet: Sheet, key: string, clock: FolderClock): void {
    const field = this.layout.field(key);
    const memberOf = this.memberFinder(key);
    const table = sheet.table((heading) => isTimeHeading(heading) || memberOf(heading) !== undefined);
    const { header, body } = table;
    const { width } = clock.check(sheet, table, (heading) => memberOf(heading) !== undefined);
    const mayBeEmpty = !field || field.default?.value === null;
    for (const column of table.columns.slice(width)) {
      const heading = sheet.name(header, column);
      const at = sheet.at(header, column);
      if (!this.hasOwnTable && !this.members.has(heading)) this.members.set(heading, { at, keys: new Map() });
      const member = this.hasOwnTable ? memberOf(heading) : { name: heading };
      if (!member) {
        sheet.error(
          header,
          column,
          `there is no ${JSON.stringify(heading)} in ${fileNameOf(this.layout.name)}`,
          didYouMean(heading, [...this.members.keys()]),
        );
        continue;
      }
      const what = `${JSON.stringify(heading)}, "${key}"`;
      const value = body.map((row): Json => {
        const cell = row.cells[column] ?? "";
        if (cell.trim() === "" && mayBeEmpty) return null;
        if (cell.trim() === "" || (field?.value.kind === "number" && !cell.startsWith("'")))
          return sheet.number(row, column, what) ?? 0;
        const read = this.valueAt(sheet, row, column, field, false);
        if (field?.value.kind === "bool" && booleanIn(read) === undefined)
          sheet.error(row, column, `${what}: expected true or false, but found ${shown(read)}`);
        return read;
      });
      this.put(member.name, { name: key, item: member.item }, { value, at });
    }
  }

  section(): JsonObject {
    const section = new JsonObject([...this.members.values()][0]?.at);
    for (const [name, { at, keys }] of this.members) {
      const member = new JsonObject(at);
      for (const { key, parts } of keys.values())
        member.set(key, this.assembled(name, key, parts), [...parts.values()][0].at);
      section.set(name, member, at);
    }
    return section;
  }

  /** Finds the member that a heading names, in any letter case, with the item of its list or map. */
  private memberFinder(key: string): (heading: string) => Heading | undefined {
    if (this.layout.name === PARAMETERS)
      return (heading) =>
        isTimeHeading(heading)
          ? undefined
          : /^value|^$/i.test(heading) || normalKey(heading) === normalKey(key)
            ? { name: VALUE, item: /^value\s*\[(.+)\]$/is.exec(heading)?.[1] }
            : undefined;
    const loose = new Map<string, string | undefined>();
    for (const name of this.members.keys()) loose.set(normalKey(name), loose.has(normalKey(name)) ? undefined : name);
    const find = (name: string): string | undefined => (this.members.has(name) ? name : loose.get(normalKey(name)));
    return (heading) => {
      const whole = find(heading);
      if (whole !== undefined) return { name: whole };
      const [, owner, item] = /^(.*?)\s*\[(.+)\]$/s.exec(heading) ?? [];
      const name = owner === undefined ? undefined : find(owner);
      return name === undefined ? undefined : { name, item };
    };
  }

  private headingAt(sheet: Sheet, row: SheetRow, column: number): Heading {
    const text = sheet.name(row, column);
    const { name, item } = row.cells[column]?.startsWith("'")
      ? { name: text, item: undefined }
      : this.layout.heading(text);
    return { name: this.layout.field(name)?.key ?? name, item };
  }

  private valueAt(sheet: Sheet, row: SheetRow, column: number, field: Field | undefined, isWhole: boolean): Json {
    const value = valueIn(row.cells[column], field, isWhole, sheet.numbers);
    if (!(value instanceof Ambiguity)) return value;
    if (field) sheet.error(row, column, `"${field.key}": ${value.cause}`, AMBIGUITY_HINT);
    return sheet.cell(row, column);
  }

  private readCell(sheet: Sheet, row: SheetRow, column: number, member: string, heading: Heading): void {
    if (sheet.cell(row, column) === "") return;
    const at = sheet.at(row, column);
    const value = this.valueAt(sheet, row, column, this.layout.field(heading.name), heading.item === undefined);
    this.put(member, heading, { value: placed(value, at), at });
  }

  private put(member: string, { name: key, item = "" }: Heading, part: Part): void {
    const { keys } = this.members.get(member) as { keys: Map<string, { key: string; parts: Parts }> };
    const given = keys.get(key) ?? { key, parts: new Map<string, Part>() };
    keys.set(key, given);
    const earlier = given.parts.get(item) ?? (item === "" ? [...given.parts.values()].at(0) : given.parts.get(""));
    if (!earlier) return void given.parts.set(item, part);
    this.report.error({
      code: "duplicate-key",
      message: `${this.subject(member, key)} is given twice, so one of the two would be lost`,
      at: part.at,
      also: [this.report.label(earlier.at)],
      hint: "empty the cell, or remove the column, that is not meant",
      kind: key,
    });
  }

  private subject(member: string, key: string): string {
    return `${this.layout.name === PARAMETERS ? "" : `${JSON.stringify(member)}, `}"${key}"`;
  }

  private assembled(member: string, key: string, parts: Parts): Json {
    const whole = parts.get("");
    if (whole) return whole.value;
    const [{ at }] = parts.values();
    if (this.layout.field(key)?.shape === "map")
      return JsonObject.of(
        [...parts].map(([item, { value }]) => [item, value]),
        at,
      );
    const items = Array.from({ length: parts.size }, (_, position) => parts.get(String(position + 1))?.value);
    const missing = items.indexOf(undefined) + 1;
    if (missing > 0)
      this.report.error({
        code: "table",
        message: `${this.subject(member, key)}: item ${missing} is missing, and later ones are given`,
        at,
        kind: key,
      });
    return items.map((item) => item ?? null);
  }
}
