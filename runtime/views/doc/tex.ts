import type { Clause, Definition, Domain, Expr, ExprOf, Relation } from "../../../compiler/ir.js";
import { PARAMETERS } from "../../../compiler/ir.js";
import { isFunction } from "../../../compiler/walk.js";

/** Any text, inside mathematics. What TeX or Markdown would act on is written by its code. */
export function mathText(text: string): string {
  const safe = text
    .replace(/\s+/g, " ")
    .replace(/[^\p{L}\p{N} .,:;/()+=-]/gu, (mark) => (mark <= "~" ? `{\\char${mark.charCodeAt(0)}}` : "?"));
  return `\\text{${safe}}`;
}

/** A name of one letter is a symbol; a longer one is a word, with hyphens for its underscores. */
export function symbol(name: string): string {
  const plain = name.replace(/^user /, "");
  return /^[A-Za-z]'?$/.test(plain) ? plain : mathText(plain.replaceAll("_", "-"));
}

export function subscripted(base: string, indices: string[]): string {
  return indices.length === 0 ? base : `${base}_{${indices.join(",")}}`;
}

const relations: Record<string, string> = { "<": "<", "<=": "\\le", ">": ">", ">=": "\\ge", "==": "=", "!=": "\\ne" };
const opposites: Record<string, string> = { "<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "==" };

/** How tightly an expression binds. A part that binds less than its place asks for gets parentheses. */
const [OR, AND, COMPARISON, SUM, BIG_OPERATOR, PRODUCT, ATOM] = [1, 2, 3, 4, 5, 6, 7];

/** Writes IR expressions as TeX, in the part that LaTeX, KaTeX and MathJax share. */
export class Tex {
  constructor(
    private readonly definitions: Map<string, Definition>,
    /** What ends a line of an environment. */
    private readonly newline: string,
  ) {}

  expr(expr: Expr, least = 0): string {
    const [text, binding] = this.bound(expr);
    return binding < least ? `\\left(${text}\\right)` : text;
  }

  /** The terms of a sum, each with its sign, so that a long one can be broken into lines. */
  terms(expr: Expr): string[] {
    if (expr.kind !== "binary" || (expr.op !== "+" && expr.op !== "-")) return [this.expr(expr, SUM)];
    return [...this.terms(expr.left), `${expr.op} ${this.expr(expr.right, BIG_OPERATOR)}`];
  }

  relation(relation: Relation): string[] {
    const side = (op: string, expr: Expr): string[] =>
      this.terms(expr).map((term, at) => (at === 0 ? `${relations[op]} ${term}` : term));
    if (relation.op !== "between") return [...this.terms(relation.left), ...side(relation.op, relation.right)];
    return [...this.terms(relation.lower), ...side("<=", relation.middle), ...side("<=", relation.upper)];
  }

  clauses(clauses: Clause[]): string[] {
    return clauses.flatMap((clause) => {
      const { written } = clause;
      if (written === null) return [];
      if (written)
        return `${this.tuple(written.members)} \\in ${subscripted(
          symbol(written.set),
          written.args.map((arg) => this.expr(arg)),
        )}`;
      return clause.kind === "for"
        ? `${symbol(clause.binder.name)} \\in ${this.domain(clause.domain)}`
        : this.expr(clause.condition, AND);
    });
  }

  tuple(parts: Expr[]): string {
    const inside = parts.map((part) => this.expr(part)).join(", ");
    return parts.length > 1 ? `(${inside})` : inside;
  }

  private domain(domain: Domain): string {
    if (domain.kind === "entity") return symbol(domain.entity);
    if (domain.kind === "time") return symbol("Time");
    if (domain.kind === "members")
      return subscripted(symbol(domain.field), domain.entity === PARAMETERS ? [] : [this.expr(domain.of)]);
    return `\\lbrace ${this.expr(domain.from)}, \\dots, ${this.expr(domain.to)} \\rbrace${domain.clipped ? ` \\cap ${symbol("Time")}` : ""}`;
  }

  private bound(expr: Expr): [string, number] {
    switch (expr.kind) {
      case "number": {
        const [digits, power] = String(Number(expr.value.toPrecision(12))).split("e");
        const number = power === undefined ? digits : `${digits} \\times 10^{${Number(power)}}`;
        return [number + (expr.unit ? mathText(` ${expr.unit}`) : ""), power === undefined ? ATOM : PRODUCT];
      }
      case "infinity":
        return ["\\infty", ATOM];
      case "bool":
      case "text":
        return [mathText(String(expr.value)), ATOM];
      case "member":
        return [mathText(expr.name), ATOM];
      case "binder":
        return [symbol(expr.binder.name), ATOM];
      case "horizon":
        return ["T", ATOM];
      case "stepLength":
        return ["\\Delta", ATOM];
      case "otherCosts":
        return [symbol("other_costs"), ATOM];
      case "field":
      case "given":
      case "length": {
        const indices = [
          expr.entity === PARAMETERS ? undefined : expr.of,
          ...(expr.kind === "length" ? [] : [expr.item, expr.step]),
        ];
        const field = subscripted(
          symbol(expr.field),
          indices.flatMap((index) => (index ? [this.expr(index)] : [])),
        );
        return [
          { field, given: `${field} ${mathText(" is given")}`, length: `\\lvert ${field} \\rvert` }[expr.kind],
          expr.kind === "given" ? COMPARISON : ATOM,
        ];
      }
      case "contains":
        return [`${this.expr(expr.element, SUM)} \\in ${this.domain(expr.domain)}`, COMPARISON];
      case "ref": {
        const definition = this.definitions.get(expr.id);
        const [name, args] = [symbol(definition?.name ?? expr.id), expr.args.map((arg) => this.expr(arg))];
        return [definition && isFunction(definition) ? `${name}(${args.join(", ")})` : subscripted(name, args), ATOM];
      }
      case "probability":
        return [symbol("probability"), ATOM];
      case "expected":
        return [`\\mathbb{E}\\left[${this.expr(expr.of)}\\right]`, ATOM];
      case "value":
      case "name":
        return this.bound(expr.of);
      case "uses":
        return [mathText(`the model uses ${expr.component}`), COMPARISON];
      case "price":
        return [
          `\\pi\\left(${subscripted(
            symbol(expr.name),
            expr.args.map((arg) => this.expr(arg)),
          )}\\right)`,
          ATOM,
        ];
      case "unary":
        return expr.op === "-" ? [`-${this.expr(expr.operand, BIG_OPERATOR)}`, SUM] : this.negation(expr.operand);
      case "binary":
        return this.binary(expr);
      case "call":
        return [this.call(expr), expr.name === "mod" ? SUM : expr.name === "power" ? PRODUCT : ATOM];
      case "if":
        return [`\\begin{cases} ${this.cases(expr)} \\end{cases}`, ATOM];
      case "aggregate": {
        const operator = { sum: "\\sum", min: "\\min", max: "\\max", any: "\\bigvee", all: "\\bigwedge" }[expr.op];
        const under = `\\substack{${this.clauses(expr.clauses).join(` ${this.newline} `)}}`;
        return [`${operator}_{${under}} ${this.expr(expr.body, BIG_OPERATOR)}`, BIG_OPERATOR];
      }
    }
  }

  private negation(operand: Expr): [string, number] {
    if (operand.kind === "binary" && operand.op in opposites)
      return this.binary({ ...operand, op: opposites[operand.op] as "==" });
    if (operand.kind === "contains")
      return [`${this.expr(operand.element, SUM)} \\notin ${this.domain(operand.domain)}`, COMPARISON];
    return [`\\lnot ${this.expr(operand, ATOM)}`, COMPARISON];
  }

  private binary(expr: ExprOf<"binary">): [string, number] {
    const { op, left, right } = expr;
    if (op === "/") return [`\\frac{${this.expr(left)}}{${this.expr(right)}}`, ATOM];
    if (op === "+" || op === "-") return [this.terms(expr).join(" "), SUM];
    if (op === "*") {
      const isNegative = left.kind === "unary";
      return [
        `${this.expr(left, isNegative ? SUM : PRODUCT)} \\cdot ${this.expr(right, PRODUCT)}`,
        isNegative ? SUM : PRODUCT,
      ];
    }
    const [mark, binding] = op === "and" ? ["\\land", AND] : op === "or" ? ["\\lor", OR] : [relations[op], COMPARISON];
    const least = binding === COMPARISON ? SUM : binding;
    return [`${this.expr(left, least)} ${mark} ${this.expr(right, least)}`, binding];
  }

  private call({ name, args }: ExprOf<"call">): string {
    const inside = args.map((arg) => this.expr(arg)).join(", ");
    if (name === "min" || name === "max") return `\\${name}\\left(${inside}\\right)`;
    if (name === "sqrt") return `\\sqrt{${inside}}`;
    if (name === "mod") return args.map((arg) => this.expr(arg, ATOM)).join(" \\bmod ");
    if (name === "power")
      return `{${this.expr(args[0], args[0].kind === "number" && args[0].unit ? ATOM + 1 : ATOM)}}^{${this.expr(args[1])}}`;
    if (name === "in_steps") return `\\left\\lceil \\frac{${inside}}{\\Delta} \\right\\rceil`;
    const mark = name === "abs" ? "vert" : name;
    return `\\left\\l${mark} ${inside} \\right\\r${mark}`;
  }

  private cases({ condition, then, else: otherwise }: ExprOf<"if">): string {
    const rest = otherwise.kind === "if" ? this.cases(otherwise) : `${this.expr(otherwise)} & ${mathText("otherwise")}`;
    return `${this.expr(then)} & ${mathText("if ")} ${this.expr(condition)} ${this.newline} ${rest}`;
  }
}
