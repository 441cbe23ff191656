import type { ValueType } from "../compiler/ir.js";
import { settables } from "../compiler/select.js";
import { didYouMean } from "../compiler/suggest.js";
import { roundDown } from "../runtime/data/instance/data.js";
import { compileModel, type CompileOptions, type Model } from "../runtime/model/model.js";
import type { Variant } from "../runtime/studies/compare/compare.js";
import { refusal } from "../runtime/support/errors.js";
import { grouped } from "../runtime/support/numbers.js";

/** Beyond this, a list was most likely mistyped. */
const MOST_RUNS = 10_000;

/** A formulation that can be compiled with any values. */
export interface Formulation {
  label: string;
  model: Model;
  options: CompileOptions;
}

/** `1,2,5`, or `0..100 by 25`. Free text is one value, whatever it holds. */
function valuesOf(name: string, text: string, type: ValueType): string[] {
  if (type.kind === "text" && !type.choices) return [text];
  const range = /^\s*(\S+?)\s*\.\.\s*(\S+)(?:\s+by\s+(\S+))?\s*$/.exec(text);
  if (!range || type.kind !== "number") return text.split(",").map((value) => value.trim());
  const [from, to, step] = [range[1], range[2], range[3] ?? "1"].map(Number);
  const count = roundDown((to - from) / step) + 1;
  if (!(count >= 1 && count <= MOST_RUNS))
    throw refusal(
      "bad-option",
      `--set ${name} cannot run over ${JSON.stringify(text)}`,
      'write a range as "0..100 by 25"',
    );
  return Array.from({ length: count }, (_, at) => String(Number((from + at * step).toPrecision(12))));
}

/** The values of each name that is set. Some formulation has to have the name, but not all need to. */
export function sweptValues(formulations: Formulation[], set: CompileOptions["set"] = {}): Map<string, string[]> {
  const known = new Map(formulations.flatMap(({ model }) => [...settables(model.ir)]));
  const values = Object.entries(set).map(([name, text]) => {
    const type = known.get(name);
    if (!type)
      throw refusal(
        "bad-choice",
        `no formulation has an option or a parameter \`${name}\``,
        didYouMean(name, known.keys()) ?? `there are: ${[...known.keys()].join(", ")}`,
      );
    return [name, valuesOf(name, String(text), type)] as const;
  });
  if (values.reduce((runs, [, each]) => runs * each.length, 1) > MOST_RUNS)
    throw refusal("bad-option", `the values of --set make more than ${grouped(MOST_RUNS)} runs`);
  return new Map(values);
}

/** Each formulation with every combination of the values that it takes. */
export function variantsOf(formulations: Formulation[], values: Map<string, string[]>): Variant[] {
  const isSweep = [...values.values()].some(({ length }) => length > 1);
  return formulations.flatMap(({ label, model, options }) => {
    const own = [...values].filter(([name]) => settables(model.ir).has(name));
    const settings = own.reduce<Record<string, string>[]>(
      (all, [name, each]) => all.flatMap((set) => each.map((value) => ({ ...set, [name]: value }))),
      [{}],
    );
    return settings.map((set) => ({
      formulation: label,
      model: own.length > 0 ? compileModel({ ...options, set }) : model,
      ...(isSweep && { set }),
    }));
  });
}
