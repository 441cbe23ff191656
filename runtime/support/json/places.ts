import type { Diagnostic } from "../../../compiler/index.js";

type Label = Diagnostic["labels"][number];

/** The places of a tree that was not read from one JSON file. Its `at` numbers are marks that are handed out here. */
export class Places {
  readonly sources = new Map<string, string>();
  private readonly labels: (() => Label)[];

  /** Mark 0 is the file, or the folder, as a whole. */
  constructor(file: string) {
    this.labels = [(): Label => ({ span: { file, start: 0, end: 0 } })];
  }

  /** Few marks are ever shown, so a label is worked out only then. */
  mark(label: () => Label): number {
    return this.labels.push(label) - 1;
  }

  label(mark: number): Label {
    return this.labels[mark]();
  }
}
