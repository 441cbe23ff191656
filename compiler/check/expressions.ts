import type * as ast from "../../grammar/ast.js";
import type * as ir from "../ir.js";
import { BOOL, ERROR, isLinear, quantity, STEPS, type Type } from "../types.js";
import { PLAIN, unitText } from "../units.js";
import { checkAccess } from "./access.js";
import { bindAll } from "./binders.js";
import { checkCall } from "./calls.js";
import { asData, asNumber, conform, failVariable, unify, type Role } from "./conform.js";
import { assuming, fail, poisoned, typed, type Env, type Typed } from "./env.js";
import { checkBinary, checkComparison } from "./operators.js";
import { resolve } from "./scope.js";
import { resolveUnit, soleName } from "./type-expressions.js";

/** Finds the type of an expression and lowers it. `expected` only informs the editor. */
export function check(env: Env, expr: ast.Expr, expected?: Type): Typed {
  env.findings.depth++;
  const result = checkByKind(env, expr);
  env.findings.depth--;
  env.findings.note(env, expr, result.type, expected);
  return result.type.kind === "error" ? poisoned(expr.span) : result;
}

export function checkAs(env: Env, expr: ast.Expr, wanted: Type, role: Role): Typed {
  return conform(env, check(env, expr, wanted), wanted, role);
}

export function checkCondition(env: Env, expr: ast.Expr): ir.Expr {
  const value = check(env, expr, BOOL);
  return (isLinear(value.type) ? failVariable(env, "a condition", expr.span) : conform(env, value, BOOL, "this")).ir;
}

function checkByKind(env: Env, expr: ast.Expr): Typed {
  const { span } = expr;
  switch (expr.kind) {
    case "missing":
      return poisoned(span);
    case "number":
      return checkNumber(env, expr);
    case "bool":
      return typed(BOOL, span, { kind: "bool", value: expr.value });
    case "text":
      return typed({ kind: "text" }, span, { kind: "text", value: expr.value });
    case "none":
      return fail(env, "misplaced", "`none` can only be a default", span, { hint: "test for it with `given(...)`" });
    case "emptySet":
    case "list":
    case "listOf":
      return fail(env, "misplaced", "a list can only be a default, or the points of `piecewise`", span);
    case "tuple":
      return fail(env, "misplaced", "only a named set has members of several parts", span);
    case "paren": {
      const inner = check(env, expr.inner);
      return inner.ir.kind === "number" ? inner : { type: inner.type, ir: { ...inner.ir, span } };
    }
    case "name":
    case "field":
    case "index":
      return checkAccess(env, expr);
    case "call":
      return checkCall(env, expr);
    case "unary": {
      if (expr.op === "not") return typed(BOOL, span, { ...expr, operand: checkCondition(env, expr.operand) });
      const { type, ir } = asNumber(env, check(env, expr.operand), "what follows `-`");
      return typed(type, span, { kind: "unary", op: "-", operand: ir });
    }
    case "binary":
      return checkBinary(env, expr);
    case "compare":
      return checkComparison(env, expr);
    case "if":
      return checkConditional(env, expr);
    case "aggregate":
      return checkAggregate(env, expr);
  }
}

function checkNumber(env: Env, { value, unit, span }: ast.ExprOf<"number">): Typed {
  if (!unit) {
    const type = { ...quantity(value === 0 || value === Infinity ? "any" : PLAIN), whole: Number.isInteger(value) };
    return typed(type, span, value === Infinity ? { kind: "infinity" } : { kind: "number", value });
  }
  const resolved = resolveUnit(env, unit);
  if (!resolved) return poisoned(span);
  if (value === Infinity) return fail(env, "type-mismatch", "this number is too large", span, { hint: "write `inf`" });
  const type = soleName(unit) === "steps" ? { ...STEPS, whole: Number.isInteger(value) } : quantity(resolved.unit);
  return typed(type, span, { kind: "number", value: value * resolved.scale, unit: unitText(resolved.unit) });
}

function checkConditional(env: Env, expr: ast.ExprOf<"if">): Typed {
  const condition = checkCondition(env, expr.condition);
  const then = check(assuming(env, condition), expr.then);
  const otherwise = check(assuming(env, condition, false), expr.else);
  const { left, right, type } = unify(env, then, otherwise, (a, b) => `one branch is ${a} and the other is ${b}`);
  return typed(type, expr.span, { kind: "if", condition, then: left.ir, else: right.ir });
}

function checkAggregate(env: Env, { op, binders, body, span }: ast.ExprOf<"aggregate">): Typed {
  resolve(env, { text: op, span: { ...span, end: span.start + op.length } });
  const inner = bindAll(env, binders);
  const clauses = inner.clauses.slice(env.clauses.length);
  if (op === "any" || op === "all") {
    return typed(BOOL, span, { kind: "aggregate", op, clauses, body: checkCondition(inner, body) });
  }
  const term = asNumber(inner, check(inner, body), `the body of \`${op}\``);
  const { type, ir } = op === "sum" ? term : asData(inner, term, `\`${op}\``);
  if (type.kind !== "number") return typed(ERROR, span, ir);
  const role = op === "sum" && type.role === "time" ? undefined : type.role;
  return typed({ ...type, role }, span, { kind: "aggregate", op, clauses, body: ir });
}
