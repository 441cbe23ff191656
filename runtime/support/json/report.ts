import { type Diagnostic, isError } from "../../../compiler/index.js";
import { type Sources, UcmcError } from "../errors.js";
import { Places } from "./places.js";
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

/** What is found wrong with one file of data, gathered so that it can all be reported together. */
export class Report {
  private readonly kinds = new Map<string, { shown: Diagnostic[]; count: number }>();

  constructor(
    readonly file: string,
    readonly places?: Places,
  ) {}

  error(finding: Finding): void {
    this.add("error", finding);
  }

  warn(finding: Finding): void {
    this.add("warning", finding);
  }

  get failed(): boolean {
    return this.diagnostics().some(isError);
  }

  label(at: Entry | number): Diagnostic["labels"][number] {
    const { file, places } = this;
    const start = typeof at === "number" ? at : at.at;
    const length = typeof at === "number" ? 1 : (at.writtenKey ?? at.key).length + 2;
    return places?.label(start) ?? { span: { file, start, end: start + length } };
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
      group.shown.push({ severity, code, message, labels: [this.label(at), ...also], hint });
    }
  }
}

export function throwIfAnyError(diagnostics: Diagnostic[], sources: Sources): void {
  if (diagnostics.some(isError)) throw new UcmcError(diagnostics, sources);
}
