import { compileModel, Model } from "../model/model.js";
import { refusal, shortPath, UcmcError } from "../support/errors.js";
import { isFolder, readText } from "../support/files/read.js";
import { Places } from "../support/json/places.js";
import { Report } from "../support/json/report.js";
import { addLineOutages } from "./instance/building.js";
import { isMatpowerName, rootOfJson, type Scenario, scenarioOf } from "./instance/scenario.js";
import { type MatpowerOptions, readMatpower } from "./matpower/matpower.js";
import { readRtsGmlc, type RtsOptions, sourceFolderIn } from "./rts-gmlc/rts-gmlc.js";
import { readTables } from "./tables/read-tables.js";

export interface FormatOptions extends MatpowerOptions, RtsOptions {
  /** Its declarations say what the cells of a folder of tables are. By default, `Default`. */
  model?: Model;
}

const FLAGS = [
  ["dcModel", "--dc-model", "a MATPOWER case"],
  ["loadProfile", "--load-profile", "a MATPOWER case"],
  ["freeCommitment", "--free-commitment", "a MATPOWER case"],
  ["dates", "--dates", "RTS-GMLC's folder"],
] as const;

/** An option that did nothing would let a user believe that it had. */
function checkOptions(file: string, format: (typeof FLAGS)[number][2] | undefined, options: FormatOptions): void {
  const idle = FLAGS.find(
    ([name, , needed]) => options[name] !== undefined && options[name] !== false && needed !== format,
  );
  if (idle) throw refusal("bad-option", `${idle[1]} is for ${idle[2]}, and ${shortPath(file)} is not that`);
  if (options.dcModel !== undefined && !["matpower", "admittance"].includes(options.dcModel))
    throw refusal(
      "bad-option",
      `there is no DC model ${JSON.stringify(options.dcModel)}`,
      'there are "matpower" and "admittance"',
    );
}

/** One scenario from a folder, a MATPOWER case, or JSON to which options apply. */
export function readScenario(file: string, options: FormatOptions, onlyFiles: boolean): Scenario {
  const rts = isFolder(file) ? sourceFolderIn(file) : undefined;
  const isCase = isMatpowerName(file) && !isFolder(file);
  checkOptions(file, rts ? "RTS-GMLC's folder" : isCase ? "a MATPOWER case" : undefined, options);
  const isJson = !isCase && !isFolder(file);
  const text = isJson ? readText(file, undefined, onlyFiles) : "";
  const report = new Report(file, isJson ? undefined : new Places(file));
  const root = isJson
    ? rootOfJson(text, report)
    : isCase
      ? readMatpower(options, report)
      : rts
        ? readRtsGmlc(rts, options, report)
        : readTables(file, (options.model ?? compileModel()).ir.entities, report);
  if (root && options.lineOutages) addLineOutages(root, report);
  const scenario = root && (isJson || !report.failed) ? scenarioOf(root, text, report) : undefined;
  if (!scenario) throw new UcmcError(report.diagnostics(), report.places?.sources ?? new Map([[file, text]]));
  return scenario;
}
