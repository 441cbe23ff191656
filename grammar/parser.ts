import type { IOrAlt, TokenType } from "chevrotain";
import type {
  Binder,
  Earlier,
  Expr,
  FieldBody,
  Header,
  SignatureBody,
  Statement,
  StatementBody,
  SyntaxTree,
  TypeExpr,
  Word,
} from "./ast.js";
import { BlockParser } from "./block-parser.js";
import type { Rule } from "./expression-parser.js";
import { Reusable } from "./reuse.js";
import { joinSpans } from "./source.js";
import { tokenize } from "./tokenize.js";
import * as t from "./tokens.js";

const k = t.keyword;

class UcmParser extends BlockParser {
  private wordStatement: Rule<StatementBody> = this.RULE("wordStatement", (): StatementBody => {
    const { image } = this.CONSUME(t.Identifier);
    const header = this.namedHeader();
    if (image === "second_stage") return { kind: "stage", header, firstStage: false };
    this.expect(t.Equal);
    return { kind: "set", header, binders: this.members(header.name) };
  });

  private alternatives: IOrAlt<StatementBody | undefined>[] = [
    { GATE: () => this.atField(), ALT: () => ({ kind: "field", ...this.field(this.wordOf(this.CONSUME(t.Word))) }) },
    { GATE: () => this.atAddition() || this.atUnfinishedAddition(), ALT: () => this.addition() },
    { GATE: () => this.atOpener("set") || this.atOpener("second_stage"), ALT: () => this.SUBRULE(this.wordStatement) },
    this.statement(k.import, () => ({ kind: "import", path: this.expectText("a path") })),
    this.statement(k.unit, () => ({
      kind: "unit",
      name: this.expectName("a name for the unit"),
      definition: this.OPTION(() => {
        this.CONSUME(t.Equal);
        return this.SUBRULE(this.unit);
      }),
    })),
    this.statement(k.option, () => ({
      kind: "option",
      name: this.expectName("a name for the option"),
      type: this.annotation(),
      value: this.after(t.Equal),
    })),
    this.statement(k.parameter, () => ({ kind: "parameter", ...this.field(this.expectName("a name")) })),
    this.statement(k.entity, () => this.entity()),
    this.statement(k.extend, () => ({ kind: "extend", name: this.expectName("an entity"), body: this.block(true) })),
    this.statement(k.fn, () => this.functionDeclaration()),
    this.statement(k.shared, () => ({ kind: "shared", header: this.namedHeader(), type: this.annotation() })),
    this.statement(k.builtin, () => ({ kind: "builtin", ...this.signature() })),
    this.statement(k.provides, () => ({ kind: "provides", ...this.signature() })),
    this.statement(k.slot, () => ({
      kind: "slot",
      name: this.expectName("a name for the slot"),
      needs: this.needs(),
      body: this.block(),
    })),
    this.statement(k.component, () => ({
      kind: "component",
      name: this.dottedName("a name for the component"),
      fills: this.introducedName(k.fills, "a slot"),
      needs: this.needs(),
      body: this.block(),
    })),
    this.statement(k.model, () => ({
      kind: "model",
      name: this.expectName("a name for the model"),
      parent: this.introducedName(k.extends, "a model"),
      body: this.block(),
    })),
    this.statement(k.use, () => ({ kind: "use", name: this.dottedName("a component") })),
    this.statement(k.for, () => ({ kind: "for", binders: this.SUBRULE(this.binders), body: this.block() })),
    this.statement(k.if, () => this.branches()),
    this.statement(k.let, () => ({
      kind: "let",
      header: this.namedHeader(),
      value: this.after(t.Equal),
      ...this.earlier(),
    })),
    this.statement(k.var, () => this.variable(false)),
    this.statement(k.first_stage, () => {
      // What names a variable that is declared elsewhere has no type after it.
      if (!this.RECORDING_PHASE && this.at(t.Name) && this.sameLine() && !this.hasTypeAhead())
        return { kind: "stage", header: this.namedHeader(), firstStage: true };
      this.expect(k.var);
      return this.variable(true);
    }),
    this.statement(k.constraint, () => this.constraint(false, false)),
    this.statement(k.lazy, () => {
      this.expect(k.constraint);
      return this.constraint(true, false);
    }),
    this.statement(k.cost, () => this.cost(false)),
    this.statement(k.replace, () => this.replacement()),
    this.statement(k.output, () => ({
      kind: "output",
      header: this.header(this.expectText("the solution's key")),
      value: this.after(t.Equal),
    })),
    this.statement(k.require, () => this.requirement("error")),
    this.statement(k.expect, () => this.requirement("warning")),
    this.statement(k.fix, () => ({ kind: "fix", header: this.namedHeader(), value: this.after(t.Equal) })),
    this.statement(k.drop, () => ({ kind: "drop", header: this.namedHeader() })),
    { ALT: () => undefined },
  ];

  protected statementBody: Rule<StatementBody | undefined> = this.RULE("statementBody", () =>
    this.OR(this.alternatives),
  );

  private program: Rule<Statement[]> = this.RULE("program", () => this.ACTION(() => this.statements(false)));

  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(file: string, text: string, earlier?: SyntaxTree): SyntaxTree {
    const { tokens, comments } = tokenize(text);
    Object.assign(this, { file, comments, nextComment: 0, diagnostics: [], nesting: 0, inEntity: false });
    this.input = tokens;
    this.reusable = earlier && new Reusable(earlier, text, tokens);
    const statements = this.program();
    return { file, text, statements, comments: comments.map((c) => this.wordOf(c)), diagnostics: this.diagnostics };
  }

  /** Makes the rule for the statement that `keyword` opens. */
  private statement(keyword: TokenType, rest: () => StatementBody): IOrAlt<StatementBody> {
    const rule = this.RULE(`${keyword.name}_statement`, () => {
      this.CONSUME(keyword);
      return rest();
    });
    return { ALT: () => this.SUBRULE(rule) };
  }

  private after(mark: TokenType, hint?: string): Expr {
    this.expect(mark, undefined, hint);
    return this.SUBRULE(this.expression);
  }

  /** A set's loops. A range or another set alone is a loop whose index has no name in the source. */
  private members({ text }: Word): Binder[] {
    if (this.RECORDING_PHASE) return [];
    if (this.atTuple() || (this.at(t.Name) && this.at(k.in, 2))) return this.SUBRULE(this.binders);
    return [{ name: { text: `${text[0]?.toLowerCase()}'`, span: this.here() }, domain: this.SUBRULE(this.range) }];
  }

  private earlier(): Earlier {
    const always = !this.RECORDING_PHASE && this.atPhrase("always", "before") && this.acceptPhrase("always");
    return { always, before: this.clause(k.before) };
  }

  private hasTypeAhead(): boolean {
    for (
      let ahead = 2;
      ahead < 100 && this.sameLine(ahead) && !this.at(k.where, ahead) && !this.at(t.RBrace, ahead);
      ahead++
    )
      if (this.at(t.Colon, ahead)) return true;
    return false;
  }

  private annotation(): TypeExpr {
    this.expect(t.Colon, "`:` and a unit or a type");
    return this.SUBRULE(this.type);
  }

  private header(name: Word): Header {
    const indices = this.OPTION1({ GATE: () => this.sameLine(), DEF: () => this.SUBRULE(this.bracketed) }) ?? [];
    return { name, indices, span: joinSpans(name.span, this.here()), where: this.clause(k.where) };
  }

  private namedHeader(): Header {
    return this.header(this.expectName("a name"));
  }

  private dottedName(wanted: string): Word {
    const name = this.expectName(wanted);
    this.MANY(() => {
      this.CONSUME(t.Dot);
      name.text += `.${this.expectName(wanted).text}`;
      name.span = joinSpans(name.span, this.here());
    });
    return name;
  }

  private introducedName(keyword: TokenType, wanted: string): Word | undefined {
    return this.OPTION(() => {
      this.CONSUME1(keyword);
      return this.expectName(wanted);
    });
  }

  private needs(): Word[] {
    const slots: Word[] = [];
    this.OPTION2(() => {
      this.CONSUME(k.needs);
      slots.push(this.expectName("a slot"));
      this.MANY2(() => {
        this.CONSUME(t.Comma);
        slots.push(this.expectName("a slot"));
      });
    });
    return slots;
  }

  private field(name: Word): FieldBody {
    const [header, type] = [this.header(name), this.annotation()];
    this.expect(k.from, "`from` and its key in the instance file");
    return { header, type, key: this.expectText("the key"), default: this.clause(k.default) };
  }

  private entity(): StatementBody {
    const name = this.expectName("a name for the entity");
    this.expect(k.from, "`from` and its section of the instance file");
    const section = this.expectText("the section");
    const filter = this.OPTION(() => {
      this.CONSUME(k.where);
      const key = this.expectText("a key");
      this.expect(t.EqualEqual);
      return { key, value: this.expectText("its value") };
    });
    const ownedBy = this.acceptPhrase("owned", "by") ? this.expectName("the field that names its owner") : undefined;
    return { kind: "entity", name, section, filter, ownedBy, body: this.block(true) };
  }

  private functionDeclaration(): StatementBody {
    const name = this.expectName("a name for the function");
    this.expect(t.LParen);
    const params = [{ name: this.expectName("a parameter"), type: this.annotation() }];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      params.push({ name: this.expectName("a parameter"), type: this.annotation() });
    });
    this.expect(t.RParen, "`,` or `)`");
    return { kind: "fn", name, params, value: this.after(t.Equal) };
  }

  private signature(): SignatureBody {
    const firstStage = this.accept(k.first_stage) !== undefined;
    const isVariable = this.accept(k.var) !== undefined;
    if (!this.accept(k.let, () => !isVariable) && !isVariable) this.missing("`var` or `let`");
    const [header, type] = [this.namedHeader(), this.annotation()];
    return { of: isVariable ? "var" : "let", firstStage, header, type, before: this.accept(k.before) !== undefined };
  }

  private branches(): StatementBody {
    const condition = this.SUBRULE(this.expression);
    const body = this.block();
    const otherwise = this.OPTION(() => {
      this.CONSUME(k.else);
      return this.ACTION(() => (this.at(k.if) ? this.nested(() => this.elseIf(), Array<Statement>) : this.block()));
    });
    return { kind: "if", condition, body, otherwise: otherwise ?? [] };
  }

  private elseIf(): Statement[] {
    const first = this.LA(1);
    const body = this.SUBRULE1(this.statementBody);
    return body ? [{ ...body, span: this.since(first), broken: this.broken }] : [];
  }

  private variable(firstStage: boolean): StatementBody {
    const [header, type] = [this.namedHeader(), this.annotation()];
    const bounds = this.clause(k.in, this.range);
    const earlier = this.earlier();
    const ownedBy = this.acceptPhrase("owned", "by") ? this.SUBRULE(this.expression) : undefined;
    return { kind: "var", firstStage, header, type, bounds, ...earlier, ownedBy };
  }

  private constraint(lazy: boolean, replaces: boolean): StatementBody {
    const hint = "write `constraint name[g, t]: left <= right`";
    return { kind: "constraint", lazy, replaces, header: this.namedHeader(), value: this.after(t.Colon, hint) };
  }

  private cost(replaces: boolean): StatementBody {
    const hint = "write `cost name[g, t]: amount`";
    return { kind: "cost", replaces, header: this.namedHeader(), value: this.after(t.Colon, hint) };
  }

  private replacement(): StatementBody {
    const cost = this.OPTION(() => {
      this.CONSUME(k.cost);
      return this.cost(true);
    });
    if (cost && !this.RECORDING_PHASE) return cost;
    const lazy = this.accept(k.lazy) !== undefined;
    this.expect(k.constraint, "`constraint` or `cost`");
    return this.constraint(lazy, true);
  }

  private addition(): StatementBody {
    const header = this.header(this.wordOf(this.CONSUME(t.Name)));
    const sign = this.expect(t.Accumulate, "`+=` or `-=`")?.image === "-=" ? -1 : 1;
    return { kind: "add", header, sign, value: this.SUBRULE(this.expression) };
  }

  private requirement(severity: "error" | "warning"): StatementBody {
    const condition = this.SUBRULE(this.expression);
    this.expect(k.else, "`else` and a message");
    return { kind: "require", severity, condition, message: this.expectText("the message") };
  }
}

let parser: UcmParser | undefined;

/**
 * Always gives a tree, with whatever could be read, and the syntax errors beside it. An `earlier` tree of the same file
 * saves time, and never changes the result.
 */
export function parse(file: string, text: string, earlier?: SyntaxTree): SyntaxTree {
  parser ??= new UcmParser();
  return parser.parse(file, text, earlier);
}
