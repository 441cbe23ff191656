import { tokenMatcher, type IToken } from "chevrotain";
import { childrenOf, type Expr, type Statement, type SyntaxTree, type UnitExpr } from "./ast.js";
import { LineMap } from "./source.js";
import { endOf, tokenize } from "./tokenize.js";
import { Word } from "./tokens.js";
import { allStatements, eachNode } from "./walk.js";

const INDENT = "  ";

/** What the tree says about tokens, by their offsets, that the tokens do not say themselves. */
class Roles {
  readonly statementStarts = new Map<number, Statement>();
  /** These begin a line: statements of a block that takes several lines, and its `}`. */
  readonly lineStarts = new Set<number>();
  readonly signs = new Set<number>();
  /** A `(` or `[` that opens a value, and so follows no name. */
  readonly openers = new Set<number>();
  readonly spacedRanges = new Set<number>();
  readonly unitParts = new Set<number>();

  constructor({ statements, text }: SyntaxTree, tokens: IToken[]) {
    const lines = new LineMap(text);
    const lineOf = (offset: number): number => lines.position(offset).line;
    for (const statement of allStatements(statements)) {
      this.statementStarts.set(statement.span.start, statement);
      if (statement.kind === "var" && statement.bounds?.kind === "binary")
        this.spacedRanges.add(statement.bounds.opSpan.start);
    }
    for (const { span } of statements) this.lineStarts.add(span.start);
    const open: IToken[] = [];
    const isTall = new Map<IToken, boolean>();
    const inside = new Map<number, IToken | undefined>();
    tokens.forEach((token, at) => {
      if (tokens[at - 1]?.image !== "else") inside.set(token.startOffset, open.at(-1));
      if (token.image === "{") open.push(token);
      const opening = token.image === "}" ? open.pop() : undefined;
      if (opening) isTall.set(opening, lineOf(opening.startOffset) < lineOf(token.startOffset));
      if (opening && isTall.get(opening)) this.lineStarts.add(token.startOffset);
    });
    for (const child of allStatements(statements).flatMap(childrenOf)) {
      const block = inside.get(child.span.start);
      if (block && isTall.get(block)) this.lineStarts.add(child.span.start);
    }
    eachNode(statements, (node) => {
      const { kind, span } = node as Expr;
      if (kind === "unary" && text[span.start] === "-") this.signs.add(span.start);
      if ("others" in node || ["paren", "tuple", "listOf"].includes(kind) || (kind === "list" && "items" in node))
        this.openers.add(span.start);
      if ("factors" in node)
        for (let at = (node as UnitExpr).span.start + 1; at < span.end; at++) this.unitParts.add(at);
    });
  }

  needsSpace(before: IToken, token: IToken): boolean {
    const [left, right] = [before.image, token.image];
    if (this.unitParts.has(token.startOffset) || this.signs.has(before.startOffset)) return false;
    if (left === "^" || right === "^") return false;
    if (left === "..") return this.spacedRanges.has(before.startOffset);
    if (right === "..") return this.spacedRanges.has(token.startOffset);
    if (["(", "[", "."].includes(left) || [")", "]", ",", ":", "."].includes(right) || left + right === "{}")
      return false;
    if (right !== "(" && right !== "[") return true;
    return this.openers.has(token.startOffset) || !(tokenMatcher(before, Word) || left.startsWith('"'));
  }
}

/**
 * Sets indentation, spacing and blank lines. Where a long statement breaks is the author's choice, as it often follows
 * the paper. Gives undefined for a file with syntax errors, whose meaning is not known.
 */
export function format(tree: SyntaxTree): string | undefined {
  if (tree.diagnostics.length > 0) return undefined;
  const { text } = tree;
  const { tokens, comments } = tokenize(text);
  const roles = new Roles(tree, tokens);
  const all = [...tokens, ...comments].sort((a, b) => a.startOffset - b.startOffset);
  const isComment = ({ image }: IToken): boolean => image.startsWith("//");
  const lines: string[] = [];
  let [depth, brackets] = [0, 0];
  let statement: Statement | undefined;
  /** Where the value of a row starts, if that is on a line of its own. Its later lines hang below that. */
  let hangsFrom = Infinity;

  const levelOf = (token: IToken | undefined): number => {
    if (!token || roles.statementStarts.has(token.startOffset) || token.image === "}") return depth;
    if (token.image === "{" || (token.image === "else" && statement?.kind !== "require" && lines.at(-1)?.endsWith("}")))
      return depth;
    const closes = token.image === ")" || token.image === "]";
    return depth + 1 + brackets - Number(closes) + Number(token.startOffset > hangsFrom);
  };

  let next = 0;
  all.forEach((token, at) => {
    const before = all[at - 1];
    const breaks = before ? (text.slice(endOf(before), token.startOffset).match(/\r\n?|\n/g)?.length ?? 0) : 1;
    const starting = roles.statementStarts.get(token.startOffset);
    if (starting) [statement, hangsFrom] = [starting, Infinity];
    if (token.image === "}") depth--;
    if (breaks > 0 || roles.lineStarts.has(token.startOffset)) {
      if (breaks > 1 && before.image !== "{" && token.image !== "}") lines.push("");
      if (statement?.kind === "constraint" && statement.value.span.start === token.startOffset)
        hangsFrom = token.startOffset;
      lines.push(INDENT.repeat(levelOf(tokens[next])) + token.image.trimEnd());
    } else {
      lines[lines.length - 1] +=
        (isComment(token) || roles.needsSpace(before, token) ? " " : "") + token.image.trimEnd();
    }
    if (token.image === "{") depth++;
    brackets += Number(token.image === "(" || token.image === "[") - Number(token.image === ")" || token.image === "]");
    if (!isComment(token)) next++;
  });
  const newline = text.includes("\r\n") ? "\r\n" : "\n";
  return lines.map((line) => line + newline).join("");
}
