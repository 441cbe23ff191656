import { isError, type Diagnostic, type Span } from "../../../compiler/index.js";
import { UcmcError, type Sources } from "../errors.js";
import type { Entry } from "./tree.js";

const SHOWN_OF_A_KIND = { error: 5, warning: 1 };

export interface Finding {
  code: string;
  message: string;
  /** The key, or the offset, that it is about. */
  at: Entry | number;
  hint?: string;
  /** Findings of one kind are counted after the first few. By default each is its own kind. */
  kind?: string;
  /** A second place, such as the rule that was broken. */
  also?: Diagnostic["labels"];
}

/** What is found wrong with one JSON file, gathered so that it can all be reported together. */
export class Report {
  private readonly kinds = new Map<string, { shown: Diagnostic[]; count: number }>();

  constructor(readonly file: string) {}

  error(finding: Finding): void {
    this.add("error", finding);
  }

  warn(finding: Finding): void {
    this.add("warning", finding);
  }

  get failed(): boolean {
    return this.diagnostics().some(isError);
  }

  span(at: Entry | number): Span {
    const { file } = this;
    return typeof at === "number"
      ? { file, start: at, end: at + 1 }
      : { file, start: at.at, end: at.at + at.key.length + 2 };
  }

  diagnostics(): Diagnostic[] {
    const all = [...this.kinds.values()].flatMap(({ shown, count }) =>
      shown.map((diagnostic, position) =>
        position === shown.length - 1 && count > shown.length
          ? { ...diagnostic, message: `${diagnostic.message} (and ${count - shown.length} more like it)` }
          : diagnostic,
      ),
    );
    return all.sort((a, b) => a.labels[0].span.start - b.labels[0].span.start);
  }

  private add(severity: Diagnostic["severity"], { code, message, at, hint, kind = message, also = [] }: Finding): void {
    // A file of nothing but mistakes must not fill the memory or the screen.
    const name = `${severity} ${code} ${this.kinds.size < 100 ? kind : ""}`;
    const group = this.kinds.get(name) ?? { shown: [], count: 0 };
    this.kinds.set(name, group);
    if (group.count++ < SHOWN_OF_A_KIND[severity]) {
      group.shown.push({ severity, code, message, labels: [{ span: this.span(at) }, ...also], hint });
    }
  }
}

export function throwIfAnyError(diagnostics: Diagnostic[], sources: Sources): void {
  if (diagnostics.some(isError)) throw new UcmcError(diagnostics, sources);
}
