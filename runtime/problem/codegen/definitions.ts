import type {
  Clause,
  Definition,
  DefinitionOf,
  ExprOf,
  IndexType,
  LetDefinition,
  VariableDefinition,
} from "../../../compiler/ir.js";
import { clauseParts, conjuncts, descendants, isFunction, mentions } from "../../../compiler/walk.js";
import type { ScenarioData } from "../../data/instance/data.js";
import { builtinFunction } from "./builtins.js";
import { dataCode, definedCode, memberCode } from "./data.js";
import { outsideHorizon } from "./fields.js";
import { linearCode } from "./linear.js";
import { containsCode, sizeLink } from "./loops.js";
import { nameOf, type Writer } from "./writer.js";

/** A table of remembered values larger than this costs more than it saves. */
export const MOST_REMEMBERED = 1 << 25;

const timelessTables = new WeakMap<ScenarioData, Map<Definition, Float64Array>>();

/** The remembered values of data that has no step. One may take a pass over the horizon, so all windows share them. */
function timelessTable(definition: LetDefinition, data: ScenarioData): Float64Array {
  const tables = timelessTables.get(data) ?? new Map<Definition, Float64Array>();
  const cells = definition.params.reduce(
    (count, { type }) => count * (type.kind === "entity" ? data.table(type.entity).size : 1),
    1,
  );
  const table = tables.get(definition) ?? new Float64Array(cells <= MOST_REMEMBERED ? cells : 0).fill(NaN);
  timelessTables.set(data, tables.set(definition, table));
  return table;
}

export function indexTypesOf(definition: Definition): IndexType[] {
  if (definition.kind === "option") return [];
  return "params" in definition ? definition.params.map(({ type }) => type) : definition.indexTypes;
}

export function memberText(name: string, types: IndexType[], key: ArrayLike<number>, data: ScenarioData): string {
  return types.length === 0 ? name : `${name}[${types.map((type, axis) => data.label(type, key[axis])).join(",")}]`;
}

export function whyAbsent(definition: Definition, key: ArrayLike<number>, data: ScenarioData): string {
  const types = indexTypesOf(definition);
  if (key.length < types.length) return `\`${definition.name}\` is declared builtin, but the runtime has no such thing`;
  const outside = types.findIndex(({ kind }, axis) => kind === "time" && !(key[axis] >= 1 && key[axis] <= data.steps));
  const cause = definition.kind === "builtin" ? "the contingency splits the grid" : "its declaration leaves it out";
  return `${memberText(definition.name, types, key, data)} does not exist, as ${outside < 0 ? cause : outsideHorizon(key[outside], data)}`;
}

/** Code that handles a step before the first. */
function beforeCode(
  w: Writer,
  definition: LetDefinition | VariableDefinition,
  give: (value: string) => string,
): string {
  const { before } = definition;
  if (!before) return "";
  const step = nameOf(before.step);
  // What its declaration leaves out at every step has no past either.
  const timeless = definition.scope
    .flatMap((clause): Clause[] =>
      clause.kind === "where"
        ? conjuncts(clause.condition).map((condition) => ({ kind: "where", condition }))
        : [clause],
    )
    .filter((clause) => clause.kind === "where" || clause.binder.id !== before.step.id)
    .filter((clause) => !clauseParts(clause).some((part) => mentions(part, before.step)));
  return `if (${step} ${before.reachesBack ? "< 1" : "=== 0"} && ${holdsCode(w, timeless)}) {
    ${give(dataCode(w, before.value))}
  }`;
}

function holdsCode(w: Writer, clauses: Clause[]): string {
  const tests = clauses.map((clause) =>
    clause.kind === "where" ? dataCode(w, clause.condition) : containsCode(w, nameOf(clause.binder), clause.domain),
  );
  return `(${["true", ...tests].join(" && ")})`;
}

function guardCode(w: Writer, { local, scope, params }: LetDefinition): string {
  return local ? "" : `if (!${holdsCode(w, scope)}) fail(${["site", ...params.map(nameOf)].join(", ")});`;
}

/** Data is remembered: for all indices where they fit in a table, and otherwise for the last ones asked. */
function dataFunction(w: Writer, name: string, definition: LetDefinition): string {
  const { params, value, yields, local } = definition;
  const names = params.map(nameOf);
  const head = `function ${name}(${["site", ...names].join(", ")})`;
  const compute = `${beforeCode(w, definition, (before) => `return ${before};`)}
    ${guardCode(w, definition)} return ${dataCode(w, value)};`;
  const work = descendants(value);
  if (work.length <= 4 && work.every(({ kind }) => kind !== "ref" && kind !== "aggregate"))
    return `${head} { ${compute} }`;
  const inner = w.fresh();
  const call = `${inner}(${["site", ...names].join(", ")})`;
  const computing = `function ${call} { ${compute} }\n`;
  if (local || yields === "text" || params.some(({ type }) => type.kind === "whole")) {
    const [result, ...last] = [w.fresh(), ...names.map(() => w.fresh())];
    const isNew = [`${result} === undefined`, ...names.map((param, axis) => `${param} !== ${last[axis]}`)].join(" || ");
    return `${computing}var ${[result, ...last].join(", ")};
      ${head} { if (${isNew}) { ${result} = ${call}; ${names.map((param, axis) => `${last[axis]} = ${param};`).join(" ")} } return ${result}; }`;
  }
  const sizes = params.map(({ type }) => (type.kind === "entity" ? sizeLink(w, type.entity) : "(last - offset)"));
  const isTime = params.map(({ type }) => type.kind === "time");
  const cell = names.reduce(
    (code, param, axis) => `(${code}) * ${sizes[axis]} + ${param}${isTime[axis] ? " - offset - 1" : ""}`,
    "0",
  );
  const [table, cells] = [w.fresh(), ["1", ...sizes].join(" * ")];
  const inTable = [
    `${table}.length > 0`,
    ...names.filter((_, axis) => isTime[axis]).map((step) => `${step} > offset && ${step} <= last`),
  ];
  const made = isTime.includes(true)
    ? `new Float64Array(${cells} <= mostRemembered ? ${cells} : 0).fill(NaN)`
    : w.link(`table ${definition.id}`, ({ data }) => timelessTable(definition, data));
  return `${computing}const ${table} = ${made};
    ${head} {
      if (!(${inTable.join(" && ")})) return ${call};
      const cell = ${cell};
      let value = ${table}[cell];
      if (value !== value) value = ${table}[cell] = +${call};
      return value${yields === "bool" ? " !== 0" : yields === "entity" ? " | 0" : ""};
    }`;
}

function linearFunction(
  w: Writer,
  name: string,
  definition: Exclude<Definition, DefinitionOf<"option" | "builtin" | "set">>,
): string {
  const names =
    definition.kind === "shared" ? definition.indexTypes.map(() => w.fresh()) : definition.params.map(nameOf);
  const head = `function ${name}(${["site", "factor", ...names].join(", ")})`;
  const steps = names.filter((_, axis) => indexTypesOf(definition)[axis].kind === "time");
  const isLater = ["false", ...steps.map((step) => `${step} > T`)].join(" || ");
  const fail = `{ if (isOpenEnded && (${isLater})) return unknown(factor); fail(${["site", ...names].join(", ")}); }`;
  if (definition.kind === "shared") {
    const sum = w.link(`sum ${definition.id}`, (target) => target.sum(definition.id));
    return `${head} { ${steps.map((step) => `if (!(${step} >= 1 && ${step} <= T)) ${fail}`).join(" ")}
      ${sum}.addTo(${["terms", "factor", ...names].join(", ")}); }`;
  }
  const before = beforeCode(
    w,
    definition,
    (value) => `terms.constant += factor * ${value}; if (isFramed) noteInitial(); return;`,
  );
  if (definition.kind === "let") {
    const guard = definition.local ? "" : `if (!${holdsCode(w, definition.scope)}) ${fail}`;
    return `${head} { ${before} ${guard} ${linearCode(w, definition.value, "factor")} }`;
  }
  const table = w.link(`variable ${definition.id}`, (target) => target.variable(definition.id));
  const refer = w.link(`reference ${definition.id}`, (target) => target.referenceTo(definition));
  // Apart, so that the usual way stays small enough to be inlined.
  const rest = w.fresh();
  const call = `${rest}(${["site", "factor", ...names].join(", ")})`;
  return `function ${call} { ${before}
      if (isFramed && ${holdsCode(w, definition.scope)}) return ${refer}(factor, [${names.join(", ")}]);
      ${fail} }
    ${head} { const column = ${table}.find(${names.join(", ")});
      if (column >= 0) terms.add(column, factor); else ${call}; }`;
}

export function optionValue({ value }: DefinitionOf<"option">): number | boolean | string {
  if (typeof value === "string") return value === "inf" ? Infinity : -Infinity;
  return typeof value === "object" ? (value as { text: string }).text : value;
}

/** The value of a reference to data or, with a `factor`, a call that adds so many times the reference to `terms`. */
export function referenceCode(w: Writer, { id, args, span }: ExprOf<"ref">, factor?: string): string {
  const definition = w.definition(id) as Exclude<Definition, DefinitionOf<"set">>;
  if (definition.kind === "option") {
    const value = optionValue(definition);
    return definition.type.kind === "entity"
      ? memberCode(w, definition.type.entity, String(value), span)
      : w.link(`option ${id}`, () => value);
  }
  const name = w.function(`${factor === undefined ? "data" : "linear"} ${id}`, (fresh) =>
    w.as(definition.owner, () => {
      if (definition.kind === "builtin") return builtinFunction(w, fresh, definition);
      return definition.kind === "let" && factor === undefined
        ? dataFunction(w, fresh, definition)
        : linearFunction(w, fresh, definition);
    }),
  );
  const site = w.site(span, (data, key) => whyAbsent(definition, key, data));
  return `${name}(${[site, ...(factor === undefined ? [] : [factor]), ...args.map((arg) => (isFunction(definition) ? definedCode : dataCode)(w, arg))].join(", ")})`;
}
