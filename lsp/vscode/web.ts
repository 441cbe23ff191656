import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/browser";
import { setUp } from "./commands.js";

/** The standard library's file names, put in by the build. */
declare const LIBRARY_FILES: string[];
declare const Worker: new (url: string) => ConstructorParameters<typeof LanguageClient>[2];

const LIBRARY_SCHEME = "ucmc-stdlib";
let client: LanguageClient;

async function read(uri: vscode.Uri): Promise<string> {
  return new TextDecoder().decode(await vscode.workspace.fs.readFile(uri));
}

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const inside = (...parts: string[]): vscode.Uri => vscode.Uri.joinPath(context.extensionUri, ...parts);
  const library = await Promise.all(
    LIBRARY_FILES.map(
      async (name) => [`${LIBRARY_SCHEME}:/${name}`, await read(inside("server", "stdlib", name))] as const,
    ),
  );
  const server = new Worker(inside("web-server.js").toString(true));
  client = setUp(
    context,
    (options) =>
      new LanguageClient("ucmc", "ucmc", server, {
        ...options,
        initializationOptions: { ...options.initializationOptions, library },
      }),
  );
  const send = async (uri: vscode.Uri): Promise<void> =>
    client.sendNotification("ucmc/file", { uri: uri.toString(), text: await read(uri).catch(() => undefined) });
  client.onNotification("ucmc/wanted", ({ uri }: { uri: string }) => send(vscode.Uri.parse(uri)));
  await client.start();

  const watcher = vscode.workspace.createFileSystemWatcher("**/*.ucm");
  context.subscriptions.push(
    ...[watcher, watcher.onDidCreate(send), watcher.onDidChange(send), watcher.onDidDelete(send)],
    vscode.workspace.registerTextDocumentContentProvider(LIBRARY_SCHEME, {
      provideTextDocumentContent: (uri) => new Map<string, string>(library).get(`${LIBRARY_SCHEME}:${uri.path}`),
    }),
  );
  // Some hosts cannot search, and never answer. There the server knows only open files and their imports.
  void vscode.workspace.findFiles("**/*.ucm").then((found) => Promise.all(found.map(send)));
}

export function deactivate(): Promise<void> {
  return client.stop();
}
