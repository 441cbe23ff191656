import { PARAMETERS, type EntityIr, type FieldIr } from "../../../compiler/ir.js";
import { compileModel, type Model } from "../../model/model.js";
import { refusal } from "../../support/errors.js";
import { normalKey, type Json } from "../../support/json/tree.js";
import { Instance } from "../instance/instance.js";
import { HEADER_KEYS } from "../instance/scenario.js";
import { copied } from "./rewrite.js";

function fieldAt(entities: EntityIr[], [section, ...rest]: string[]): FieldIr | undefined {
  const readers = entities.filter((entity) => normalKey(entity.section) === normalKey(section));
  return readers.flatMap(({ id, fields }) =>
    fields.filter(({ key }) => normalKey(key) === normalKey(rest[id === PARAMETERS ? 0 : 1] ?? "")),
  )[0];
}

export interface SliceOptions {
  /** Its declarations tell which lists are series. */
  model?: Model;
  /** Hears of each undeclared key whose list was taken for a series, because it has a value for each step. */
  onGuess?(key: string): void;
}

/** Steps `from` to `to` of an instance. The initial conditions stay as they are. */
export function sliceInstance(
  instance: Instance,
  from: number,
  to: number,
  { model = compileModel(), onGuess }: SliceOptions = {},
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
      const parameters = root.object("Parameters");
      const [kept, dropped] =
        minutes % 60 === 0 ? [HEADER_KEYS.hours, HEADER_KEYS.minutes] : [HEADER_KEYS.minutes, HEADER_KEYS.hours];
      parameters?.take(dropped);
      parameters?.replace(kept, minutes % 60 === 0 ? minutes / 60 : minutes);
      return { ...scenario, root, steps: to - from + 1 };
    }),
  );
}
