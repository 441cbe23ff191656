import * as lsp from "vscode-languageserver";
import { format } from "../grammar/format.js";
import { COMMANDS } from "./commands.js";
import { Converter } from "./convert.js";
import { inlayHints, semanticTokens, TOKEN_MODIFIERS, TOKEN_TYPES } from "./features/annotations.js";
import { complete } from "./features/completion.js";
import { hover, signatureHelp } from "./features/hover.js";
import { instanceDirectives, lenses, type InstanceFacts } from "./features/instance.js";
import { definition, implementations, references } from "./features/navigation.js";
import { foldingRanges, outline, workspaceSymbols } from "./features/outline.js";
import { Refused, rename, renameable } from "./features/rename.js";
import type { Session } from "./session.js";
import { canonical, type Analysis } from "./workspace.js";
import { completionInInstance, hoverInInstance } from "./instance-requests.js";
import { isJson } from "./instances.js";

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  completionProvider: { triggerCharacters: [".", "[", '"'] },
  signatureHelpProvider: { triggerCharacters: ["[", "(", ","] },
  hoverProvider: true,
  definitionProvider: true,
  implementationProvider: true,
  referencesProvider: true,
  documentSymbolProvider: true,
  workspaceSymbolProvider: true,
  foldingRangeProvider: true,
  inlayHintProvider: true,
  documentFormattingProvider: true,

  codeLensProvider: {},

  semanticTokensProvider: { legend: { tokenTypes: TOKEN_TYPES, tokenModifiers: TOKEN_MODIFIERS }, full: true },
  executeCommandProvider: { commands: Object.values(COMMANDS) },
};

export function capabilitiesFor({ textDocument }: lsp.ClientCapabilities): lsp.ServerCapabilities {
  return {
    ...CAPABILITIES,
    renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    codeActionProvider: textDocument?.codeAction?.codeActionLiteralSupport
      ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] }
      : false,
  };
}

export function asResponse(error: unknown): never {
  throw error instanceof Refused ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, error.message) : error;
}

interface Context {
  analysis: Analysis;
  offset: number;
  convert: Converter;
  facts?: InstanceFacts;
}

/** Connects each request about a file to the function that answers it. */
export function answerRequests(connection: lsp.Connection, session: () => Session): void {
  const about =
    <Params extends { textDocument: { uri: string }; position?: lsp.Position }, Result>(
      answer: (context: Context, params: Params) => Result,
      { isLocal = false } = {},
    ) =>
    (params: Params): Result | null => {
      if (isJson(params.textDocument.uri)) return null;
      const { workspace, inspector, publisher, client } = session();
      const file = canonical(params.textDocument.uri);
      const convert = new Converter(workspace, client);
      const offset = params.position ? convert.document(file).offsetAt(params.position) : 0;
      const analysis = isLocal ? workspace.analyzeAround(file, offset) : workspace.analyze(file);
      try {
        return answer({ analysis, offset, convert, facts: inspector?.factsFor(analysis) }, params);
      } catch (error) {
        return asResponse(error);
      } finally {
        if (isLocal) publisher.putOff();
      }
    };
  const declared = (): lsp.TextDocumentClientCapabilities => session().client.textDocument ?? {};

  const completion = about(
    ({ analysis, offset, convert, facts }) => {
      const { start, end, proposals } = complete(analysis, offset, facts);
      const range = convert.range({ file: analysis.file, start, end });
      return proposals.map((proposal) => convert.completion(proposal, range));
    },
    { isLocal: true },
  );
  const hovering = about(({ analysis, offset, convert, facts }) => {
    const found = hover(analysis, offset, facts, (symbol, statement) =>
      session().results?.answerFor(analysis.file, symbol, statement),
    );
    return found
      ? {
          range: convert.range(found.span),
          contents: convert.markup(found.markdown, declared().hover?.contentFormat),
        }
      : null;
  });
  connection.onCompletion((params) =>
    isJson(params.textDocument.uri) ? completionInInstance(session(), params) : completion(params),
  );
  connection.onHover((params) =>
    isJson(params.textDocument.uri) ? hoverInInstance(session(), params) : hovering(params),
  );
  connection.onSignatureHelp(
    about(({ analysis, offset, convert }) => {
      const { documentationFormat, parameterInformation } = declared().signatureHelp?.signatureInformation ?? {};
      const help = signatureHelp(analysis, offset);
      const signature = help && {
        label: help.label,
        documentation: convert.markup(help.documentation, documentationFormat),
        parameters: help.parameters.map((offsets) => ({
          label: parameterInformation?.labelOffsetSupport ? offsets : help.label.slice(...offsets),
        })),
      };
      return signature ? { signatures: [signature], activeSignature: 0, activeParameter: help.active } : null;
    }),
  );
  connection.onDefinition(
    about(({ analysis, offset, convert }) =>
      [definition(analysis, offset) ?? []].flat().map((span) => convert.location(span)),
    ),
  );
  connection.onImplementation(
    about(({ analysis, offset, convert }) =>
      implementations(session().workspace, analysis, offset).map((span) => convert.location(span)),
    ),
  );
  connection.onReferences(
    about(({ analysis, offset, convert }, { context }) =>
      references(session().workspace, analysis, offset, context.includeDeclaration).map((span) =>
        convert.location(span),
      ),
    ),
  );
  connection.onPrepareRename(
    about(({ analysis, offset, convert }) => convert.range(renameable(session().workspace, analysis, offset))),
  );
  connection.onRenameRequest(
    about(({ analysis, offset, convert }, { newName }) =>
      convert.edit(rename(session().workspace, analysis, offset, newName).map((span) => ({ span, text: newName }))),
    ),
  );
  connection.onCodeAction(
    about(({ analysis, convert }, { range }) => {
      if (!declared().codeAction?.codeActionLiteralSupport) return [];
      const [from, to] = [range.start, range.end].map((position) => convert.document(analysis.file).offsetAt(position));
      return session()
        .publisher.diagnosticsOf(analysis)
        .flatMap((found): lsp.CodeAction[] => {
          const { fix, labels } = found;
          if (!fix || !labels.some(({ span }) => span.file === analysis.file && span.start <= to && from <= span.end))
            return [];
          const title = fix.title[0].toUpperCase() + fix.title.slice(1);
          return [
            {
              title,
              kind: lsp.CodeActionKind.QuickFix,
              isPreferred: declared().codeAction?.isPreferredSupport ? true : undefined,
              diagnostics: [convert.diagnostic(found)],
              edit: convert.edit(fix.edits),
            },
          ];
        });
    }),
  );
  connection.onDocumentFormatting(
    about(({ analysis: { tree, file }, convert }) => {
      const text = format(tree) ?? tree.text;
      return text === tree.text
        ? []
        : [{ range: convert.range({ file, start: 0, end: tree.text.length }), newText: text }];
    }),
  );
  connection.onDocumentSymbol(about(({ analysis, convert }) => convert.outline(outline(analysis.tree.statements))));
  connection.onFoldingRanges(about(({ analysis }) => foldingRanges(analysis.tree)));
  connection.onWorkspaceSymbol(({ query }) => {
    const { workspace, library, client } = session();
    const convert = new Converter(workspace, client);
    return workspaceSymbols(workspace, library, query).map((item) =>
      convert.symbolInformation(item, item.container, client.workspace?.symbol?.symbolKind?.valueSet),
    );
  });
  connection.onCodeLens(
    about(({ analysis, convert, facts }) => {
      const { inspector, results } = session();
      const directive = inspector && instanceDirectives(analysis.tree).at(0);
      const outcome = results?.outcomeOf(analysis.file);
      const actions = [
        { title: "Solve", command: COMMANDS.solve },
        { title: "Compile to MPS", command: COMMANDS.compile },
        ...(outcome?.report ? [{ title: "Report", command: COMMANDS.report }] : []),
        ...(outcome ? [{ title: outcome.headline, command: "" }] : []),
      ];
      return [
        ...(directive
          ? actions.map((action) => ({
              range: convert.range(directive.span),
              command: { ...action, arguments: [analysis.file] },
            }))
          : []),
        ...[...lenses(analysis, facts), ...(results?.lenses(analysis) ?? [])].map(({ span, title }) => ({
          range: convert.range({ ...span, end: span.start }),
          command: { title, command: "" },
        })),
      ];
    }),
  );
  connection.languages.inlayHint.on(
    about(({ analysis, convert }, { range }): lsp.InlayHint[] =>
      inlayHints(analysis)
        .map(({ offset, label }): lsp.InlayHint => ({
          position: convert.document(analysis.file).positionAt(offset),
          label,
          kind: lsp.InlayHintKind.Type,
        }))
        .filter(({ position }) => position.line >= range.start.line && position.line <= range.end.line),
    ),
  );
  connection.onRequest(
    lsp.SemanticTokensRequest.type,
    about(({ analysis, convert }) => {
      const builder = new lsp.SemanticTokensBuilder();
      for (const { span, type, modifiers } of semanticTokens(analysis)) {
        const { line, character } = convert.range(span).start;
        const bits = modifiers.reduce((sum, modifier) => sum | (1 << TOKEN_MODIFIERS.indexOf(modifier)), 0);
        builder.push(line, character, span.end - span.start, TOKEN_TYPES.indexOf(type), bits);
      }
      return builder.build();
    }),
  );
}
