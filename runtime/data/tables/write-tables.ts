import { join } from "node:path";
import { type EntityIr, PARAMETERS } from "../../../compiler/ir.js";
import { compileModel, Model } from "../../model/model.js";
import { refusal, shortPath } from "../../support/errors.js";
import { csvLines } from "../../support/files/csv.js";
import { assertWritable, makeFolder, writeText } from "../../support/files/write.js";
import { type Json, JsonObject, normalKey } from "../../support/json/tree.js";
import { Instance } from "../instance/instance.js";
import { FORMAT } from "../instance/migrate.js";
import { HEADER_KEYS, type Scenario, timeOfStep } from "../instance/scenario.js";
import { cellFor, nameCell } from "./cells.js";
import { type Field, fileNameOf, headingText, OTHER_FILE, SectionLayout, VALUE } from "./layout.js";
import { tableFilesIn } from "./read-tables.js";

type Cell = string | number;

/** A longer list that no model declares is easier to read in one cell. */
const MOST_ITEM_COLUMNS = 50;

function isScalar(value: Json): boolean {
  return !Array.isArray(value) && !(value instanceof JsonObject);
}

/** One section, as a table of its members and a table for each series. */
class SectionWriter {
  /** By heading, and then by member. */
  private readonly columns = new Map<string, Map<string, Map<string, Cell>>>();
  /** By key, and then by heading. */
  private readonly series = new Map<string, Map<string, Cell[]>>();

  constructor(
    private readonly layout: SectionLayout,
    private readonly members: Map<string, JsonObject>,
    private readonly scenario: Scenario,
  ) {
    for (const [name, member] of members)
      for (const { key, value } of member.entries.values()) this.add(name, key, value);
  }

  files(): [name: string, rows: Cell[][]][] {
    const { scenario, layout } = this;
    const columns = [...this.columns.values()].flatMap((items) => [...items]);
    const names = [...this.members.keys()];
    const rows =
      layout.name === PARAMETERS || layout.name === OTHER_FILE
        ? [["Name", VALUE], ...columns.map(([heading, cells]) => [heading, cells.get(VALUE) ?? ""])]
        : [
            ["Name", ...columns.map(([heading]) => heading)],
            ...names.map((name) => [nameCell(name), ...columns.map(([, cells]) => cells.get(name) ?? "")]),
          ];
    const tables = [...this.series].map(([key, byHeading]): [string, Cell[][]] => [
      fileNameOf(layout.name, key),
      [
        [this.timeHeading(), ...byHeading.keys()],
        ...Array.from({ length: scenario.steps }, (_, at) => [
          timeOfStep(scenario, at + 1) ?? at + 1,
          ...[...byHeading.values()].map((cells) => cells[at]),
        ]),
      ],
    ]);
    return [[fileNameOf(layout.name), rows], ...tables];
  }

  /** One that is no member's name. */
  private timeHeading(): string {
    const names = new Set([...this.members.keys()].map(normalKey));
    let heading = this.scenario.start ? "Time" : "Step";
    while (names.has(normalKey(heading))) heading += "_";
    return heading;
  }

  private add(name: string, key: string, value: Json): void {
    const field = this.layout.field(key);
    const items = this.itemsOf(name, key, value, field);
    for (const [item, each] of items ?? [[undefined, value] as const]) {
      if (this.isSeries(each, key, field, item !== undefined)) {
        const byHeading = this.series.get(key) ?? new Map<string, Cell[]>();
        const cells = each.map((step) => (step === null ? "" : cellFor(step, field, false)));
        this.series.set(key, byHeading.set(nameCell(headingText({ name, item })), cells));
      } else {
        const text = headingText({ name: key, item });
        const heading = item === undefined && this.layout.heading(key).item !== undefined ? `'${key}` : nameCell(text);
        const byHeading = this.columns.get(key) ?? new Map<string, Map<string, Cell>>();
        const cell = key === HEADER_KEYS.version && each === FORMAT ? each : cellFor(each, field, item === undefined);
        this.columns.set(
          key,
          byHeading.set(heading, (byHeading.get(heading) ?? new Map<string, Cell>()).set(name, cell)),
        );
      }
    }
  }

  private isSeries(value: Json, key: string, field: Field | undefined, isItem: boolean): value is Json[] {
    const { steps } = this.scenario;
    if (!Array.isArray(value) || value.length !== steps || !value.every(isScalar) || this.layout.name === OTHER_FILE)
      return false;
    // Many file systems would take two such keys for one file.
    if (
      key.length > 100 ||
      key === "" ||
      [...this.series.keys()].some((other) => other !== key && normalKey(other) === normalKey(key))
    )
      return false;
    return field
      ? field.series && (isItem || field.shape === "one")
      : steps > 1 && value.every((step) => typeof step === "number");
  }

  /** The items of a list or a map, if each gets a column. */
  private itemsOf(name: string, key: string, value: Json, field?: Field): (readonly [string, Json])[] | undefined {
    const isList =
      Array.isArray(value) &&
      (field ? field.shape === "list" : value.length <= MOST_ITEM_COLUMNS && !this.isSeries(value, key, field, false));
    const items = isList
      ? value.map((each, at) => [String(at + 1), each] as const)
      : value instanceof JsonObject && field?.shape === "map"
        ? [...value.entries].map(([item, entry]) => [item, entry.value] as const)
        : [];
    const readsBack = ([item]: readonly [string, Json]): boolean => {
      const text = headingText({ name: key, item });
      const read = this.layout.heading(text);
      return (
        read.name === key &&
        read.item === item &&
        nameCell(text) === text &&
        !this.members.has(headingText({ name, item })) &&
        !/[[\]]|^$|\s$/.test(name)
      );
    };
    return items.length > 0 && items.every(readsBack) ? items : undefined;
  }
}

function filesOf(scenario: Scenario, entities: EntityIr[]): [name: string, rows: Cell[][]][] {
  const other = new JsonObject();
  const taken = new Set([normalKey(OTHER_FILE)]);
  const writers = [...scenario.root.entries.values()].flatMap(({ key, value }) => {
    const layout = new SectionLayout(key, entities);
    const isTable =
      value instanceof JsonObject &&
      key !== "" &&
      !taken.has(normalKey(key)) &&
      (layout.name === PARAMETERS ||
        [...value.entries.values()].every((entry) => entry.value === null || entry.value instanceof JsonObject));
    if (!isTable) {
      other.set(key, value);
      return [];
    }
    taken.add(normalKey(key));
    return [
      new SectionWriter(layout, new Map(layout.name === PARAMETERS ? [[VALUE, value]] : value.members()), scenario),
    ];
  });
  if (other.entries.size > 0)
    writers.push(new SectionWriter(new SectionLayout(OTHER_FILE, []), new Map([[VALUE, other]]), scenario));
  return writers.flatMap((writer) => writer.files());
}

/** Writes one scenario as a folder of CSV files. `model` says which of a user's lists are series. */
export function writeTables(folder: string, instance: Instance, model: Model = compileModel()): void {
  const { scenarios } = instance;
  if (scenarios.length > 1) throw refusal("bad-option", "a folder of tables holds one scenario");
  const files = filesOf(scenarios[0], model.ir.entities);
  makeFolder(folder);
  const stale = tableFilesIn(folder).find((file) => !files.some(([name]) => name === file));
  if (stale !== undefined)
    throw refusal(
      "unwritable",
      `cannot write to ${shortPath(folder)}: it holds ${JSON.stringify(stale)}, which would be read as a part of this instance`,
      "choose an empty folder",
    );
  for (const [name] of files) assertWritable(join(folder, name));
  for (const [name, rows] of files) {
    const text = [...csvLines(rows)].join("");
    // Without the mark, Excel takes UTF-8 for Windows-1252.
    writeText(join(folder, name), [/[^\0-\x7f]/.test(text) ? "\ufeff" : "", text]);
  }
}
