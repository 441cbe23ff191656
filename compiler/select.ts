import { isError, type Diagnostic } from "../grammar/diagnostic.js";
import type { Span } from "../grammar/source.js";
import { lineageOf } from "./assembly.js";
import { linkErrors, lower } from "./compose.js";
import { PARAMETERS, type Constant, type DefinitionOf, type FieldIr, type ModelIr, type ValueType } from "./ir.js";
import type { Program } from "./program.js";
import { didYouMean } from "./suggest.js";
import { newOwner, type Owner } from "./symbols.js";

export interface ModelChoice {
  /** The model to build; by default the last one in the file, or `Default` if there is no file. */
  model?: string;
  /** Components to add to it, each replacing the filler of its slot. */
  use?: string[];
  /** Values for options and parameters, by name. */
  set?: Record<string, string | number | boolean>;
}

export type Selection =
  | { ir: ModelIr; errors?: undefined; warnings: Diagnostic[] }
  | { ir?: undefined; errors: Diagnostic[]; warnings?: undefined };

function badChoice(message: string, hint?: string): Diagnostic {
  return { severity: "error", code: "bad-choice", message, labels: [], hint };
}

function unknown(what: string, name: string, known: string[]): Diagnostic {
  return badChoice(`there is no ${what} \`${name}\``, didYouMean(name, known) ?? `there are: ${known.join(", ")}`);
}

type Settable = Pick<DefinitionOf<"option">, "type" | "scale" | "writtenUnit">;

function parseOption(option: Settable, text: string): Constant | undefined {
  const { type } = option;
  if (type.kind === "bool") return text === "true" || text === "false" ? text === "true" : undefined;
  if (type.kind !== "number")
    return type.kind === "text" && type.choices?.includes(text) === false ? undefined : { text };
  const infinite = /^(-?)inf(inity)?$/i.exec(text);
  if (infinite) return type.whole ? undefined : infinite[1] ? "-inf" : "inf";
  const [, digits, unit] = /^([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*(.*)$/i.exec(text) ?? [];
  const scale = unit === "" || unit === option.writtenUnit ? option.scale : unit === type.unit ? 1 : NaN;
  const value = Number(digits) * scale;
  return (type.whole ? Number.isInteger(value) : Number.isFinite(value)) ? value : undefined;
}

function parametersOf({ entities }: ModelIr): FieldIr[] {
  return entities.find(({ id }) => id === PARAMETERS)?.fields.filter(({ shape }) => shape === "one") ?? [];
}

function plainName({ name }: { name: string }): string {
  return name.replace(/^user /, "");
}

/** What `set` can give a value to, by name: the options, and the parameters that are not lists. */
export function settables(ir: ModelIr): Map<string, ValueType> {
  const options = ir.definitions.filter((definition) => definition.kind === "option");
  return new Map([
    ...parametersOf(ir).map((field) => [plainName(field), field.value] as const),
    ...options.map(({ name, type }) => [name, type] as const),
  ]);
}

function badValue(what: string, { type, writtenUnit }: Settable, given: unknown): Diagnostic {
  const number =
    type.kind === "number" && `a ${type.whole ? "whole " : ""}number${type.unit && ` of ${writtenUnit ?? type.unit}`}`;
  const wanted = number || (type.kind === "text" ? `one of ${type.choices?.join(", ")}` : "true or false");
  const hint = String(given).includes(",") ? "`ucmc compare` takes several values, and runs each" : undefined;
  return badChoice(`${what} must be ${wanted}, not ${JSON.stringify(given)}`, hint);
}

/** The value then stands for what any instance gives, and is written as the file would write it. */
function setParameter(ir: ModelIr, field: FieldIr, given: string): Diagnostic[] {
  const inHours = { kind: "number", unit: "h", whole: false } as const;
  const settable = {
    ...field,
    type: field.toSteps ? inHours : field.value,
    writtenUnit: field.toSteps && field.scale !== 1 ? "min" : field.writtenUnit,
  };
  const value = parseOption(settable, given);
  if (value === undefined) return [badValue(`the parameter \`${plainName(field)}\``, settable, given)];
  const set = { ...field, default: { value, toSteps: field.toSteps }, ignoresFile: true };
  ir.entities = ir.entities.map((entity) => ({
    ...entity,
    fields: entity.fields.map((each) => (each === field ? set : each)),
  }));
  return [];
}

function setOptions(ir: ModelIr, values: NonNullable<ModelChoice["set"]>): Diagnostic[] {
  const options = ir.definitions.filter((definition) => definition.kind === "option");
  return Object.entries(values).flatMap(([name, given]) => {
    const named = options.filter((candidate) => candidate.name === name);
    // A user's name hides the library's.
    const own = named.filter(({ id }) => id.startsWith("user "));
    const [option, rival] = own.length > 0 ? own : named;
    const parameter = parametersOf(ir).findLast((field) => plainName(field) === name);
    if (!option && parameter) return setParameter(ir, parameter, String(given).trim());
    if (!option) return [unknown("option", name, [...settables(ir).keys()])];
    if (rival) {
      const labels = [option, rival].map(({ span }) => ({ span }));
      return [
        { ...badChoice(`two options are called \`${name}\`, so it cannot be set`, "rename one of them"), labels },
      ];
    }
    const value = parseOption(option, String(given).trim());
    if (value === undefined) return [badValue(`the option \`${name}\``, option, given)];
    ir.definitions[ir.definitions.indexOf(option)] = { ...option, value };
    return [];
  });
}

function chooseModel(program: Program, choice: ModelChoice): Owner | Diagnostic {
  const { entry, user, owners } = program;
  const inEntry = owners.filter(({ span }) => entry !== undefined && span?.file === entry);
  const last = choice.model === undefined ? inEntry.findLast(({ kind }) => kind === "model") : undefined;
  // Solving `Default` as if the file's components did not exist would be a wrong answer in silence.
  if (!last && choice.model === undefined && inEntry.length > 0 && !choice.use?.length) {
    const { name } = inEntry[inEntry.length - 1];
    const hint = `add \`model Mine extends Default { use ${name} }\`, or pass \`--use ${name}\``;
    return badChoice(`${entry} has components but no model that uses them`, hint);
  }
  const name = choice.model ?? "Default";
  return last ?? user.models.get(name) ?? unknown("model", name, [...user.models.all().keys()]);
}

/** A user who gives a file believes that it is solved, even if it was never saved. */
function idleFileWarnings({ entry, user }: Program, model: Owner, ir: ModelIr): Diagnostic[] {
  const isOwn = ({ span }: { span: Span }): boolean => span.file !== "" && !ir.libraryFiles.includes(span.file);
  const declarations = [
    ...ir.statements,
    ...ir.definitions.filter(({ kind }) => kind === "var"),
    ...ir.entities.flatMap(({ fields }) => fields),
  ];
  const chooses = (owner: Owner): boolean =>
    owner.uses.length > 0 || (owner.parent?.layer !== user && owner.parent?.name !== "Default");
  if (
    entry === undefined ||
    declarations.some(isOwn) ||
    lineageOf(model).some((owner) => owner.layer === user && chooses(owner))
  )
    return [];
  const message = `this file adds nothing to the model, so the standard \`${lineageOf(model).findLast(({ layer }) => layer !== user)?.name}\` is used`;
  const hint = "rows and costs go inside a model, as in `model Mine extends Default { ... }`; has the file been saved?";
  return [
    { severity: "warning", code: "idle-file", message, labels: [{ span: { file: entry, start: 0, end: 0 } }], hint },
  ];
}

/** The IR of the model that `choice` picks from a program, or why there is none. */
export function selectModel(program: Program, choice: ModelChoice = {}): Selection {
  if (program.diagnostics.some(isError)) return { errors: program.diagnostics };
  const parent = chooseModel(program, choice);
  if ("severity" in parent) return { errors: [parent] };
  const { components } = program.user;
  const errors: Diagnostic[] = [];
  const model = {
    ...newOwner("model", program.user, { name: parent.name, doc: parent.doc, span: parent.span }),
    parent,
  };
  for (const name of choice.use ?? []) {
    const component = components.get(name);
    if (component) model.uses.push({ component });
    else errors.push(unknown("component", name, [...components.all().keys()]));
  }
  if (errors.length === 0) errors.push(...linkErrors(model));
  if (errors.length > 0) return { errors };
  const ir = lower(program, model);
  errors.push(...setOptions(ir, choice.set ?? {}));
  return errors.length > 0 ? { errors } : { ir, warnings: idleFileWarnings(program, parent, ir) };
}
