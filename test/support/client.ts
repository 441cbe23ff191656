import { spawn } from "node:child_process";
import { pathToFileURL } from "node:url";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";

const kinds = { valueSet: Array.from({ length: 26 }, (_, at) => at + 1) };
export const ALL_CAPABILITIES = {
  workspace: {
    ...Object.fromEntries(["codeLens", "inlayHint", "semanticTokens"].map((name) => [name, { refreshSupport: true }])),
    symbol: { symbolKind: kinds },
  },
  textDocument: {
    completion: { completionItem: { snippetSupport: true }, completionItemKind: kinds },
    hover: { contentFormat: ["markdown"] },
    signatureHelp: {
      signatureInformation: { documentationFormat: ["markdown"], parameterInformation: { labelOffsetSupport: true } },
    },
    documentSymbol: { hierarchicalDocumentSymbolSupport: true, symbolKind: kinds },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } }, isPreferredSupport: true },
    rename: { prepareSupport: true },
    publishDiagnostics: { relatedInformation: true, versionSupport: true },
  },
};

/** A bare client of a real server over stdio. `next(method, test)` waits for a notification. Null `capabilities` leave it uninitialized. */
export async function connect(program, folder, nodeFlags = [], capabilities = ALL_CAPABILITIES) {
  const child = spawn(process.execPath, [...nodeFlags, program, "lsp", "--stdio"], {
    cwd: folder,
    stdio: ["pipe", "pipe", "inherit", "ipc"],
  });
  const connection = createMessageConnection(
    new StreamMessageReader(child.stdout),
    new StreamMessageWriter(child.stdin),
  );
  const waiting = new Set();
  const deliver = (method, params) => waiting.forEach((waiter) => waiter(method, params));
  connection.onNotification(deliver);
  connection.onUnhandledProgress((params) => deliver("$/progress", params));
  connection.onRequest((method, params) => deliver(method, params) ?? null);
  connection.listen();
  if (capabilities) {
    await connection.sendRequest("initialize", { processId: null, rootUri: pathToFileURL(folder).href, capabilities });
    await connection.sendNotification("initialized", {});
  }
  let version = 1;
  return {
    child,
    request: (...args) => connection.sendRequest(...args),
    notify: (...args) => connection.sendNotification(...args),
    next: (wanted, test = () => true) =>
      new Promise((resolve) => {
        const waiter = (method, params) =>
          method === wanted && test(params) && waiting.delete(waiter) && resolve(params);
        waiting.add(waiter);
      }),
    open: (uri, text) =>
      connection.sendNotification("textDocument/didOpen", { textDocument: { uri, text, version, languageId: "ucm" } }),
    change: (uri, change) =>
      connection.sendNotification("textDocument/didChange", {
        textDocument: { uri, version: ++version },
        contentChanges: [change],
      }),
    close: async () => {
      await connection.sendRequest("shutdown");
      const exited = new Promise((resolve) => child.once("exit", resolve));
      await connection.sendNotification("exit");
      return exited.finally(() => connection.dispose());
    },
  };
}
