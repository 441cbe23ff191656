import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { type Schemas, completeInstance, describeKey } from "./features/instance-keys.js";
import { standardModel } from "./features/model.js";
import type { Session } from "./session.js";
import { canonical } from "./workspace.js";

/** The files to which the VS Code extension gives a schema, as its manifest says. */
const HAS_SCHEMA = /\.instance\.json$|\/instances\//;

function contextOf(
  session: Session,
  { textDocument, position }: lsp.TextDocumentPositionParams,
): { document: TextDocument; offset: number; schemas: Schemas } | undefined {
  const { workspace, instances, inspector, engine, appliesSchemas } = session;
  const uri = canonical(textDocument.uri);
  const text = instances?.text(uri);
  const model = instances?.modelOf(uri);
  if (text === undefined || model === undefined || !engine) return undefined;
  const analysis = workspace.analyze(model);
  const { entities } = standardModel(analysis);
  const isCovered = appliesSchemas && (HAS_SCHEMA.test(uri) || /"\$schema"\s*:/.test(text));
  const schemas = {
    own: engine.schemaOf(inspector?.factsFor(analysis)?.entities ?? entities),
    known: isCovered ? engine.schemaOf(entities) : undefined,
  };
  const document = TextDocument.create(uri, "json", 0, text);
  return { document, offset: document.offsetAt(position), schemas };
}

export function completionInInstance(session: Session, params: lsp.TextDocumentPositionParams): lsp.CompletionItem[] {
  const context = contextOf(session, params);
  if (!context) return [];
  const { document, offset, schemas } = context;
  const { start, end, proposals } = completeInstance(document.getText(), offset, schemas);
  const range = { start: document.positionAt(start), end: document.positionAt(end) };
  return proposals.map(({ label, text, description }) => ({
    label,
    kind: lsp.CompletionItemKind.Property,
    documentation: description,
    textEdit: { range, newText: text },
  }));
}

export function hoverInInstance(session: Session, params: lsp.TextDocumentPositionParams): lsp.Hover | null {
  const context = contextOf(session, params);
  const value = context && describeKey(context.document.getText(), context.offset, context.schemas);
  return value ? { contents: { kind: lsp.MarkupKind.PlainText, value } } : null;
}

/** Asks a client that serves only `.ucm` files to send JSON too, for these few features and no others. */
export async function registerForJson(
  connection: lsp.Connection,
  { textDocument }: lsp.ClientCapabilities,
): Promise<void> {
  const documentSelector = ["json", "jsonc"].map((language) => ({ language, scheme: "file" }));
  if (!textDocument?.synchronization?.dynamicRegistration) return;
  const all = lsp.BulkRegistration.create();
  all.add(lsp.DidOpenTextDocumentNotification.type, { documentSelector });
  all.add(lsp.DidChangeTextDocumentNotification.type, {
    documentSelector,
    syncKind: lsp.TextDocumentSyncKind.Incremental,
  });
  all.add(lsp.DidCloseTextDocumentNotification.type, { documentSelector });
  if (textDocument.completion?.dynamicRegistration)
    all.add(lsp.CompletionRequest.type, { documentSelector, triggerCharacters: ['"'] });
  if (textDocument.hover?.dynamicRegistration) all.add(lsp.HoverRequest.type, { documentSelector });
  await connection.client.register(all);
}
