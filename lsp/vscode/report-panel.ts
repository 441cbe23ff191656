import * as vscode from "vscode";

const NO_SCHEDULE = `<!doctype html><meta http-equiv="Content-Security-Policy" content="default-src 'none'">
<p>The last solve found no schedule, so there is nothing to report. The Problems panel says why.</p>`;

/** One panel beside the source, with the report of the latest solve. */
export class ReportPanel implements vscode.Disposable {
  private panel?: vscode.WebviewPanel;
  private model = "";
  private staleModels: string[] = [];

  /** `locate` finds where a model declares a constraint. */
  constructor(private readonly locate: (model: string, constraint: string) => Promise<vscode.Location | undefined>) {}

  /** Without a report, a panel that shows the model's last one is emptied. */
  async show(model: string, report: string | undefined): Promise<void> {
    if (report === undefined && (!this.panel || model !== this.model)) return;
    const html =
      report === undefined
        ? NO_SCHEDULE
        : new TextDecoder().decode(await vscode.workspace.fs.readFile(vscode.Uri.parse(report)));
    this.model = model;
    const panel = (this.panel ??= this.open());
    panel.webview.html = html;
    panel.reveal(panel.viewColumn, true);
    this.markStale(this.staleModels);
  }

  markStale(models: string[]): void {
    this.staleModels = models;
    if (!this.panel) return;
    const isStale = models.includes(this.model);
    this.panel.title = `Report: ${vscode.Uri.parse(this.model).path.split("/").at(-1)}${isStale ? " (stale)" : ""}`;
    void this.panel.webview.postMessage({ isStale });
  }

  dispose(): void {
    this.panel?.dispose();
  }

  private open(): vscode.WebviewPanel {
    const place = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel("ucmc.report", "Report", place, {
      enableScripts: true,
      retainContextWhenHidden: true,
      localResourceRoots: [],
    });
    panel.onDidDispose(() => (this.panel = undefined));
    panel.webview.onDidReceiveMessage(async ({ constraint }: { constraint: string }) => {
      const found = await this.locate(this.model, constraint);
      if (!found) return void vscode.window.showWarningMessage("That constraint is no longer in the model.");
      const viewColumn = panel.viewColumn === vscode.ViewColumn.One ? vscode.ViewColumn.Beside : vscode.ViewColumn.One;
      await vscode.window.showTextDocument(found.uri, {
        viewColumn,
        selection: found.range.with({ end: found.range.start }),
      });
    });
    return panel;
  }
}
