// The server as a web worker. It cannot read files, so the extension sends the workspace's and any it asks for.
import { BrowserMessageReader, BrowserMessageWriter, createConnection } from "vscode-languageserver/browser";
import { followingLifecycle } from "./lifecycle.js";
import { serve } from "./server.js";
import { canonical } from "./workspace.js";

const port = globalThis as unknown as ConstructorParameters<typeof BrowserMessageReader>[0];
const writer = new BrowserMessageWriter(port);
const connection = createConnection(followingLifecycle(new BrowserMessageReader(port), writer), writer);
const saved = new Map<string, string>();

const asked = new Set<string>();

/** The answer comes later, as `ucmc/file`, and has everything checked again. */
function askFor(uri: string): { problem: string } {
  if (!asked.has(uri)) void connection.sendNotification("ucmc/wanted", { uri });
  asked.add(uri);
  return { problem: "there is no such file in the workspace" };
}

const refresh = serve(connection, ({ initializationOptions }) => {
  const library = new Map<string, string>(initializationOptions.library);
  const read = (uri: string): string | { problem: string } => library.get(uri) ?? saved.get(uri) ?? askFor(uri);
  return { files: { library: [...library.keys()], read, list: () => [...saved.keys()] } };
});

connection.onNotification("ucmc/file", ({ uri, text }: { uri: string; text?: string }) => {
  if (text === undefined) saved.delete(canonical(uri));
  else saved.set(canonical(uri), text);
  refresh();
});
