import { Report } from "../../support/json/report.js";
import { numberIn } from "../../support/json/scalars.js";
import { type Entry, JsonObject } from "../../support/json/tree.js";

const SUSCEPTANCE = "Susceptance (S)";
const REACTANCE = "Reactance (p.u.)";
const DEGREES_PER_RADIAN = 180 / Math.PI;

/** The susceptance, in MW a degree, of a branch with a per-unit impedance. */
export function susceptanceOf(basePower: number, reactance: number, resistance = 0): number {
  return (basePower * reactance) / (resistance ** 2 + reactance ** 2) / DEGREES_PER_RADIAN;
}

function rename(object: JsonObject, from: string, to: string, report: Report): void {
  const entry = object.take(from);
  if (!entry) return;
  if (object.find(to))
    report.error({
      code: "duplicate-key",
      message: `"${from}" is another name of "${to}", which is given too`,
      at: entry,
      kind: to,
    });
  object.take(to);
  object.entries.set(to, { ...entry, key: to, writtenKey: entry.key });
}

function deriveSusceptance(name: string, line: JsonObject, basePower: number, report: Report): void {
  const reactance = line.find(REACTANCE) as Entry;
  const susceptance = susceptanceOf(basePower, numberIn(reactance.value) ?? 1, numberIn(line.get("Resistance (p.u.)")));
  if (!Number.isFinite(susceptance)) {
    const message = `line ${JSON.stringify(name)}, "${REACTANCE}": the impedance must be finite and not 0`;
    report.error({
      code: "bad-value",
      message,
      at: reactance,
      hint: "give a small reactance, or join the two buses",
      kind: REACTANCE,
    });
  }
  line.take(SUSCEPTANCE);
  line.set(SUSCEPTANCE, Number.isFinite(susceptance) ? susceptance : 1, reactance.at);
  for (const side of ["min", "max"]) {
    const [inRadians, inDegrees] = ["rad", "deg"].map((unit) => `Angle difference ${side} (${unit})`);
    const radians = numberIn(line.get(inRadians));
    if (radians === undefined) continue;
    line.replace(inRadians, radians * DEGREES_PER_RADIAN);
    rename(line, inRadians, inDegrees, report);
  }
}

/** Gives format 0.5's branches the names of 0.4, and a susceptance. Files that are marked 0.4 may have them too. */
export function migrateBranches(root: JsonObject, parameters: JsonObject, version: number, report: Report): void {
  const isNew = version === 5 || root.find("Branches") !== undefined;
  rename(root, "Branches", "Transmission lines", report);
  const lines = root.object("Transmission lines")?.members() ?? [];
  const isDerived = ([, line]: [string, JsonObject]): boolean =>
    line.find(REACTANCE) !== undefined && (version === 5 || !line.find(SUSCEPTANCE));
  const derived = lines.filter(isDerived);
  const stated = derived.length > 0 && lines.find((each) => !isDerived(each) && each[1].find(SUSCEPTANCE));
  if (stated) {
    report.error({
      code: "format",
      message: `line ${JSON.stringify(stated[0])} has a susceptance and line ${JSON.stringify(derived[0][0])} a reactance, and the two have no common scale`,
      at: stated[1].find(SUSCEPTANCE) as Entry,
      hint: `give every line "${REACTANCE}" alone, or every line "${SUSCEPTANCE}"`,
    });
  }
  const basePower = numberIn(parameters.get("Base MVA")) ?? 100;
  for (const [name, line] of derived) deriveSusceptance(name, line, basePower, report);
  for (const [, line] of lines) {
    for (const kind of ["Normal", "Emergency"]) {
      const limit = `${kind} flow limit (MW)`;
      if (isNew || !line.find(limit)) rename(line, `${kind} flow limit (MVA)`, limit, report);
    }
  }
  for (const [, contingency] of root.object("Contingencies")?.members() ?? [])
    if (isNew || !contingency.find("Affected lines"))
      rename(contingency, "Affected branches", "Affected lines", report);
}
