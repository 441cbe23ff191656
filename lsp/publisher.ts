import type * as lsp from "vscode-languageserver";
import type { Diagnostic } from "../grammar/diagnostic.js";
import { Converter } from "./convert.js";
import { unknownMembers } from "./features/instance.js";
import type { Inspector } from "./inspector.js";
import { canonical, type Analysis, type Workspace } from "./workspace.js";

/** Checking a whole file waits this long, so that a burst of edits, and a request right behind them, go first. */
const YIELD_MS = 3;

/** Keeps the editor's diagnostics current, for the open files and those that they import. */
export class Publisher {
  private readonly sent = new Map<string, string>();
  private pending?: { timer: ReturnType<typeof setTimeout>; edited?: string };

  constructor(
    private readonly connection: lsp.Connection,
    private readonly workspace: Workspace,
    private readonly inspector: Inspector | undefined,
    private readonly documents: lsp.TextDocuments<{ uri: string; version: number }>,
    private readonly client: lsp.ClientCapabilities,
    private readonly log: (error: unknown) => void,
  ) {}

  diagnosticsOf(analysis: Analysis): Diagnostic[] {
    const facts = this.inspector?.factsFor(analysis);
    const members = unknownMembers(analysis, facts);
    const isKnown = ({ labels }: Diagnostic): boolean =>
      members.some((member) => member.labels[0].span.start === labels[0].span.start);
    return [
      ...analysis.program.diagnostics,
      ...members,
      ...(facts?.diagnostics.filter((found) => !isKnown(found)) ?? []),
    ].filter(({ labels }) => labels.length > 0);
  }

  publishSoon(edited?: string): void {
    clearTimeout(this.pending?.timer);
    const timer = setTimeout(() => {
      this.pending = undefined;
      try {
        this.publish(edited);
      } catch (error) {
        this.log(error);
      }
    }, YIELD_MS);
    this.pending = { timer, edited };
  }

  cancel(): void {
    clearTimeout(this.pending?.timer);
    this.pending = undefined;
  }

  /** Lets an answer that has just been worked out be sent first. */
  putOff(): void {
    if (this.pending) this.publishSoon(this.pending.edited);
  }

  /** `edited` goes first, and is sent even if nothing changed, as the editor may be waiting for its new version. */
  publish(edited?: string): void {
    const { workspace } = this;
    const converter = new Converter(workspace, this.client);
    const open = new Set([...workspace.openFiles.filter((file) => file === edited), ...workspace.openFiles]);
    const imported = new Map<string, Diagnostic[]>(
      [...this.sent.keys()].filter((file) => !open.has(file)).map((file) => [file, []]),
    );
    for (const file of open) {
      const all = this.diagnosticsOf(workspace.analyze(file));
      const placedIn = (other: string): Diagnostic[] => all.filter(({ labels }) => labels[0].span.file === other);
      this.send(
        file,
        placedIn(file).map((found) => converter.diagnostic(found)),
        file === edited,
      );
      for (const other of new Set(all.map(({ labels }) => labels[0].span.file)))
        if (!open.has(other)) imported.set(other, placedIn(other));
    }
    for (const [file, found] of imported)
      this.send(
        file,
        found.map((each) => converter.diagnostic(each)),
        false,
      );
  }

  private send(file: string, diagnostics: lsp.Diagnostic[], always: boolean): void {
    const text = JSON.stringify(diagnostics);
    if (!always && text === (this.sent.get(file) ?? "[]")) return;
    if (diagnostics.length > 0) this.sent.set(file, text);
    else this.sent.delete(file);
    // The editor knows an open file by its own spelling of the URI.
    const { uri = file, version } = this.documents.all().find((document) => canonical(document.uri) === file) ?? {};
    const takesVersion = this.client.textDocument?.publishDiagnostics?.versionSupport;
    this.connection
      .sendDiagnostics({ uri, version: takesVersion ? version : undefined, diagnostics })
      .catch(() => undefined);
  }
}
