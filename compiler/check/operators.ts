import type * as ast from "../../grammar/ast.js";
import { joinSpans } from "../../grammar/source.js";
import type * as ir from "../ir.js";
import { BOOL, isLinear, type NumberType } from "../types.js";
import { multiplyUnits, PLAIN, sameUnit } from "../units.js";
import { checkDomain } from "./binders.js";
import { asNumber, conform, failVariable, isNumber, unify } from "./conform.js";
import { assuming, fail, poisoned, typed, type Env, type Typed } from "./env.js";
import { check, checkCondition } from "./expressions.js";

export function checkBinary(env: Env, expr: ast.ExprOf<"binary">): Typed {
  const { op, span } = expr;
  if (op === "..") {
    for (const side of [expr.left, expr.right]) check(env, side);
    return fail(env, "misplaced", "a range can only follow `in`", expr.opSpan);
  }
  if (op === "in") {
    const { domain, element } = checkDomain(env, expr.right);
    const value = conform(env, check(env, expr.left, element), element, "what is looked for");
    return typed(BOOL, span, { kind: "contains", element: value.ir, domain });
  }
  if (op === "and" || op === "or") {
    const left = checkCondition(env, expr.left);
    const right = checkCondition(assuming(env, left, op === "and"), expr.right);
    return typed(BOOL, span, { kind: "binary", op, left, right });
  }
  const [left, right] = [expr.left, expr.right].map((side) =>
    asNumber(env, check(env, side), `each side of \`${op}\``),
  );
  return op === "+" || op === "-" ? checkSum(env, expr, op, left, right) : checkProduct(env, expr, op, left, right);
}

function checkSum(env: Env, { span }: ast.Expr, op: "+" | "-", first: Typed, second: Typed): Typed {
  const { left, right, type } = unify(env, first, second, (a, b) =>
    op === "+" ? `cannot add ${b} to ${a}` : `cannot subtract ${b} from ${a}`,
  );
  if (type.kind !== "number" || !isNumber(left) || !isNumber(right)) return poisoned(span);
  const [leftIsTime, rightIsTime] = [left.type.role === "time", right.type.role === "time"];
  let role = type.role;
  if (op === "-" && rightIsTime) role = "steps";
  else if (leftIsTime || rightIsTime) role = "time";
  return typed({ ...type, role }, span, { kind: "binary", op, left: left.ir, right: right.ir });
}

function checkProduct(env: Env, expr: ast.ExprOf<"binary">, op: "*" | "/", left: Typed, right: Typed): Typed {
  if (!isNumber(left) || !isNumber(right)) return poisoned(expr.span);
  if (right.type.linear && (op === "/" || left.type.linear)) {
    const culprits = (op === "/" ? [right] : [left, right]).map(({ ir }) => ({
      span: ir.span,
      text: "holds a variable",
    }));
    const message = op === "/" ? "cannot divide by a variable" : "cannot multiply two variables";
    fail(env, "not-linear", message, [{ span: expr.opSpan }, ...culprits], { hint: "rows and costs must be linear" });
    return poisoned(expr.span);
  }
  const [a, b] = [left.type.unit, right.type.unit];
  const type: NumberType = {
    kind: "number",
    unit:
      a === "any" || (b === "any" && op === "*")
        ? "any"
        : multiplyUnits(a, b === "any" ? PLAIN : b, op === "*" ? 1 : -1),
    whole: op === "*" && left.type.whole && right.type.whole,
    linear: left.type.linear || right.type.linear,
  };
  // A multiple of some steps is still steps, so that hours beside it are converted.
  const roles = [left.type.role, right.type.role].filter((role) => role !== undefined);
  if (op === "*" && roles.join() === "steps" && type.unit !== "any" && sameUnit(type.unit, PLAIN)) type.role = "steps";
  return typed(type, expr.span, { kind: "binary", op, left: left.ir, right: right.ir });
}

/** Checks each operand of a comparison, telling it the type of the one before. */
export function checkOperands(env: Env, expr: ast.ExprOf<"compare">): Typed[] {
  const operands: Typed[] = [];
  for (const operand of expr.operands) operands.push(check(env, operand, operands.at(-1)?.type));
  return operands;
}

export function cannotCompare(left: string, right: string): string {
  return `cannot compare ${left} with ${right}`;
}

/** A comparison of data. `a < b < c` holds when both of its parts do. */
export function checkComparison(env: Env, expr: ast.ExprOf<"compare">): Typed {
  if (expr.ops.length > 20) return fail(env, "too-complex", "this comparison has too many parts", expr.span);
  const operands = checkOperands(env, expr);
  const parts = expr.ops.map(({ text, span }, position): ir.Expr => {
    const { left, right, type } = unify(env, operands[position], operands[position + 1], cannotCompare);
    if (isLinear(type)) {
      const culprit = isLinear(left.type) ? left : right;
      failVariable(env, "a condition", [{ span }, { span: culprit.ir.span, text: "holds a variable" }]);
    } else if (text !== "==" && text !== "!=" && type.kind !== "number" && type.kind !== "error") {
      fail(env, "type-mismatch", `only numbers can be compared with \`${text}\``, span);
    }
    const op = text as ir.ComparisonOperator;
    return { kind: "binary", op, left: left.ir, right: right.ir, span: joinSpans(left.ir.span, right.ir.span) };
  });
  const all = parts.reduce((left, right) => ({ kind: "binary", op: "and", left, right, span: expr.span }));
  return { type: BOOL, ir: all };
}
