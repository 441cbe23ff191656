import type * as ast from "../../grammar/ast.js";
import type * as ir from "../ir.js";
import type { EntitySymbol, FieldSymbol, Index, Signature, ValueSymbol } from "../symbols.js";
import { ERROR, indexTypeOf, TIME, unitOf, valueTypeOf, WHOLE, type Type } from "../types.js";
import { fail, failUnknown, type Env } from "./env.js";
import { checkAs } from "./expressions.js";
import { entityType, resolveEntity, resolveType, soleName } from "./type-expressions.js";

type Default = NonNullable<ir.FieldIr["default"]>;

function constantOf(expr: ir.Expr): Default | undefined {
  if (expr.kind === "number" || expr.kind === "bool") return { value: expr.value, toSteps: false };
  if (expr.kind === "infinity") return { value: "inf", toSteps: false };
  if (expr.kind === "text") return { value: { text: expr.value }, toSteps: false };
  if (expr.kind === "member") return { value: { text: expr.name }, toSteps: false };
  if (expr.kind === "binary") {
    const [count, unit] = [expr.left, expr.right].map((side) => constantOf(side)?.value);
    return typeof count === "number" && typeof unit === "number" && unit !== 0
      ? { value: count / unit, toSteps: false }
      : undefined;
  }
  if (expr.kind === "call" && expr.name === "power") {
    const [base, power] = expr.args.map((side) => constantOf(side)?.value);
    return typeof base === "number" && typeof power === "number" ? { value: base ** power, toSteps: false } : undefined;
  }
  const inner = expr.kind === "unary" ? expr.operand : expr.kind === "call" && expr.name === "in_steps" && expr.args[0];
  const constant = inner ? constantOf(inner) : undefined;
  if (!constant || expr.kind === "call") return constant && { ...constant, toSteps: true };
  if (typeof constant.value === "number") return { ...constant, value: -constant.value };
  return constant.value === "inf" ? { ...constant, value: "-inf" } : undefined;
}

function isLiteral(expr: ast.Expr): boolean {
  if (expr.kind === "binary") return expr.op === "/" && isLiteral(expr.left);
  return expr.kind === "unary" ? isLiteral(expr.operand) : ["number", "text", "bool", "missing"].includes(expr.kind);
}

function checkConstant(env: Env, expr: ast.Expr, type: Type): Default {
  const constant = isLiteral(expr) ? constantOf(checkAs(env, expr, type, "the default").ir) : undefined;
  if (!constant) fail(env, "type-mismatch", "a default must be written out, as in `10 MW`", expr.span);
  return constant ?? { value: null, toSteps: false };
}

function checkDefault(env: Env, expr: ast.Expr, shape: ir.FieldIr["shape"], type: Type): Default {
  if (shape === "one") return expr.kind === "none" ? { value: null, toSteps: false } : checkConstant(env, expr, type);
  if (expr.kind === "emptySet" || (expr.kind === "list" && expr.items.length === 0))
    return { value: [], toSteps: false };
  if (expr.kind !== "list" || shape !== "list") {
    const allowed = shape === "list" ? "`[]` or a list such as `[1 h]`" : "`{}`";
    fail(env, "type-mismatch", `the default of a ${shape} must be ${allowed}`, expr.span);
    return { value: [], toSteps: false };
  }
  const items = expr.items.map((item) => checkConstant(env, item, type));
  if (items.some(({ toSteps }) => toSteps !== items[0].toSteps)) {
    fail(env, "unit-mismatch", "this list mixes hours and steps", expr.span);
  }
  return { value: items.map(({ value }) => value), toSteps: items[0].toSteps };
}

/** A number of steps is written in the file in the unit that ends its key. */
function hoursPerValue(key: string): number | undefined {
  if (key.endsWith("(h)")) return 1;
  return key.endsWith("(min)") ? 1 / 60 : undefined;
}

function writtenUnit(type: ast.TypeExpr): string | undefined {
  if (type.kind === "list" || type.kind === "map") return writtenUnit(type.kind === "list" ? type.element : type.value);
  if (type.kind !== "named") return undefined;
  return type.unit.factors
    .map(
      ({ name, power }, at) =>
        (power < 0 ? (at === 0 ? "1/" : "/") : at === 0 ? "" : "*") +
        name.text +
        (Math.abs(power) === 1 ? "" : `^${Math.abs(power)}`),
    )
    .join("");
}

export function checkField(env: Env, node: ast.FieldBody, entity: EntitySymbol, doc?: string): FieldSymbol {
  const { header, type: declared, key } = node;
  const [index, ...extra] = header.indices;
  const shape = declared.kind === "named" || declared.kind === "choice" ? "one" : declared.kind;
  if (index && (index.kind !== "name" || index.name.text !== "Time" || extra.length > 0 || shape === "set")) {
    fail(
      env,
      "misplaced",
      shape === "set" ? "a set cannot vary by step" : "a field's only index is `Time`",
      index.span,
    );
  }
  if (header.where) fail(env, "misplaced", "a field takes no condition", header.where.span);
  const { type, scale } =
    declared.kind === "set"
      ? { type: entityType(resolveEntity(env, declared.element)), scale: 1 }
      : resolveType(
          env,
          declared.kind === "list" ? declared.element : declared.kind === "map" ? declared.value : declared,
        );
  const hours = type.kind === "number" && type.role === "steps" ? hoursPerValue(key.text) : undefined;
  const { text: name, span } = header.name;
  const field: ir.FieldIr = {
    name,
    key: key.text,
    doc,
    shape,
    series: index !== undefined,
    value: valueTypeOf(type),
    keyEntity: declared.kind === "map" ? (resolveEntity(env, declared.key)?.id ?? "") : undefined,
    scale: hours ?? scale,
    writtenUnit: scale === 1 ? undefined : writtenUnit(declared),
    toSteps: hours !== undefined,
    default: node.default && checkDefault(env, node.default, shape, type),
    span,
  };
  return { kind: "field", name, span, doc, entity, type: field.keyEntity === "" ? ERROR : type, ir: field };
}

function originOf({ id, name, doc, owner }: ValueSymbol, { span }: ast.Statement): ir.Origin & { id: string } {
  return { id, name, doc, owner: owner.label, span };
}

export function checkOption(env: Env, node: ast.StatementOf<"option">, symbol: ValueSymbol): Signature {
  const { type, scale } = resolveType(env, node.type);
  const { value, toSteps } = checkConstant(env, node.value, type);
  if (toSteps) fail(env, "unit-mismatch", "give this option the type `h`, or a default in steps", node.value.span);
  env.owner.definitions.push({
    kind: "option",
    ...originOf(symbol, node),
    type: valueTypeOf(type),
    scale,
    writtenUnit: scale === 1 ? undefined : writtenUnit(node.type),
    value,
  });
  return { indices: [], result: type, earliest: 1 };
}

function checkIndexType(env: Env, expr: ast.Expr): Index {
  env.findings.note(env, expr, ERROR);
  const name = expr.kind === "name" ? expr.name : { text: "", span: expr.span };
  if (name.text === "Time") return { type: TIME, inHorizon: true };
  if (name.text === "integer") return { type: WHOLE, inHorizon: false };
  if (expr.kind !== "name") fail(env, "type-mismatch", "expected an entity, `Time` or `integer`", expr.span);
  else if (name.text.toLowerCase() === "time") failUnknown(env, "entity", name, ["Time"]);
  else return { type: entityType(resolveEntity(env, name)), inHorizon: false };
  return { type: ERROR, inHorizon: false };
}

export const MAX_INDICES = 6;

/** A name that is declared by its type alone: a shared sum, what a slot provides, or what the runtime does. */
export function checkSignature(
  env: Env,
  node: ast.StatementOf<"shared" | "provides" | "builtin">,
  symbol: ValueSymbol,
): Signature {
  const indices = node.header.indices.map((index) => checkIndexType(env, index));
  const indexTypes = indices.map(({ type }) => indexTypeOf(type));
  if (node.header.where) fail(env, "misplaced", "this declaration takes no condition", node.header.where.span);
  if (indices.length > MAX_INDICES) fail(env, "too-complex", `at most ${MAX_INDICES} indices fit`, node.header.span);
  let result = resolveType(env, node.type).type;
  if (node.kind !== "builtin" || node.of === "var") {
    if (result.kind === "number") result = { ...result, whole: soleName(node.type) === "binary", linear: true };
    else if (result.kind !== "error") result = fail(env, "type-mismatch", "expected a unit", node.type.span).type;
  }
  const origin = originOf(symbol, node);
  if (node.kind === "shared")
    env.owner.definitions.push({ kind: "shared", ...origin, indexTypes, unit: unitOf(result) });
  if (node.kind === "builtin") env.owner.definitions.push({ kind: "builtin", ...origin, indexTypes });
  return { indices, result, earliest: node.kind !== "shared" && node.before ? 0 : 1 };
}
