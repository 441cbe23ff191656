import * as vscode from "vscode";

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
export async function chooseInstance(document: vscode.TextDocument): Promise<boolean> {
  const found = await vscode.workspace.findFiles(
    "**/*.{json,json.gz}",
    "{**/node_modules/**,**/.*/**,**/*.solution.json,**/*.schema.json}",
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

export function namesInstance(document: vscode.TextDocument): boolean {
  return document
    .getText()
    .split("\n")
    .some((line) => DIRECTIVE.test(line));
}
