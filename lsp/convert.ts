import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { AnySymbol } from "../compiler/symbols.js";
import type { Statement } from "../grammar/ast.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import type { Span } from "../grammar/source.js";
import type { Proposal } from "./features/completion.js";
import { headline } from "./features/describe.js";
import type { OutlineItem } from "./features/outline.js";
import type { Workspace } from "./workspace.js";

const { CompletionItemKind: Item, SymbolKind: Kind } = lsp;

const itemKinds: Partial<Record<AnySymbol["kind"] | NonNullable<Proposal["kind"]>, lsp.CompletionItemKind>> = {
  var: Item.Variable,
  shared: Item.Variable,
  let: Item.Constant,
  option: Item.Constant,
  binder: Item.TypeParameter,
  field: Item.Field,
  fn: Item.Function,
  intrinsic: Item.Function,
  entity: Item.Class,
  unit: Item.Unit,
  slot: Item.Interface,
  component: Item.Module,
  model: Item.Module,
  constraint: Item.Method,
  cost: Item.Method,
  snippet: Item.Snippet,
  keyword: Item.Keyword,
  member: Item.EnumMember,
};

const symbolKinds: Partial<Record<Statement["kind"], lsp.SymbolKind>> = {
  entity: Kind.Class,
  extend: Kind.Class,
  field: Kind.Field,
  parameter: Kind.Field,
  slot: Kind.Interface,
  component: Kind.Module,
  model: Kind.Namespace,
  var: Kind.Variable,
  shared: Kind.Variable,
  fn: Kind.Function,
  constraint: Kind.Method,
  cost: Kind.Operator,
  output: Kind.Key,
  unit: Kind.TypeParameter,
};

/** Turns the compiler's offsets into the protocol's positions, for the length of one request. */
export class Converter {
  private readonly documents = new Map<string, TextDocument>();

  constructor(private readonly workspace: Workspace) {}

  document(file: string): TextDocument {
    const document = this.documents.get(file) ?? TextDocument.create(file, "ucm", 0, this.workspace.text(file) ?? "");
    this.documents.set(file, document);
    return document;
  }

  range({ file, start, end }: Span): lsp.Range {
    // The top of a file needs no reading, and the file may be a large instance.
    if (end === 0) return lsp.Range.create(0, 0, 0, 0);
    return { start: this.document(file).positionAt(start), end: this.document(file).positionAt(end) };
  }

  location(span: Span): lsp.Location {
    return { uri: span.file, range: this.range(span) };
  }

  edit(edits: { span: Span; text: string }[]): lsp.WorkspaceEdit {
    const changes: Record<string, lsp.TextEdit[]> = {};
    for (const { span, text } of edits) (changes[span.file] ??= []).push({ range: this.range(span), newText: text });
    return { changes };
  }

  diagnostic({ severity, code, message, hint, labels: [first, ...others] }: Diagnostic): lsp.Diagnostic {
    return {
      range: this.range(first.span),
      severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
      code,
      source: "ucmc",
      message: hint ? `${message}\n${hint}` : message,
      relatedInformation: others.map(({ span, text }) => ({
        location: this.location(span),
        message: text ?? "see also",
      })),
    };
  }

  completion(
    { label, symbol, kind, snippet, rank = 1 }: Proposal,
    range: lsp.Range,
    takesSnippets: boolean,
  ): lsp.CompletionItem {
    const isSnippet = takesSnippets && snippet !== undefined;
    return {
      label,
      kind: itemKinds[kind ?? symbol?.kind ?? "keyword"],
      sortText: `${rank}${label}`,
      detail: symbol && headline(symbol),
      documentation: symbol?.doc,
      textEdit: { range, newText: isSnippet ? snippet : label },
      insertTextFormat: isSnippet ? lsp.InsertTextFormat.Snippet : undefined,
    };
  }

  symbolKind({ kind }: OutlineItem): lsp.SymbolKind {
    return symbolKinds[kind] ?? Kind.Constant;
  }

  documentSymbol(item: OutlineItem): lsp.DocumentSymbol {
    const { name, kind, span, nameSpan, children } = item;
    const ranges = { range: this.range(span), selectionRange: this.range(nameSpan) };
    return {
      name,
      detail: kind,
      kind: this.symbolKind(item),
      ...ranges,
      children: children.map((child) => this.documentSymbol(child)),
    };
  }
}
