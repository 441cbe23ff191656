import type { Span } from "./source.js";

export interface Label {
  span: Span;
  text?: string;
}

export interface Fix {
  title: string;
  edits: { span: Span; text: string }[];
}

/** One finding about a file, for the terminal and the editor alike. The first label is where it is. */
export interface Diagnostic {
  severity: "error" | "warning";
  code: string;
  message: string;
  labels: Label[];
  hint?: string;
  fix?: Fix;
}

export function isError(diagnostic: Diagnostic): boolean {
  return diagnostic.severity === "error";
}
