import type { Diagnostic } from "../../../compiler/index.js";
import { parseJson } from "../../support/json/parse.js";
import { Places } from "../../support/json/places.js";
import { Report } from "../../support/json/report.js";
import { numberIn, textIn } from "../../support/json/scalars.js";
import { type JsonObject, shown } from "../../support/json/tree.js";
import { LIMITS } from "../../support/limits.js";
import { distinctMoments, later, type Moment, momentText, readMoment } from "../../support/moments.js";
import { exactHours } from "./data.js";
import { migrate, TELLTALE_KEYS } from "./migrate.js";
import { fromPglib, isPglib } from "./pglib.js";
import { closestKey } from "./spelling.js";

/** One instance file, in the current format. Its sections get their meaning from a model's `entity` declarations. */
export interface Scenario {
  file: string;
  /** The benchmark's name, if the file was found by that. */
  benchmark?: string;
  text: string;
  /** Of a format other than JSON. */
  places?: Places;
  root: JsonObject;
  /** The name that the file gives, if any. */
  name?: string;
  weight: number;
  steps: number;
  stepMinutes: number;
  /** When step 1 begins, if the file says. */
  start?: Moment;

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
  start: "Start time",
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

/** It bears on no result, so a time that cannot be read is no error. */
export function startIn(parameters: JsonObject, report: Report): Moment | undefined {
  const entry = parameters.find(HEADER_KEYS.start);
  const [moment, rival] = distinctMoments(readMoment(textIn(entry?.value) ?? ""));
  if (!entry || (moment && !rival)) return moment;
  const message = `"${HEADER_KEYS.start}" is ignored, as ${shown(entry.value)} is ${moment ? "ambiguous" : "not a date"}`;
  report.warn({ code: "bad-value", message, at: entry, hint: "write it as in 2020-07-05T00:00" });
  return undefined;
}

/** The scenario in a parsed file, or undefined if its format or its horizon cannot be made out. */
export function scenarioOf(root: JsonObject, text: string, report: Report): Scenario | undefined {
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
  const { file, places } = report;
  const start = startIn(parameters, report);
  return (
    horizon && {
      file,
      text,
      places,
      root,
      name: textIn(name?.value),
      weight,
      start,
      ...horizon,
      diagnostics: report.diagnostics(),
    }
  );
}

/** When a step begins, as people write it, if the scenario has a start time. */
export function timeOfStep({ start, stepMinutes }: Scenario, step: number, separator = " "): string | undefined {
  return start && momentText(later(start, (step - 1) * stepMinutes), separator);
}

export function rootOfJson(text: string, report: Report): JsonObject | undefined {
  const parsed = parseJson(text, report);
  return parsed && isPglib(parsed) ? fromPglib(parsed, report) : parsed;
}

export function isMatpowerName(path: string): boolean {
  return /\.m(\.gz)?$/i.test(path);
}

export function parseScenario(file: string, text: string): { scenario?: Scenario; diagnostics: Diagnostic[] } {
  const report = new Report(file);
  const root = rootOfJson(text, report);
  return { scenario: root && scenarioOf(root, text, report), diagnostics: report.diagnostics() };
}

/** Writes a horizon in hours if it is a whole number of them, and otherwise in minutes. */
export function setHorizon(parameters: JsonObject, minutes: number): void {
  const isHours = minutes % 60 === 0;
  parameters.take(isHours ? HEADER_KEYS.minutes : HEADER_KEYS.hours);
  parameters.replace(isHours ? HEADER_KEYS.hours : HEADER_KEYS.minutes, isHours ? minutes / 60 : minutes);
}
