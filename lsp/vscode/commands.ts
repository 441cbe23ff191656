import * as vscode from "vscode";
import {
  WorkDoneProgress,
  type BaseLanguageClient,
  type LanguageClientOptions,
  type Location,
} from "vscode-languageclient";
import type { JobReport } from "../engine.js";

import { chooseInstance, namesInstance } from "./choose-instance.js";
import { Previews } from "./preview.js";
import { ReportPanel } from "./report-panel.js";

async function useSchema({ extensionUri }: vscode.ExtensionContext, { uri }: vscode.TextDocument): Promise<void> {
  // A copy in the workspace outlives this version of the extension.
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  if (!folder) return void vscode.window.showWarningMessage("Open the file's folder first.");
  const url = "./.vscode/ucmc-instance.schema.json";
  await vscode.workspace.fs.writeFile(
    vscode.Uri.joinPath(folder.uri, url),
    await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, "open.schema.json")),
  );
  const settings = vscode.workspace.getConfiguration("json", uri);
  const schemas = settings.inspect<unknown[]>("schemas")?.workspaceFolderValue ?? [];
  await settings.update(
    "schemas",
    [...schemas, { fileMatch: [`/${vscode.workspace.asRelativePath(uri, false)}`], url }],
    vscode.ConfigurationTarget.WorkspaceFolder,
  );
}

async function notify(
  channel: vscode.OutputChannel,
  { ok, hasWarnings, message, details, output }: JobReport,
): Promise<void> {
  channel.appendLine([message, ...details.map((line) => `  ${line}`)].join("\n"));
  const buttons = [...(output ? ["Open"] : []), ...(details.length > 0 ? ["Details"] : [])];
  // A notification makes links of brackets, which a name in the message may have.
  const choice = await (ok && !hasWarnings ? vscode.window.showInformationMessage : vscode.window.showWarningMessage)(
    message.replaceAll("](", "] ("),
    ...buttons,
  );
  if (choice === "Details") channel.show();
  if (choice === "Open" && output) await vscode.window.showTextDocument(vscode.Uri.parse(output));
}

/** Runs a long command with its progress in a notification, from which it can be cancelled. */
function withProgress(
  client: BaseLanguageClient,
  command: string,
  args: unknown[],
  title: string,
): Thenable<JobReport> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Notification, title, cancellable: true },
    async (progress, token) => {
      const workDoneToken = `${command} ${Date.now()}`;
      const listening = client.onProgress(WorkDoneProgress.type, workDoneToken, (step) =>
        progress.report({ message: step.message }),
      );
      return client
        .sendRequest<JobReport>("workspace/executeCommand", { command, arguments: args, workDoneToken }, token)
        .finally(() => listening.dispose());
    },
  );
}

function showError(error: unknown): void {
  void vscode.window.showErrorMessage((error as Error).message);
}

/** Makes the client, and registers the commands that its server carries out. */
export function setUp<Client extends BaseLanguageClient>(
  context: vscode.ExtensionContext,
  clientWith: (options: LanguageClientOptions) => Client,
): Client {
  const client: Client = clientWith({
    documentSelector: [{ language: "ucm" }],
    initializationOptions: { showsReports: true, appliesSchemas: true },
    middleware: { executeCommand: (command, args) => run(command, args).catch(showError) },
  });
  const ask = <Result>(command: string, args: unknown[]): Promise<Result> =>
    client.sendRequest<Result>("workspace/executeCommand", { command, arguments: args });
  const channel = vscode.window.createOutputChannel("ucmc results");
  const previews = new Previews((model) => ask("ucmc.server.preview", [model]));
  const panel = new ReportPanel(async (...args) => {
    const found = await ask<Location | null>("ucmc.server.locate", args);
    return found ? client.protocol2CodeConverter.asLocation(found) : undefined;
  });
  client.onNotification("ucmc/stale", ({ models }: { models: string[] }) => panel.markStale(models));

  const run = async (command: string, args: unknown[]): Promise<unknown> => {
    const model = String(args[0]);
    if (command === "ucmc.server.report") return panel.show(model, await ask<string>(command, args));
    const isSolve = command === "ucmc.server.solve";
    if (!isSolve && command !== "ucmc.server.compile") return ask(command, args);
    const report = await withProgress(client, command, args, isSolve ? "Solving" : "Compiling");
    void notify(channel, report);
    if (isSolve) await panel.show(model, report.report);
    return report;
  };
  const withInstance = (command: string) => async (document: vscode.TextDocument) => {
    if (namesInstance(document) || (await chooseInstance(document))) await run(command, [document.uri.toString()]);
  };
  const commands: Record<string, (document: vscode.TextDocument) => Promise<unknown>> = {
    chooseInstance,
    preview: (document) => previews.show(document),
    solve: withInstance("ucmc.server.solve"),
    compile: withInstance("ucmc.server.compile"),
    useSchema: (document) => useSchema(context, document),
  };
  for (const [name, action] of Object.entries(commands)) {
    const onActive = (): unknown =>
      vscode.window.activeTextEditor && action(vscode.window.activeTextEditor.document).catch(showError);
    context.subscriptions.push(vscode.commands.registerCommand(`ucmc.${name}`, onActive));
  }
  context.subscriptions.push(channel, previews, panel);
  return client;
}
