import { refusal } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import { printJson } from "../../support/json/print.js";
import { JsonObject, type Json } from "../../support/json/tree.js";
import { Instance } from "../instance/instance.js";
import type { Scenario } from "../instance/scenario.js";

/** A copy whose objects can be changed. `change` may give another value for any list in it. */
export function copied(
  object: JsonObject,
  change: (list: Json[], path: string[]) => Json = (list) => list,
  path: string[] = [],
): JsonObject {
  const copy = new JsonObject(object.at);
  for (const entry of object.entries.values()) {
    const { key, value } = entry;
    const changed =
      value instanceof JsonObject
        ? copied(value, change, [...path, key])
        : Array.isArray(value)
          ? change(value, [...path, key])
          : value;
    copy.entries.set(key, { ...entry, value: changed });
  }
  return copy;
}

/** The instance with each file's JSON changed. `change` gets a copy, in which `member` finds a member's object. */
export function rewritten(
  instance: Instance,
  change: (root: JsonObject, position: number) => Partial<Scenario> | void,
): Instance {
  return new Instance(
    instance.scenarios.map((scenario, position) => {
      const root = copied(scenario.root);
      return { ...scenario, root, ...change(root, position) };
    }),
  );
}

export function member(root: JsonObject, section: string, name: string): JsonObject {
  return root.object(section)?.entries.get(name)?.value as JsonObject;
}

/** One number if it is the same at every step. */
export function seriesOf(steps: number, valueAt: (step: number) => number): Json {
  const values = Array.from({ length: steps }, (_, position) => valueAt(position + 1));
  return values.every((value) => value === values[0]) ? values[0] : values;
}

export function scenarioText({ root }: Scenario): string {
  return [...printJson(root)].join("");
}

/** Writes an instance in the current format, a file for each scenario. */
export function writeInstance(paths: string | string[], instance: Instance): void {
  const { scenarios } = instance;
  const all = [paths].flat();
  if (all.length !== scenarios.length)
    throw refusal("bad-option", `the instance has ${scenarios.length} scenarios, and each needs a path`);
  scenarios.forEach(({ root }, position) => writeText(all[position], printJson(root)));
}
