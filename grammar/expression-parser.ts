import type { IOrAlt, IToken, ParserMethod, TokenType } from "chevrotain";
import { aggregators, type Aggregator, type BinaryOperator, type Binder } from "./ast.js";
import type { Expr, TypeExpr, UnitExpr, Word } from "./ast.js";
import { endOf } from "./tokenize.js";
import * as t from "./tokens.js";
import { TolerantParser } from "./tolerant-parser.js";

export type Rule<Result> = ParserMethod<[], Result>;

/** A chain such as `a + b + c` is a tree as deep as it is long, so each link uses up a little of the nesting. */
const LINK_DEPTH = 0.1;

/** Expressions, units and types. */
export abstract class ExpressionParser extends TolerantParser {
  protected expression: Rule<Expr> = this.RULE("expression", () =>
    this.nestedExpr(() => this.chain(t.keyword.or, this.conjunction)),
  );

  private conjunction: Rule<Expr> = this.RULE("conjunction", () => this.chain(t.keyword.and, this.negation));

  private negation: Rule<Expr> = this.RULE("negation", () =>
    this.OR([
      { ALT: () => this.prefixed(t.keyword.not, "not", this.negation) },
      { ALT: () => this.SUBRULE(this.comparison) },
      { ALT: () => this.missingExpr() },
    ]),
  );

  private comparison: Rule<Expr> = this.RULE("comparison", (): Expr => {
    const first = this.LA(1);
    const operands = [this.chain(t.keyword.in, this.range)];
    const ops: Word[] = [];
    this.MANY1(() => {
      ops.push(this.wordOf(this.CONSUME(t.Comparison)));
      operands.push(this.SUBRULE2(this.range));
    });
    return ops.length === 0 ? operands[0] : { kind: "compare", operands, ops, span: this.since(first) };
  });

  protected range: Rule<Expr> = this.RULE("range", () => this.chain(t.DotDot, this.sum));
  private sum: Rule<Expr> = this.RULE("sum", () => this.chain(t.Additive, this.product));
  private product: Rule<Expr> = this.RULE("product", () => this.chain(t.Multiplicative, this.signed));

  private signed: Rule<Expr> = this.RULE("signed", () =>
    this.OR([
      { ALT: () => this.prefixed(t.Minus, "-", this.signed) },
      { ALT: () => this.power() },
      { ALT: () => this.missingExpr() },
    ]),
  );

  private postfix: Rule<Expr> = this.RULE("postfix", () => {
    const first = this.LA(1);
    let of = this.SUBRULE(this.primary);
    let links = 0;
    this.MANY({
      GATE: () => this.sameLine() && links++ < 20,
      DEF: () =>
        this.OR([
          {
            ALT: () => {
              this.CONSUME(t.Dot);
              const token = this.accept(t.Word, () => this.sameLine());
              if (!token) this.missing("the name of a field");
              of = { kind: "field", of, name: this.wordOf(token), span: this.since(first) };
            },
          },
          { ALT: () => (of = { kind: "index", of, args: this.SUBRULE(this.bracketed), span: this.since(first) }) },
        ]),
    });
    return of;
  });

  protected bracketed: Rule<Expr[]> = this.RULE("bracketed", () => {
    this.CONSUME(t.LBracket);
    const items = this.SUBRULE(this.expressions);
    this.expect(t.RBracket, "`,` or `]`");
    return items;
  });

  private expressions: Rule<Expr[]> = this.RULE("expressions", () => {
    const items = [this.SUBRULE(this.expression)];
    this.MANY(() => {
      this.CONSUME(t.Comma);
      items.push(this.SUBRULE1(this.expression));
    });
    return items;
  });

  // Made once, as this is the rule that runs most.
  private readonly primaries: IOrAlt<Expr>[] = [
    { ALT: () => this.SUBRULE(this.named) },
    { ALT: () => this.SUBRULE(this.number) },
    {
      ALT: () => {
        const first = this.CONSUME(t.TextLiteral);
        return { kind: "text", value: this.textOf(first).text, span: this.since(first) };
      },
    },
    { ALT: () => ({ kind: "bool", value: true, span: this.wordOf(this.CONSUME(t.keyword.true)).span }) },
    { ALT: () => ({ kind: "bool", value: false, span: this.wordOf(this.CONSUME(t.keyword.false)).span }) },
    { ALT: () => ({ kind: "number", value: Infinity, span: this.wordOf(this.CONSUME(t.keyword.inf)).span }) },
    { ALT: () => ({ kind: "none", span: this.wordOf(this.CONSUME(t.keyword.none)).span }) },
    { ALT: () => this.list() },
    { ALT: () => this.SUBRULE(this.conditional) },
    {
      GATE: () => this.LA(0).tokenType === t.keyword.default,
      ALT: () => {
        const first = this.CONSUME(t.LBrace);
        this.expect(t.RBrace);
        return { kind: "emptySet", span: this.since(first) };
      },
    },
    {
      ALT: () => {
        const first = this.CONSUME(t.LParen);
        const items = [this.SUBRULE(this.expression)];
        // A comma makes a tuple only before `in`, so that a missing `)` is still reported as that.
        while (this.atRestOfTuple() && this.acceptPhrase(",")) items.push(this.SUBRULE(this.expression));
        this.expect(t.RParen);
        return items.length > 1
          ? { kind: "tuple", items, span: this.since(first) }
          : { kind: "paren", inner: items[0], span: this.since(first) };
      },
    },
    { ALT: () => this.missingExpr() },
  ];

  private primary: Rule<Expr> = this.RULE("primary", () => this.OR(this.primaries));

  private conditional: Rule<Expr> = this.RULE("conditional", (): Expr => {
    const first = this.CONSUME(t.keyword.if);
    const condition = this.SUBRULE(this.expression);
    this.expect(t.keyword.then);
    const then = this.SUBRULE1(this.expression);
    this.expect(t.keyword.else, "`else`", "an `if` needs a value for both cases; `else 0` adds nothing to a sum");
    return { kind: "if", condition, then, else: this.SUBRULE2(this.expression), span: this.since(first) };
  });

  private number: Rule<Expr> = this.RULE("number", (): Expr => {
    const first = this.CONSUME(t.NumberLiteral);
    const unit = this.OPTION({
      GATE: () =>
        this.sameLine() && this.at(t.Identifier) && !this.atPhrase("owned", "by") && !this.atPhrase("always", "before"),
      DEF: () => this.SUBRULE(this.literalUnit),
    });
    return { kind: "number", value: Number(first.image.replaceAll("_", "")), unit, span: this.since(first) };
  });

  private named: Rule<Expr> = this.RULE("named", (): Expr => {
    const first = this.CONSUME(t.Name);
    const name = this.wordOf(first);
    const call = this.OPTION({
      GATE: () => this.sameLine(),
      DEF: (): Expr => {
        this.CONSUME(t.LParen);
        const inside = this.OR<Expr>([
          { GATE: () => this.opensAggregate(name.text), ALT: () => this.aggregate(name) },
          { ALT: () => ({ kind: "call", name, args: this.SUBRULE(this.expressions), span: name.span }) },
          { ALT: () => ({ kind: "call", name, args: [this.missingExpr()], span: name.span }) },
        ]);
        this.expect(t.RParen);
        return { ...inside, span: this.since(first) };
      },
    });
    return call ?? { kind: "name", name, span: name.span };
  });

  protected binders: Rule<Binder[]> = this.RULE("binders", () => {
    const binders = [this.SUBRULE(this.binder)];
    this.MANY({
      GATE: () => binders.length < 20,
      DEF: () => {
        this.CONSUME(t.Comma);
        binders.push(this.SUBRULE1(this.binder));
      },
    });
    return binders;
  });

  private binder: Rule<Binder> = this.RULE("binder", () => {
    const first = this.LA(1);
    const isTuple = this.acceptPhrase("(");
    const [name, ...others] = this.indexNames(isTuple);
    if (isTuple && !this.acceptPhrase(")")) this.missing("`,` or `)`");
    const tuple = isTuple ? { others, span: this.since(first) } : undefined;
    this.expect(t.keyword.in, "`in`", "write `g in ThermalUnit` or `k in 1..3`");
    return {
      name,
      tuple,
      domain: this.nestedExpr(() => this.SUBRULE(this.range)),
      where: this.clause(t.keyword.where),
    };
  });

  protected unit: Rule<UnitExpr> = this.RULE("unit", () => this.unitFactors(() => true));

  /** After a number, `USD/MW` is one unit only when written without spaces, so `5 USD * x` stays a product. */
  private literalUnit: Rule<UnitExpr> = this.RULE("literalUnit", () =>
    this.unitFactors(() => this.at(t.Slash) && this.touches(1) && this.at(t.Identifier, 2) && this.touches(2)),
  );

  protected type: Rule<TypeExpr> = this.RULE("type", (): TypeExpr => {
    const first = this.LA(1);
    const collection = this.OPTION({
      GATE: () => this.at(t.keyword.of, 2) && this.sameLine(2),
      DEF: () => this.collectionType(this.CONSUME(t.Identifier)),
    });
    return collection ?? { kind: "named", unit: this.SUBRULE(this.unit), span: this.since(first) };
  });

  /** An optional `keyword expression`. */
  protected clause(keyword: TokenType, rule = this.expression): Expr | undefined {
    const index = 10 + (keyword.tokenTypeIdx ?? 0);
    return this.option(index, () => {
      this.consume(index, keyword);
      return this.subrule(index, rule);
    });
  }

  /** `^` groups to the right, and binds more tightly than a sign before it. */
  private power(): Expr {
    const first = this.LA(1);
    const left = this.SUBRULE(this.postfix);
    const caret = this.accept(t.Caret);
    if (!caret || this.RECORDING_PHASE) return left;
    const right = this.nestedExpr(() => this.SUBRULE2(this.signed));
    return { kind: "binary", op: "^", opSpan: this.spanOf(caret), left, right, span: this.since(first) };
  }

  /** `[]`, `[a, b]` or `[k in 1..n: value]`. */
  private list(): Expr {
    const first = this.CONSUME(t.LBracket);
    if (this.RECORDING_PHASE) return this.missingExpr();
    const isLoop = this.at(t.Name) && this.at(t.keyword.in, 2);
    const binders = isLoop ? this.SUBRULE(this.binders) : [];
    if (isLoop && !this.acceptPhrase(":")) this.missing("`:`", "write `[k in 1..3: value]`");
    const items =
      this.at(t.RBracket) && !isLoop ? [] : isLoop ? [this.SUBRULE(this.expression)] : this.SUBRULE(this.expressions);
    if (!this.acceptPhrase("]")) this.missing("`,` or `]`");
    return isLoop
      ? { kind: "listOf", binders, body: items[0], span: this.since(first) }
      : { kind: "list", items, span: this.since(first) };
  }

  private atRestOfTuple(): boolean {
    if (this.RECORDING_PHASE || !this.at(t.Comma)) return false;
    for (let ahead = 2, depth = 0; ahead < 100 && this.sameLine(ahead); ahead++) {
      depth += Number(this.at(t.LParen, ahead)) - Number(this.at(t.RParen, ahead));
      if (depth < 0) return this.at(t.keyword.in, ahead + 1);
    }
    return false;
  }

  private indexNames(areSeveral: boolean): Word[] {
    const names: Word[] = [];
    do names.push(this.wordOf(this.expect(t.Name, "a name for the index")));
    while (areSeveral && names.length < 20 && this.acceptPhrase(","));
    return names;
  }

  protected atTuple(): boolean {
    return this.at(t.LParen) && this.at(t.Name, 2) && this.at(t.Comma, 3);
  }

  /** The power after a unit's name, which has no spaces around it. */
  private exponent(): number {
    const isNegative = this.at(t.Minus, 2);
    if (this.RECORDING_PHASE || !this.at(t.Caret) || !this.touches(1)) return 1;
    const digits = this.LA(isNegative ? 3 : 2).image;
    if (!/^\d$/.test(digits)) return 1;
    for (let count = isNegative ? 3 : 2; count > 0; count--) this.SKIP_TOKEN();
    return isNegative ? -Number(digits) : Number(digits);
  }

  private collectionType(first: IToken): TypeExpr {
    this.CONSUME(t.keyword.of);
    const is = (word: string) => (): boolean => first.image === word;
    const element = (): TypeExpr => ({ kind: "named", unit: this.SUBRULE1(this.unit), span: this.since(first) });
    return this.OR<TypeExpr>([
      { GATE: is("set"), ALT: () => ({ kind: "set", element: this.expectName("an entity"), span: this.since(first) }) },
      { GATE: is("list"), ALT: () => ({ kind: "list", element: element(), span: this.since(first) }) },
      {
        GATE: is("map"),
        ALT: () => {
          const key = this.expectName("an entity");
          if (!this.accept(t.Identifier, () => this.LA(1).image === "to")) this.missing("`to`");
          return { kind: "map", key, value: element(), span: this.since(first) };
        },
      },
      {
        ALT: () => {
          if (first.image !== "one") this.report("expected `set`, `list`, `map` or `one`", this.spanOf(first));
          const choices = [this.expectText("a choice")];
          this.MANY(() => {
            this.CONSUME(t.Comma);
            choices.push(this.expectText("a choice"));
          });
          return { kind: "choice", choices, span: this.since(first) };
        },
      },
    ]);
  }

  private unitFactors(continues: () => boolean): UnitExpr {
    const first = this.LA(1);
    const isInverse = this.acceptPhrase("1", "/");
    const factors: UnitExpr["factors"] = [
      { name: this.expectName("a unit or a type"), power: (isInverse ? -1 : 1) * this.exponent() },
    ];
    this.MANY({
      GATE: continues,
      DEF: () => {
        const power = this.CONSUME(t.Multiplicative).image === "/" ? -1 : 1;
        factors.push({ name: this.expectName("a unit"), power: power * this.exponent() });
      },
    });
    return { factors, span: this.since(first) };
  }

  private touches(ahead: number): boolean {
    return this.LA(ahead).startOffset === endOf(this.LA(ahead - 1));
  }

  private opensAggregate(name: string): boolean {
    if (name === "min" || name === "max") return this.atTuple() || (this.at(t.Name) && this.at(t.keyword.in, 2));
    return aggregators.some((op) => op === name);
  }

  private aggregate(name: Word): Expr {
    const binders = this.SUBRULE(this.binders);
    this.expect(t.Colon, "`:`", `write \`${name.text}(g in ThermalUnit: ...)\``);
    const body = this.SUBRULE(this.expression);
    return { kind: "aggregate", op: name.text as Aggregator, binders, body, span: name.span };
  }

  private prefixed(operator: TokenType, op: "-" | "not", operand: Rule<Expr>): Expr {
    const first = this.CONSUME(operator);
    return { kind: "unary", op, operand: this.nestedExpr(() => this.SUBRULE1(operand)), span: this.since(first) };
  }

  /** `operand (operator operand)*`, grouped to the left. */
  private chain(operator: TokenType, operand: Rule<Expr>): Expr {
    const first = this.LA(1);
    const outerNesting = this.nesting;
    let left = this.SUBRULE(operand);
    let tooLong = false;
    this.MANY({
      GATE: () => !tooLong,
      DEF: () => {
        const { text, span: opSpan } = this.wordOf(this.CONSUME(operator));
        this.nesting += LINK_DEPTH;
        const right = this.nestedExpr(() => this.SUBRULE1(operand));
        tooLong = right.kind === "missing" && this.broken;
        left = { kind: "binary", op: text as BinaryOperator, opSpan, left, right, span: this.since(first) };
      },
    });
    this.nesting = outerNesting;
    return left;
  }

  private nestedExpr(parse: () => Expr): Expr {
    return this.nested(parse, () => ({ kind: "missing", span: this.here() }));
  }

  /** Every `OR` ends with this, as Chevrotain would otherwise throw when no alternative fits. */
  private missingExpr(): Expr {
    this.missing("an expression");
    return { kind: "missing", span: this.here() };
  }
}
