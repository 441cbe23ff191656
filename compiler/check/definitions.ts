import type * as ast from "../../grammar/ast.js";
import type * as ir from "../ir.js";
import type { BinderSymbol, Signature, ValueSymbol } from "../symbols.js";
import { ERROR, unitOf, valueTypeOf, type Type } from "../types.js";
import { isBinder, partsOf } from "../walk.js";
import { asRange, declareBinder } from "./binders.js";
import { asData } from "./conform.js";
import { bindersIn, fail, type Env } from "./env.js";
import { check, checkAs } from "./expressions.js";
import { asIndices, declaredIndices, withCondition } from "./headers.js";
import { checkOwner } from "./owners.js";
import { checkPiecewise, isPiecewise } from "./piecewise.js";
import { resolveType, soleName } from "./type-expressions.js";

export type Family = Pick<ir.LetDefinition, "id" | "name" | "doc" | "owner" | "span" | "params" | "scope" | "unit">;

export function family(
  env: Env,
  node: ast.Statement,
  symbol: ValueSymbol,
  binders: BinderSymbol[],
  type: Type,
): Family {
  const { id, name, doc } = symbol;
  const params = binders.map(({ binder }) => binder);
  return { id, name, doc, owner: env.owner.label, span: node.span, params, scope: env.clauses, unit: unitOf(type) };
}

/** A shorthand takes every index of its loop, whether it uses it or not, so its own value is what counts. */
function dependsOn({ owner }: Env, expr: ir.Expr, binder: ir.Binder): boolean {
  const shorthands = new Map(
    owner.definitions.flatMap((each) =>
      each.kind === "let" && each.local && each.scope.length > 0 ? [[each.id, each.value] as const] : [],
    ),
  );
  const pending = new Set([expr]);
  for (const part of pending) {
    if (isBinder(part, binder)) return true;
    const shorthand = part.kind === "ref" ? shorthands.get(part.id) : undefined;
    for (const inner of shorthand ? [shorthand] : partsOf(part)) pending.add(inner);
  }
  return false;
}

function checkBefore(
  env: Env,
  { before: expr, always }: ast.Earlier,
  binders: BinderSymbol[],
  type: Type,
): { before?: ir.Before; earliest: number } {
  if (!expr) return { earliest: 1 };
  const times = binders.filter(({ inHorizon }) => inHorizon);
  if (times.length !== 1 && binders.every((binder) => binder.type.kind !== "error")) {
    fail(env, "misplaced", "`before` needs exactly one index that runs over `Time`", expr.span);
  }
  const wanted = type.kind === "number" ? { ...type, whole: false, linear: false } : type;
  // The loop's conditions say nothing about the steps before it.
  const value = checkAs({ ...env, clauses: [] }, expr, wanted, "the value before step 1").ir;
  const step = times.at(0)?.binder;
  const reachesBack = step !== undefined && (always || dependsOn(env, value, step));
  return { before: step && { value, step, reachesBack }, earliest: reachesBack ? -Infinity : 0 };
}

export function checkLet(outer: Env, node: ast.StatementOf<"let">, symbol: ValueSymbol): Signature {
  const binders = symbol.implicit ?? declaredIndices(outer, node.header);
  const local = symbol.implicit !== undefined;
  if (local && node.header.where)
    fail(outer, "misplaced", "only an indexed `let` takes a condition", node.header.where.span);
  const env = local ? outer : withCondition(outer, node.header);
  const { type, ir: value } =
    isPiecewise(env, node.value) && !local
      ? checkPiecewise(env, node.value, family(env, node, symbol, binders, ERROR))
      : check(env, node.value);
  const { before, earliest } = checkBefore(env, node, local ? [] : binders, type);
  const yields = valueTypeOf(type).kind;
  env.owner.definitions.push({
    kind: "let",
    ...family(env, node, symbol, binders, type),
    value,
    before,
    local,
    yields,
  });
  return { indices: local ? [] : asIndices(binders), result: type, earliest };
}

export function checkFunction(outer: Env, node: ast.StatementOf<"fn">, symbol: ValueSymbol): Signature {
  let env = outer;
  for (const { name, type } of node.params) {
    env = { ...env, locals: [...env.locals, declareBinder(env, name, resolveType(env, type).type, false)] };
  }
  const params = bindersIn(env);
  const { type, ir: value } = asData(env, check(env, node.value), "a function");
  const yields = valueTypeOf(type).kind;
  env.owner.definitions.push({ kind: "let", ...family(env, node, symbol, params, type), value, local: true, yields });
  return { indices: asIndices(params), result: type, earliest: 1 };
}

export function checkVariable(outer: Env, node: ast.StatementOf<"var">, symbol: ValueSymbol): Signature {
  const binders = declaredIndices(outer, node.header);
  const env = withCondition(outer, node.header);
  let declared = resolveType(env, node.type).type;
  if (declared.kind !== "number" && declared.kind !== "error") {
    const hint = "give a unit such as `MW`, or `number`, `integer` or `binary`";
    declared = fail(env, "type-mismatch", "a variable is a number", node.type.span, { hint }).type;
  }
  const boundType = declared.kind === "number" ? { ...declared, whole: false } : ERROR;
  const range = node.bounds && asRange(node.bounds);
  if (node.bounds && !range) {
    check({ ...env, quiet: true }, node.bounds);
    fail(env, "type-mismatch", "expected a range", node.bounds.span, { hint: "write `in 0 .. inf`" });
  }
  const [lower, upper] = range
    ? [range.left, range.right].map((end) => checkAs(env, end, boundType, "a bound").ir)
    : [];
  const isWhole = declared.kind === "number" && declared.whole;
  const domain = soleName(node.type) === "binary" ? "binary" : isWhole ? "integer" : "continuous";
  const result =
    declared.kind === "number"
      ? { ...declared, role: declared.role === "steps" ? declared.role : undefined, linear: true }
      : ERROR;
  const { before, earliest } = checkBefore(env, node, binders, result);
  const { firstStage } = node;
  env.owner.definitions.push({
    kind: "var",
    ...family(env, node, symbol, binders, result),
    domain,
    firstStage,
    lower,
    upper,
    before,
    participant: node.ownedBy && checkOwner(env, node.ownedBy),
  });
  return { indices: asIndices(binders), result, earliest };
}
