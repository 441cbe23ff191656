import type { Diagnostic, Label } from "../grammar/diagnostic.js";
import { LineMap } from "../grammar/source.js";

export interface RenderOptions {
  /** The text of a file that a span names. */
  text(file: string): string | undefined;
  /** How to show a file's name. */
  name?(file: string): string;
  paint?(text: string, role: Diagnostic["severity"] | "frame"): string;
}

/** A minified file is one long line, of which only the part around the place is shown. */
const MAX_WIDTH = 140;

/** Control characters in a user's text must not reach the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => (character === "\t" ? " " : "\ufffd"));
}

function width(text: string): number {
  return [...text].length;
}

function underline(source: string, marks: { from: number; to: number; text?: string }[]): string[] {
  const rows = [""];
  for (const { from, to, text } of marks.toSorted((a, b) => a.from - b.from)) {
    const indent = width(source.slice(0, from));
    if (rows[rows.length - 1] !== "" && width(rows[rows.length - 1]) >= indent) rows.push("");
    const row = rows[rows.length - 1];
    const dashes = "─".repeat(Math.max(1, width(source.slice(from, to))));
    rows[rows.length - 1] = row + " ".repeat(indent - width(row)) + dashes + (text ? ` ${printable(text)}` : "");
  }
  return rows;
}

export function renderDiagnostics(diagnostics: Diagnostic[], options: RenderOptions): string {
  const paint = options.paint ?? ((text: string): string => text);
  const maps = new Map<string, LineMap | undefined>();
  const mapOf = (file: string): LineMap | undefined => {
    if (!maps.has(file)) {
      const text = options.text(file);
      maps.set(file, text === undefined ? undefined : new LineMap(text));
    }
    return maps.get(file);
  };
  const lineOf = ({ span }: Label): number => mapOf(span.file)?.position(span.start).line ?? 0;

  const render = ({ severity, code, message, labels, hint }: Diagnostic): string => {
    const gutter = " ".repeat(Math.max(2, ...labels.map((label) => String(lineOf(label)).length)));
    const lines = [`${paint(`${severity}[${code}]`, severity)}: ${printable(message)}`];
    const shown = new Set<Label>();
    for (const first of labels) {
      const { file, start } = first.span;
      const map = mapOf(file);
      if (shown.has(first)) continue;
      const name = printable(options.name?.(file) ?? file);
      if (!map) {
        lines.push(paint(`${gutter}┌ ${name}`, "frame"));
        continue;
      }
      const { line, column } = map.position(start);
      const together = labels.filter((label) => label.span.file === file && lineOf(label) === line);
      for (const label of together) shown.add(label);
      const skipped = column > MAX_WIDTH - 40 ? column - 41 : 0;
      const source = printable(map.lineText(line).slice(skipped, skipped + MAX_WIDTH));
      const origin = start - column + 1 + skipped;
      const marks = together.map(({ span, text }) => ({ from: span.start - origin, to: span.end - origin, text }));
      lines.push(
        paint(`${gutter}┌ ${name}:${line}:${column}`, "frame"),
        `${paint(`${String(line).padStart(gutter.length)}│`, "frame")} ${source}`,
        ...underline(
          source,
          marks.filter(({ from }) => from >= 0 && from <= source.length),
        ).map((row) => `${paint(`${gutter}│`, "frame")} ${paint(row, severity)}`),
      );
    }
    if (hint) lines.push(`${paint(`${gutter}=`, "frame")} ${printable(hint)}`);
    return lines.join("\n");
  };
  return diagnostics.map(render).join("\n\n");
}
