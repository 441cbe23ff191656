import type { Report } from "../../support/json/report.js";
import { booleanIn, numberIn, textIn } from "../../support/json/scalars.js";
import { JsonObject, shown } from "../../support/json/tree.js";
import { migrateBranches } from "./branches.js";

export const FORMAT = "0.4";

/** The minor version of the format: up to 5. Any before 3 is read as 2. */
function versionOf(parameters: JsonObject, report: Report): number | undefined {
  const entry = parameters.find("Version");
  // A converter in public use writes "0".
  const match = entry ? /^v?0(?:\.(\d+)(\.\d+)?)?$/i.exec(textIn(entry.value)?.trim() ?? "") : undefined;
  const version = entry ? Number(match ? (match[1] ?? 0) : NaN) : 2;
  if (!entry || version <= 5) return version;
  const hint = "ucmc reads formats 0.2 to 0.5 of UnitCommitment.jl";
  report.error({ code: "format", message: `this file is in format ${shown(entry.value)}`, at: entry, hint });
  return undefined;
}

/** Format 0.2 has one spinning reserve, which every unit may offer unless it says otherwise. */
function migrateReserve(root: JsonObject, parameters: JsonObject, report: Report): void {
  const reserves = root.object("Reserves");
  const amount = reserves?.find("Spinning (MW)");
  const hasReserve = reserves && amount && !(amount.value instanceof JsonObject);
  if (hasReserve) {
    const product = JsonObject.of([["Type", "spinning"]], amount.at);
    product.set("Amount (MW)", amount.value, amount.at);
    const penalty = parameters.take("Reserve shortfall penalty ($/MW)");
    if (penalty) product.set("Shortfall penalty ($/MW)", penalty.value, penalty.at);
    reserves.take("Spinning (MW)");
    if (reserves.entries.has("r1")) {
      report.error({
        code: "format",
        message: '"Spinning (MW)" is the product "r1", which this file also has',
        at: amount,
      });
    }
    reserves.set("r1", product, amount.at);
  } else if (reserves && reserves.members().length > 0) {
    return;
  }
  for (const [name, unit] of root.object("Generators")?.members() ?? []) {
    const provides = unit.take("Provides spinning reserves?");
    const eligible = provides ? booleanIn(provides.value) : true;
    unit.take("Provides non-spinning reserves?");
    if (provides && eligible === undefined) {
      const message = `generator ${JSON.stringify(name)}, "${provides.key}": expected true or false, but found ${shown(provides.value)}`;
      report.error({ code: "bad-value", message, at: provides });
    }
    const isThermal = /^\s*thermal\s*$/i.test(textIn(unit.get("Type")) ?? "");
    if (hasReserve && eligible && isThermal && !unit.find("Reserve eligibility"))
      unit.replace("Reserve eligibility", ["r1"]);
  }
}

/** A file that has one of these sections or parameters was written for format 0.5, whatever it is marked. */
const NEWER_KEYS = ["Branches", "Shunt devices", "Virtual transactions", "Base MVA", "Investment cost weight"];

function allowCuttingNegativeLoads(root: JsonObject, parameters: JsonObject): void {
  const key = "Curtail negative loads?";
  const loads = (root.object("Buses")?.members() ?? []).flatMap(([, bus]) => bus.get("Load (MW)") ?? []);
  if (!parameters.find(key) && loads.some((load) => (numberIn(load) ?? 0) < 0)) parameters.replace(key, true);
}

/** Brings a file of an earlier format to the current one, in place. Says whether it is a format that can be read. */
export function migrate(root: JsonObject, parameters: JsonObject, report: Report): boolean {
  const version = versionOf(parameters, report);
  if (version === undefined) return false;
  if (!parameters.find("Time horizon (h)")) {
    const horizon = parameters.take("Time (h)");
    if (horizon) parameters.set("Time horizon (h)", horizon.value, horizon.at);
  }
  if (version < 4) {
    for (const [, unit] of root.object("Generators")?.members() ?? [])
      if (!unit.find("Type")) unit.replace("Type", "Thermal");
  }
  if (version < 3) migrateReserve(root, parameters, report);
  const isNewer = version === 5 || NEWER_KEYS.some((key) => root.find(key) ?? parameters.find(key));
  migrateBranches(root, parameters, version, report);
  if (isNewer) allowCuttingNegativeLoads(root, parameters);
  parameters.replace("Version", FORMAT);
  return true;
}

/** Whichever tool wrote a schedule, it has one of these, which tells it from an instance, or from an object of scenarios. */
export const TELLTALE_KEYS = ["Is on", "Load curtail (MW)", "Net injection (MW)"];
