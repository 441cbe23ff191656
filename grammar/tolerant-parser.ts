import { EmbeddedActionsParser, EOF, tokenMatcher, type IToken, type TokenType } from "chevrotain";
import type { Word } from "./ast.js";
import type { Diagnostic, Fix } from "./diagnostic.js";
import type { Span } from "./source.js";
import { endOf } from "./tokenize.js";
import * as t from "./tokens.js";

const MAX_NESTING = 50;

const lookalikes = new Map([
  ["≤", "<="],
  ["≥", ">="],
  ["−", "-"],
  ["–", "-"],
  ["·", "*"],
  ["×", "*"],
  ["%", "mod"],
  ["²", "^2"],
  ["∈", "in"],
  ["#", "//"],
  [";", ""],
]);

/**
 * What the grammar's rules share. A required token that is absent is reported and taken as present, so rules never
 * throw and half-written text keeps its tree. Each statement reports only its first error.
 */
export abstract class TolerantParser extends EmbeddedActionsParser {
  protected file = "";
  protected diagnostics: Diagnostic[] = [];
  protected broken = false;
  protected nesting = 0;

  constructor() {
    super(t.vocabulary, { maxLookahead: 1, skipValidations: true });
  }

  protected at(type: TokenType, ahead = 1): boolean {
    return tokenMatcher(this.LA(ahead), type);
  }

  /** Whether the token `ahead` stands on the line of the one before it. */
  protected sameLine(ahead = 1): boolean {
    return this.LA(ahead).startLine === this.LA(ahead - 1).startLine;
  }

  /** Whether these words come next. They are no keywords, so each may still be a name or a unit. */
  protected atPhrase(...words: string[]): boolean {
    return words.every((word, at) => this.LA(at + 1).image === word);
  }

  protected acceptPhrase(...words: string[]): boolean {
    if (this.RECORDING_PHASE || !this.atPhrase(...words)) return false;
    words.forEach(() => this.SKIP_TOKEN());
    return true;
  }

  protected spanOf(token: IToken): Span {
    return { file: this.file, start: token.startOffset, end: endOf(token) };
  }

  /** The empty span after the last token read. */
  protected here(): Span {
    const end = endOf(this.LA(0)) || 0;
    return { file: this.file, start: end, end };
  }

  /** From `first` to the last token read. */
  protected since(first: IToken): Span {
    const { end } = this.here();
    return { file: this.file, start: first.startOffset < end ? first.startOffset : end, end };
  }

  protected wordOf(token: IToken | undefined): Word {
    return token && !this.RECORDING_PHASE
      ? { text: token.image, span: this.spanOf(token) }
      : { text: "", span: this.here() };
  }

  protected accept(type: TokenType, gate?: () => boolean): IToken | undefined {
    // Chevrotain keys a rule's lookahead by this number, and equal tokens may share one.
    const index = 10 + (type.tokenTypeIdx ?? 0);
    return this.option(index, { GATE: gate, DEF: () => this.consume(index, type) });
  }

  protected expect(type: TokenType, wanted = type.LABEL ?? type.name, hint?: string): IToken | undefined {
    const token = this.accept(type);
    if (!token) this.missing(wanted, hint);
    return token;
  }

  protected expectName(wanted: string): Word {
    const token = this.accept(t.Name, () => this.sameLine() || this.LA(0).tokenType === t.Comma);
    if (!token) {
      const reserved = this.at(t.Word) && this.sameLine();
      this.missing(wanted, reserved ? `\`${this.LA(1).image}\` is a reserved word; choose another name` : undefined);
    }
    return this.wordOf(token);
  }

  protected expectText(wanted: string): Word {
    return this.textOf(this.expect(t.TextLiteral, `${wanted} in double quotes`));
  }

  protected textOf(token: IToken | undefined): Word {
    const { text, span } = this.wordOf(token);
    if (text === "") return { text, span };
    const escapesRemoved = text.replace(/\\./g, "");
    const closed = escapesRemoved.length > 1 && escapesRemoved.endsWith('"');
    if (!closed) this.report('this text has no closing `"`', span);
    return { text: text.slice(1, closed ? -1 : undefined).replace(/\\(["\\])/g, "$1"), span };
  }

  protected missing(wanted: string, hint?: string): void {
    if (this.RECORDING_PHASE) return;
    if (this.at(EOF)) this.report(`expected ${wanted}, but the file ends here`, this.here(), hint);
    else if (!this.sameLine()) this.report(`expected ${wanted} after \`${this.LA(0).image}\``, this.here(), hint);
    else this.unexpected(wanted, hint);
  }

  protected unexpected(wanted: string, hint?: string): void {
    const found = this.LA(1);
    const span = this.spanOf(found);
    const meant = lookalikes.get(found.image);
    const message = `expected ${wanted}, but found \`${found.image.slice(0, 40)}\``;
    if (meant === undefined) return this.report(message, span, hint);
    const title = meant === "" ? `remove \`${found.image}\`` : `write \`${meant}\``;
    this.report(message, span, title, { title, edits: [{ span, text: meant }] });
  }

  protected report(message: string, span: Span, hint?: string, fix?: Fix): void {
    if (this.RECORDING_PHASE) return;
    if (!this.broken)
      this.diagnostics.push({ severity: "error", code: "syntax", message, labels: [{ span }], hint, fix });
    this.broken = true;
  }

  /** Runs `parse` one level deeper, unless that is deep enough to endanger the call stack. */
  protected nested<Result>(parse: () => Result, tooDeep: () => Result, levels = 1): Result {
    if (this.nesting >= MAX_NESTING) {
      const span = this.at(EOF) ? this.here() : this.spanOf(this.LA(1));
      this.report("this is too long or nested too deeply", span, "name its parts with `let`");
      return tooDeep();
    }
    this.nesting += levels;
    const result = parse();
    this.nesting -= levels;
    return result;
  }
}
