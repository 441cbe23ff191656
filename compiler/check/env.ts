import type * as ast from "../../grammar/ast.js";
import type { Diagnostic, Label } from "../../grammar/diagnostic.js";
import type { Span } from "../../grammar/source.js";
import type * as ir from "../ir.js";
import { closest } from "../suggest.js";
import type { AnySymbol, BinderSymbol, EntitySymbol, Owner, ValueSymbol } from "../symbols.js";
import { ERROR, isLinear, type Type } from "../types.js";

/** What checking a program leaves behind, for the caller and for the editor. */
export class Findings {
  readonly diagnostics: Diagnostic[];
  readonly references: { span: Span; symbol: AnySymbol }[];
  /** Each after its parts. Of two notes on one expression, the later stands. */
  readonly expressions: { expr: ast.Expr; env: Env; type: Type; expected?: Type }[];
  /** What the start of each statement can see. */
  readonly statements: Map<ast.Statement, () => Env>;
  /** What the inside of each loop can see. */
  readonly loops: Map<ast.Statement, () => Env>;
  /** Each name of a member, such as "g3", which only an instance can confirm. */
  readonly members: { entity: string; name: string; span: Span }[];
  readonly entities = new Map<string, EntitySymbol>();
  /** How many definitions are waiting for another to be checked. */
  depth = 0;
  private ids: number;

  /** Goes on from the findings of the layer `below`, which stay as they are, as other programs share them. */
  constructor(below?: Findings) {
    this.diagnostics = below?.diagnostics.slice() ?? [];
    this.references = below?.references.slice() ?? [];
    this.expressions = below?.expressions.slice() ?? [];
    this.statements = new Map(below?.statements);
    this.loops = new Map(below?.loops);
    this.members = below?.members.slice() ?? [];
    for (const [id, entity] of below?.entities ?? [])
      this.entities.set(id, { ...entity, fields: new Map(entity.fields) });
    this.ids = below?.ids ?? 0;
  }

  note(env: Env, expr: ast.Expr, type: Type, expected?: Type): void {
    this.expressions.push({ expr, env, type, expected });
  }

  newId(): number {
    return this.ids++;
  }
}

/** Where a quick fix can add a condition: before an existing one, or as a new `where` after a span. */
export interface GuardSite {
  after: Span;
  existing?: ast.Expr;
}

/** What an expression can see, and what is known to hold there. */
export interface Env {
  findings: Findings;
  owner: Owner;
  /** Innermost last. */
  locals: (BinderSymbol | ValueSymbol)[];
  clauses: ir.Clause[];
  /** The statement has a syntax error, so nothing more is reported in it. */
  quiet: boolean;
  /** An enclosing header has a syntax error, so some indices and conditions may be lost. */
  partial: boolean;
  guard?: GuardSite;
  /** Inside an output, which is worked out after the solve. */
  isResult?: boolean;
}

export interface Typed {
  type: Type;
  ir: ir.Expr;
}

export function typed(type: Type, span: Span, body: ir.ExprBody): Typed {
  const expr = body as ir.Expr;
  expr.span = span;
  if (isLinear(type)) expr.linear = true;
  return { type, ir: expr };
}

export function poisoned(span: Span): Typed {
  return typed(ERROR, span, { kind: "number", value: 0 });
}

export type Details = Partial<Pick<Diagnostic, "hint" | "fix" | "severity">>;

/** Reports an error, and gives a value that causes no other. */
export function fail(env: Env, code: string, message: string, at: Span | Label[], details: Details = {}): Typed {
  const labels = Array.isArray(at) ? at : [{ span: at }];
  if (!env.quiet) env.findings.diagnostics.push({ severity: "error", code, message, labels, ...details });
  return poisoned(labels[0].span);
}

export function failUnknown(env: Env, what: string, word: ast.Word, known: Iterable<string>, hint?: string): Typed {
  if (word.text === "" || env.partial || env.owner.incomplete || env.owner.layer.incomplete) return poisoned(word.span);
  const meant = hint === undefined ? closest(word.text, known) : undefined;
  const details: Details =
    meant === undefined
      ? { hint }
      : { hint: `did you mean \`${meant}\`?`, fix: replacement(`change to \`${meant}\``, word.span, meant) };
  return fail(env, "unknown-name", `there is no ${what} \`${word.text}\``, word.span, details);
}

export function replacement(title: string, span: Span, text: string): Diagnostic["fix"] {
  return { title, edits: [{ span, text }] };
}

export function endOf(span: Span): Span {
  return { ...span, start: span.end };
}

export function refer(env: Env, word: ast.Word, symbol: AnySymbol): void {
  env.findings.references.push({ span: word.span, symbol });
}

/** `env` where `condition` is known to have the value `holds`. */
export function assuming(env: Env, condition: ir.Expr, holds = true): Env {
  const fact: ir.Expr = holds ? condition : { kind: "unary", op: "not", operand: condition, span: condition.span };
  return { ...env, clauses: [...env.clauses, { kind: "where", condition: fact }] };
}

export function bindersIn(env: Env): BinderSymbol[] {
  return env.locals.filter((local) => local.kind === "binder");
}
