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
  set: Item.Enum,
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
  set: Kind.Array,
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

/** Turns the compiler's offsets into the protocol's positions, for one request, in forms that the client takes. */
export class Converter {
  private readonly documents = new Map<string, TextDocument>();

  constructor(
    private readonly workspace: Workspace,
    private readonly client: lsp.ClientCapabilities,
  ) {}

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

  diagnostic(found: Diagnostic): lsp.Diagnostic {
    return this.diagnosticAt(this.range(found.labels[0].span), { ...found, labels: found.labels.slice(1) });
  }

  /** All its labels are related places. */
  diagnosticAt(range: lsp.Range, { severity, code, message, hint, labels: others }: Diagnostic): lsp.Diagnostic {
    return {
      range,
      severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
      code,
      source: "ucmc",
      message: hint ? `${message}\n${hint}` : message,
      relatedInformation: this.client.textDocument?.publishDiagnostics?.relatedInformation
        ? others.map(({ span, text }) => ({ location: this.location(span), message: text ?? "see also" }))
        : undefined,
    };
  }

  markup(markdown: string, formats: lsp.MarkupKind[] = []): lsp.MarkupContent {
    if (formats.includes(lsp.MarkupKind.Markdown)) return { kind: lsp.MarkupKind.Markdown, value: markdown };
    const value = markdown
      .replace(/^`{3,}.*\n?/gm, "")
      .replace(/\\([^\w\s])/g, "$1")
      .trim();
    return { kind: lsp.MarkupKind.PlainText, value };
  }

  completion({ label, symbol, kind, snippet, rank = 1 }: Proposal, range: lsp.Range): lsp.CompletionItem {
    const { completionItem, completionItemKind } = this.client.textDocument?.completion ?? {};
    const itemKind = itemKinds[kind ?? symbol?.kind ?? "keyword"] ?? Item.Text;
    const isSnippet = completionItem?.snippetSupport && snippet !== undefined;
    return {
      label,
      // A client that lists no kinds knows only those of the first version of the protocol.
      kind: completionItemKind?.valueSet || itemKind <= Item.Reference ? itemKind : Item.Value,
      sortText: `${rank}${label}`,
      detail: symbol && headline(symbol),
      documentation: symbol?.doc,
      textEdit: { range, newText: isSnippet ? snippet : label },
      insertTextFormat: isSnippet ? lsp.InsertTextFormat.Snippet : undefined,
    };
  }

  private symbolKind({ kind }: OutlineItem, known?: lsp.SymbolKind[]): lsp.SymbolKind {
    const symbolKind = symbolKinds[kind] ?? Kind.Constant;
    return known || symbolKind <= Kind.Array ? symbolKind : Kind.Constant;
  }

  symbolInformation(
    item: OutlineItem,
    containerName: string | undefined,
    known?: lsp.SymbolKind[],
  ): lsp.SymbolInformation {
    return {
      name: item.name,
      kind: this.symbolKind(item, known),
      containerName,
      location: this.location(item.nameSpan),
    };
  }

  outline(items: OutlineItem[]): lsp.DocumentSymbol[] | lsp.SymbolInformation[] {
    const { hierarchicalDocumentSymbolSupport, symbolKind } = this.client.textDocument?.documentSymbol ?? {};
    if (hierarchicalDocumentSymbolSupport) return items.map((item) => this.documentSymbol(item));
    const flat = (item: OutlineItem, container?: string): lsp.SymbolInformation[] => [
      this.symbolInformation(item, container, symbolKind?.valueSet),
      ...item.children.flatMap((child) => flat(child, item.name)),
    ];
    return items.flatMap((item) => flat(item));
  }

  private documentSymbol(item: OutlineItem): lsp.DocumentSymbol {
    const { name, kind, span, nameSpan, children } = item;
    const ranges = { range: this.range(span), selectionRange: this.range(nameSpan) };
    return {
      name,
      detail: kind,
      kind: this.symbolKind(item, this.client.textDocument?.documentSymbol?.symbolKind?.valueSet),
      ...ranges,
      children: children.map((child) => this.documentSymbol(child)),
    };
  }
}
