import type * as ast from "../../grammar/ast.js";
import { builder } from "../build-ir.js";
import type * as ir from "../ir.js";
import type { BinderSymbol } from "../symbols.js";
import { ERROR, indexTypeOf, STEPS, TIME, WHOLE, type Type } from "../types.js";
import { findField } from "./access.js";
import { conform } from "./conform.js";
import { assuming, bindersIn, fail, refer, type Env } from "./env.js";
import { check, checkAs, checkCondition } from "./expressions.js";
import { lookup, resolve } from "./scope.js";
import { findSet, fitsSet, type SetUse } from "./sets.js";
import { entityType } from "./type-expressions.js";

export interface CheckedDomain {
  domain: ir.Domain;
  element: Type;
  inHorizon: boolean;
  /** For periods: the steps in each. */
  period?: ir.Expr;
  written?: Omit<NonNullable<ir.Clause["written"]>, "members">;
}

const UNKNOWN: CheckedDomain = { domain: { kind: "entity", entity: "" }, element: ERROR, inHorizon: false };

function unwrap(expr: ast.Expr): ast.Expr {
  return expr.kind === "paren" ? unwrap(expr.inner) : expr;
}

export function asRange(expr: ast.Expr): ast.ExprOf<"binary"> | undefined {
  const inner = unwrap(expr);
  return inner.kind === "binary" && inner.op === ".." ? inner : undefined;
}

function checkRange(env: Env, range: ast.ExprOf<"binary">, clipped: boolean): CheckedDomain {
  const [from, to] = [range.left, range.right].map((end) => conform(env, check(env, end), STEPS, "the end of a range"));
  const roles = [from, to].map(({ type }) => (type.kind === "number" ? type.role : undefined));
  const element = clipped || roles[1] === "time" ? TIME : roles.includes("steps") ? STEPS : WHOLE;
  return { domain: { kind: "range", from: from.ir, to: to.ir, clipped }, element, inHorizon: clipped };
}

function checkPeriods(env: Env, { name, args, span }: ast.ExprOf<"call">): CheckedDomain {
  resolve(env, name);
  if (args.length !== 1)
    fail(env, "type-mismatch", "`periods` takes one length", span, { hint: "write `periods(24 h)`" });
  const period = checkAs(env, args[0], STEPS, "the length of a period").ir;
  const { number, call, binary } = builder(span);
  const to = call("ceil", binary("/", { kind: "horizon", span }, period));
  const domain = { kind: "range", from: number(1), to, clipped: false } as const;
  return { domain, element: WHOLE, inHorizon: false, period, written: { set: "periods", args: [period] } };
}

function stepsOfPeriod(binder: ir.Binder, period: ir.Expr, span: ast.Word["span"]): CheckedDomain {
  const { number, binary, index } = builder(span);
  const from = binary("+", binary("*", binary("-", index(binder), number(1)), period), number(1));
  const domain = { kind: "range", from, to: binary("*", index(binder), period), clipped: true } as const;
  return { domain, element: TIME, inHorizon: true, written: { set: "Time", args: [index(binder)] } };
}

/** What may follow `in`: an entity, `Time`, a range, a clipped window, or a field that is a set or a map. */
export function checkDomain(env: Env, expr: ast.Expr): CheckedDomain {
  env.findings.note(env, expr, ERROR);
  const range = asRange(expr);
  if (range) return checkRange(env, range, false);
  if (expr.kind === "call" && expr.name.text === "clip") {
    resolve(env, expr.name);
    const window = expr.args.length === 1 ? asRange(expr.args[0]) : undefined;
    if (window) return checkRange(env, window, true);
    fail(env, "type-mismatch", "`clip` takes one range", expr.span, { hint: "write `clip(t - 3 .. t)`" });
    return UNKNOWN;
  }
  if (expr.kind === "call" && lookup(env, expr.name.text)?.kind === "intrinsic" && expr.name.text === "periods")
    return checkPeriods(env, expr);
  if (expr.kind === "name") {
    const symbol = resolve(env, expr.name);
    if (!symbol) return UNKNOWN;
    if (symbol.kind === "binder" && symbol.period) return stepsOfPeriod(symbol.binder, symbol.period, expr.span);
    if (symbol.kind === "entity") {
      return { domain: { kind: "entity", entity: symbol.id }, element: entityType(symbol), inHorizon: false };
    }
    if (symbol.kind === "intrinsic" && symbol.name === "Time") {
      return { domain: { kind: "time" }, element: TIME, inHorizon: true };
    }
  }
  if (expr.kind === "name" || expr.kind === "field") {
    const isField = expr.kind === "field" || lookup(env, expr.name.text)?.kind === "field";
    const found = isField ? findField(env, expr) : undefined;
    if (isField && !found) return UNKNOWN;
    const { shape, keyEntity } = found?.symbol.ir ?? {};
    if (found && (shape === "set" || shape === "map")) {
      const element: Type = keyEntity === undefined ? found.symbol.type : { kind: "entity", entity: keyEntity };
      return { domain: { kind: "members", ...found.ref }, element, inHorizon: false };
    }
  } else if (check(env, expr).type.kind === "error") {
    return UNKNOWN;
  }
  const hint = "use an entity, `Time`, a set, or a range such as `1..length(list)`";
  fail(env, "type-mismatch", "this is not a set or a range", expr.span, { hint });
  return UNKNOWN;
}

export function declareBinder(env: Env, name: ast.Word, type: Type, inHorizon: boolean): BinderSymbol {
  const outer = env.locals.find((local) => local.name === name.text);
  if (outer?.span && name.text !== "") {
    const labels = [{ span: name.span }, { span: outer.span, text: "declared here" }];
    fail(env, "duplicate-name", `\`${name.text}\` is already in use here`, labels);
  }
  const binder = { id: env.findings.newId(), name: name.text, type: indexTypeOf(type) };
  const symbol: BinderSymbol = { kind: "binder", name: name.text, span: name.span, type, binder, inHorizon };
  refer(env, name, symbol);
  return symbol;
}

function bindOne(env: Env, { name, domain: expr }: ast.Binder): Env {
  const { domain, element, inHorizon, period, written } = checkDomain(env, expr);
  const symbol = declareBinder(env, name, element, inHorizon);
  symbol.period = period;
  const members = [builder(name.span).index(symbol.binder)];
  const clause: ir.Clause = {
    kind: "for",
    binder: symbol.binder,
    domain,
    ...(written && { written: { ...written, members } }),
  };
  return { ...env, locals: [...env.locals, symbol], clauses: [...env.clauses, clause] };
}

/** In a tuple, an index that is already in use picks the members that have its value there. */
function bindSet(outer: Env, { name, tuple, domain }: ast.Binder, set: SetUse | null | undefined): Env {
  const names = [name, ...(tuple?.others ?? [])];
  if (set === undefined && checkDomain(outer, domain).element.kind !== "error")
    fail(outer, "index-count", "only a named set has members of several parts", domain.span, {
      hint: "declare one, as in `set Pairs = m in Mode, n in m.next`",
    });
  const members = set && fitsSet(outer, set, names.length, tuple?.span ?? name.span) ? set.members : undefined;
  let env = outer;
  const targets = names.map((word, at) => {
    const { type = ERROR, inHorizon = false } = members?.[at] ?? {};
    if (tuple && bindersIn(outer).some((known) => known.name === word.text))
      return checkAs(outer, { kind: "name", name: word, span: word.span }, type, `part ${at + 1} of a member`).ir;
    const symbol = declareBinder(env, word, type, inHorizon);
    env = { ...env, locals: [...env.locals, symbol] };
    return symbol;
  });
  if (!set || !members) return env;
  const { clauses, periods } = set.expand(targets.map((target) => ("inHorizon" in target ? target.binder : target)));
  targets.forEach((target, at) => "inHorizon" in target && (target.period = periods[at]));
  return { ...env, clauses: [...env.clauses, ...clauses] };
}

const MAX_LOOPS = 40;

/** `env` with the indices and conditions of a loop or a sum. */
export function bindAll(outer: Env, binders: ast.Binder[]): Env {
  let env = outer;
  for (const loop of binders) {
    const { name, domain: domainExpr, where } = loop;
    if (env.clauses.filter((clause) => clause.kind === "for").length >= MAX_LOOPS) {
      fail(env, "too-complex", `more than ${MAX_LOOPS} loops are nested here`, name.span);
      return { ...env, quiet: true, partial: true };
    }
    const set = findSet(env, domainExpr);
    env = set === undefined && !loop.tuple ? bindOne(env, loop) : bindSet(env, loop, set);
    if (where)
      env = assuming(env, checkCondition({ ...env, guard: { after: domainExpr.span, existing: where } }, where));
    env = { ...env, guard: { after: domainExpr.span, existing: where } };
  }
  return env;
}
