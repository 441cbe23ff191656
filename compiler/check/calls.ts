import type * as ast from "../../grammar/ast.js";
import type { Span } from "../../grammar/source.js";
import { didYouMean } from "../suggest.js";
import type { IntrinsicSymbol, ValueSymbol } from "../symbols.js";
import { BOOL, indexTypeOf, quantity, STEPS, WHOLE } from "../types.js";
import { DOLLARS, HOURS, multiplyUnits, PLAIN } from "../units.js";
import { checkFieldAccess, checkIndices, findField, signatureOf } from "./access.js";
import { asData, asNumber, asResult, unify } from "./conform.js";
import { fail, failUnknown, poisoned, typed, type Env, type Typed } from "./env.js";
import { check, checkAs } from "./expressions.js";
import { cannotCompare, checkPower } from "./operators.js";
import { resolve } from "./scope.js";
import { findFamily } from "./statements.js";

type Call = ast.ExprOf<"call">;

export function checkCall(env: Env, call: Call): Typed {
  const symbol = resolve(env, call.name);
  if (symbol?.kind === "fn") return checkFunction(env, call, symbol);
  if (symbol?.kind === "intrinsic" && symbol.usage.includes("(")) return checkIntrinsic(env, call, symbol);
  for (const arg of call.args) check(env, arg);
  if (!symbol) return poisoned(call.span);
  const hint = `indices go in square brackets: \`${symbol.name}[...]\``;
  return fail(env, "type-mismatch", `\`${symbol.name}\` is not a function`, call.name.span, { hint });
}

function checkFunction(env: Env, { args, span, name }: Call, symbol: ValueSymbol): Typed {
  const signature = signatureOf(env, symbol, name.span);
  if (!signature) return poisoned(span);
  const { indices, result } = signature;
  if (args.length !== indices.length) {
    args.forEach((arg, position) => check(env, arg, indices[position]?.type));
    return fail(env, "index-count", `\`${name.text}\` takes ${indices.length} arguments, not ${args.length}`, span);
  }
  const values = args.map((arg, at) => checkAs(env, arg, indices[at].type, `\`${indices[at].name}\``).ir);
  return typed(result, span, { kind: "ref", id: symbol.id, args: values });
}

function checkIntrinsic(env: Env, { args, span }: Call, { name, usage }: IntrinsicSymbol): Typed {
  const data = (arg: ast.Expr): Typed => asData(env, asNumber(env, check(env, arg), "this"), `\`${name}\``);
  const misuse = (message: string): Typed => fail(env, "type-mismatch", message, span, { hint: `write \`${usage}\`` });
  if (name === "min" || name === "max") {
    const values = args.map(data);
    if (args.length < 2) return misuse(`\`${name}\` takes two values or more, or a loop`);
    let { type } = values[0];
    for (let next = 1; next < values.length; next++) {
      const unified = unify(env, { ...values[next - 1], type }, values[next], cannotCompare);
      [values[next - 1], values[next], type] = [unified.left, unified.right, unified.type];
    }
    // Hours may have come before the steps that they are compared with.
    const converted = values.map((value) => unify(env, value, { ...value, type }, cannotCompare).left.ir);
    return typed(type, span, { kind: "call", name, args: converted });
  }
  if (name === "piecewise")
    return fail(env, "misplaced", "`piecewise` must be the whole value of a `let` with indices", span, {
      hint: "write `let y[g, t] = piecewise(...)`, and use `y[g, t]` here",
    });
  if (args.length !== 1) return misuse(`\`${name}\` takes one argument`);
  const [arg] = args;
  switch (name) {
    case "abs": {
      const { type, ir } = data(arg);
      return typed(type, span, { kind: "call", name, args: [ir] });
    }
    case "floor":
    case "ceil":
    case "in_steps": {
      const { ir } = checkAs(env, arg, quantity(name === "in_steps" ? HOURS : PLAIN), `the argument of \`${name}\``);
      return typed(name === "in_steps" ? STEPS : WHOLE, span, { kind: "call", name, args: [ir] });
    }
    case "length": {
      const found = findField(env, arg);
      if (found?.symbol.ir.shape === "one") return misuse("`length` takes a list, a set or a map");
      return found ? typed(WHOLE, span, { kind: "length", ...found.ref }) : poisoned(span);
    }
    case "sqrt":
      return checkPower(env, span, data(arg), typed(quantity(PLAIN), span, { kind: "number", value: 0.5 }));
    case "expected": {
      const value = asNumber(env, check(env, arg), "this");
      const { type, ir } = env.isResult ? asResult(value) : value;
      return type.kind === "number"
        ? typed(quantity(type.unit, type.linear), span, { kind: "expected", of: ir })
        : poisoned(span);
    }
    case "name": {
      const { type, ir } = check(env, arg);
      if (type.kind === "entity") return typed({ kind: "text" }, span, { kind: "name", entity: type.entity, of: ir });
      return type.kind === "error" ? poisoned(span) : misuse("`name` takes a member of an entity");
    }
    case "uses": {
      if (arg.kind !== "text") return misuse("`uses` takes a component's name, in double quotes");
      const { components } = env.owner.layer;
      const component = components.get(arg.value);
      if (!component)
        return failUnknown(
          env,
          "component",
          { text: arg.value, span: arg.span },
          [],
          didYouMean(arg.value, components.all().keys()),
        );
      return typed(BOOL, span, { kind: "uses", component: component.label });
    }
    case "price":
      return checkPrice(env, arg, span);
    case "given": {
      const { type, ir } = checkFieldAccess(env, arg, "given");
      return type.kind === "error" ? poisoned(span) : typed(BOOL, span, ir);
    }
    default:
      return fail(env, "misplaced", `\`${name}\` can only follow \`in\``, span);
  }
}

function checkPrice(env: Env, arg: ast.Expr, span: Span): Typed {
  const [row, given] = arg.kind === "index" ? [arg.of, arg.args] : [arg, []];
  if (!env.isResult) {
    const hint = "a price is known only after the solve";
    return fail(env, "misplaced", "`price` can only stand in an `output`", span, { hint });
  }
  if (row.kind !== "name")
    return fail(env, "type-mismatch", "`price` takes a row", arg.span, { hint: "write `price(name[g, t])`" });
  const family = findFamily(env, row.name, "constraint");
  if (!family) return poisoned(span);
  const indices = family.indices().map((index) => ({ ...index, inHorizon: indexTypeOf(index.type).kind === "time" }));
  const args = checkIndices(env, family.name, arg.span, given, { indices, earliest: 0 });
  const sides = family.result();
  if (!args || sides?.kind !== "number") return poisoned(span);
  const type = quantity(sides.unit === "any" ? "any" : multiplyUnits(DOLLARS, sides.unit, -1));
  return typed(type, span, {
    kind: "price",
    name: family.name,
    indexTypes: indices.map((index) => indexTypeOf(index.type)),
    args,
  });
}
