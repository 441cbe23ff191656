import { assemble } from "../../compiler/assembly.js";
import { bindersIn, type Env } from "../../compiler/check/env.js";
import { insideLoop, mayStand, type Place } from "../../compiler/check/placement.js";
import { scopeOf, visibleValues } from "../../compiler/check/scope.js";
import { namedTypes } from "../../compiler/check/type-expressions.js";
import type { AnySymbol, Owner } from "../../compiler/symbols.js";
import { typeText, type Type } from "../../compiler/types.js";
import { childrenOf, type Expr, type Statement } from "../../grammar/ast.js";
import type { Analysis } from "../workspace.js";
import { indicesOf } from "./describe.js";
import { quoted, type InstanceFacts } from "./instance.js";
import { lexemesBefore, openBracket, statementsAt, type Lexeme } from "./locate.js";
import { expressionWords, statementSnippets } from "./snippets.js";

export interface Proposal {
  label: string;
  symbol?: AnySymbol;
  kind?: "snippet" | "keyword" | "member";
  snippet?: string;
  /** Lower comes first. */
  rank?: number;
}

/** The proposals, each of which replaces the text from `start` to `end`. */
export interface Completions {
  start: number;
  end: number;
  proposals: Proposal[];
}

function named(symbols: Iterable<AnySymbol>, rank = 1): Proposal[] {
  return [...symbols].map((symbol) => ({ label: symbol.name, symbol, rank }));
}

function fitsIndex(symbol: AnySymbol, wanted: Type): boolean {
  if (symbol.kind === "binder")
    return (
      symbol.type.kind === wanted.kind &&
      (wanted.kind !== "entity" || (symbol.type as typeof wanted).entity === wanted.entity)
    );
  return wanted.kind === "number" && symbol.name === "T";
}

class Completer {
  /** What stands before the word that is being typed. */
  private readonly before: Lexeme[];
  private readonly around: Statement[];
  private readonly line: string;
  start: number;
  end: number;

  constructor(
    private readonly analysis: Analysis,
    private readonly offset: number,
    private readonly facts?: InstanceFacts,
  ) {
    const { text, statements } = analysis.tree;
    this.before = lexemesBefore(text, offset);
    const last = this.before.at(-1);
    const isTyping = last?.end === offset && /^([A-Za-z_]|\/\/|"(\\.|[^"\\])*$)/.test(last.text);
    [this.start, this.end] = [isTyping ? last.start : offset, offset];
    this.before = this.before.filter((lexeme) => lexeme.start < this.start && !lexeme.text.startsWith("//"));
    this.line = text.slice(text.lastIndexOf("\n", this.start - 1) + 1, this.start);
    this.around = statementsAt(statements, Math.min(this.start, statements.at(-1)?.span.end ?? 0)).filter((node) =>
      this.isInside(node),
    );
  }

  proposals(): Proposal[] {
    const { text } = this.analysis.tree;
    const { line } = this;
    const { owner } = this.env();
    const { layer } = owner;
    if (text.startsWith("//", this.start) && this.start < this.offset) return [];
    if (text[this.start] === '"' && this.start < this.offset) return this.insideText();
    const dotted = /(?:^|[\s{])use\s+([\w.]*)$/.exec(line)?.[1];
    if (dotted !== undefined) {
      this.start -= dotted.length;
      return this.components(owner);
    }
    if (/\b(fills|needs(\s+\w+\s*,)*)\s*$/.test(line)) return named(layer.slots.all().values());
    if (/\bextends\s+$/.test(line))
      return named([...layer.models.all().values()].filter(({ name }) => !line.includes(` ${name} `)));
    if (/\b(extend|(set|map)\s+of)\s+$/.test(line)) return this.values(({ kind }) => kind === "entity");
    const removed = /\b(?:drop|replace\s+(?:lazy\s+)?(constraint|cost))\s+$/.exec(line);
    if (removed)
      return named([...scopeOf(owner).families.values()].filter(({ kind }) => kind === (removed[1] ?? kind)));
    if (/\bprice\(\s*$/.test(line))
      return named([...scopeOf(owner).families.values()].filter(({ kind }) => kind === "constraint"));
    if (/\bsecond_stage\s+$/.test(line)) return this.values(({ kind }) => kind === "var" || kind === "binder");
    if (/\bfix\s+$/.test(line))
      return this.values((symbol) => symbol.kind === "var" && symbol.declaredBy !== "runtime");
    if (this.before.at(-1)?.text === "." && line.endsWith(".")) return this.fields();
    if (/(?<![\w.])\d[\d._]*(e[-+]?\d+)? +(\w+\/)*$/i.test(line))
      return [...named(layer.units.all().values()), ...this.words()];
    if (this.isTypePosition()) return this.types();
    if (
      /\b(component|model|entity|slot|unit|option|parameter|shared|fn|let|var|constraint|cost|for|set)\s+$/.test(line)
    )
      return [];
    return this.startsStatement() ? this.statements() : this.expressions();
  }

  private isInside(node: Statement): boolean {
    const { text } = this.analysis.tree;
    return (
      this.start < node.span.end ||
      !("body" in node) ||
      text[node.span.end - 1] !== "}" ||
      childrenOf(node).at(-1)?.span.end === node.span.end
    );
  }

  /** The statements whose braces are around the cursor. */
  private blocks(): Statement[] {
    return this.around.filter(
      (node) => "body" in node && this.analysis.tree.text.slice(node.span.start, this.start).includes("{"),
    );
  }

  private env(): Env {
    const { findings, user } = this.analysis.program;
    const block = this.blocks().at(-1);
    const siblings = block ? childrenOf(block) : this.analysis.tree.statements;
    const nearest = siblings.find(({ span }) => span.end >= this.start) ?? siblings.at(-1);
    const known =
      (nearest && findings.statements.get(nearest)) ??
      (block && (findings.loops.get(block) ?? findings.statements.get(block)));
    return known?.() ?? { findings, owner: user.top, locals: [], clauses: [], quiet: true, partial: false };
  }

  /** What the checker knew at the expression under the cursor, or at the gap where one is missing. */
  private noteAt(test: (expr: Expr) => boolean = () => true): { env: Env; expected?: Type } | undefined {
    const from = this.before.at(-1)?.end ?? 0;
    const notes = this.analysis.program.findings.expressions.filter(
      ({ expr, expr: { span } }) =>
        span.start >= from && span.start <= this.start && span.file === this.analysis.file && test(expr),
    );
    return notes.findLast(({ expr }) => expr === notes[0].expr);
  }

  private values(test: (symbol: AnySymbol) => boolean, env = this.env()): Proposal[] {
    return [...visibleValues(env).values()].filter(test).map((symbol) => ({
      label: symbol.name,
      symbol,
      rank: env.locals.some((local) => local === symbol) ? 0 : 1,
      snippet: this.withIndices(symbol, env),
    }));
  }

  /** A variable with a place for each index, filled with the innermost loop that fits. */
  private withIndices(symbol: AnySymbol, env: Env): string | undefined {
    const hasBracket = /^\w*\s*\[/.test(this.analysis.tree.text.slice(this.offset, this.offset + 100));
    const indices = ["var", "let", "shared"].includes(symbol.kind) && !hasBracket ? indicesOf(symbol) : [];
    if (indices.length === 0) return undefined;
    const unused = env.locals.filter(({ kind }) => kind === "binder");
    const places = indices.map(({ name, type }, at) => {
      const fitting = unused.findLastIndex((local) => fitsIndex(local, type));
      const filler = fitting >= 0 ? unused.splice(fitting, 1)[0].name : (name ?? typeText(type));
      return `\${${at + 1}:${filler}}`;
    });
    return `${symbol.name}[${places.join(", ")}]`;
  }

  private words(): Proposal[] {
    return expressionWords.map((label) => ({ label, kind: "keyword", rank: 2 }));
  }

  private components(owner: Owner): Proposal[] {
    const used = new Set(owner.kind === "model" ? assemble(owner).fillers.values() : []);
    for (const { component, span } of owner.uses) {
      if (span?.start === this.start) used.delete(component);
      else used.add(component);
    }
    const inherited = owner.parent ? assemble(owner.parent).components.filter(({ fills }) => !fills) : [];
    const fits = (other: Owner): boolean => owner.kind === "model" || !other.fills || other.fills === owner.fills;
    const all = [...owner.layer.components.all().values()].filter(
      (other) => other !== owner && fits(other) && !used.has(other) && !inherited.includes(other),
    );
    return all.flatMap((other) => named([other], other.layer === owner.layer ? 0 : 1));
  }

  private fields(): Proposal[] {
    const { findings } = this.analysis.program;
    for (const { expr, type } of findings.expressions) {
      const { span } = expr;
      if (span.end !== this.start - 1 || span.file !== this.analysis.file || type.kind !== "entity") continue;
      return [...(findings.entities.get(type.entity)?.fields ?? [])].flatMap(([name, field]) =>
        name === field.name ? named([field]) : [],
      );
    }
    return [];
  }

  private members(wanted: Type | undefined): Proposal[] {
    const names =
      wanted?.kind === "entity"
        ? this.facts?.members.get(wanted.entity)
        : wanted?.kind === "text"
          ? wanted.choices
          : undefined;
    return (names ?? []).map((name) => ({ label: quoted(name), kind: "member", rank: 1 }));
  }

  private insideText(): Proposal[] {
    this.end += /^[^"\r\n,\])]*"/.exec(this.analysis.tree.text.slice(this.offset, this.offset + 200))?.[0].length ?? 0;
    return this.members(this.noteAt(({ kind }) => kind === "text")?.expected);
  }

  private isTypePosition(): boolean {
    const declared =
      /^\s*(?:first_stage\s+|provides\s+|builtin\s+)*(?:var|option|parameter|shared|fn)\b|^\s*provides\b/.test(
        this.line,
      );
    const isField = ["entity", "extend"].includes(this.blocks().at(-1)?.kind ?? "");
    return (
      ((declared || isField) &&
        /:\s*((list\s+of|map\s+of\s+\w+\s+to)\s+)?(\w+\s*[*/]\s*)*$/.test(this.line) &&
        !this.line.includes("=")) ||
      /^\s*unit\s.*=/.test(this.line)
    );
  }

  private types(): Proposal[] {
    const units = named(this.env().owner.layer.units.all().values(), 0);
    if (/[*/=]\s*$/.test(this.line)) return units;
    const words = [...namedTypes.keys(), "set of", "list of", "map of", "one of"].map((label): Proposal => ({
      label,
      kind: "keyword",
      rank: 1,
    }));
    return [...units, ...words, ...this.values(({ kind }) => kind === "entity")];
  }

  private startsStatement(): boolean {
    const last = this.before.at(-1)?.text ?? "{";
    if (last === "{" || last === "}") return true;
    return (
      this.line.trim() === "" &&
      !openBracket(this.before) &&
      /^([\w")\]])/.test(last) &&
      !/^(if|then|else|and|or|not|where|in|before|default)$/.test(last)
    );
  }

  private statements(): Proposal[] {
    const env = this.env();
    const place = this.blocks().reduce<Place>(
      (outer, { kind }) =>
        kind === "for" || kind === "if" ? insideLoop(outer) : kind === "extend" ? "entity" : (kind as Place),
      "top",
    );
    const names = bindersIn(env).map(({ name }) => name);
    const indices = names.length > 0 ? `[${names.join(", ")}]` : "";
    const snippets = statementSnippets.filter(([kind]) => mayStand(kind, place));
    return [
      ...snippets.map(([, label, text]): Proposal => ({
        label,
        kind: "snippet",
        snippet: text.replace("INDICES", indices),
      })),
      ...(mayStand("add", place) ? this.values(({ kind }) => kind === "shared") : []),
    ];
  }

  private expressions(): Proposal[] {
    const note = this.noteAt(({ kind }) => kind === "name" || kind === "missing");
    const env = note?.env ?? this.env();
    const last = this.before.at(-1)?.text;
    const bracket = openBracket(this.before);
    const isIndex = bracket && this.before[bracket.position].text === "[" && (last === "[" || last === ",");
    const wanted = note?.expected;
    if (isIndex && wanted && wanted.kind !== "error") {
      const reached = bindersIn(env).flatMap(({ name, type }) => {
        const fields =
          type.kind === "entity" ? [...(env.findings.entities.get(type.entity)?.fields.values() ?? [])] : [];
        const fitting = fields.filter(
          (field) =>
            field.ir.shape === "one" &&
            field.type.kind === "entity" &&
            wanted.kind === "entity" &&
            field.type.entity === wanted.entity,
        );
        return fitting.map((field): Proposal => ({ label: `${name}.${field.name}`, symbol: field, rank: 0 }));
      });
      return [...this.values((symbol) => fitsIndex(symbol, wanted), env), ...reached, ...this.members(wanted)];
    }
    const isSet = ({ kind, name }: AnySymbol): boolean =>
      kind === "entity" || kind === "set" || ["Time", "clip", "periods"].includes(name);
    if (last === "in" && !/\bvar\b/.test(this.line))
      return this.values((symbol) => isSet(symbol) || symbol.kind === "binder", env);
    return [
      ...this.values((symbol) => !isSet(symbol), env),
      ...(last === "==" || last === "!=" ? this.members(wanted) : []),
      ...this.words(),
    ];
  }
}

export function complete(analysis: Analysis, offset: number, facts?: InstanceFacts): Completions {
  const completer = new Completer(analysis, offset, facts);
  const proposals = completer.proposals();
  return { start: completer.start, end: completer.end, proposals };
}
