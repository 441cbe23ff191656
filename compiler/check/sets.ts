import type * as ast from "../../grammar/ast.js";
import type * as ir from "../ir.js";
import type { BinderSymbol, Signature, ValueSymbol } from "../symbols.js";
import { BOOL, ERROR } from "../types.js";
import { substituted } from "../walk.js";
import { checkIndices, signatureOf } from "./access.js";
import { bindAll } from "./binders.js";
import { family } from "./definitions.js";
import { bindersIn, fail, poisoned, type Env, type Typed } from "./env.js";
import { checkAs } from "./expressions.js";
import { asIndices, declaredIndices } from "./headers.js";
import { lookup, resolve } from "./scope.js";

/** `set Name[indices] = loops`. */
export function checkSet(outer: Env, node: ast.StatementOf<"set">, symbol: ValueSymbol): Signature {
  const binders = declaredIndices(outer, node.header);
  if (node.header.where) fail(outer, "misplaced", "a set's condition follows its loop", node.header.where.span);
  const inner = bindAll(outer, node.binders);
  const members = bindersIn(inner).slice(bindersIn(outer).length);
  const clauses = inner.clauses.slice(outer.clauses.length);
  const declared = family(outer, node, symbol, binders, ERROR);
  outer.owner.definitions.push({ kind: "set", ...declared, members: members.map(({ binder }) => binder), clauses });
  const set = { params: declared.params, members, clauses };
  return { indices: asIndices(binders), result: members[0]?.type ?? ERROR, earliest: 1, set };
}

/** A named set with its indices given. */
export interface SetUse {
  members: BinderSymbol[];
  /** Its clauses, with a loop for each new index and a test for each value that is known. */
  expand(targets: (ir.Binder | ir.Expr)[]): { clauses: ir.Clause[]; periods: (ir.Expr | undefined)[] };
}

/** Undefined if `expr` names no set, and null if its use is wrong. */
export function findSet(env: Env, expr: ast.Expr): SetUse | null | undefined {
  const [target, given] = expr.kind === "index" ? [expr.of, expr.args] : [expr, []];
  if (target.kind !== "name" || lookup(env, target.name.text)?.kind !== "set") return undefined;
  env.findings.note(env, expr, ERROR);
  const symbol = resolve(env, target.name) as ValueSymbol;
  const signature = signatureOf(env, symbol, target.span);
  const args = signature && checkIndices(env, symbol.name, expr.span, given, signature);
  if (!signature?.set || !args) return null;
  const { params, members, clauses } = signature.set;
  const expand: SetUse["expand"] = (targets) => {
    const values = targets.map((each): ir.Expr =>
      "kind" in each ? each : { kind: "binder", binder: each, span: expr.span },
    );
    const meanings = new Map([
      ...params.map(({ id }, at) => [id, args[at]] as const),
      ...members.map(({ binder }, at) => [binder.id, values[at]] as const),
    ]);
    const written = { members: values, set: symbol.name, args };
    const expanded = substituted(clauses, meanings).map((clause, position): ir.Clause => {
      const shown = { written: position === 0 ? written : null };
      if (clause.kind === "where") return { ...clause, ...shown };
      const each = targets[members.findIndex(({ binder }) => binder.id === clause.binder.id)];
      if (!("kind" in each)) return { ...clause, binder: each, ...shown };
      return {
        kind: "where",
        condition: { kind: "contains", element: each, domain: clause.domain, span: expr.span },
        ...shown,
      };
    });
    return { clauses: expanded, periods: members.map(({ period }) => substituted(period, meanings)) };
  };
  return { members, expand };
}

export function fitsSet(env: Env, { members }: SetUse, count: number, span: ast.Word["span"]): boolean {
  if (members.length === count) return true;
  const form = members.length === 1 ? "x" : `(${members.map(({ name }) => name).join(", ")})`;
  const size = members.length === 1 ? "single members" : `members of ${members.length} parts`;
  fail(env, "index-count", `this set has ${size}`, span, { hint: `write \`${form} in\`` });
  return false;
}

/** `x in Set` or `(x, y) in Set`, as a condition. */
export function checkMembership(env: Env, element: ast.Expr, set: SetUse | null, span: ast.Word["span"]): Typed {
  const items = element.kind === "tuple" ? element.items : [element];
  if (!set || !fitsSet(env, set, items.length, element.span)) return poisoned(span);
  const values = items.map((item, at) => checkAs(env, item, set.members[at].type, "what is looked for").ir);
  const tests = set.expand(values).clauses.flatMap((clause) => (clause.kind === "where" ? [clause.condition] : []));
  const all = tests.length > 0 && tests.reduce((left, right) => ({ kind: "binary", op: "and", left, right, span }));
  return all ? { type: BOOL, ir: all } : poisoned(span);
}
