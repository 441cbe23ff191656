import type { Label } from "../../grammar/diagnostic.js";
import type { Span } from "../../grammar/source.js";
import { didYouMean } from "../suggest.js";
import { describe, ERROR, isLinear, STEPS, unitOf, type NumberType, type Type } from "../types.js";
import { HOURS, multiplyUnits, PLAIN, sameUnit } from "../units.js";
import { endOf, fail, poisoned, replacement, typed, type Details, type Env, type Typed } from "./env.js";

export type TypedNumber = Typed & { type: NumberType };

export function isNumber(value: Typed): value is TypedNumber {
  return value.type.kind === "number";
}

export function labelled({ type, ir }: Typed): Label {
  return { span: ir.span, text: describe(type) };
}

function unitsAgree(left: NumberType, right: NumberType): boolean {
  return left.unit === "any" || right.unit === "any" || sameUnit(left.unit, right.unit);
}

/** Text names a member where an entity is wanted, and hours become steps where steps are. */
function adapt(env: Env, value: Typed, wanted: Type): Typed {
  const { type, ir } = value;
  if (ir.kind === "text" && wanted.kind === "entity") {
    env.findings.members.push({ entity: wanted.entity, name: ir.value, span: ir.span });
    return typed(wanted, ir.span, { kind: "member", entity: wanted.entity, name: ir.value });
  }
  if (ir.kind === "text" && wanted.kind === "text" && wanted.choices?.includes(ir.value) === false) {
    const hint = didYouMean(ir.value, wanted.choices) ?? `the choices are ${wanted.choices.join(", ")}`;
    return fail(env, "type-mismatch", `this is never ${JSON.stringify(ir.value)}`, ir.span, { hint });
  }
  const isDuration = type.kind === "number" && !type.linear && type.unit !== "any" && sameUnit(type.unit, HOURS);
  if (isDuration && wanted.kind === "number" && wanted.role) {
    return typed(STEPS, ir.span, { kind: "call", name: "in_steps", args: [ir] });
  }
  return value;
}

/** How to give `value` the unit of `wanted`, if there is a likely way. */
function unitAdvice(value: TypedNumber, wanted: NumberType): Details | undefined {
  if (value.type.unit === "any" || wanted.unit === "any") return undefined;
  const literal = value.ir.kind === "unary" ? value.ir.operand : value.ir;
  const lacking = multiplyUnits(wanted.unit, value.type.unit, -1);
  const factor = [
    literal,
    ...(literal.kind === "binary" && literal.op === "*" ? [literal.left, literal.right] : []),
  ].find((part) => part.kind === "number" && part.unit === undefined);
  const unit = unitOf({ ...wanted, role: undefined, unit: lacking });
  if (factor && /^[A-Za-z_][\w/]*$/.test(unit)) {
    const title = `give the number the unit \`${unit}\``;
    return { hint: title, fix: replacement(title, endOf(factor.span), ` ${unit}`) };
  }
  if (sameUnit(lacking, HOURS) && !sameUnit(value.type.unit, PLAIN)) {
    const { span } = value.ir;
    const isLoose =
      value.ir.kind === "if" ||
      value.ir.kind === "unary" ||
      (value.ir.kind === "binary" && value.ir.op !== "*" && value.ir.op !== "/");
    const opening = { span: { ...span, end: span.start }, text: `step_length * ${isLoose ? "(" : ""}` };
    const edits = isLoose ? [opening, { span: endOf(span), text: ")" }] : [opening];
    return {
      hint: "multiply a rate by `step_length` to get energy",
      fix: { title: "multiply by `step_length`", edits },
    };
  }
  return undefined;
}

function sameKind(left: Type, right: Type): boolean {
  return left.kind === "entity" && right.kind === "entity" ? left.entity === right.entity : left.kind === right.kind;
}

/** What a value is for, in the words of an error. A function puts off the wording until there is one. */
export type Role = string | (() => string);

function worded(role: Role): string {
  return typeof role === "string" ? role : role();
}

function mustBe(role: Role, wanted: Type, value: Typed): string {
  return `${worded(role)} must be ${describe(wanted)}, but this is ${describe(value.type)}`;
}

/** `value` as a value of the type `wanted`, or an error that says what `role` needs. */
export function conform(env: Env, given: Typed, wanted: Type, role: Role): Typed {
  const value = adapt(env, given, wanted);
  const { span } = value.ir;
  if (value.type.kind === "error" || wanted.kind === "error") return value;
  if (!sameKind(value.type, wanted)) return fail(env, "type-mismatch", mustBe(role, wanted, value), span);
  if (!isNumber(value) || wanted.kind !== "number") return value;
  if (value.type.linear && !wanted.linear)
    return env.isResult ? conform(env, asResult(value), wanted, role) : failVariable(env, worded(role), span);
  if (!unitsAgree(value.type, wanted))
    return fail(env, "unit-mismatch", mustBe(role, wanted, value), span, unitAdvice(value, wanted));
  if (wanted.whole && !value.type.whole) {
    return fail(env, "type-mismatch", `${worded(role)} must be a whole number`, span, {
      hint: "round it with `floor` or `ceil`",
    });
  }
  return value;
}

export function failVariable(env: Env, role: string, at: Span | Label[]): Typed {
  return fail(env, "not-linear", `${role} cannot depend on a variable`, at, {
    hint: "only data is known when the model is built",
  });
}

export function asNumber(env: Env, value: Typed, role: string): Typed {
  if (isNumber(value) || value.type.kind === "error") return value;
  const hint = value.type.kind === "bool" ? "write `if condition then 1 else 0`" : undefined;
  const message = `${role} must be a number, but this is ${describe(value.type)}`;
  return fail(env, "type-mismatch", message, value.ir.span, { hint });
}

/** After the solve, what holds variables is a number like any other. */
export function asResult(value: Typed): Typed {
  return isNumber(value) && value.type.linear
    ? typed({ ...value.type, linear: false }, value.ir.span, { kind: "value", of: value.ir })
    : value;
}

export function asData(env: Env, value: Typed, role: string): Typed {
  return isLinear(value.type) && !env.isResult ? failVariable(env, role, value.ir.span) : asResult(value);
}

export interface Unified {
  left: Typed;
  right: Typed;
  type: Type;
}

/** Brings two values to one type. `complain` words the error from their descriptions. */
export function unify(
  env: Env,
  first: Typed,
  second: Typed,
  complain: (left: string, right: string) => string,
): Unified {
  const left = adapt(env, first, second.type);
  const right = adapt(env, second, left.type);
  if (left.type.kind === "error" || right.type.kind === "error") return { left, right, type: ERROR };
  const mismatch = (code: string, details?: Details): Unified => {
    fail(env, code, complain(describe(left.type), describe(right.type)), [left, right].map(labelled), details);
    return { left: poisoned(left.ir.span), right, type: ERROR };
  };
  if (!sameKind(left.type, right.type)) return mismatch("type-mismatch");
  if (!isNumber(left) || !isNumber(right)) {
    return { left, right, type: left.type.kind === "text" ? { kind: "text" } : left.type };
  }
  if (!unitsAgree(left.type, right.type)) {
    return mismatch("unit-mismatch", unitAdvice(right, left.type) ?? unitAdvice(left, right.type));
  }
  const roles = [left.type.role, right.type.role];
  const type: NumberType = {
    kind: "number",
    unit: left.type.unit === "any" ? right.type.unit : left.type.unit,
    whole: left.type.whole && right.type.whole,
    role: roles.includes("steps") ? "steps" : (roles[0] ?? roles[1]),
    linear: left.type.linear || right.type.linear,
  };
  return { left, right, type };
}
