import * as vscode from "vscode";

const SCHEME = "ucmc-preview";
/** The preview follows after this pause in the typing. */
const PAUSE_MS = 400;

/** Shows models as mathematics, and keeps them current. `typeset` rejects while a model has errors. */
export class Previews implements vscode.Disposable {
  /** By the model's URI. */
  private readonly pages = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly subscriptions: vscode.Disposable[];
  private timer?: ReturnType<typeof setTimeout>;

  constructor(private readonly typeset: (model: string) => Promise<string>) {
    this.subscriptions = [
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
        onDidChange: this.changed.event,
        provideTextDocumentContent: ({ query }) => this.pages.get(query) ?? "",
      }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => document.languageId === "ucm" && this.renewSoon()),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.pages.delete(uri.toString())),
    ];
  }

  async show({ uri }: vscode.TextDocument): Promise<void> {
    await this.renew(uri.toString());
    await vscode.commands.executeCommand("markdown.showPreviewToSide", pageOf(uri.toString()));
  }

  dispose(): void {
    clearTimeout(this.timer);
    for (const subscription of this.subscriptions) subscription.dispose();
  }

  /** Any model may import the file that was edited. One with errors keeps its last page. */
  private renewSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(
      () => [...this.pages.keys()].forEach((model) => this.renew(model).catch(() => undefined)),
      PAUSE_MS,
    );
  }

  private async renew(model: string): Promise<void> {
    this.pages.set(model, await this.typeset(model));
    this.changed.fire(pageOf(model));
  }
}

function pageOf(model: string): vscode.Uri {
  return vscode.Uri.from({ scheme: SCHEME, path: `${vscode.Uri.parse(model).path}.md`, query: model });
}
