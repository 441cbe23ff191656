import * as vscode from "vscode";
import { WorkDoneProgress, type BaseLanguageClient, type LanguageClientOptions } from "vscode-languageclient";
import type { JobReport } from "../engine.js";

const PREVIEW_SCHEME = "ucmc-preview";
const DIRECTIVE = /^\s*\/\/\s*instance:/;

function relativePath(from: vscode.Uri, to: vscode.Uri): string {
  const [folder, file] = [from.path.split("/").slice(0, -1), to.path.split("/")];
  const shared = folder.findIndex((part, at) => part !== file[at]);
  const common = shared < 0 ? folder.length : shared;
  return [...folder.slice(common).map(() => ".."), ...file.slice(common)].join("/");
}

/** One file comes first, as typing a name and pressing Enter picks nothing from a list with ticks. */
async function pickFiles(files: vscode.QuickPickItem[]): Promise<vscode.QuickPickItem[] | undefined> {
  const several = { label: "Several scenarios…", alwaysShow: true };
  const chosen = await vscode.window.showQuickPick([...files, several], { placeHolder: "Choose an instance" });
  if (chosen !== several) return chosen && [chosen];
  return vscode.window.showQuickPick(files, { canPickMany: true, placeHolder: "Tick one file for each scenario" });
}

/** Writes the choice into the file, where every editor and every colleague finds it. Says whether one was made. */
async function chooseInstance(document: vscode.TextDocument): Promise<boolean> {
  const found = await vscode.workspace.findFiles(
    "**/*.{json,json.gz}",
    "{**/node_modules/**,**/.*/**,**/*.solution.json}",
    2000,
  );
  const items = found
    .map((uri) => ({ label: relativePath(document.uri, uri) }))
    .sort((a, b) => a.label.localeCompare(b.label));
  if (items.length === 0) {
    void vscode.window.showWarningMessage("There is no JSON file to choose. Open a folder that has an instance.");
    return false;
  }
  const chosen = await pickFiles(items);
  if (!chosen?.length) return false;
  const edit = new vscode.WorkspaceEdit();
  for (let line = 0; line < document.lineCount; line++) {
    if (DIRECTIVE.test(document.lineAt(line).text))
      edit.delete(document.uri, document.lineAt(line).rangeIncludingLineBreak);
  }
  edit.insert(document.uri, new vscode.Position(0, 0), chosen.map(({ label }) => `// instance: ${label}\n`).join(""));
  return vscode.workspace.applyEdit(edit);
}

async function useSchema({ extensionUri }: vscode.ExtensionContext, { uri }: vscode.TextDocument): Promise<void> {
  // A copy in the workspace outlives this version of the extension.
  const folder = vscode.workspace.getWorkspaceFolder(uri);
  if (!folder) return void vscode.window.showWarningMessage("Open the file's folder first.");
  const url = "./.vscode/ucmc-instance.schema.json";
  await vscode.workspace.fs.writeFile(
    vscode.Uri.joinPath(folder.uri, url),
    await vscode.workspace.fs.readFile(vscode.Uri.joinPath(extensionUri, "instance.schema.json")),
  );
  const settings = vscode.workspace.getConfiguration("json", uri);
  const schemas = settings.inspect<unknown[]>("schemas")?.workspaceFolderValue ?? [];
  await settings.update(
    "schemas",
    [...schemas, { fileMatch: [`/${vscode.workspace.asRelativePath(uri, false)}`], url }],
    vscode.ConfigurationTarget.WorkspaceFolder,
  );
}

async function showReport(channel: vscode.OutputChannel, { ok, message, details, output }: JobReport): Promise<void> {
  channel.appendLine([message, ...details.map((line) => `  ${line}`)].join("\n"));
  const buttons = [...(output ? ["Open"] : []), ...(details.length > 0 ? ["Details"] : [])];
  // A notification makes links of brackets, which a name in the message may have.
  const choice = await (ok ? vscode.window.showInformationMessage : vscode.window.showWarningMessage)(
    message.replaceAll("](", "] ("),
    ...buttons,
  );
  if (choice === "Details") channel.show();
  if (choice === "Open" && output) await vscode.window.showTextDocument(vscode.Uri.parse(output));
}

/** Registers the commands, and gives the options for a client whose server carries them out. */
export function setUp(context: vscode.ExtensionContext, client: () => BaseLanguageClient): LanguageClientOptions {
  const channel = vscode.window.createOutputChannel("ucmc results");
  const ask = <Result>(command: string, args: unknown[], title: string): Thenable<Result | undefined> =>
    vscode.window.withProgress(
      { location: vscode.ProgressLocation.Notification, title, cancellable: true },
      async (progress, token) => {
        const workDoneToken = `${command} ${Date.now()}`;
        const listening = client().onProgress(WorkDoneProgress.type, workDoneToken, (step) =>
          progress.report({ message: step.message }),
        );
        try {
          return await client().sendRequest<Result>(
            "workspace/executeCommand",
            { command, arguments: args, workDoneToken },
            token,
          );
        } catch (error) {
          void vscode.window.showErrorMessage((error as Error).message);
          return undefined;
        } finally {
          listening.dispose();
        }
      },
    );
  const runJob = async (command: string, args: unknown[]): Promise<void> => {
    const report = await ask<JobReport>(command, args, command.endsWith("solve") ? "Solving" : "Compiling");
    if (report) void showReport(channel, report);
  };
  const withInstance = (command: string) => async (document: vscode.TextDocument) => {
    const hasInstance = document
      .getText()
      .split("\n")
      .some((line) => DIRECTIVE.test(line));
    if (hasInstance || (await chooseInstance(document))) await runJob(command, [document.uri.toString()]);
  };

  const previews = new Map<string, string>();
  const changed = new vscode.EventEmitter<vscode.Uri>();
  const preview = async ({ uri }: vscode.TextDocument): Promise<void> => {
    const markdown = await ask<string>("ucmc.server.preview", [uri.toString()], "Typesetting");
    if (markdown === undefined) return;
    const page = vscode.Uri.from({ scheme: PREVIEW_SCHEME, path: `${uri.path}.md` });
    previews.set(page.path, markdown);
    changed.fire(page);
    await vscode.commands.executeCommand("markdown.showPreviewToSide", page);
  };

  const commands: Record<string, (document: vscode.TextDocument) => Promise<unknown>> = {
    chooseInstance,
    preview,
    solve: withInstance("ucmc.server.solve"),
    compile: withInstance("ucmc.server.compile"),
    useSchema: (document) => useSchema(context, document),
  };
  for (const [name, run] of Object.entries(commands)) {
    context.subscriptions.push(
      vscode.commands.registerCommand(
        `ucmc.${name}`,
        () => vscode.window.activeTextEditor && run(vscode.window.activeTextEditor.document),
      ),
    );
  }
  context.subscriptions.push(
    channel,
    vscode.workspace.registerTextDocumentContentProvider(PREVIEW_SCHEME, {
      onDidChange: changed.event,
      provideTextDocumentContent: ({ path }) => previews.get(path) ?? "",
    }),
  );
  return {
    documentSelector: [{ language: "ucm" }],
    initializationOptions: { showsReports: true },
    middleware: { executeCommand: runJob },
  };
}
