import type * as ast from "../../grammar/ast.js";
import type { Span } from "../../grammar/source.js";
import { PARAMETERS, type Expr, type FieldRef } from "../ir.js";
import type { FieldSymbol, Index, IntrinsicSymbol, Signature, ValueSymbol } from "../symbols.js";
import { describe, ERROR, quantity, TIME, typeText, WHOLE } from "../types.js";
import { DOLLARS, HOURS, PLAIN } from "../units.js";
import { fail, failUnknown, poisoned, refer, typed, type Env, type Typed } from "./env.js";
import { check, checkAs } from "./expressions.js";
import { lookup, resolve } from "./scope.js";
import { checkTimeIndex } from "./time-bounds.js";

/** Definitions are checked on first use, so a long chain of them is a deep recursion. */
const MAX_DEPTH = 600;

export interface FoundField {
  symbol: FieldSymbol;
  ref: FieldRef;
}

/** The field that `g.name`, or a parameter's bare name, stands for. Reports why if there is none. */
export function findField(env: Env, expr: ast.Expr): FoundField | undefined {
  if (expr.kind === "name" && lookup(env, expr.name.text)?.kind === "field") {
    const symbol = resolve(env, expr.name) as FieldSymbol;
    const of: Expr = { kind: "number", value: 0, span: expr.span };
    return { symbol, ref: { entity: PARAMETERS, field: symbol.ir.name, of } };
  }
  if (expr.kind !== "field") {
    if (check(env, expr).type.kind !== "error") fail(env, "type-mismatch", "this must be a field", expr.span);
    return undefined;
  }
  const of = check(env, expr.of);
  const entity = of.type.kind === "entity" ? env.findings.entities.get(of.type.entity) : undefined;
  const symbol = entity?.fields.get(expr.name.text);
  if (entity && symbol) {
    refer(env, expr.name, symbol);
    return { symbol, ref: { entity: entity.id, field: symbol.ir.name, of: of.ir } };
  }
  if (entity) failUnknown(env, `field of ${entity.name} called`, expr.name, entity.fields.keys());
  else if (of.type.kind !== "error") {
    const hint =
      of.ir.kind === "text"
        ? `pick the member in a loop over its entity, with \`where x == "${of.ir.value}"\``
        : undefined;
    fail(env, "type-mismatch", `${describe(of.type)} has no fields`, expr.of.span, { hint });
  }
  return undefined;
}

export function fieldIndices({ ir }: FieldSymbol): Index[] {
  const indices: Index[] = [];
  if (ir.shape === "list") indices.push({ name: "item", type: WHOLE, inHorizon: false });
  if (ir.keyEntity !== undefined) indices.push({ type: { kind: "entity", entity: ir.keyEntity }, inHorizon: false });
  if (ir.series) indices.push({ type: TIME, inHorizon: true });
  return indices;
}

export function indicesText(indices: Index[]): string {
  return indices.length === 0 ? "" : `[${indices.map(({ type }) => typeText(type)).join(", ")}]`;
}

function isPeriod(symbol: ReturnType<typeof lookup>): boolean {
  return symbol?.kind === "binder" && symbol.period !== undefined;
}

/** Checks the indices given to `name` against those it takes. */
export function checkIndices(
  env: Env,
  name: string,
  span: Span,
  args: ast.Expr[],
  { indices, earliest }: Omit<Signature, "result">,
  mayGainPast = false,
): Expr[] | undefined {
  if (args.length !== indices.length) {
    args.forEach((arg, position) => check(env, arg, indices[position]?.type));
    const wanted = indices.length === 1 ? "1 index" : `${indices.length || "no"} indices`;
    fail(env, "index-count", `\`${name}\` takes ${wanted}, but has ${args.length || "none"} here`, span, {
      hint: `it is \`${name}${indicesText(indices)}\``,
    });
    return undefined;
  }
  let reported = false;
  return args.map((arg, position) => {
    const { type, inHorizon } = indices[position];
    const role = (): string => `index ${position + 1} of \`${name}${indicesText(indices)}\``;
    // Two swapped indices are one mistake.
    const here = reported ? { ...env, quiet: true } : env;
    const before = env.findings.diagnostics.length;
    const value = checkAs(here, arg, type, role);
    const isPosition = type.kind === "number" && !type.role;
    const symbol = isPosition && arg.kind === "name" ? lookup(env, arg.name.text) : undefined;
    if (symbol?.kind === "binder" && symbol.inHorizon) {
      fail(here, "type-mismatch", `${role()} is a position, but this is a time step`, arg.span);
    } else if (
      type.kind === "number" &&
      type.role === "time" &&
      arg.kind === "name" &&
      isPeriod(lookup(env, arg.name.text))
    ) {
      fail(here, "type-mismatch", `${role()} is a time step, but this is a period`, arg.span, {
        hint: `loop over its steps: \`t in ${arg.name.text}\``,
      });
    } else if (inHorizon && value.type.kind === "number") {
      checkTimeIndex(here, value.ir, name, earliest, mayGainPast);
    }
    reported ||= env.findings.diagnostics.slice(before).some(({ code }) => code === "type-mismatch");
    return value.ir;
  });
}

export function checkFieldAccess(env: Env, expr: ast.Expr, kind: "field" | "given"): Typed {
  const [target, args] = expr.kind === "index" ? [expr.of, expr.args] : [expr, []];
  const found = findField(env, target);
  if (!found) return skip(env, args, expr.span);
  const { symbol, ref } = found;
  if (symbol.ir.shape === "set") {
    const hint = `loop over it, or test a member, with \`in\``;
    return fail(env, "type-mismatch", `\`${symbol.name}\` is a set, not a value`, expr.span, { hint });
  }
  const indices = checkIndices(env, symbol.name, expr.span, args, { indices: fieldIndices(symbol), earliest: 1 });
  if (!indices) return poisoned(expr.span);
  const step = symbol.ir.series ? indices.pop() : undefined;
  return typed(symbol.type, expr.span, { kind, ...ref, item: indices[0], step });
}

function skip(env: Env, args: ast.Expr[], span: Span): Typed {
  for (const arg of args) check(env, arg);
  return poisoned(span);
}

export function signatureOf(env: Env, symbol: ValueSymbol, span: Span): Signature | undefined {
  if (env.findings.depth > MAX_DEPTH) {
    fail(env, "too-complex", `\`${symbol.name}\` ends too long a chain of definitions`, span);
    return undefined;
  }
  env.findings.depth += 5;
  const signature = symbol.signature();
  env.findings.depth -= 5;
  if (!signature) fail(env, "cycle", `\`${symbol.name}\` is defined in terms of itself`, span);
  return signature;
}

function checkIntrinsic(env: Env, { name, usage }: IntrinsicSymbol, span: Span): Typed {
  if (name === "T") return typed(TIME, span, { kind: "horizon" });
  if (name === "step_length") return typed(quantity(HOURS), span, { kind: "stepLength" });
  if (name === "probability") return typed(quantity(PLAIN), span, { kind: "probability" });
  if (name === "other_costs") return typed(quantity(DOLLARS, true), span, { kind: "otherCosts" });
  const hint = name === "Time" ? "the last step is `T`" : `write \`${usage}\``;
  return fail(env, "type-mismatch", `\`${name}\` is not a value`, span, { hint });
}

/** A name or a field, with or without indices. */
export function checkAccess(env: Env, expr: ast.ExprOf<"name" | "field" | "index">): Typed {
  const { span } = expr;
  const target = expr.kind === "index" ? expr.of : expr;
  const args = expr.kind === "index" ? expr.args : [];
  if (target !== expr) env.findings.note(env, target, ERROR);
  if (target.kind === "field" || (target.kind === "name" && lookup(env, target.name.text)?.kind === "field")) {
    return checkFieldAccess(env, expr, "field");
  }
  if (target.kind !== "name") {
    if (check(env, target).type.kind === "error") return skip(env, args, span);
    return fail(env, "index-count", "this takes no indices", span, { hint: "indices share one bracket: `x[g, t]`" });
  }
  const symbol = resolve(env, target.name);
  if (!symbol || symbol.kind === "field") return skip(env, args, span);
  if (symbol.kind === "entity" || symbol.kind === "fn" || symbol.kind === "set") {
    const hint = symbol.kind === "fn" ? `call it: \`${symbol.name}(...)\`` : `loop over it: \`x in ${symbol.name}\``;
    return fail(env, "type-mismatch", `\`${symbol.name}\` is not a value`, target.span, { hint });
  }
  if (symbol.kind === "binder" || symbol.kind === "intrinsic") {
    if (args.length > 0 && !checkIndices(env, symbol.name, span, args, { indices: [], earliest: 1 }))
      return poisoned(span);
    if (symbol.kind === "intrinsic") return checkIntrinsic(env, symbol, span);
    return { type: symbol.type, ir: { kind: "binder", binder: symbol.binder, span } };
  }
  const signature = signatureOf(env, symbol, target.span);
  if (!signature) return skip(env, args, span);
  // What a user has declared can be given a value before step 1.
  const isOwn = symbol.owner.layer === env.owner.layer && !symbol.declaredBy && symbol.kind !== "shared";
  const indices = checkIndices(env, symbol.name, span, args, signature, isOwn);
  if (!indices) return poisoned(span);
  const implicit = symbol.implicit?.map(({ binder }): Expr => ({ kind: "binder", binder, span }));
  return typed(signature.result, span, { kind: "ref", id: symbol.id, args: implicit ?? indices });
}
