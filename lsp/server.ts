import * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import { execute } from "./commands.js";
import type { Engine } from "./engine.js";
import { Inspector } from "./inspector.js";
import { Publisher } from "./publisher.js";
import { answerRequests, asResponse, capabilitiesFor } from "./requests.js";
import type { Session } from "./session.js";
import { canonical, Workspace, type Files } from "./workspace.js";
import { registerForJson } from "./instance-requests.js";
import { OpenInstances, isJson } from "./instances.js";
import { Results } from "./results.js";

/** What differs between Node and a browser. */
export interface Platform {
  files: Files;
  engine?: Engine;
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

  let toldStale = "";
  /** Shows what an inspection, a solve or an edit has changed beyond the file that is being typed in. */
  const onNews = (): void => {
    if (isShutDown) return;
    session.publisher.publish();
    if (session.client.workspace?.codeLens?.refreshSupport)
      connection.sendRequest(lsp.CodeLensRefreshRequest.type).catch(log);
    const models = session.results?.staleModels ?? [];
    if (session.showsReports && models.join() !== toldStale)
      connection.sendNotification("ucmc/stale", { models }).catch(log);
    toldStale = models.join();
  };
  const refresh = (edited?: string): void => {
    if (isShutDown) return;
    session.instances?.findModels();
    session.publisher.publishSoon(edited);
    clearTimeout(inspecting);
    othersAreStale ||= edited === undefined || session.workspace.openFiles.length > 1;
    inspecting = setTimeout(() => {
      if (othersAreStale) askAgain();
      if ((session.results?.staleModels.join() ?? "") !== toldStale) onNews();
      session.inspector?.renew().catch(log);
    }, PAUSE_MS);
  };
  const filesChanged = (): void => {
    session.instances?.forgetSavedModels();
    refresh();
  };

  connection.onInitialize((params) => {
    const { files, engine } = platformFor(params);
    const workspace = new Workspace(files);
    const instances = engine && new OpenInstances(workspace, engine);
    const inspector = engine && instances && new Inspector(workspace, engine, instances, onNews);
    const results = instances && new Results(workspace, instances);
    const client = params.capabilities;
    const publisher = new Publisher(connection, { workspace, inspector, results, client }, documents, log);
    const options = params.initializationOptions ?? {};
    const parts = { workspace, library: files.library, publisher, engine, inspector, instances, results };
    session = {
      ...parts,
      client,
      showsReports: options.showsReports === true,
      appliesSchemas: options.appliesSchemas === true,
    };
    return { capabilities: capabilitiesFor(client), serverInfo: { name: "ucmc" } };
  });
  connection.onInitialized(() => {
    if (session.instances) registerForJson(connection, session.client).catch(log);
    if (!session.client.workspace?.didChangeWatchedFiles?.dynamicRegistration) return;
    connection.client
      .register(lsp.DidChangeWatchedFilesNotification.type, { watchers: [{ globPattern: "**/*.{ucm,json,gz,csv,m}" }] })
      .catch(log);
  });

  connection.onShutdown(() => {
    isShutDown = true;
    clearTimeout(inspecting);
    session.publisher.cancel();
  });

  documents.onDidChangeContent(({ document }) => {
    const uri = canonical(document.uri);
    (isJson(uri) ? session.instances : session.workspace)?.setText(uri, document.getText());
    refresh(isJson(uri) ? undefined : uri);
  });
  documents.onDidClose(({ document }) => {
    const uri = canonical(document.uri);
    if (isJson(uri)) session.instances?.setText(uri);
    else session.workspace.close(uri);
    refresh();
  });
  documents.onDidSave(filesChanged);
  connection.onDidChangeWatchedFiles(filesChanged);

  // `onExecuteCommand` would hide whether the client gave a token for progress.
  connection.onRequest(lsp.ExecuteCommandRequest.type, (params, token) =>
    execute(connection, session, params, token, onNews).catch(asResponse),
  );

  answerRequests(connection, () => session);
  documents.listen(connection);
  connection.listen();
  return refresh;
}
