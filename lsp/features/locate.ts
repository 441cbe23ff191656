import type { AnySymbol } from "../../compiler/symbols.js";
import { childrenOf, type Statement } from "../../grammar/ast.js";
import type { Span } from "../../grammar/source.js";
import { tokenize } from "../../grammar/tokenize.js";
import type { Analysis } from "../workspace.js";

export function touches(span: Span, file: string, offset: number): boolean {
  return span.start <= offset && offset <= span.end && span.file === file;
}

export function referenceAt(
  { program, file }: Analysis,
  offset: number,
): { span: Span; symbol: AnySymbol } | undefined {
  const found = program.findings.references.filter(({ span }) => span.end > span.start && touches(span, file, offset));
  return found.find(({ span }) => offset < span.end) ?? found[0];
}

/** The statements around an offset, outermost first. */
export function statementsAt(statements: Statement[], offset: number): Statement[] {
  const around = statements.findLast(({ span }) => span.start <= offset && offset <= span.end);
  return around ? [around, ...statementsAt(childrenOf(around), offset)] : [];
}

export interface Lexeme {
  text: string;
  start: number;
  end: number;
  /** It is the first on its line. */
  leads: boolean;
}

const LOOK_BACK = 1500;

/** The tokens and comments of the last few lines before an offset, cut off there. */
export function lexemesBefore(text: string, offset: number): Lexeme[] {
  const from = text.lastIndexOf("\n", Math.max(0, offset - LOOK_BACK)) + 1;
  const { tokens, comments } = tokenize(text.slice(from, offset));
  return [...tokens, ...comments]
    .sort((a, b) => a.startOffset - b.startOffset)
    .map(({ image, startOffset, startLine }, at, all) => ({
      text: image,
      start: from + startOffset,
      end: from + startOffset + image.length,
      leads: startLine !== all[at - 1]?.startLine,
    }));
}

/** The innermost bracket that is still open after `lexemes`, and how many commas have followed it. */
export function openBracket(lexemes: Lexeme[]): { position: number; commas: number } | undefined {
  let [depth, commas] = [0, 0];
  for (let position = lexemes.length - 1; position >= 0; position--) {
    const { text, leads } = lexemes[position];
    if (text === "{" || text === "}" || (leads && /^(constraint|lazy|var|let|cost|output|fix|drop|for)$/.test(text)))
      return undefined;
    if (text === ")" || text === "]") depth++;
    else if (text === "," && depth === 0) commas++;
    else if ((text === "(" || text === "[") && depth-- === 0) return { position, commas };
  }
  return undefined;
}
