import type { Statement } from "../../grammar/ast.js";
import type { AnySymbol } from "../../compiler/symbols.js";
import { typeText } from "../../compiler/types.js";
import type { Span } from "../../grammar/source.js";
import type { Analysis } from "../workspace.js";
import { codeBlock, documentation, headline, indicesOf } from "./describe.js";
import { statementKeys, type InstanceFacts } from "./instance.js";
import { lexemesBefore, openBracket, referenceAt, statementsAt } from "./locate.js";
import { markdownInline } from "../../runtime/views/doc/render.js";

export function hover(
  analysis: Analysis,
  offset: number,
  facts?: InstanceFacts,
  answerFor?: (symbol: AnySymbol, statement?: Statement) => string | undefined,
): { span: Span; markdown: string } | undefined {
  const reference = referenceAt(analysis, offset);
  if (!reference) return undefined;
  const { span, symbol } = reference;
  const declaration = statementsAt(analysis.tree.statements, offset).at(-1);
  const statement = symbol.kind === "constraint" ? declaration : undefined;
  const example = statement && facts?.rows?.get(statementKeys(analysis.tree).get(statement) ?? "")?.example;
  const answer = answerFor?.(symbol, declaration);
  // A replacement has the name of the row that it replaces, but not its documentation.
  const isReplacement =
    declaration &&
    "replaces" in declaration &&
    declaration.replaces &&
    declaration.header.name.span.start === span.start;
  const about = isReplacement ? markdownInline(declaration.doc ?? "") : documentation(symbol);
  const parts = [codeBlock("ucm", headline(symbol)), about, answer ?? (example && codeBlock("text", example))];
  return { span, markdown: parts.filter(Boolean).join("\n\n") };
}

export interface SignatureHelp {
  label: string;
  /** Where each index stands in the label. */
  parameters: [number, number][];
  active: number;
  documentation: string;
}

export function signatureHelp(analysis: Analysis, offset: number): SignatureHelp | undefined {
  const lexemes = lexemesBefore(analysis.tree.text, offset);
  const bracket = openBracket(lexemes);
  const name = bracket && lexemes[bracket.position - 1];
  const symbol = name && /^\w/.test(name.text) ? referenceAt(analysis, name.start)?.symbol : undefined;
  if (!bracket || !symbol) return undefined;
  const isCall = symbol.kind === "fn" || symbol.kind === "intrinsic";
  const parts =
    symbol.kind === "intrinsic"
      ? (/\((.*)\)/.exec(symbol.usage)?.[1].split(", ") ?? [])
      : indicesOf(symbol).map((index) => (index.name ? `${index.name}: ` : "") + typeText(index.type));
  if (parts.length === 0) return undefined;
  let end = symbol.name.length - 1;
  const parameters = parts.map((part): [number, number] => [end + 2, (end += part.length + 2)]);
  const label = `${symbol.name}${isCall ? "(" : "["}${parts.join(", ")}${isCall ? ")" : "]"}`;
  return {
    label,
    parameters,
    active: Math.min(bracket.commas, parts.length - 1),
    documentation: documentation(symbol),
  };
}
