import { type EntityIr, type FieldIr, type ModelIr, PARAMETERS } from "../../../compiler/ir.js";
import { compileModel, type Model } from "../../model/model.js";
import { refusal } from "../../support/errors.js";
import { type Json, type JsonObject, normalKey } from "../../support/json/tree.js";
import { later, momentText } from "../../support/moments.js";
import { Instance } from "../instance/instance.js";
import { HEADER_KEYS, setHorizon } from "../instance/scenario.js";
import { fieldId, targetFields } from "./field-roles.js";
import { copied } from "./rewrite.js";

function fieldAt(entities: EntityIr[], [section, ...rest]: string[]): FieldIr | undefined {
  const readers = entities.filter((entity) => normalKey(entity.section) === normalKey(section));
  return readers.flatMap(({ id, fields }) =>
    fields.filter(({ key }) => normalKey(key) === normalKey(rest[id === PARAMETERS ? 0 : 1] ?? "")),
  )[0];
}

function dropTargets(root: JsonObject, ir: ModelIr, onKept?: (key: string) => void): void {
  const targets = targetFields(ir);
  for (const { id, section, fields } of ir.entities) {
    const object = root.object(section);
    const members = id === PARAMETERS ? [object] : (object?.members() ?? []).map(([, member]) => member);
    for (const { name, key, series, default: fallback } of fields) {
      if (series || !targets.has(fieldId(id, name))) continue;
      if (fallback) for (const member of members) member?.take(key);
      else if (members.length > 0) onKept?.(key);
    }
  }
}

export interface SliceOptions {
  /** Its declarations tell which lists are series. */
  model?: Model;
  /** Hears of each undeclared key whose list was taken for a series, because it has a value for each step. */
  onGuess?(key: string): void;
  /** Hears of each key that sets a target for the last step, but cannot be left out, as it has no default. */
  onKeptTarget?(key: string): void;
}

/** Steps `from` to `to` of an instance. The initial conditions stay as they are, and the end's targets stay with the end. */
export function sliceInstance(
  instance: Instance,
  from: number,
  to: number,
  { model = compileModel(), onGuess, onKeptTarget }: SliceOptions = {},
): Instance {
  const { steps, stepMinutes } = instance;
  if (!(Number.isInteger(from) && Number.isInteger(to) && 1 <= from && from <= to && to <= steps)) {
    throw refusal("bad-option", `cannot take steps ${from} to ${to} of an instance with steps 1 to ${steps}`);
  }
  const isSeries = (value: Json): value is Json[] => Array.isArray(value) && value.length === steps;
  const cut = (value: Json): Json => (isSeries(value) ? value.slice(from - 1, to) : value);
  const change = (list: Json[], path: string[]): Json => {
    const field = fieldAt(model.ir.entities, path);
    if (field) return !field.series ? list : field.shape === "list" ? list.map(cut) : cut(list);
    const isNested = list.some((item) => Array.isArray(item));
    if (isNested ? !list.some(isSeries) : !isSeries(list) || list.some((item) => typeof item === "string")) return list;
    onGuess?.(path[path.length - 1]);
    return isNested ? list.map(cut) : cut(list);
  };
  const minutes = (to - from + 1) * stepMinutes;
  return new Instance(
    instance.scenarios.map((scenario) => {
      const root = copied(scenario.root, change);
      if (to < steps) dropTargets(root, model.ir, onKeptTarget);
      const parameters = root.object("Parameters") as JsonObject;
      setHorizon(parameters, minutes);
      const start = scenario.start && later(scenario.start, (from - 1) * stepMinutes);
      if (start && from > 1) parameters.replace(HEADER_KEYS.start, momentText(start, "T"));
      return { ...scenario, root, start, steps: to - from + 1 };
    }),
  );
}
