import type * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { setUp } from "./commands.js";

let client: LanguageClient;

/** The server is the one inside the extension. No setting can name another, so a workspace cannot run a program. */
export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = {
    module: context.asAbsolutePath("server/dist/cli.js"),
    args: ["lsp"],
    transport: TransportKind.stdio,
  };
  client = setUp(context, (options) => new LanguageClient("ucmc", "ucmc", server, options));
  await client.start();
}

export function deactivate(): Promise<void> {
  return client.stop();
}
