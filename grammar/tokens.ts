import { createToken, Lexer, type TokenType } from "chevrotain";

function category(name: string): TokenType {
  return createToken({ name, pattern: Lexer.NA });
}

/** Any word, reserved or not. A field may be named by one. */
export const Word = category("Word");
/** A word that may name something. */
export const Name = category("Name");
export const Comparison = category("Comparison");
export const Additive = category("Additive");
export const Multiplicative = category("Multiplicative");
export const Accumulate = category("Accumulate");

export const Identifier = createToken({
  name: "Identifier",
  pattern: /[A-Za-z_][A-Za-z0-9_]*/,
  categories: [Word, Name],
});

export const reservedWords = [
  ...["import", "entity", "component", "model", "use", "for", "in", "where", "if", "then", "else", "and", "or"],
  ...["not", "let", "fn", "var", "first_stage", "constraint", "lazy", "cost", "output", "require", "fix", "drop"],
  ...["replace", "true", "false", "inf", "none"],
] as const;

/** These are keywords only where the grammar looks for them, so `for unit in ThermalUnit` is allowed. */
export const contextualWords = [
  ...["unit", "option", "parameter", "extend", "shared", "builtin", "slot", "provides", "needs", "fills"],
  ...["extends", "expect", "from", "default", "before", "of"],
] as const;

export type Keyword = (typeof reservedWords)[number] | (typeof contextualWords)[number];

function keywordEntry(word: string, categories: TokenType[]): [string, TokenType] {
  return [word, createToken({ name: `Keyword_${word}`, label: `\`${word}\``, pattern: Lexer.NA, categories })];
}

export const keyword = Object.fromEntries([
  ...reservedWords.map((word) => keywordEntry(word, [Word])),
  ...contextualWords.map((word) => keywordEntry(word, [Word, Name])),
]) as Record<Keyword, TokenType>;

const marks: TokenType[] = [];

function mark(text: string, categories: TokenType[] = []): TokenType {
  const type = createToken({ name: `Mark${marks.length}`, label: `\`${text}\``, pattern: text, categories });
  marks.push(type);
  return type;
}

// Longer marks come first, as the lexer takes the first that matches.
for (const text of ["<=", ">=", "!="]) mark(text, [Comparison]);
export const EqualEqual = mark("==", [Comparison]);
for (const text of ["+=", "-="]) mark(text, [Accumulate]);
export const DotDot = mark("..");
for (const text of ["<", ">"]) mark(text, [Comparison]);
mark("+", [Additive]);
export const Minus = mark("-", [Additive]);
mark("*", [Multiplicative]);
export const Slash = mark("/", [Multiplicative]);
export const Caret = mark("^");
export const Equal = mark("=");
export const Dot = mark(".");
export const Comma = mark(",");
export const Colon = mark(":");
export const LParen = mark("(");
export const RParen = mark(")");
export const LBracket = mark("[");
export const RBracket = mark("]");
export const LBrace = mark("{");
export const RBrace = mark("}");

/** The word `mod` between two operands. Anywhere else it is a name. */
export const Mod = createToken({ name: "Mod", label: "`mod`", pattern: Lexer.NA, categories: [Multiplicative] });

export const NumberLiteral = createToken({
  name: "Number",
  label: "a number",
  pattern: /\d+(?:_\d{3})*(?:\.\d+)?(?:[eE][+-]?\d+)?/,
});
/** The closing quote is optional so that half-written text is still one token. */
export const TextLiteral = createToken({
  name: "Text",
  label: "text in double quotes",
  pattern: /"[^"\\\r\n]*(?:\\[^\r\n][^"\\\r\n]*){0,500}"?/,
});

const Space = createToken({ name: "Space", pattern: /\s+/, group: Lexer.SKIPPED, line_breaks: true });
const Comment = createToken({ name: "Comment", pattern: /\/\/[^\r\n]*/, group: "comments" });
/** Whatever nothing else matches, so that the parser reports it in its place. */
export const Stray = category("Stray");

const lexed = [Space, Comment, Identifier, NumberLiteral, TextLiteral, ...marks];

export const vocabulary: TokenType[] = [
  ...lexed,
  Stray,
  Mod,
  ...Object.values(keyword),
  ...[Word, Name, Comparison, Additive, Multiplicative, Accumulate],
];

export const lexer = new Lexer(lexed, { positionTracking: "onlyStart", skipValidations: true });
