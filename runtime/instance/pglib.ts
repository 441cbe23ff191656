import type { Report } from "../json/report.js";
import { booleanIn, numberIn } from "../json/scalars.js";
import { JsonObject, type Json } from "../json/tree.js";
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

export function isPglib(root: JsonObject): boolean {
  return !root.find("Parameters") && root.find("thermal_generators") !== undefined;
}

/** A file in PGLib-UC's own JSON, in the current format. Each value keeps its place, for any error in it. */
export function fromPglib(root: JsonObject, report: Report): JsonObject {
  const need = (object: JsonObject, key: string): Json => {
    if (!object.find(key))
      report.error({ code: "missing-key", message: `this PGLib-UC object needs "${key}"`, at: object.at, kind: key });
    return object.get(key) ?? null;
  };
  const renamed = (object: JsonObject, keys: Record<string, string>, fixed: [string, Json][]): JsonObject => {
    const result = JsonObject.of(fixed, object.at);
    for (const [theirs, ours] of Object.entries(keys)) result.set(ours, need(object, theirs), object.find(theirs)?.at);
    return result;
  };
  const column = (unit: JsonObject, list: string, key: string): Json[] =>
    [need(unit, list)].flat().map((item) => (item instanceof JsonObject ? need(item, key) : item));

  const generators = new JsonObject(root.at);
  for (const [name, unit] of root.object("thermal_generators")?.members() ?? []) {
    const hours = booleanIn(need(unit, "unit_on_t0"))
      ? numberIn(need(unit, "time_up_t0"))
      : -Number(numberIn(need(unit, "time_down_t0")));
    const converted = renamed(unit, thermalKeys, [
      ...Object.entries({
        Bus: BUS,
        Type: "Thermal",
        "Initial status (h)": hours ?? NaN,
        "Reserve eligibility": [RESERVE],
      }),
      ["Production cost curve (MW)", column(unit, "piecewise_production", "mw")],
      ["Production cost curve ($)", column(unit, "piecewise_production", "cost")],
      ["Startup costs ($)", column(unit, "startup", "cost")],
      ["Startup delays (h)", column(unit, "startup", "lag")],
    ]);
    converted.set("Must run?", booleanIn(converted.get("Must run?")) ?? converted.get("Must run?") ?? null);
    generators.set(name, converted, unit.at);
  }
  for (const [name, unit] of root.object("renewable_generators")?.members() ?? []) {
    if (generators.entries.has(name))
      report.error({
        code: "duplicate-key",
        message: `${JSON.stringify(name)} is both a thermal and a renewable generator`,
        at: unit.at,
      });
    const keys = { power_output_minimum: "Minimum power (MW)", power_output_maximum: "Maximum power (MW)" };
    generators.set(
      name,
      renamed(unit, keys, Object.entries({ Bus: BUS, Type: "Profiled", "Cost ($/MW)": 0 })),
      unit.at,
    );
  }
  const sections = {
    Parameters: renamed(root, { time_periods: "Time horizon (h)" }, [["Version", FORMAT]]),
    Buses: JsonObject.of([[BUS, renamed(root, { demand: "Load (MW)" }, [])]]),
    Generators: generators,
    Reserves: JsonObject.of([[RESERVE, renamed(root, { reserves: "Amount (MW)" }, [["Type", "spinning"]])]]),
  };
  return JsonObject.of(Object.entries(sections), root.at);
}
