import type * as ast from "../../grammar/ast.js";
import { joinSpans } from "../../grammar/source.js";
import type * as ir from "../ir.js";
import { BOOL, describe, isLinear, quantity, type NumberType } from "../types.js";
import { multiplyUnits, PLAIN, sameUnit } from "../units.js";
import { checkDomain } from "./binders.js";
import { asData, asNumber, asResult, conform, failVariable, isNumber, unify } from "./conform.js";
import { assuming, fail, poisoned, typed, type Env, type Typed } from "./env.js";
import { check, checkCondition } from "./expressions.js";
import { lookup } from "./scope.js";
import { checkMembership, findSet } from "./sets.js";

export function checkBinary(env: Env, expr: ast.ExprOf<"binary">): Typed {
  const { op, span } = expr;
  if (op === "..") {
    for (const side of [expr.left, expr.right]) check(env, side);
    return fail(env, "misplaced", "a range can only follow `in`", expr.opSpan);
  }
  if (op === "in") {
    const set = findSet(env, expr.right);
    if (set !== undefined) return checkMembership(env, expr.left, set, span);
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
    asNumber(env, check(env, side === expr.right ? asDivisor(env, expr) : side), `each side of \`${op}\``),
  );
  if (op === "mod") return checkRemainder(env, expr, left, right);
  if (op === "^")
    return checkPower(env, expr.span, asData(env, left, "what is raised to a power"), asData(env, right, "a power"));
  return op === "+" || op === "-" ? checkSum(env, expr, op, left, right) : checkProduct(env, expr, op, left, right);
}

/** In `0.5/MW`, the unit stands for one of itself. */
function asDivisor(env: Env, { op, left, right }: ast.ExprOf<"binary">): ast.Expr {
  const isPower = right.kind === "binary" && right.op === "^";
  const base = isPower ? right.left : right;
  const literal = left.kind === "unary" ? left.operand : left;
  if (op !== "/" || literal.kind !== "number" || base.kind !== "name") return right;
  if (lookup(env, base.name.text) || !env.owner.layer.units.get(base.name.text)) return right;
  const one: ast.Expr = {
    kind: "number",
    value: 1,
    unit: { factors: [{ name: base.name, power: 1 }], span: base.span },
    span: base.span,
  };
  return isPower ? { ...right, left: one } : one;
}

function checkRemainder(env: Env, { span }: ast.Expr, ...sides: Typed[]): Typed {
  const [first, second] = sides.map((side) => asData(env, side, "`mod`"));
  const { left, right, type } = unify(env, first, second, (a, b) => `cannot divide ${a} into parts of ${b}`);
  if (type.kind !== "number") return poisoned(span);
  return typed({ ...type, role: type.role && "steps" }, span, { kind: "call", name: "mod", args: [left.ir, right.ir] });
}

function literalOf(expr: ir.Expr): number {
  return expr.kind === "number" ? expr.value : expr.kind === "unary" ? -literalOf(expr.operand) : NaN;
}

export function checkPower(env: Env, span: ast.Word["span"], base: Typed, exponent: Typed): Typed {
  const power = conform(env, exponent, quantity(PLAIN), "a power");
  if (!isNumber(base) || !isNumber(power)) return poisoned(span);
  const literal = literalOf(power.ir);
  const unit = base.type.unit === "any" ? PLAIN : multiplyUnits(PLAIN, base.type.unit, literal);
  if (!Object.values(unit).every(Number.isInteger)) {
    const message = Number.isNaN(literal)
      ? `the power of ${describe(base.type)} must be written out`
      : `${describe(base.type)} has no such root`;
    return fail(env, "unit-mismatch", message, span, { hint: "divide by a unit first, as in `(x / 1 MW)^a`" });
  }
  const whole = base.type.whole && Number.isInteger(literal) && literal >= 0;
  const args = literal === 0.5 ? [base.ir] : [base.ir, power.ir];
  return typed({ ...quantity(unit), whole }, span, { kind: "call", name: literal === 0.5 ? "sqrt" : "power", args });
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
    if (env.isResult) return checkProduct(env, expr, op, asResult(left), asResult(right));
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
  const operands = checkOperands(env, expr).map((operand) => (env.isResult ? asResult(operand) : operand));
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
