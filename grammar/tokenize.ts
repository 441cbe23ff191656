import { createTokenInstance, type IToken, type TokenType } from "chevrotain";
import { Identifier, keyword, lexer, LParen, Mod, NumberLiteral, RBracket, RParen, Stray } from "./tokens.js";

export interface Tokens {
  tokens: IToken[];
  comments: IToken[];
}

const keywords = new Map<string, TokenType>(Object.entries(keyword));

function isModOperator(tokens: IToken[], at: number): boolean {
  if (tokens[at].image !== "mod") return false;
  const [before, after] = [tokens[at - 1], tokens[at + 1]];
  const line = tokens[at].startLine;
  return (
    before?.startLine === line &&
    after?.startLine === line &&
    [Identifier, NumberLiteral, RParen, RBracket].includes(before.tokenType) &&
    [Identifier, NumberLiteral, LParen].includes(after.tokenType) &&
    !keywords.has(after.image)
  );
}

/** Never fails: a character that belongs to no token is a token of its own. */
export function tokenize(text: string): Tokens {
  const { tokens, groups, errors } = lexer.tokenize(text);
  for (const { offset, length, line = 1 } of errors) {
    tokens.push(createTokenInstance(Stray, text.slice(offset, offset + length), offset, NaN, line, NaN, NaN, NaN));
  }
  if (errors.length > 0) tokens.sort((a, b) => a.startOffset - b.startOffset);
  for (const [at, token] of tokens.entries()) {
    const type =
      token.tokenType === Identifier ? (isModOperator(tokens, at) ? Mod : keywords.get(token.image)) : undefined;
    if (type) {
      token.tokenType = type;
      token.tokenTypeIdx = type.tokenTypeIdx ?? 0;
    }
  }
  return { tokens, comments: groups.comments };
}

export function endOf(token: IToken): number {
  return token.startOffset + token.image.length;
}
