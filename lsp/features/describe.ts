import { fieldIndices, indicesText } from "../../compiler/check/access.js";
import { declarationText } from "../../compiler/check/fillers.js";
import type { AnySymbol, FieldSymbol, Index } from "../../compiler/symbols.js";
import { typeText } from "../../compiler/types.js";
import { unitText } from "../../compiler/units.js";
import { code, defaultText } from "../../runtime/views/doc/outline.js";
import { markdownInline } from "../../runtime/views/doc/render.js";

export function indicesOf(symbol: AnySymbol): Index[] {
  if (symbol.kind === "field") return fieldIndices(symbol);
  if ("indices" in symbol) return symbol.indices();
  return "signature" in symbol ? (symbol.signature()?.indices ?? []) : [];
}

function fieldText({ name, type, ir }: FieldSymbol): string {
  const holder = { one: "", list: "list of ", set: "set of ", map: `map of ${ir.keyEntity} to ` }[ir.shape];
  return `${name}${ir.series ? "[Time]" : ""}: ${holder}${ir.writtenUnit ?? typeText(type)}`;
}

/** One line, as it would be declared. */
export function headline(symbol: AnySymbol): string {
  const { kind, name } = symbol;
  switch (kind) {
    case "binder":
      return `${name}: ${typeText(symbol.type)}`;
    case "field":
      return symbol.entity.node ? `${symbol.entity.name}.${fieldText(symbol)}` : `parameter ${fieldText(symbol)}`;
    case "intrinsic":
      return symbol.usage;
    case "unit": {
      const text = unitText(symbol.resolve()?.unit ?? {});
      return `unit ${name}${symbol.span && text !== name ? ` = ${text}` : ""}`;
    }
    case "constraint":
    case "cost":
      return `${kind} ${name}${indicesText(symbol.indices())}`;
    case "slot":
      return `slot ${name}${symbol.needs.length > 0 ? ` needs ${symbol.needs.map((slot) => slot.name).join(", ")}` : ""}`;
    case "component":
    case "model":
    case "top":
      return `${kind} ${name}${symbol.fills ? ` fills ${symbol.fills.name}` : ""}${symbol.parent ? ` extends ${symbol.parent.name}` : ""}`;
    case "entity":
      return `entity ${name}`;
    default:
      return declarationText(symbol);
  }
}

function facts(symbol: AnySymbol): string | undefined {
  if (symbol.kind === "field") {
    const { key, default: given } = symbol.ir;
    const fallback = given ? `Default: ${defaultText(symbol.ir)}.` : "Required.";
    return `JSON key ${code(key)} in ${code(symbol.entity.node?.section.text ?? "Parameters")}. ${fallback}`;
  }
  if (symbol.kind === "entity") return `JSON section ${code(symbol.node?.section.text ?? "")}.`;
  if (symbol.kind === "slot" && symbol.provides.size > 0)
    return `Provides ${[...symbol.provides.keys()].map(code).join(", ")}.`;
  if ("signature" in symbol && typeof symbol.declaredBy === "object")
    return `Provided by the slot ${code(symbol.declaredBy.name)}.`;
  return "owner" in symbol && symbol.owner.name ? `In ${code(symbol.owner.name)}.` : undefined;
}

/** Markdown, in which a user's text is only text. */
export function documentation(symbol: AnySymbol): string {
  return markdownInline([symbol.doc, facts(symbol)].filter(Boolean).join("\n\n"));
}

export function codeBlock(language: string, text: string): string {
  return `\`\`\`${language}\n${text.replaceAll("```", "'''")}\n\`\`\``;
}
