import type { Binder, Expr, ModelIr, Statement, VariableDefinition } from "../../../compiler/ir.js";
import { bindersOf, isBinder } from "../../../compiler/walk.js";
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

export type Range = readonly [from: number, to: number];

/** What a task gives for some indices: a variable's own, or those of a statement's loops. */
export interface Linked {
  run(emit: Emit): void;
  runPattern?(emit: Emit): void;
  participant?(indices: ArrayLike<number>): number;
  bounds?(indices: ArrayLike<number>): Range;
}

/** The names that generated code can use. */
export interface Environment {
  T: number;
  H: number;
  /** Data is remembered for the steps after `offset` up to `last`, in tables of at most `mostRemembered` values. */
  offset: number;
  last: number;
  mostRemembered: number;
  /** Whether only a part of the problem has columns. The next four serve only then. */
  isFramed: boolean;
  isOpenEnded: boolean;
  narrow(binder: number): Range;
  unknown(factor: number): void;
  noteInitial(): void;
  /** Hands over the function behind an `expected`, which `expectation` runs in every scenario. */
  offer(position: number, part: (weight: number, ...indices: number[]) => number): void;
  expectation(position: number, isLinear: boolean, factor: number, indices: number[]): number;
  /** What the terms that `build` adds come to in the schedule. */
  valueOf(build: () => void): number;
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
  /** The position of each task in what `link` gives. */
  entries: Map<Task, { position: number; pattern?: OutagePattern }>;
  link(environment: Environment, target: LinkTarget): Linked[];
}

function boundsCode(w: Writer, { lower, upper }: VariableDefinition): string {
  return `${lower ? dataCode(w, lower) : "-Infinity"}, ${upper ? dataCode(w, upper) : "Infinity"}`;
}

function bodyCode(w: Writer, task: Task): string {
  switch (task.kind) {
    case "var":
      return `emit(${boundsCode(w, task)});`;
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
    case "stage":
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

function linkedCode(w: Writer, task: Task, pattern?: OutagePattern): string {
  const binders = task.kind === "var" ? task.params : bindersOf(task.scope);
  const ofIndices = (value: string): string =>
    `(indices) => { ${binders.map((binder, at) => `const ${nameOf(binder)} = indices[${at}] | 0;`).join(" ")} return ${value}; }`;
  const parts = [
    `run: ${taskCode(w, task)}`,
    pattern && `runPattern: ${taskCode(w, task, pattern)}`,
    task.participant && `participant: ${ofIndices(dataCode(w, task.participant.member))}`,
    task.kind === "var" && `bounds: ${ofIndices(`[${boundsCode(w, task)}]`)}`,
  ];
  return `{ ${parts.filter(Boolean).join(",\n")} }`;
}

const NAMES: (keyof Environment)[] = [
  "T",
  "H",
  "offset",
  "last",
  "mostRemembered",
  "isFramed",
  "isOpenEnded",
  "narrow",
  "unknown",
  "noteInitial",
  "offer",
  "expectation",
  "valueOf",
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

export function variablesOf({ definitions }: ModelIr): VariableDefinition[] {
  return definitions.filter((definition) => definition.kind === "var");
}

export function tasksOf(ir: ModelIr): Task[] {
  return [...variablesOf(ir), ...ir.statements];
}

function generate(ir: ModelIr): CompiledModel {
  const w = new Writer(ir);
  const codes: string[] = [];
  const entries: CompiledModel["entries"] = new Map();
  for (const task of tasksOf(ir)) {
    w.owner = task.owner;
    const pattern = task.kind === "row" && task.lazy ? outagePattern(task) : undefined;
    entries.set(task, { position: codes.push(linkedCode(w, task, pattern)) - 1, pattern });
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
