import { basename, join } from "node:path";
import { type EntityIr, PARAMETERS } from "../../../compiler/ir.js";
import { refusal, shortPath } from "../../support/errors.js";
import { filesIn } from "../../support/files/read.js";
import { Report } from "../../support/json/report.js";
import { textIn } from "../../support/json/scalars.js";
import { JsonObject, normalKey } from "../../support/json/tree.js";
import { FORMAT } from "../instance/migrate.js";
import { HEADER_KEYS } from "../instance/scenario.js";
import { Sheet, unlessAbandoned } from "../sheets/sheet.js";
import { FolderClock } from "./folder-clock.js";
import { OTHER_FILE, partsOfFileName, SectionLayout, VALUE } from "./layout.js";
import { SectionReader } from "./section-reader.js";

/** A spreadsheet's lock files and a system's hidden ones are no tables. */
export function tableFilesIn(folder: string): string[] {
  return filesIn(folder).filter((name) => /^[^.~].*\.csv$/is.test(name));
}

function warnOfWorkbooks(folder: string, entities: EntityIr[], report: Report): void {
  for (const name of filesIn(folder).filter((each) => /^[^.~].*\.(xls[xm]?|ods|numbers|tsv|txt)$/i.test(each))) {
    const table = name.replace(/\.\w+$/, ".csv");
    const isTable = new SectionLayout(partsOfFileName(table, entities).section, entities).isDeclared;
    if (/\.txt$/i.test(name) && !isTable) continue;
    report.warn({
      code: "table",
      message: `${JSON.stringify(name)} is not read`,
      at: 0,
      hint: "save each of its sheets as CSV",
    });
  }
}

interface TableFile {
  path: string;
  key?: string;
}

function bySection(folder: string, entities: EntityIr[]): { layout: SectionLayout; files: TableFile[] }[] {
  const sections = new Map<string, { layout: SectionLayout; files: TableFile[] }>();
  for (const file of tableFilesIn(folder)) {
    const { section, key } = partsOfFileName(file, entities);
    const known = sections.get(normalKey(section)) ?? { layout: new SectionLayout(section, entities), files: [] };
    sections.set(normalKey(section), known);
    known.files.push({
      path: join(folder, file),
      key: key === undefined ? key : (known.layout.field(key)?.key ?? key),
    });
  }
  const rank = ({ name }: SectionLayout): number => entities.findIndex(({ section }) => section === name) >>> 0;
  return [...sections.values()].sort((a, b) => rank(a.layout) - rank(b.layout));
}

function isKeyed({ name }: SectionLayout): boolean {
  return name === PARAMETERS || normalKey(name) === normalKey(OTHER_FILE);
}

/** Gives the section, or undefined if a table of it cannot be made out. */
function readSection(
  layout: SectionLayout,
  files: TableFile[],
  report: Report,
  clockFor: (section: JsonObject) => FolderClock,
): JsonObject | undefined {
  const reader = new SectionReader(layout, report);
  const whole = (): JsonObject => (isKeyed(layout) ? (reader.section().object(VALUE) as JsonObject) : reader.section());
  return unlessAbandoned(() => {
    const [own, twin] = files.filter(({ key }) => key === undefined);
    if (twin)
      report.error({
        code: "duplicate-key",
        message: `${basename(own.path)} and ${basename(twin.path)} are the same section`,
        at: 0,
      });
    if (own) reader[isKeyed(layout) ? "readKeys" : "readMembers"](new Sheet(own.path, report));
    else if (isKeyed(layout)) reader.addSoleMember(0);
    const clock = clockFor(layout.name === PARAMETERS ? whole() : new JsonObject());
    for (const { path, key } of files)
      if (key !== undefined) unlessAbandoned(() => reader.readSeries(new Sheet(path, report), key, clock));
    return whole();
  });
}

/** A folder of CSV files as the JSON of an instance. `entities` say what each cell is. */
export function readTables(folder: string, entities: EntityIr[], report: Report): JsonObject {
  const root = JsonObject.of([[PARAMETERS, new JsonObject()]]);
  const sections = bySection(folder, entities);
  if (!sections.some(({ layout }) => layout.isDeclared))
    throw refusal(
      "unreadable",
      `cannot read ${shortPath(folder)}: it is a folder with no table of an instance, such as Buses.csv`,
      "`ucmc instance convert instance.json -o folder/` writes the tables",
    );
  warnOfWorkbooks(folder, entities, report);
  let clock: FolderClock | undefined;
  const clockFor = (parameters: JsonObject): FolderClock => (clock ??= new FolderClock(parameters));
  for (const { layout, files } of sections) {
    // A file that no model asks for, such as a solution that was saved here, must not stop the run.
    const own = layout.isDeclared || isKeyed(layout) ? report : new Report(report.file, report.places);
    const section = readSection(layout, files, own, clockFor);
    if (own !== report && own.failed) {
      const message = `${files.map(({ path }) => basename(path)).join(", ")}: no \`entity\` of the model reads this, so it is ignored`;
      report.warn({ code: "unknown-key", message, at: 0 });
    } else if (section && isKeyed(layout) && layout.name !== PARAMETERS) {
      for (const { key, value, at } of section.entries.values()) {
        if (root.entries.has(key))
          report.error({ code: "duplicate-key", message: `"${key}" has a table of its own too`, at });
        root.set(key, value, at);
      }
    } else if (section) root.set(layout.name, section, section.at);
  }
  const parameters = root.object(PARAMETERS) as JsonObject;
  clock?.complete(parameters);
  parameters.replace(HEADER_KEYS.version, textIn(parameters.get(HEADER_KEYS.version))?.replace(",", ".") ?? FORMAT);
  return root;
}
