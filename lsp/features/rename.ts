import { URI, Utils } from "vscode-uri";
import { isError } from "../../grammar/diagnostic.js";
import type { Span } from "../../grammar/source.js";
import { tokenize } from "../../grammar/tokenize.js";
import { reservedWords } from "../../grammar/tokens.js";
import type { Analysis, Workspace } from "../workspace.js";
import { referenceAt, touches } from "./locate.js";
import { analysesSeeing, originOf, references } from "./navigation.js";

/** A request that is refused, with the reason for the user. */
export class Refused extends Error {}

/** The name under the cursor, if it is the user's to rename. */
export function renameable(workspace: Workspace, analysis: Analysis, offset: number): Span {
  const reference = referenceAt(analysis, offset);
  if (!reference) throw new Refused("There is no name here.");
  const origin = originOf(reference.symbol);
  if (!origin || workspace.isLibrary(origin.file))
    throw new Refused(`\`${reference.symbol.name}\` belongs to the standard library, so it cannot be renamed.`);
  return reference.span;
}

export function withEdits(text: string, edits: { span: Span; text: string }[]): string {
  return edits
    .toSorted((a, b) => b.span.start - a.span.start)
    .reduce((whole, edit) => whole.slice(0, edit.span.start) + edit.text + whole.slice(edit.span.end), text);
}

/** Which uses mean the same thing, and how many errors there are. A safe rename changes neither. */
function meaningOf({ program }: Analysis): string {
  const numbers = new Map<unknown, number>();
  const uses = program.findings.references.map(
    ({ symbol }) => numbers.get(symbol) ?? numbers.set(symbol, numbers.size).size - 1,
  );
  return `${program.diagnostics.filter(isError).length} ${uses.join()}`;
}

/** A file in which `name` stands in text that a syntax error has kept from the checker. */
function fileWithUnreadUse({ program }: Analysis, name: string): string | undefined {
  return [...program.trees.values()].find(({ file, text, diagnostics }) => {
    if (diagnostics.length === 0) return false;
    const read = program.findings.references.filter(({ span }) => span.file === file);
    return tokenize(text).tokens.some(
      ({ image, startOffset }) => image === name && !read.some(({ span }) => touches(span, file, startOffset)),
    );
  })?.file;
}

/** The places to put `name`. */
export function rename(workspace: Workspace, analysis: Analysis, offset: number, name: string): Span[] {
  renameable(workspace, analysis, offset);
  const { symbol } = referenceAt(analysis, offset) as NonNullable<ReturnType<typeof referenceAt>>;
  const words = symbol.kind === "component" ? name.split(".") : [name];
  if (!words.every((word) => /^[A-Za-z_]\w*$/.test(word) && !reservedWords.some((reserved) => reserved === word))) {
    throw new Refused(`\`${name}\` cannot be a name.`);
  }
  const spans = references(workspace, analysis, offset);
  const edited = new Map(
    [...new Set(spans.map(({ file }) => file))].map((file) => {
      const edits = spans.filter((span) => span.file === file).map((span) => ({ span, text: name }));
      return [file, withEdits(workspace.text(file) ?? "", edits)];
    }),
  );
  for (const before of analysesSeeing(workspace, originOf(symbol)?.file ?? "", analysis)) {
    const unread = fileWithUnreadUse(before, symbol.name.split(".").at(-1) ?? "");
    if (unread !== undefined)
      throw new Refused(
        `A syntax error in ${Utils.basename(URI.parse(unread))} hides a use of \`${symbol.name}\`. Mend that first.`,
      );
    if (meaningOf(workspace.analyze(before.file, edited)) !== meaningOf(before))
      throw new Refused(`\`${name}\` is already in use where \`${symbol.name}\` is.`);
  }
  return spans;
}
