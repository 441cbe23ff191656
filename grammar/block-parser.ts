import { EOF, type IToken } from "chevrotain";
import type { Statement, StatementBody } from "./ast.js";
import { ExpressionParser, type Rule } from "./expression-parser.js";
import type { Reusable } from "./reuse.js";
import { endOf } from "./tokenize.js";
import * as t from "./tokens.js";

const k = t.keyword;
const topLevelOnly = new Set([k.import, k.entity, k.component, k.model]);
const reservedOpeners = new Set([
  ...topLevelOnly,
  ...[k.use, k.for, k.let, k.fn, k.var, k.first_stage, k.constraint, k.lazy, k.cost, k.output, k.require],
  ...[k.fix, k.drop, k.replace],
]);
const contextualOpeners = new Set([
  ...[k.unit, k.option, k.parameter, k.extend, k.shared, k.builtin, k.slot, k.provides, k.expect],
]);

/** Lists of statements: their braces and documentation, and finding the next statement after an error. */
export abstract class BlockParser extends ExpressionParser {
  protected comments: IToken[] = [];
  protected nextComment = 0;
  /** Whether the statements being read are those of an entity, where `name: type` is one. */
  protected inEntity = false;
  protected reusable?: Reusable;
  protected abstract statementBody: Rule<StatementBody | undefined>;

  /** Statements up to the end of the file or, in a block, to its `}`. */
  protected statements(inBlock: boolean): Statement[] {
    const statements: Statement[] = [];
    while (!this.at(EOF) && !(inBlock && (this.at(t.RBrace) || this.atTopLevelStatement()))) {
      const first = this.LA(1);
      const doc = this.documentation();
      this.broken = false;
      const known = this.reusable?.at(first.startOffset, { nesting: this.nesting, inEntity: this.inEntity });
      if (known) {
        while (this.LA(1).startOffset < known.span.end) this.SKIP_TOKEN();
        statements.push(known.doc === doc ? known : { ...known, doc });
        continue;
      }
      const body = this.SUBRULE(this.statementBody);
      if (!body) {
        this.unexpected(this.inEntity ? "a field" : "a statement", this.statementHint());
        this.skipStatement(first);
      } else if (!this.at(EOF) && !this.at(t.RBrace) && this.sameLine() && !this.atStatement()) {
        const hint = this.at(t.Equal) ? "`==` compares, and `=` defines" : undefined;
        this.unexpected("an operator or the end of the statement", hint);
      }
      if (this.broken) this.skipStatement(first);
      if (body) statements.push({ ...body, span: this.since(first), doc, broken: this.broken });
    }
    return statements;
  }

  protected block(ofFields = false): Statement[] {
    if (this.RECORDING_PHASE) return [];
    if (!this.at(t.LBrace)) {
      this.missing("`{`");
      while (this.sameLine() && !this.at(t.LBrace) && !this.at(t.RBrace)) this.SKIP_TOKEN();
      if (!this.at(t.LBrace)) return [];
    }
    return this.nested(
      () => {
        const opening = this.LA(1);
        const { broken, inEntity } = this;
        this.SKIP_TOKEN();
        this.inEntity = ofFields;
        const statements = this.statements(true);
        if (this.at(t.RBrace)) this.SKIP_TOKEN();
        else this.reportUnclosed(opening);
        this.broken = broken;
        this.inEntity = inEntity;
        return statements;
      },
      () => [],
    );
  }

  protected atField(): boolean {
    if (!this.inEntity || !this.at(t.Word)) return false;
    return this.at(t.Colon, 2) || (this.at(t.LBracket, 2) && this.at(t.Colon, 5));
  }

  /** Whether the line ahead is `name[...] += ...`, the one statement without a keyword. */
  protected atAddition(): boolean {
    if (!this.at(t.Name)) return false;
    if (!this.at(t.LBracket, 2)) return this.at(t.Accumulate, 2);
    for (let ahead = 3; ahead < 100 && this.sameLine(ahead); ahead++) if (this.at(t.Accumulate, ahead)) return true;
    return false;
  }

  /** Whether the line ahead is `name[...` and ends there or at its `]`, as one does while it is being typed. */
  protected atUnfinishedAddition(): boolean {
    if (!this.at(t.Name) || !this.at(t.LBracket, 2)) return false;
    for (let [ahead, depth] = [2, 0]; ahead < 100 && this.sameLine(ahead); ahead++) {
      if (ahead > 2 && depth === 0) return this.at(t.RBrace, ahead);
      depth += Number(this.at(t.LBracket, ahead)) - Number(this.at(t.RBracket, ahead));
    }
    return true;
  }

  /** Whether a word that is no keyword opens a statement here, as it does before a name. */
  protected atOpener(word: string): boolean {
    return this.atPhrase(word) && this.at(t.Name, 2) && this.sameLine(2) && !this.at(k.of, 2);
  }

  private atTopLevelStatement(): boolean {
    return topLevelOnly.has(this.LA(1).tokenType) && !this.atField();
  }

  private atStatement(): boolean {
    const type = this.LA(1).tokenType;
    if (type === k.if) return this.atIfBlock();
    return (
      reservedOpeners.has(type) ||
      contextualOpeners.has(type) ||
      this.atField() ||
      this.atAddition() ||
      this.atOpener("set") ||
      this.atOpener("second_stage")
    );
  }

  private atIfBlock(): boolean {
    for (let ahead = 2; ahead < 100 && this.sameLine(ahead); ahead++) if (this.at(t.LBrace, ahead)) return true;
    return false;
  }

  private statementHint(): string | undefined {
    if (this.at(t.RBrace)) return "this `}` closes nothing";
    if (this.atPhrase("second_stage"))
      return 'name a member through a loop: `for g in ThermalUnit where g == "g1" { second_stage g }`';
    if (this.inEntity) return 'a field looks like `capacity: MW from "Capacity (MW)"`';
    return "a statement starts with a word such as `constraint`, `var`, `let`, `for`, `component` or `model`";
  }

  /** Skips to the next line that opens a statement, or to the end of the enclosing block. */
  private skipStatement(first: IToken): void {
    let depth = 0;
    while (!this.at(EOF)) {
      const opens = !this.sameLine() && (depth === 0 ? this.atStatement() : this.atTopLevelStatement());
      if (this.LA(1) !== first && (opens || (depth === 0 && this.at(t.RBrace)))) return;
      if (this.at(t.LBrace)) depth++;
      else if (this.at(t.RBrace) && depth > 0) depth--;
      this.SKIP_TOKEN();
    }
  }

  private reportUnclosed(opening: IToken): void {
    // One missing brace leaves every enclosing block open too.
    if (this.diagnostics.at(-1)?.labels[1]?.span.start === this.here().start) return;
    this.diagnostics.push({
      severity: "error",
      code: "syntax",
      message: "this `{` is never closed",
      labels: [{ span: this.spanOf(opening) }, { span: this.here(), text: "expected `}` by here" }],
    });
  }

  /** The `///` lines right above the next token. */
  private documentation(): string | undefined {
    const [previous, next] = [this.LA(0), this.LA(1)];
    let lines: string[] = [];
    let lastLine = 0;
    for (; this.comments[this.nextComment]?.startOffset < next.startOffset; this.nextComment++) {
      const { image, startOffset, startLine = 0 } = this.comments[this.nextComment];
      if (startOffset < endOf(previous) || startLine === previous.startLine) continue;
      if (startLine > lastLine + 1) lines = [];
      if (image.startsWith("///")) lines.push(image.replace(/^\/\/\/ ?/, "").trimEnd());
      lastLine = startLine;
    }
    return lines.length > 0 && lastLine + 1 === next.startLine ? lines.join("\n") : undefined;
  }
}
