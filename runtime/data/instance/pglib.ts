import type { Report } from "../../support/json/report.js";
import { booleanIn, numberIn } from "../../support/json/scalars.js";
import { JsonObject, shown, type Entry, type Json } from "../../support/json/tree.js";
import { FORMAT } from "./migrate.js";

const BUS = "b1";
const RESERVE = "r1";

const thermalKeys = {
  must_run: "Must run?",
  ramp_up_limit: "Ramp up limit (MW)",
  ramp_down_limit: "Ramp down limit (MW)",
  ramp_startup_limit: "Startup limit (MW)",
  ramp_shutdown_limit: "Shutdown limit (MW)",
  time_up_minimum: "Minimum uptime (h)",
  time_down_minimum: "Minimum downtime (h)",
  power_output_t0: "Initial power (MW)",
};
const renewableKeys = { power_output_minimum: "Minimum power (MW)", power_output_maximum: "Maximum power (MW)" };

export function isPglib(root: JsonObject): boolean {
  return !root.find("Parameters") && root.find("thermal_generators") !== undefined;
}

/** Moves each key that is not taken from `source`, so that it is kept, and warned of if no model reads it. */
function withRest(target: JsonObject, source: JsonObject): JsonObject {
  for (const { key, value, at } of source.entries.values()) if (!target.find(key)) target.set(key, value, at);
  return target;
}

/** Takes the keys out of the file's objects as it converts them. Each value keeps its place, for any error in it. */
class PglibReader {
  constructor(private readonly report: Report) {}

  instance(root: JsonObject): JsonObject {
    const generators = new JsonObject(root.at);
    for (const [name, unit] of this.units(root, "thermal_generators"))
      generators.set(name, this.thermal(name, unit), unit.at);
    for (const [name, unit] of this.units(root, "renewable_generators")) {
      const message = `${JSON.stringify(name)} is both a thermal and a renewable generator`;
      if (generators.entries.has(name)) this.report.error({ code: "duplicate-key", message, at: unit.at });
      const converted = this.renamed(unit, renewableKeys, { Bus: BUS, Type: "Profiled", "Cost ($/MW)": 0 });
      generators.set(name, withRest(converted, unit), unit.at);
    }
    const sections = {
      Parameters: this.renamed(root, { time_periods: "Time horizon (h)" }, { Version: FORMAT }),
      Buses: JsonObject.of([[BUS, this.renamed(root, { demand: "Load (MW)" })]]),
      Generators: generators,
      Reserves: JsonObject.of([[RESERVE, this.renamed(root, { reserves: "Amount (MW)" }, { Type: "spinning" })]]),
    };
    for (const entry of Object.keys(sections).flatMap((key) => root.find(key) ?? []))
      this.report.error({ code: "format", message: `a PGLib-UC file cannot have a section "${entry.key}"`, at: entry });
    return withRest(JsonObject.of(Object.entries(sections), root.at), root);
  }

  private units(root: JsonObject, key: string): [string, JsonObject][] {
    const section = root.take(key);
    if (!section) return [];
    if (!(section.value instanceof JsonObject)) {
      if (!Array.isArray(section.value) || section.value.length > 0)
        this.expected("an object with a key for each unit", section);
      return [];
    }
    for (const entry of section.value.entries.values()) {
      if (entry.value instanceof JsonObject) entry.value.take("name");
      else if (entry.value !== null) this.expected("an object", entry);
    }
    return section.value.members();
  }

  private thermal(name: string, unit: JsonObject): JsonObject {
    const [points, startups] = ["piecewise_production", "startup"].map((key) =>
      [this.need(unit, key)?.value ?? []].flat(),
    );
    const column = (items: Json[], key: string): Json[] =>
      items.map((item) => (item instanceof JsonObject ? (this.need(item, key)?.value ?? null) : item));
    const power = column(points, "mw");
    for (const [key, end] of Object.entries({
      power_output_minimum: power.at(0),
      power_output_maximum: power.at(-1),
    })) {
      const stated = unit.take(key);
      if (!stated || !(Math.abs(Number(numberIn(stated.value)) - Number(numberIn(end))) > 1e-3)) continue;
      const message = `${JSON.stringify(name)}: "${key}" is ${shown(stated.value)}, but "piecewise_production" ends at ${shown(end ?? null)}, and that is used`;
      this.report.warn({ code: "bad-value", message, at: stated, kind: key });
    }
    const converted = this.renamed(unit, thermalKeys, {
      Bus: BUS,
      Type: "Thermal",
      "Initial status (h)": this.initialStatus(unit),
      "Reserve eligibility": [RESERVE],
      "Production cost curve (MW)": power,
      "Production cost curve ($)": column(points, "cost"),
      "Startup costs ($)": column(startups, "cost"),
      "Startup delays (h)": column(startups, "lag"),
    });
    converted.set("Must run?", booleanIn(converted.get("Must run?")) ?? converted.get("Must run?") ?? null);
    return withRest(converted, unit);
  }

  private initialStatus(unit: JsonObject): number {
    const state = this.need(unit, "unit_on_t0");
    const isOn = booleanIn(state?.value);
    if (state && isOn === undefined) this.expected("0 or 1", state);
    const hours = numberIn(this.need(unit, isOn ? "time_up_t0" : "time_down_t0")?.value) ?? NaN;
    unit.take(isOn ? "time_down_t0" : "time_up_t0");
    return isOn ? hours : -hours;
  }

  private renamed(object: JsonObject, keys: Record<string, string>, fixed: Record<string, Json> = {}): JsonObject {
    const result = JsonObject.of(Object.entries(fixed), object.at);
    for (const [theirs, ours] of Object.entries(keys)) {
      const entry = this.need(object, theirs);
      result.set(ours, entry?.value ?? null, entry?.at);
    }
    return result;
  }

  private need(object: JsonObject, key: string): Entry | undefined {
    const entry = object.take(key);
    if (!entry)
      this.report.error({
        code: "missing-key",
        message: `this PGLib-UC object needs "${key}"`,
        at: object.at,
        kind: key,
      });
    return entry;
  }

  private expected(wanted: string, entry: Entry): void {
    const message = `${JSON.stringify(entry.key)}: expected ${wanted}, but found ${shown(entry.value)}`;
    this.report.error({ code: "bad-value", message, at: entry, kind: wanted });
  }
}

/** A file in PGLib-UC's own JSON, in the current format. `root` is used up. */
export function fromPglib(root: JsonObject, report: Report): JsonObject {
  return new PglibReader(report).instance(root);
}
