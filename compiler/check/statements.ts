import type * as ast from "../../grammar/ast.js";
import { builder } from "../build-ir.js";
import type * as ir from "../ir.js";
import type { FamilySymbol, Index, Signature, ValueSymbol } from "../symbols.js";
import { ERROR, indexTypeOf, isLinear, quantity, type Type } from "../types.js";
import { DOLLARS } from "../units.js";
import { checkIndices, signatureOf } from "./access.js";
import { asNumber, failVariable, unify } from "./conform.js";
import { bindersIn, fail, failUnknown, refer, replacement, type Env } from "./env.js";
import { check, checkAs, checkCondition } from "./expressions.js";
import { asIndices, declaredIndices, withCondition } from "./headers.js";
import { cannotCompare, checkOperands } from "./operators.js";
import { resolve, scopeOf } from "./scope.js";

/** Which members of a family a statement is about. */
interface Target {
  indices: ir.Expr[];
  types: Index[];
}

function emit(env: Env, node: ast.Statement, name: string, target: Target, body: ir.StatementBody): void {
  const { indices, types } = target;
  const indexTypes = types.map(({ type }) => indexTypeOf(type));
  env.owner.statements.push({
    name,
    doc: node.doc,
    owner: env.owner.label,
    span: node.span,
    scope: env.clauses,
    indices,
    indexTypes,
    ...body,
  });
}

function ownTarget(env: Env, header: ast.Header, written?: string): Target {
  const binders = declaredIndices(env, header, written);
  const indices = binders.map(({ binder }): ir.Expr => ({ kind: "binder", binder, span: header.span }));
  return { indices, types: asIndices(binders) };
}

function givenTarget(env: Env, header: ast.Header, signature?: Omit<Signature, "result">): Target {
  if (!signature) for (const index of header.indices) check(env, index);
  const indices = signature && checkIndices(env, header.name.text, header.span, header.indices, signature);
  return { indices: indices ?? [], types: indices && signature ? signature.indices : [] };
}

export function findFamily(env: Env, name: ast.Word, kind?: FamilySymbol["kind"]): FamilySymbol | undefined {
  const families = [...scopeOf(env.owner).families.values()].filter((family) => !kind || family.kind === kind);
  const symbol = families.find((family) => family.name === name.text);
  if (!symbol) {
    const names = families.map((family) => family.name);
    failUnknown(env, `${kind ?? "constraint or cost"} in this model called`, name, names);
    return undefined;
  }
  refer(env, name, symbol);
  env.owner.borrowed.push({ symbol, span: name.span });
  return symbol;
}

/** Checks and emits the removal of the rows or costs that `node` names. */
function dropMembers(env: Env, node: ast.StatementOf<"drop" | "constraint" | "cost">): Target {
  const { header } = node;
  const symbol = findFamily(env, header.name, node.kind === "drop" ? undefined : node.kind);
  const isWhole = node.kind === "drop" && header.indices.length === 0;
  const indices = symbol?.indices().map((index) => ({ ...index, inHorizon: false }));
  const target = isWhole ? { indices: [], types: [] } : givenTarget(env, header, indices && { indices, earliest: 1 });
  emit(env, node, header.name.text, target, {
    kind: "drop",
    of: symbol?.kind === "cost" ? "cost" : "row",
    isReplacing: node.kind !== "drop",
  });
  return target;
}

function checkRelation(env: Env, expr: ast.Expr): { relation: ir.Relation; type: Type } | undefined {
  if (expr.kind !== "compare") {
    const { type } = check({ ...env, quiet: env.quiet || expr.kind === "if" || expr.kind === "binary" }, expr);
    const hint =
      expr.kind === "if" ? "put `if ... then ... else ...` in parentheses" : "compare with `<=`, `>=` or `==`";
    if (type.kind !== "error" || expr.kind === "if" || expr.kind === "binary") {
      fail(env, "not-a-row", "a constraint must be one comparison", expr.span, { hint });
    }
    return undefined;
  }
  const operands = checkOperands(env, expr).map((operand) => asNumber(env, operand, "each side of a row"));
  const strict = expr.ops.find(({ text }) => !["<=", ">=", "=="].includes(text));
  if (strict) {
    const fix =
      strict.text === "!=" ? undefined : replacement(`write \`${strict.text}=\``, strict.span, `${strict.text}=`);
    fail(env, "not-a-row", `a row cannot use \`${strict.text}\``, strict.span, { hint: "use `<=`, `>=` or `==`", fix });
    return undefined;
  }
  const { left, right, type } = unify(env, operands[0], operands[1], cannotCompare);
  const op = expr.ops[0].text as "<=" | ">=" | "==";
  if (operands.length === 2) {
    if (type.kind === "number" && !type.linear) {
      fail(env, "not-a-row", "this row has no variable", expr.span, {
        hint: "state a condition on data with `require`",
      });
    }
    return { relation: { op, left: left.ir, right: right.ir }, type };
  }
  if (operands.length > 3 || op === "==" || expr.ops[1].text !== op) {
    fail(env, "not-a-row", "a two-sided row looks like `lower <= value <= upper`", expr.span);
    return undefined;
  }
  const last = unify(env, { ...right, type: type.kind === "error" ? ERROR : type }, operands[2], cannotCompare).right;
  const variable = [left, last].find((end) => isLinear(end.type));
  if (variable) failVariable(env, "the end of a two-sided row", variable.ir.span);
  const [lower, upper] = op === "<=" ? [left, last] : [last, left];
  return { relation: { op: "between", lower: lower.ir, middle: right.ir, upper: upper.ir }, type };
}

/** Gives the type of a row's sides, or of a cost. */
export function checkFamily(outer: Env, node: ast.StatementOf<"constraint" | "cost">): Type {
  const env = withCondition(outer, node.header);
  const target = node.replaces ? dropMembers(env, node) : ownTarget(env, node.header);
  const name = node.header.name.text;
  if (node.kind === "cost") {
    emit(env, node, name, target, {
      kind: "cost",
      value: checkAs(env, node.value, quantity(DOLLARS, true), "a cost").ir,
    });
    return quantity(DOLLARS, true);
  }
  const row = checkRelation(env, node.value);
  if (row) emit(env, node, name, target, { kind: "row", lazy: node.lazy, relation: row.relation });
  return row?.type ?? ERROR;
}

export function checkDrop(env: Env, node: ast.StatementOf<"drop">): void {
  dropMembers(withCondition(env, node.header), node);
}

/** `fix` and `+=`, which both give a value to members of something declared elsewhere. */
export function checkAssignment(outer: Env, node: ast.StatementOf<"fix" | "add">): void {
  const { name } = node.header;
  const env = withCondition(outer, node.header);
  const found = resolve(env, name);
  const isFix = node.kind === "fix";
  const fits = found?.kind === (isFix ? "var" : "shared") && (found as ValueSymbol).declaredBy !== "runtime";
  if (found && !fits) {
    const message = isFix ? `\`${name.text}\` is not a variable` : `\`${name.text}\` is not a shared sum`;
    const hint = isFix ? "write a `constraint` with `==`" : "only what is declared `shared` can be added to";
    fail(env, "type-mismatch", message, name.span, { hint });
  }
  const symbol = fits ? (found as ValueSymbol) : undefined;
  const signature = symbol && signatureOf(env, symbol, name.span);
  const target = givenTarget(env, node.header, signature && { ...signature, earliest: 1 });
  const wanted = signature?.result.kind === "number" ? { ...signature.result, whole: false, linear: !isFix } : ERROR;
  const value = checkAs(env, node.value, wanted, isFix ? "the fixed value" : "what is added").ir;
  const id = symbol?.id ?? "";
  emit(env, node, name.text, target, isFix ? { kind: "fix", id, value } : { kind: "add", id, sign: node.sign, value });
}

export function checkOutput(outer: Env, node: ast.StatementOf<"output">): void {
  const env = withCondition(outer, node.header);
  const target = ownTarget(env, node.header, JSON.stringify(node.header.name.text));
  const value = asNumber(env, check({ ...env, isResult: true }, node.value), "an output").ir;
  emit(env, node, node.header.name.text, target, { kind: "output", value });
}

export function checkRequirement(env: Env, node: ast.StatementOf<"require">): void {
  const binders = bindersIn(env);
  const indices = binders.map(({ binder }): ir.Expr => ({ kind: "binder", binder, span: node.span }));
  const { severity, message } = node;
  const body = {
    kind: "require",
    severity,
    condition: checkCondition(env, node.condition),
    message: message.text,
  } as const;
  emit(env, node, "", { indices, types: asIndices(binders) }, body);
}

/** `second_stage g`, or `first_stage x[g, t]`. */
export function checkStage(outer: Env, node: ast.StatementOf<"stage">): void {
  const { header, firstStage } = node;
  const env = withCondition(outer, header);
  const found = resolve(env, header.name);
  if (found?.kind === "binder" && found.type.kind === "entity" && header.indices.length === 0) {
    const target = { indices: [builder(header.span).index(found.binder)], types: asIndices([found]) };
    return emit(env, node, "", target, { kind: "stage", firstStage });
  }
  const symbol = found?.kind === "var" && found.declaredBy !== "runtime" ? found : undefined;
  if (found && !symbol) {
    const hint = "name a variable, as in `second_stage is_on[g, t]`, or a member, as in `second_stage g`";
    fail(env, "type-mismatch", `\`${header.name.text}\` has no stage`, header.name.span, { hint });
  }
  const signature = symbol && signatureOf(env, symbol, header.name.span);
  const target = givenTarget(env, header, signature && { ...signature, earliest: 1 });
  emit(env, node, header.name.text, target, { kind: "stage", id: symbol?.id ?? "", firstStage });
}
