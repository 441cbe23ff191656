import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { COMMANDS, execute } from "./commands.js";
import type { Engine } from "./engine.js";
import { Inspector } from "./inspector.js";
import { Publisher } from "./publisher.js";
import { answerRequests, asResponse, capabilitiesFor } from "./requests.js";
import { canonical, Workspace, type Files } from "./workspace.js";

/** What differs between Node and a browser. */
export interface Platform {
  files: Files;
  engine?: Engine;
}

export interface Session {
  workspace: Workspace;
  library: string[];
  publisher: Publisher;
  engine?: Engine;
  inspector?: Inspector;
  client: lsp.ClientCapabilities;
  /** The client shows what a command reports, so the server need not. */
  showsReports: boolean;
}

/** Building a model on its instance waits for a pause in the typing. */
const PAUSE_MS = 400;

/** Serves one editor. Gives the function to call when files have changed outside it. */
export function serve(connection: lsp.Connection, platformFor: (params: lsp.InitializeParams) => Platform): () => void {
  const documents = new lsp.TextDocuments(TextDocument);
  let session: Session;
  let isShutDown = false;
  let inspecting: ReturnType<typeof setTimeout> | undefined;
  const log = (error: unknown): void =>
    connection.console.error(error instanceof Error ? error.message : String(error));

  /** An editor asks again only about the file that is edited, and not about those that import it. */
  let othersAreStale = false;
  const askAgain = (): void => {
    othersAreStale = false;
    const { inlayHint, semanticTokens } = session.client.workspace ?? {};
    if (inlayHint?.refreshSupport) connection.sendRequest(lsp.InlayHintRefreshRequest.type).catch(log);
    if (semanticTokens?.refreshSupport) connection.sendRequest(lsp.SemanticTokensRefreshRequest.type).catch(log);
  };

  const refresh = (edited?: string): void => {
    if (isShutDown) return;
    session.publisher.publishSoon(edited);
    clearTimeout(inspecting);
    othersAreStale ||= edited === undefined || session.workspace.openFiles.length > 1;
    inspecting = setTimeout(() => {
      if (othersAreStale) askAgain();
      session.inspector?.renew().catch(log);
    }, PAUSE_MS);
  };

  connection.onInitialize((params) => {
    const { files, engine } = platformFor(params);
    const workspace = new Workspace(files);
    const onNews = (): void => {
      if (isShutDown) return;
      session.publisher.publish();
      if (params.capabilities.workspace?.codeLens?.refreshSupport)
        connection.sendRequest(lsp.CodeLensRefreshRequest.type).catch(log);
    };
    const inspector = engine && new Inspector(workspace, engine, onNews);
    const publisher = new Publisher(connection, workspace, inspector, documents, params.capabilities, log);
    const showsReports = params.initializationOptions?.showsReports === true;
    session = {
      workspace,
      library: files.library,
      publisher,
      engine,
      inspector,
      client: params.capabilities,
      showsReports,
    };
    return { capabilities: capabilitiesFor(params.capabilities), serverInfo: { name: "ucmc" } };
  });
  connection.onInitialized(() => {
    if (!session.client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    connection.client
      .register(lsp.DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*.{ucm,json,gz}" }] })
      .catch(log);
  });

  connection.onShutdown(() => {
    isShutDown = true;
    clearTimeout(inspecting);
    session.publisher.cancel();
  });

  documents.onDidChangeContent(({ document }) => {
    session.workspace.setText(canonical(document.uri), document.getText());
    refresh(canonical(document.uri));
  });
  documents.onDidClose(({ document }) => {
    session.workspace.close(canonical(document.uri));
    refresh();
  });
  documents.onDidSave(() => refresh());
  connection.onDidChangeWatchedFiles(() => refresh());

  // `onExecuteCommand` would hide whether the client gave a token for progress.
  connection.onRequest(
    lsp.ExecuteCommandRequest.type,
    async ({ command, arguments: [uri, output] = [], workDoneToken }, token) => {
      if (!Object.values(COMMANDS).includes(command))
        throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, `There is no command ${JSON.stringify(command)}.`);
      if (typeof uri !== "string")
        throw new lsp.ResponseError(lsp.ErrorCodes.InvalidParams, "The first argument must be the URI of a model.");
      const own = workDoneToken === undefined ? await connection.window.createWorkDoneProgress() : undefined;
      const progress = own ?? connection.window.attachWorkDoneProgress(workDoneToken);
      const analysis = session.workspace.analyze(canonical(uri));
      const target = typeof output === "string" ? canonical(output) : undefined;
      const result = await execute(
        command,
        analysis,
        target,
        session.engine,
        progress,
        own ? [token, own.token] : [token],
      ).catch(asResponse);
      if (typeof result !== "string" && !session.showsReports) {
        await connection.sendNotification(lsp.ShowMessageNotification.type, {
          type: result.ok ? lsp.MessageType.Info : lsp.MessageType.Warning,
          message: result.message,
        });
      }
      return result;
    },
  );

  answerRequests(connection, () => session);
  documents.listen(connection);
  connection.listen();
  return refresh;
}
