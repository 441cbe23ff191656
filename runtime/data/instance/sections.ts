import { didYouMean } from "../../../compiler/index.js";
import { type EntityIr, PARAMETERS } from "../../../compiler/ir.js";
import type { Report } from "../../support/json/report.js";
import { textIn } from "../../support/json/scalars.js";
import { type Entry, JsonObject, normalKey, shown } from "../../support/json/tree.js";
import type { Table } from "./data.js";
import { ORDINARY_KEYS } from "./unread-keys.js";

function warnOfUnknownSections(root: JsonObject, entities: EntityIr[], report: Report): void {
  const sections = entities.map(({ section }) => section);
  const known = new Set([...sections, ...ORDINARY_KEYS].map(normalKey));
  for (const entry of root.entries.values()) {
    if (entry.value === null || known.has(normalKey(entry.key))) continue;
    const hint = didYouMean(entry.key, sections) ?? "no `entity` of the model reads it";
    report.warn({
      code: "unknown-key",
      message: `the section ${JSON.stringify(entry.key)} is ignored`,
      at: entry,
      hint,
    });
  }
}

function sectionOf(root: JsonObject, name: string, report: Report): JsonObject | undefined {
  const [entry, twin] = root.findAll(name).filter(({ value }) => value !== null);
  if (twin) report.error({ code: "duplicate-key", message: `the section "${name}" appears twice`, at: twin });
  if (!entry || entry.value instanceof JsonObject) return entry?.value as JsonObject | undefined;
  if (Array.isArray(entry.value) && entry.value.length === 0) return undefined;
  const message = `the section "${name}" must be an object with a key for each name, but is ${shown(entry.value)}`;
  report.error({ code: "bad-value", message, at: entry });
  return undefined;
}

function accepts({ filter }: EntityIr, member: JsonObject): boolean {
  return !filter || normalKey(textIn(member.get(filter.key)) ?? "") === normalKey(filter.value);
}

function reportUnclaimed(entry: Entry, member: JsonObject, readers: EntityIr[], report: Report): void {
  const key = readers[0].filter?.key ?? "";
  const values = readers.map(({ filter }) => JSON.stringify(filter?.value)).join(" or ");
  const found = member.find(key);
  const cause = found ? `is ${shown(found.value)}` : "is missing";
  const message = `${JSON.stringify(entry.key)} in "${readers[0].section}": "${key}" must be ${values}, but ${cause}`;
  report.error({ code: "bad-value", message, at: found ?? entry, kind: key });
}

/** The members of each entity, in the file's order. */
export function findMembers(root: JsonObject, entities: EntityIr[], report: Report): Map<EntityIr, Table["entries"]> {
  warnOfUnknownSections(root, entities, report);
  const members = new Map(entities.map((entity): [EntityIr, Table["entries"]] => [entity, []]));
  for (const name of new Set(entities.map(({ section }) => section))) {
    const section = sectionOf(root, name, report);
    const readers = entities.filter(
      (entity) => entity.section === name && entity.id !== PARAMETERS && !entity.ignoresFile,
    );
    const parameters = entities.find((entity) => entity.section === name && entity.id === PARAMETERS);
    if (section && parameters) members.set(parameters, [{ key: name, value: section, at: root.find(name)?.at ?? 0 }]);
    for (const entry of (readers.length > 0 && section?.entries.values()) || []) {
      const { value } = entry;
      if (value === null) continue;
      if (!(value instanceof JsonObject)) {
        const message = `${JSON.stringify(entry.key)} in "${name}" must be an object, but is ${shown(value)}`;
        report.error({ code: "bad-value", message, at: entry, kind: name });
        continue;
      }
      const claimants = readers.filter((entity) => accepts(entity, value));
      for (const entity of claimants) members.get(entity)?.push({ ...entry, value });
      if (claimants.length === 0) reportUnclaimed(entry, value, readers, report);
    }
  }
  return members;
}
