import { PARAMETERS } from "../../../compiler/ir.js";
import { Report } from "../../support/json/report.js";
import { textIn } from "../../support/json/scalars.js";
import { type Json, JsonObject } from "../../support/json/tree.js";
import { type Moment, momentText } from "../../support/moments.js";
import { FORMAT } from "./migrate.js";
import { HEADER_KEYS, setHorizon } from "./scenario.js";

// Helps the readers of other formats to write the JSON of an instance.

/** An object that comes from one place. Keys without a value are left out. */
export function objectOf(keys: Record<string, Json | undefined>, at = 0): JsonObject {
  return JsonObject.of(
    Object.entries(keys).filter((pair): pair is [string, Json] => pair[1] !== undefined),
    at,
  );
}

/** An instance's JSON. Sections without members are left out. */
export function rootOf(parameters: JsonObject, sections: Record<string, [string, JsonObject][]>): JsonObject {
  const root = JsonObject.of([[PARAMETERS, parameters]]);
  for (const [name, members] of Object.entries(sections).filter(([, { length }]) => length > 0)) {
    const section = new JsonObject(members[0][1].at);
    for (const [key, member] of members) section.set(key, member, member.at);
    root.set(name, section, section.at);
  }
  return root;
}

export function parametersOf(
  steps: number,
  stepMinutes: number,
  start: Moment | undefined,
  balancePenalty: number,
): JsonObject {
  const parameters = objectOf({ [HEADER_KEYS.version]: FORMAT });
  setHorizon(parameters, steps * stepMinutes);
  parameters.set(HEADER_KEYS.step, stepMinutes);
  if (start) parameters.set(HEADER_KEYS.start, momentText(start, "T"));
  parameters.set("Power balance penalty ($/MW)", balancePenalty);
  return parameters;
}

/** Without the noise that arithmetic leaves in the last digits. */
export function rounded(value: number): number {
  return Number(value.toPrecision(13)) + 0;
}

/** Adds a contingency for each line that has none to itself. */
export function addLineOutages(root: JsonObject, report: Report): void {
  const lines = (root.object("Transmission lines") ?? root.object("Branches"))?.members() ?? [];
  const contingencies = root.object("Contingencies") ?? new JsonObject();
  const covered = new Set(
    contingencies.members().flatMap(([, each]) => {
      const lost = [each.get("Affected lines") ?? each.get("Affected branches") ?? []].flat();
      return lost.length === 1 && [each.get("Affected generators") ?? []].flat().length === 0 ? [textIn(lost[0])] : [];
    }),
  );
  for (const [name, { at }] of lines.filter(([line]) => !covered.has(line))) {
    let outage = `Loss of ${name}`;
    while (contingencies.entries.has(outage)) outage += "'";
    contingencies.set(outage, objectOf({ "Affected lines": [name] }, at), at);
  }
  root.replace("Contingencies", contingencies);
  if (!lines.some(([, line]) => line.find("Emergency flow limit (MW)") ?? line.find("Emergency flow limit (MVA)")))
    report.warn({
      code: "not-modelled",
      message: "no line has an emergency limit, so outages change nothing",
      at: root.at,
    });
}
