import type { Binder, Expr, ModelIr, Statement, VariableDefinition } from "../../../compiler/ir.js";
import { isBinder } from "../../../compiler/walk.js";
import type { Terms } from "../matrix/terms.js";
import { ANY_CONTINGENCY } from "./builtins.js";
import { dataCode } from "./data.js";
import { linearCode } from "./linear.js";
import { loopCode } from "./loops.js";
import { outagePattern, type OutagePattern } from "./outage-pattern.js";
import { nameOf, Writer, type LinkTarget, type Site } from "./writer.js";

/** What has loops to run: a statement, or the declaration of a variable. */
export type Task = Statement | VariableDefinition;

/**
 * Called for each member, with its indices in `key` and its expression in `terms`. The two numbers are the bounds of a
 * variable or a row (before its constant is moved over), or the value of a `fix`.
 */
export type Emit = (lower: number, upper: number) => void;

/** The names that generated code can use. */
export interface Environment {
  T: number;
  H: number;
  terms: Terms;
  at: Float64Array;
  key: Int32Array;
  /** Values that a lazy row's indices are held at; NaN leaves one free. */
  pins: Float64Array;
  fail(site: number, ...values: number[]): never;
  defined(site: number, value: unknown): unknown;
  spend(site: number, from: number, to: number): void;
  roundUp(value: number): number;
  roundDown(value: number): number;
}

export interface CompiledModel {
  sites: Site[];
  /** The position of each task's function, and of its pattern's, in what `link` gives. */
  entries: Map<Task, { run: number; pattern?: OutagePattern & { run: number } }>;
  link(environment: Environment, target: LinkTarget): ((emit: Emit) => void)[];
}

function bodyCode(w: Writer, task: Task): string {
  const optional = (expr: Expr | undefined, otherwise: string): string => (expr ? dataCode(w, expr) : otherwise);
  switch (task.kind) {
    case "var":
      return `emit(${optional(task.lower, "-Infinity")}, ${optional(task.upper, "Infinity")});`;
    case "row": {
      const { relation } = task;
      if (relation.op === "between") {
        return `terms.reset(); ${linearCode(w, relation.middle, "1")} emit(${dataCode(w, relation.lower)}, ${dataCode(w, relation.upper)});`;
      }
      const bounds = { "<=": "-Infinity, 0", ">=": "0, Infinity", "==": "0, 0" }[relation.op];
      return `terms.reset(); ${linearCode(w, relation.left, "1")} ${linearCode(w, relation.right, "(-1)")} emit(${bounds});`;
    }
    case "add":
    case "cost":
    case "output":
      return `terms.reset(); ${linearCode(w, task.value, task.kind === "add" && task.sign < 0 ? "(-1)" : "1")} emit(0, 0);`;
    case "require":
      return `if (!${dataCode(w, task.condition)}) emit(0, 0);`;
    case "fix":
      return `emit(${dataCode(w, task.value)}, 0);`;
    case "drop":
      return "emit(0, 0);";
  }
}

/** A key holds 32 bits, in which `inf` would become 0. */
function keyCode(w: Writer, index: Expr): string {
  if (index.kind === "binder") return dataCode(w, index);
  const checked = w.function(
    "key",
    (name) => `function ${name}(site, v) { return (v | 0) === v ? v : fail(site, v); }`,
  );
  return `${checked}(${w.site(index.span, (_, [value]) => `an index cannot be ${value}`)}, ${dataCode(w, index)})`;
}

function taskCode(w: Writer, task: Task, pattern?: OutagePattern): string {
  const body = (): string => {
    const keys = task.kind === "var" ? task.params.map(nameOf) : task.indices.map((index) => keyCode(w, index));
    return `${keys.map((code, axis) => `key[${axis}] = ${code};`).join(" ")} ${bodyCode(w, task)}`;
  };
  const pin = (binder: Binder): string | undefined => {
    const axis = task.kind === "row" && task.lazy ? task.indices.findIndex((index) => isBinder(index, binder)) : -1;
    return axis < 0 ? undefined : `pins[${axis}]`;
  };
  const loops = loopCode(w, pattern?.scope ?? task.scope, task.span, body, { traced: true, pin });
  return `function (emit) { ${pattern ? `const ${nameOf(pattern.contingency)} = ${ANY_CONTINGENCY};` : ""} ${loops} }`;
}

const NAMES: (keyof Environment)[] = [
  "T",
  "H",
  "terms",
  "at",
  "key",
  "pins",
  "fail",
  "defined",
  "spend",
  "roundUp",
  "roundDown",
];

function generate(ir: ModelIr): CompiledModel {
  const w = new Writer(ir);
  const codes: string[] = [];
  const entries: CompiledModel["entries"] = new Map();
  for (const task of [...ir.definitions.filter((definition) => definition.kind === "var"), ...ir.statements]) {
    w.owner = task.owner;
    const pattern = task.kind === "row" && task.lazy ? outagePattern(task) : undefined;
    const run = codes.push(taskCode(w, task)) - 1;
    entries.set(task, { run, pattern: pattern && { ...pattern, run: codes.push(taskCode(w, task, pattern)) - 1 } });
  }
  const source = `"use strict";
    const { ${NAMES.join(", ")} } = environment;
    ${w.links.map((_, position) => `const c${position} = links[${position}];`).join("\n")}
    ${w.functions.join("\n")}
    return [${codes.join(",\n")}];`;
  const factory = new Function("environment", "links", source) as (
    e: Environment,
    links: unknown[],
  ) => ReturnType<CompiledModel["link"]>;
  return {
    sites: w.sites,
    entries,
    link: (environment, target) =>
      factory(
        environment,
        w.links.map((link) => link(target)),
      ),
  };
}

const compiled = new WeakMap<ModelIr, CompiledModel>();

/** The model's statements as JavaScript loops, which are the same for every instance. */
export function compiledModel(ir: ModelIr): CompiledModel {
  const model = compiled.get(ir) ?? generate(ir);
  compiled.set(ir, model);
  return model;
}
