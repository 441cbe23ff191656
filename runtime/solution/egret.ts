import type { Scenario } from "../data/instance/scenario.js";
import { JsonObject, type Json } from "../support/json/tree.js";

export function isEgret(root: JsonObject): boolean {
  return root.object("elements")?.object("generator") !== undefined;
}

function valuesOf(element: JsonObject, key: string): Json | undefined {
  const value = element.get(key);
  return value instanceof JsonObject ? value.get("values") : value;
}

/** A solution that Egret wrote, with our keys. Its reader of PGLib-UC files adds `_T` or `_R` to each unit's name. */
export function fromEgret(root: JsonObject, { root: instance, steps }: Scenario): JsonObject {
  const solution = new JsonObject(root.at);
  const put = (path: string[], value: Json | undefined, at: number): void => {
    if (value === undefined) return;
    const table = path
      .slice(0, -1)
      .reduce(
        (outer, key) => outer.object(key) ?? (outer.set(key, new JsonObject(at)), outer.object(key) as JsonObject),
        solution,
      );
    table.set(path[path.length - 1], value, at);
  };
  const generators = new Map(instance.object("Generators")?.members());
  const [reserve] =
    instance
      .object("Reserves")
      ?.members()
      .find(([, product]) => /spinning/i.test(String(product.get("Type")))) ?? [];
  const elements = root.object("elements");
  for (const [theirs, unit] of elements?.object("generator")?.members() ?? []) {
    const name = generators.has(theirs) ? theirs : theirs.replace(/_[TR]$/, "");
    const isProfiled = /profiled/i.test(String(generators.get(name)?.get("Type")));
    put([isProfiled ? "Profiled production (MW)" : "Thermal production (MW)", name], valuesOf(unit, "pg"), unit.at);
    // Format 0.2 has a renewable as a thermal unit that must run, and Egret gives it no commitment.
    if (!isProfiled) put(["Is on", name], valuesOf(unit, "commitment") ?? new Array<number>(steps).fill(1), unit.at);
    if (reserve !== undefined) put(["Spinning reserve (MW)", reserve, name], valuesOf(unit, "rg"), unit.at);
  }
  const buses = [...(instance.object("Buses")?.entries.keys() ?? [])];
  for (const [name, bus] of elements?.object("bus")?.members() ?? []) {
    put(["Load curtail (MW)", buses.length === 1 ? buses[0] : name], valuesOf(bus, "p_balance_violation"), bus.at);
  }
  const system = root.object("system");
  if (system && reserve !== undefined)
    put(["Spinning reserve shortfall (MW)", reserve], valuesOf(system, "reserve_shortfall"), system.at);
  return solution;
}
