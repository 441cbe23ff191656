import pc from "picocolors";
import type { Diagnostic } from "../compiler/index.js";
import { printable } from "../compiler/render.js";
import { formatDiagnostics, withoutPasswords, type Sources } from "../runtime/support/errors.js";

function colorsFor(stream: NodeJS.WriteStream): ReturnType<typeof pc.createColors> {
  return pc.createColors(stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== "dumb");
}

/** For results, on standard output. */
export const style = colorsFor(process.stdout);
const noteStyle = colorsFor(process.stderr);

/** Whether one line of standard error can be rewritten in place. */
export const isLive = process.stderr.isTTY === true && process.env.TERM !== "dumb";
let liveLineShown = false;

export function showLiveLine(text: string): void {
  process.stderr.write(`\r${printable(text).slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  liveLineShown = true;
}

function clearLiveLine(): void {
  if (liveLineShown) process.stderr.write("\r\x1b[K");
  liveLineShown = false;
}

export function print(...lines: string[]): void {
  clearLiveLine();
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

/** Progress and warnings. */
export function note(text: string): void {
  clearLiveLine();
  process.stderr.write(`${withoutPasswords(text)}\n`);
}

export function renderFor(stream: "stdout" | "stderr", diagnostics: Diagnostic[], sources: Sources): string {
  const { red, yellow, dim, bold } = stream === "stdout" ? style : noteStyle;
  return formatDiagnostics(diagnostics, sources, (text, role) =>
    role === "frame" ? dim(text) : bold((role === "error" ? red : yellow)(text)),
  );
}

export function noteDiagnostics(diagnostics: Diagnostic[], sources: Sources = new Map()): void {
  if (diagnostics.length > 0) note(`${renderFor("stderr", diagnostics, sources)}\n`);
}
