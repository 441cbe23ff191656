import type * as lsp from "vscode-languageserver";
import type { Diagnostic } from "../grammar/diagnostic.js";
import { Converter } from "./convert.js";
import { unknownMembers } from "./features/instance.js";
import { canonical, type Analysis } from "./workspace.js";
import type { Session } from "./session.js";

/** Checking a whole file waits this long, so that a burst of edits, and a request right behind them, go first. */
const YIELD_MS = 3;

/** Keeps the editor's diagnostics current, for the open files and those that they import. */
export class Publisher {
  private readonly sent = new Map<string, string>();
  private pending?: { timer: ReturnType<typeof setTimeout>; edited?: string };

  constructor(
    private readonly connection: lsp.Connection,
    private readonly session: Pick<Session, "workspace" | "inspector" | "results" | "client">,
    private readonly documents: lsp.TextDocuments<{ uri: string; version: number }>,
    private readonly log: (error: unknown) => void,
  ) {}

  diagnosticsOf(analysis: Analysis): Diagnostic[] {
    const facts = this.session.inspector?.factsFor(analysis);
    const members = unknownMembers(analysis, facts);
    const isKnown = ({ labels }: Diagnostic): boolean =>
      members.some((member) => member.labels[0].span.start === labels[0].span.start);
    return [
      ...(this.session.results?.diagnosticsOf(analysis) ?? []),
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
    const { workspace, inspector, client } = this.session;
    const converter = new Converter(workspace, client);
    const byFile = new Map<string, Map<string, lsp.Diagnostic>>([...this.sent.keys()].map((file) => [file, new Map()]));
    // Two models may find the same in one import, or in one instance.
    const put = (file: string, found: lsp.Diagnostic): unknown =>
      byFile.set(file, (byFile.get(file) ?? new Map()).set(JSON.stringify(found), found));
    const listOf = (file: string): lsp.Diagnostic[] => [...(byFile.get(file)?.values() ?? [])];
    const watched = new Set([...workspace.watchedFiles.filter((file) => file === edited), ...workspace.watchedFiles]);
    const elsewhere: [string, lsp.Diagnostic][] = [];
    for (const file of watched) {
      const analysis = workspace.analyze(file);
      for (const found of inspector?.factsFor(analysis)?.inData ?? [])
        elsewhere.push([found.uri, converter.diagnosticAt(found.range, found.diagnostic)]);
      if (workspace.isImagined(file)) continue;
      const ofCompiler = new Set(analysis.program.diagnostics);
      this.diagnosticsOf(analysis).forEach((found) => {
        const place = found.labels[0].span.file;
        // An open import has an analysis of its own, which knows nothing of this model's instance or its solve.
        if (place === file) put(file, converter.diagnostic(found));
        else if (!watched.has(place) || !ofCompiler.has(found)) elsewhere.push([place, converter.diagnostic(found)]);
      });
      if (file === edited) this.send(file, listOf(file), true);
    }
    for (const [file, found] of elsewhere) put(file, found);
    for (const file of byFile.keys()) this.send(file, listOf(file), false);
  }

  private send(file: string, diagnostics: lsp.Diagnostic[], always: boolean): void {
    const text = JSON.stringify(diagnostics);
    if (!always && text === (this.sent.get(file) ?? "[]")) return;
    if (diagnostics.length > 0) this.sent.set(file, text);
    else this.sent.delete(file);
    // The editor knows an open file by its own spelling of the URI.
    const { uri = file, version } = this.documents.all().find((document) => canonical(document.uri) === file) ?? {};
    const takesVersion = this.session.client.textDocument?.publishDiagnostics?.versionSupport;
    this.connection
      .sendDiagnostics({ uri, version: takesVersion ? version : undefined, diagnostics })
      .catch(() => undefined);
  }
}
