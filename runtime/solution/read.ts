import { nameFromFile, type Instance } from "../data/instance/instance.js";
import { TELLTALE_KEYS } from "../data/instance/migrate.js";
import { UcmcError } from "../support/errors.js";
import { readText } from "../support/files/read.js";
import { parseJson } from "../support/json/parse.js";
import { Report } from "../support/json/report.js";
import { booleanIn, numberHint, numberIn } from "../support/json/scalars.js";
import type { SolutionTable } from "../support/json/solution-table.js";
import { JsonObject, shown, type Entry, type Json } from "../support/json/tree.js";
import { fromEgret, isEgret } from "./egret.js";
import { Solution } from "./solution.js";

function tableOf(object: JsonObject, path: string[], report: Report): SolutionTable {
  const table: SolutionTable = new Map();
  const number = (value: Json, entry: Entry, where: string): number => {
    const read = numberIn(value) ?? Number(booleanIn(value));
    if (!Number.isNaN(read)) return read;
    const names = [...path, entry.key].map((name) => JSON.stringify(name)).join(", ");
    const message = `${names}: expected a number${where}, but found ${shown(value)}`;
    report.error({ code: "bad-value", message, at: entry, hint: numberHint(value), kind: path[0] });
    return 0;
  };
  for (const entry of object.entries.values()) {
    const { key, value } = entry;
    if (value instanceof JsonObject) table.set(key, tableOf(value, [...path, key], report));
    else if (Array.isArray(value))
      table.set(
        key,
        value.map((item, at) => (item === null ? null : number(item, entry, ` at step ${at + 1}`))),
      );
    // Text beside the keys is a note, such as a source.
    else if (value !== null && (path.length > 0 || typeof value !== "string")) table.set(key, number(value, entry, ""));
  }
  return table;
}

function scenariosOf(
  root: JsonObject,
  { scenarioNames, scenarios: files }: Instance,
  report: Report,
): Map<string, SolutionTable> {
  const isSchedule = (object: JsonObject): boolean => TELLTALE_KEYS.some((key) => object.find(key));
  const nested = root.members().filter(([, member]) => isSchedule(member));
  const scenarios = new Map<string, SolutionTable>();
  for (const name of scenarioNames) {
    // By itself a file without a name is "s1", but it was solved with others under its file's name.
    const key = nested.length > 1 && files.length === 1 ? (files[0].name ?? nameFromFile(files[0].file)) : name;
    const object = scenarioNames.length === 1 && nested.length === 0 ? root : root.object(key);
    if (object && !object.find("Parameters")) scenarios.set(name, tableOf(object, [], report));
    else if (object) report.error({ code: "format", message: "this is an instance file, not a solution", at: root.at });
    else {
      const hint =
        nested.length > 0
          ? `it has ${nested.map(([key]) => JSON.stringify(key)).join(", ")}`
          : "it holds a single scenario";
      report.error({
        code: "scenarios",
        message: `the solution has no scenario ${JSON.stringify(key)}`,
        at: root.at,
        hint,
        kind: "",
      });
    }
  }
  return scenarios;
}

/** Reads a solution file for `instance`, whose scenarios tell how the file is laid out. */
export function readSolution(path: string, instance: Instance): Solution {
  const text = readText(path);
  const report = new Report(path);
  const root = parseJson(text, report);
  const scenarios =
    root && scenariosOf(isEgret(root) ? fromEgret(root, instance.scenarios[0]) : root, instance, report);
  if (!scenarios || report.failed) throw new UcmcError(report.diagnostics(), new Map([[path, text]]));
  return new Solution(scenarios);
}
