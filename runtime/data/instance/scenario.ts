import type { Diagnostic } from "../../../compiler/index.js";
import { parseJson } from "../../support/json/parse.js";
import { Report } from "../../support/json/report.js";
import { numberIn, textIn } from "../../support/json/scalars.js";
import { shown, type JsonObject } from "../../support/json/tree.js";
import { LIMITS } from "../../support/limits.js";
import { exactHours } from "./data.js";
import { migrate, TELLTALE_KEYS } from "./migrate.js";
import { fromPglib, isPglib } from "./pglib.js";
import { closestKey } from "./spelling.js";

/** One instance file, in the current format. Its sections get their meaning from a model's `entity` declarations. */
export interface Scenario {
  file: string;
  text: string;
  root: JsonObject;
  /** The name that the file gives, if any. */
  name?: string;
  weight: number;
  steps: number;
  stepMinutes: number;

  /** What was found while reading. An error here is reported when a model is built, with all the others. */
  diagnostics: Diagnostic[];
}

/** The keys of "Parameters" that are read here, because everything else depends on them. */
export const HEADER_KEYS = {
  version: "Version",
  hours: "Time horizon (h)",
  minutes: "Time horizon (min)",
  step: "Time step (min)",
  name: "Scenario name",
  weight: "Scenario weight",
};

function positive(parameters: JsonObject, key: string, report: Report): number | undefined {
  const entry = parameters.find(key);
  const value = numberIn(entry?.value);
  if (!entry || (value !== undefined && value > 0 && value < Infinity)) return value;
  report.error({
    code: "bad-value",
    message: `"${key}" must be a positive number, but is ${shown(entry.value)}`,
    at: entry,
  });
  return NaN;
}

function readHorizon(parameters: JsonObject, report: Report): { steps: number; stepMinutes: number } | undefined {
  const { hours: hoursKey, minutes: minutesKey, step: stepKey } = HEADER_KEYS;
  const [hours, minutes, stepMinutes = 60] = [hoursKey, minutesKey, stepKey].map((key) =>
    positive(parameters, key, report),
  );
  const fail = (key: string, message: string, hint?: string): undefined =>
    void report.error({ code: "horizon", message, at: parameters.find(key) ?? parameters.at, hint });
  if ([hours, minutes, stepMinutes].some(Number.isNaN)) return undefined;
  if (hours !== undefined && minutes !== undefined)
    return fail(minutesKey, "the horizon is given both in hours and in minutes");
  const total = hours === undefined ? minutes : exactHours(hours) * 60;
  if (total === undefined) {
    const near = closestKey(hoursKey, parameters.entries.keys());
    return fail(
      hoursKey,
      `"Parameters" needs "${hoursKey}" or "${minutesKey}"`,
      near && `is ${JSON.stringify(near)} meant to be it?`,
    );
  }
  if (!Number.isInteger(stepMinutes) || 60 % stepMinutes !== 0) {
    return fail(stepKey, `"${stepKey}" must be a whole number that divides 60, but is ${stepMinutes}`);
  }
  const steps = Math.round(total / stepMinutes);
  const key = hours === undefined ? minutesKey : hoursKey;
  if (steps > LIMITS.steps) return fail(key, `the horizon has ${steps} steps, and the limit is ${LIMITS.steps}`);
  if (steps === 0 || Math.abs(total / stepMinutes - steps) > 1e-3) {
    return fail(key, `a horizon of ${total} minutes is not a whole number of ${stepMinutes}-minute steps`);
  }
  return { steps, stepMinutes };
}

/** The scenario in a parsed file, or undefined if its format or its horizon cannot be made out. */
function scenarioOf(root: JsonObject, text: string, report: Report): Scenario | undefined {
  const parameters = root.object("Parameters");
  if (!parameters) {
    const isSolution = [root, ...root.members().map(([, member]) => member)].some((object) =>
      TELLTALE_KEYS.some((key) => object.find(key)),
    );
    const hint = isSolution ? "this looks like a solution file" : "an instance file has one, with the time horizon";
    report.error({ code: "format", message: 'there is no section "Parameters"', at: root.at, hint });
    return undefined;
  }
  const horizon = migrate(root, parameters, report) ? readHorizon(parameters, report) : undefined;
  const weight = positive(parameters, HEADER_KEYS.weight, report) ?? 1;
  const name = parameters.find(HEADER_KEYS.name);
  if (name && textIn(name.value) === undefined) {
    report.error({ code: "bad-value", message: `"${HEADER_KEYS.name}" must be text`, at: name });
  }
  const { file } = report;
  return (
    horizon && { file, text, root, name: textIn(name?.value), weight, ...horizon, diagnostics: report.diagnostics() }
  );
}

export function parseScenario(file: string, text: string): { scenario?: Scenario; diagnostics: Diagnostic[] } {
  const report = new Report(file);
  const parsed = parseJson(text, report);
  const root = parsed && isPglib(parsed) ? fromPglib(parsed, report) : parsed;
  return { scenario: root && scenarioOf(root, text, report), diagnostics: report.diagnostics() };
}
