import { type EntityIr, type FieldIr, PARAMETERS } from "../../../compiler/ir.js";
import type { Report } from "../../support/json/report.js";
import { type Entry, normalKey } from "../../support/json/tree.js";
import { LIMITS } from "../../support/limits.js";
import { BadValue, CellReader } from "./cells.js";
import { type Cell, Column, Table } from "./data.js";
import { REPAIRED_ENTITY, repairThermalUnit, waysToGet } from "./repair.js";
import { HEADER_KEYS, type Scenario } from "./scenario.js";
import { findMembers } from "./sections.js";
import { closestKey } from "./spelling.js";
import { AC_KEYS, LABEL_KEYS, ORDINARY_KEYS } from "./unread-keys.js";

/** A file with more kinds of key than this is not helped by hints, which are slow to find. */
const MOST_KEYS_HINTED = 200;

/** How a message names a member and one of its keys. */
export function subject(table: Table, member: number, key?: string): string {
  const owner = table.entity.id === PARAMETERS ? [] : [table.describe(member)];
  return [...owner, ...(key === undefined ? [] : [JSON.stringify(key)])].join(", ");
}

/** Where a member gives a key or, if it does not, where the member is. */
export function placeOf(table: Table, member: number, key?: string): Entry {
  const entry = table.entries[member];
  return (key !== undefined && entry.value.find(key)) || entry;
}

/** Reads the fields of every member of one entity. */
class TableBinder {
  private readonly normalKeys = new Map<string, string>();
  private readonly knownKeys: string[];
  private readonly known: Set<string>;
  private readonly forAc: Set<string>;
  private readonly readers: CellReader[];

  constructor(
    private readonly table: Table,
    tables: Map<string, Table>,
    private readonly scenario: Scenario,
    private readonly report: Report,
  ) {
    const { entity } = table;
    // Another entity may read the same members, and its keys are then no mistake.
    const sharing = [...tables.values()]
      .map((other) => other.entity)
      .filter((other) => other.section === entity.section && !other.ignoresFile)
      .filter(({ filter }) => !filter || filter.key !== entity.filter?.key || filter.value === entity.filter.value);
    this.knownKeys = sharing.flatMap(({ fields, filter }) =>
      [...fields, ...(filter ? [filter] : [])].map(({ key }) => key),
    );
    if (entity.id === PARAMETERS) this.knownKeys.push(...Object.values(HEADER_KEYS));
    this.known = new Set([...this.knownKeys, ...ORDINARY_KEYS, ...Object.values(LABEL_KEYS)].map(normalKey));
    this.forAc = new Set(AC_KEYS.get(entity.section)?.map(normalKey));
    this.readers = entity.fields.map((field) => new CellReader(field, tables, scenario.steps, scenario.stepMinutes));
  }

  bind(): void {
    const { table, readers } = this;
    const rows = table.entries.map((_, member) => {
      const given = this.entriesOf(member);
      const cells = readers.map((reader) => this.cell(member, reader, given));
      if (table.entity.id === REPAIRED_ENTITY && !table.faulty.has(member)) this.repair(member, cells);
      return cells;
    });
    readers.forEach(({ field, texts }, position) => {
      table.columns.set(
        field.name,
        new Column(
          field,
          rows.map((cells) => cells[position]),
          texts,
        ),
      );
    });
  }

  private normal(key: string): string {
    const normal = this.normalKeys.get(key) ?? normalKey(key);
    this.normalKeys.set(key, normal);
    return normal;
  }

  private entriesOf(member: number): Map<string, Entry> {
    const { table, report } = this;
    const given = new Map<string, Entry>();
    for (const renamed of table.entries[member].value.entries.values()) {
      // A key that the model declares under the file's own name for it is the model's.
      const { writtenKey } = renamed;
      const entry = writtenKey && this.known.has(this.normal(writtenKey)) ? { ...renamed, key: writtenKey } : renamed;
      if (entry.value === null) {
        this.warnOfNull(member, entry);
        continue;
      }
      const isNew = !this.normalKeys.has(entry.key);
      const normal = this.normal(entry.key);
      const twin = given.get(normal);
      given.set(normal, entry);
      if (twin) {
        const message = `${subject(table, member, entry.key)}: this is another spelling of ${JSON.stringify(twin.key)}, which is given too`;
        report.error({ code: "duplicate-key", message, at: entry, kind: normal });
      } else if (!this.known.has(normal) && this.forAc.has(normal)) {
        const message = `${subject(table, member, entry.key)}: the power flow is DC, so reactive power, voltages, taps and other keys for AC are not used`;
        report.warn({ code: "ac-key", message, at: entry, kind: "" });
      } else if (!this.known.has(normal)) {
        const near =
          isNew && this.normalKeys.size < MOST_KEYS_HINTED ? closestKey(entry.key, this.knownKeys) : undefined;
        const hint = near && `did you mean ${JSON.stringify(near)}?`;
        const message = `${subject(table, member, entry.key)}: this key is unknown and is ignored`;
        report.warn({ code: "unknown-key", message, at: entry, hint, kind: normal });
      }
    }
    return given;
  }

  /** Tools such as pandas write null for a gap, and a default is not always what a gap means. */
  private warnOfNull(member: number, entry: Entry): void {
    const field = this.table.entity.fields.find(({ key }) => this.normal(key) === this.normal(entry.key));
    const fallback = field?.default?.value ?? null;
    if (field?.value.kind !== "number" || fallback === null || field.ignoresFile) return;
    const message = `${subject(this.table, member, entry.key)}: this is null, so the default of ${JSON.stringify(fallback).replaceAll('"', "")} is used`;
    const hint = "give a number, or leave the key out if the default is meant";
    this.report.warn({ code: "null-value", message, at: entry, hint, kind: field.key });
  }

  private cell(member: number, reader: CellReader, given: Map<string, Entry>): Cell {
    const { key } = reader.field;
    const entry = reader.field.ignoresFile ? undefined : given.get(this.normal(key));
    let bad: BadValue;
    try {
      const cell = entry ? reader.read(entry.value) : reader.fallback();
      if (cell) return cell;
      const strays = [...given].filter(([normal]) => !this.known.has(normal)).map(([, stray]) => stray.key);
      const near = closestKey(key, strays);
      bad = new BadValue(
        "this key is required",
        near ? `is ${JSON.stringify(near)} meant to be it?` : waysToGet(this.table.entity.id, reader.field.name),
      );
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      bad = error;
    }
    const message = `${subject(this.table, member, key)}: ${bad.cause}`;
    const at = entry ?? this.table.entries[member];
    this.report.error({ code: entry ? "bad-value" : "missing-key", message, at, hint: bad.hint, kind: key });
    this.table.faulty.add(member);
    return reader.placeholder();
  }

  private repair(member: number, cells: Cell[]): void {
    const { table, scenario } = this;
    const position = (name: string): number => table.entity.fields.findIndex((field: FieldIr) => field.name === name);
    repairThermalUnit(
      (name) => cells[position(name)],
      scenario.steps,
      scenario.stepMinutes / 60,
      (name, cause, kind) => {
        const { key } = table.entity.fields[position(name)];
        const message = `${subject(table, member, key)}: ${cause}`;
        this.report.warn({ code: "repaired", message, at: placeOf(table, member, key), kind });
      },
    );
  }
}

/** In `first`'s order if both have the same members, so that a position means one member in every scenario. */
function aligned(entries: Table["entries"], first?: Table): Table["entries"] {
  if (first?.size !== entries.length || entries.some(({ key }) => !first.index.has(key))) return entries;
  return entries.toSorted((a, b) => (first.index.get(a.key) ?? 0) - (first.index.get(b.key) ?? 0));
}

/** Reads a scenario's sections as `entities` declare them. What is wrong goes to `report`. */
export function bindTables(
  entities: EntityIr[],
  scenario: Scenario,
  report: Report,
  first?: Map<string, Table>,
): Map<string, Table> {
  const tables = new Map<string, Table>();
  for (const [entity, entries] of findMembers(scenario.root, entities, report)) {
    const fits = entries.length * scenario.steps <= LIMITS.cells;
    if (!fits) {
      const message = `${entries.length} members of "${entity.section}" over ${scenario.steps} steps are more than the limit of ${LIMITS.cells} values`;
      report.error({ code: "too-large", message, at: entries[0] });
    }
    tables.set(entity.id, new Table(entity, fits ? aligned(entries, first?.get(entity.id)) : []));
  }
  for (const table of tables.values()) new TableBinder(table, tables, scenario, report).bind();
  return tables;
}
