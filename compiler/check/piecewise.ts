// The incremental model of Markowitz and Manne, Econometrica 25(1), 1957: a segment fills only once the one before it
// is full. It is exact for any curve, and its relaxation is the curve's convex hull.

import type * as ast from "../../grammar/ast.js";
import { builder } from "../build-ir.js";
import type * as ir from "../ir.js";
import { ERROR, quantity, type Type } from "../types.js";
import { PLAIN } from "../units.js";
import { substituted } from "../walk.js";
import { findField } from "./access.js";
import { bindAll } from "./binders.js";
import { asData, asNumber, unify } from "./conform.js";
import { MAX_INDICES } from "./data-declarations.js";
import type { Family } from "./definitions.js";
import { fail, poisoned, type Env, type Typed } from "./env.js";
import { check, checkAs } from "./expressions.js";
import { cannotCompare } from "./operators.js";
import { lookup, resolve } from "./scope.js";

/** A list of numbers whose length may depend on the data. */
interface Points {
  type: Type;
  count: ir.Expr;
  at(position: ir.Expr): ir.Expr;
}

export function isPiecewise(env: Env, expr: ast.Expr): expr is ast.ExprOf<"call"> {
  return expr.kind === "call" && expr.name.text === "piecewise" && lookup(env, "piecewise")?.kind === "intrinsic";
}

function writtenOut(env: Env, { items, span }: ast.ExprOf<"list">): Points {
  const { number, binary } = builder(span);
  const values = items.map((item) => asData(env, asNumber(env, check(env, item), "a point"), "a point"));
  const { type } = values.reduce((first, next) => ({ ...next, type: unify(env, first, next, cannotCompare).type }));
  const at = (position: ir.Expr): ir.Expr =>
    values
      .map(({ ir }) => ir)
      .reduceRight((otherwise, then, k) => ({
        kind: "if",
        condition: binary("==", position, number(k + 1)),
        then,
        else: otherwise,
        span,
      }));
  return { type, count: number(items.length), at };
}

function computed(env: Env, { binders, body, span }: ast.ExprOf<"listOf">): Points | undefined {
  const { number, binary } = builder(span);
  const inner = bindAll(env, binders);
  const { type, ir: value } = asData(inner, asNumber(inner, check(inner, body), "a point"), "a point");
  const [loop, other] = inner.clauses.slice(env.clauses.length);
  if (loop?.kind !== "for" || loop.domain.kind !== "range" || loop.domain.clipped || other)
    return void fail(env, "type-mismatch", "a list runs over one range, with no condition", span, {
      hint: "write `[k in 0..4: value]`",
    });
  const before = binary("-", loop.domain.from, number(1));
  const at = (position: ir.Expr): ir.Expr =>
    substituted(value, new Map([[loop.binder.id, binary("+", before, position)]]));
  return { type, count: binary("-", loop.domain.to, before), at };
}

function checkPoints(env: Env, expr: ast.Expr, step?: ir.Binder): Points | undefined {
  const { span } = expr;
  if (expr.kind === "list" && expr.items.length > 0 && expr.items.length <= MOST_WRITTEN_OUT)
    return writtenOut(env, expr);
  if (expr.kind === "listOf") return computed(env, expr);
  const found = expr.kind === "field" || expr.kind === "name" ? findField(env, expr) : null;
  if (found === undefined) return undefined;
  if (found?.symbol.ir.shape !== "list" || found.symbol.type.kind !== "number" || (found.symbol.ir.series && !step)) {
    const hint = "give a field that is a list, `[0 MW, 50 MW]`, or `[k in 0..4: value]`";
    return void fail(
      env,
      "type-mismatch",
      found?.symbol.ir.series && !step
        ? "this list varies by step, so the `let` needs an index over `Time`"
        : "this must be a list of numbers",
      span,
      { hint },
    );
  }
  const when = found.symbol.ir.series && step ? builder(span).index(step) : undefined;
  return {
    type: found.symbol.type,
    count: { kind: "length", ...found.ref, span },
    at: (item) => ({ kind: "field", ...found.ref, item, step: when, span }),
  };
}

function isBinary(env: Env, expr: ast.Expr): boolean {
  const target = expr.kind === "index" ? expr.of : expr;
  const symbol = target.kind === "name" ? lookup(env, target.name.text) : undefined;
  const type = symbol?.kind === "var" ? symbol.signature()?.result : undefined;
  return type?.kind === "number" && type.binary === true;
}

/** Each point that is written out nests the expression one deeper. */
const MOST_WRITTEN_OUT = 100;

/** `let y[...] = piecewise(x, inputs, outputs, on)`. Declares the variables and rows behind it, and gives its value. */
export function checkPiecewise(env: Env, { name: word, args, span }: ast.ExprOf<"call">, declared: Family): Typed {
  resolve(env, word);
  const { params, scope, owner } = declared;
  if (env.owner.kind === "top") return fail(env, "misplaced", "`piecewise` belongs in a component or a model", span);
  if (params.length >= MAX_INDICES)
    return fail(env, "too-complex", `with \`piecewise\`, at most ${MAX_INDICES - 1} indices fit`, span);
  if (args.length < 3 || args.length > 4)
    return fail(env, "index-count", "`piecewise` takes a value, two lists and perhaps a switch", span, {
      hint: "write `piecewise(x, inputs, outputs, on)`",
    });
  const step = params.find(({ type }) => type.kind === "time");
  const [inputs, outputs] = [args[1], args[2]].map((list) => checkPoints(env, list, step));
  const wanted = inputs?.type.kind === "number" ? quantity(inputs.type.unit, true) : ERROR;
  const x = checkAs(env, args[0], wanted, "the value, like the first list,").ir;
  const { number, index, binary, call } = builder(span);
  const on = args[3] ? checkAs(env, args[3], quantity(PLAIN, true), "the switch").ir : number(1);
  if (!inputs || outputs?.type.kind !== "number") return poisoned(span);

  const k: ir.Binder = { id: env.findings.newId(), name: "k'", type: { kind: "whole" } };
  const next = binary("+", index(k), number(1));
  const upTo = (short: number): ir.Clause => ({
    kind: "for",
    binder: k,
    domain: { kind: "range", from: number(1), to: binary("-", inputs.count, number(short)), clipped: false },
  });
  const origin = (part: string, doc: string): ir.Origin => ({
    name: `${env.owner.name}.${declared.name}.${part}`,
    doc,
    owner,
    span: declared.span,
  });
  const variable = (
    part: string,
    doc: string,
    loop: ir.Clause,
    domain: "continuous" | "binary",
  ): ((at: ir.Expr) => ir.Expr) => {
    const id = `${declared.id}.${part}`;
    env.owner.definitions.push({
      kind: "var",
      id,
      ...origin(part, doc),
      params: [...params, k],
      scope: [...scope, loop],
      unit: "",
      domain,
      firstStage: false,
      lower: number(0),
      upper: number(1),
    });
    return (at: ir.Expr): ir.Expr => ({ kind: "ref", id, args: [...params.map(index), at], span, linear: true });
  };
  const state = (about: ir.Origin, body: ir.StatementBody, loop?: ir.Clause): void => {
    const binders = loop?.kind === "for" ? [...params, k] : params;
    env.owner.statements.push({
      ...about,
      ...body,
      scope: loop ? [...scope, loop] : scope,
      indices: binders.map(index),
      indexTypes: binders.map(({ type }) => type),
    });
  };
  const row = (op: "<=" | "==", left: ir.Expr, right: ir.Expr): ir.StatementBody => ({
    kind: "row",
    lazy: false,
    relation: { op, left, right },
  });
  const demand = (condition: ir.Expr, message: string, loop?: ir.Clause): void =>
    state({ name: "", owner, span }, { kind: "require", severity: "error", condition, message }, loop);

  const share = variable("share", "How much of a segment is used.", upTo(1), "continuous");
  const full = variable("full", "1 if a segment is used up, so that the next may be.", upTo(2), "binary");
  const along = ({ at }: Points): ir.Expr => {
    const body = binary("*", binary("-", at(next), at(index(k))), share(index(k)));
    return binary("+", binary("*", at(number(1)), on), {
      kind: "aggregate",
      op: "sum",
      clauses: [upTo(1)],
      body,
      span,
      linear: true,
    });
  };
  demand(
    binary("and", binary("==", inputs.count, outputs.count), binary(">", inputs.count, number(0))),
    `the two lists of \`${declared.name}\` must have the same length, of 1 or more`,
  );
  const rises = binary(
    "and",
    binary("<=", inputs.at(index(k)), inputs.at(next)),
    binary("<", call("abs", inputs.at(next)), { kind: "infinity", span }),
  );
  demand(rises, `the inputs of \`${declared.name}\` must be finite and must not fall`, upTo(1));
  state(origin("input", "The curve's input."), row("==", x, along(inputs)));
  if (args[3])
    state(origin("switch", "Nothing is used while it is off."), row("<=", share(number(1)), on), {
      kind: "where",
      condition: binary(">", inputs.count, number(1)),
    });
  if (args[3] && !isBinary(env, args[3])) {
    const once: ir.Clause = {
      kind: "for",
      binder: k,
      domain: { kind: "range", from: number(1), to: number(1), clipped: false },
    };
    const flag = variable("on", "The switch, as a binary variable.", once, "binary");
    state(origin("whole", "The switch is 0 or 1."), row("==", on, flag(number(1))));
  }
  state(
    origin("filled", "A segment counts as used up only if it is."),
    row("<=", full(index(k)), share(index(k))),
    upTo(2),
  );
  state(origin("order", "The segments fill in order."), row("<=", share(next), full(index(k))), upTo(2));
  return { type: quantity(outputs.type.unit, true), ir: along(outputs) };
}
