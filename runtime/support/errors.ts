import { relative } from "node:path";
import { renderDiagnostics, type Diagnostic, type RenderOptions } from "../../compiler/index.js";

/** The text of the files that some diagnostics point into, by name. */
export type Sources = ReadonlyMap<string, string>;

/** A path as the user would type it here. */
export function shortPath(file: string): string {
  const fromHere = relative(process.cwd(), file);
  return fromHere !== "" && fromHere.length < file.length ? fromHere : file;
}

export function formatDiagnostics(diagnostics: Diagnostic[], sources: Sources, paint?: RenderOptions["paint"]): string {
  return renderDiagnostics(diagnostics, { text: (file) => sources.get(file), name: shortPath, paint });
}

/** Input that cannot be used, or work that cannot be done. Its message is ready to show. */
export class UcmcError extends Error {
  override readonly name = "UcmcError";

  constructor(
    readonly diagnostics: Diagnostic[],
    readonly sources: Sources = new Map(),
  ) {
    super(formatDiagnostics(diagnostics, sources));
    // A file's whole text has no place in a log of the error.
    Object.defineProperty(this, "sources", { enumerable: false });
  }
}

/** An error that has no place in a file. */
export function refusal(code: string, message: string, hint?: string): UcmcError {
  return new UcmcError([{ severity: "error", code, message, labels: [], hint }]);
}

export function warning(code: string, message: string, hint?: string): Diagnostic {
  return { severity: "warning", code, message, labels: [], hint };
}

const systemCauses = new Map([
  ["ENOENT", "there is no such file or folder"],
  ["ENOTDIR", "a part of the path is not a folder"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
  ["EROFS", "the disk is read-only"],
  ["ENOSPC", "the disk is full"],
  ["EDQUOT", "the disk quota is used up"],
  ["EFBIG", "the file would be larger than is allowed"],
  ["EPIPE", "the reader has gone away"],
  ["ENAMETOOLONG", "the name is too long"],
]);

export function errorCode(error: unknown): string {
  return error instanceof Error && "code" in error ? String(error.code) : "";
}

/** Why a call failed, in plain words. */
export function causeOf(error: unknown): string {
  return systemCauses.get(errorCode(error)) ?? (error instanceof Error ? error.message : String(error));
}

/** Text in which no URL shows a user or a password. */
export function withoutPasswords(text: string): string {
  return text.replace(/([a-z]+:\/\/)\S*@/gi, "$1").replace(/([?&]password=)[^\s&']*/gi, "$1...");
}

/** The first finding of each kind at each place, where many solves of one model would repeat them. */
export function distinctFindings(findings: Diagnostic[]): Diagnostic[] {
  const keys = findings.map(({ code, labels }) => JSON.stringify([code, labels]));
  return findings.filter((_, at) => keys.indexOf(keys[at]) === at);
}
