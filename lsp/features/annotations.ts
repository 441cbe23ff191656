import type { AnySymbol } from "../../compiler/symbols.js";
import { unitOf } from "../../compiler/types.js";
import type { Span } from "../../grammar/source.js";
import { allStatements } from "../../grammar/walk.js";
import type { Analysis } from "../workspace.js";

const typeOfKind = {
  var: "variable",
  shared: "variable",
  let: "variable",
  option: "variable",
  binder: "parameter",
  field: "property",
  fn: "function",
  intrinsic: "function",
  entity: "class",
  set: "class",
  unit: "type",
  slot: "interface",
  component: "namespace",
  model: "namespace",
  top: "namespace",
  constraint: "method",
  cost: "method",
} satisfies Record<AnySymbol["kind"], string>;

export const TOKEN_TYPES = [...new Set(Object.values(typeOfKind))];
export const TOKEN_MODIFIERS = ["declaration", "readonly"];

export interface SemanticToken {
  span: Span;
  type: string;
  modifiers: string[];
}

/** In order. Data is `readonly`, so that it looks different from what the solver decides. */
export function semanticTokens({ program, file }: Analysis): SemanticToken[] {
  const tokens = new Map<number, SemanticToken>();
  for (const { span, symbol } of program.findings.references) {
    if (span.file !== file || span.end <= span.start) continue;
    const result = "signature" in symbol ? symbol.signature()?.result : undefined;
    const isConstant = symbol.kind === "intrinsic" && !symbol.usage.includes("(");
    const isData = isConstant || (result !== undefined && !(result.kind === "number" && result.linear));
    const modifiers = [
      symbol.span?.start === span.start && symbol.span.file === file && "declaration",
      isData && "readonly",
    ].filter((each) => each !== false);
    tokens.set(span.start, {
      span,
      type: symbol.name === "Time" ? "class" : isConstant ? "variable" : typeOfKind[symbol.kind],
      modifiers,
    });
  }
  return [...tokens.values()].sort((a, b) => a.span.start - b.span.start);
}

/** The unit of each `let` and each row, which the source leaves unsaid. */
export function inlayHints({ tree, program }: Analysis): { offset: number; label: string }[] {
  const types = new Map(program.findings.expressions.map(({ expr, type }) => [expr, type]));
  return allStatements(tree.statements).flatMap((node) => {
    if ((node.kind !== "let" && node.kind !== "constraint") || node.broken) return [];
    const parts = node.value.kind === "compare" && node.kind === "constraint" ? node.value.operands : [node.value];
    const unit = parts.map((part) => unitOf(types.get(part) ?? { kind: "error" })).find(Boolean);
    // A hint that repeats the unit just before it would only be in the way.
    if (!unit || tree.text.slice(node.span.start, node.span.end).endsWith(` ${unit}`)) return [];
    return [
      node.kind === "let"
        ? { offset: node.header.span.end, label: `: ${unit}` }
        : { offset: node.span.end, label: ` in ${unit}` },
    ];
  });
}
