import { createHash } from "node:crypto";
import { appendFileSync, closeSync, existsSync, openSync, readSync, statSync, truncateSync } from "node:fs";
import type { Model } from "../../model/model.js";
import { causeOf, refusal, shortPath } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";

const MARK = "ucmc checkpoint ";
const FORMAT = 2;
/** Its hash covered the library's text and path, so it matches no other release. Its entries have to be checked. */
const FIRST_FORMAT = /^ucmc checkpoint [0-9a-f]{64}$/;

export type Provenance = "none" | "same inputs" | "other inputs" | "unknown inputs";

/** Each whole line of a file, with the offset after it. A year of windows is too much for one string. */
function* linesOf(path: string): Generator<{ line: string; end: number }> {
  const descriptor = openSync(path, "r");
  try {
    let [pending, end] = [Buffer.alloc(0), 0];
    for (let chunk = Buffer.alloc(1 << 22), size; (size = readSync(descriptor, chunk)) > 0;) {
      pending = Buffer.concat([pending, chunk.subarray(0, size)]);
      for (let at; (at = pending.indexOf(10)) >= 0; pending = pending.subarray(at + 1))
        yield { line: pending.toString("utf8", 0, at), end: (end += at + 1) };
    }
  } finally {
    closeSync(descriptor);
  }
}

/** A file that gains a line for each finished window. It belongs to one run's inputs, and is ignored by any other. */
export class Checkpoint<Entry> {
  private readonly header: string;

  constructor(
    private readonly path: string,
    inputs: string[],
  ) {
    const hash = inputs.reduce((sum, input) => sum.update(`${input.length} ${input}`), createHash("sha256"));
    this.header = `${MARK}${FORMAT} ${hash.digest("hex")}`;
  }

  /** Hands over each entry of an earlier run, unless that is known to have had other inputs. */
  read(take: (entry: Entry) => void): Provenance {
    let provenance: Provenance = "none";
    let whole = 0;
    for (const { line, end } of existsSync(this.path) ? linesOf(this.path) : []) {
      if (provenance !== "none") take(JSON.parse(line));
      else if (line === this.header) provenance = "same inputs";
      else if (FIRST_FORMAT.test(line)) provenance = "unknown inputs";
      else if (line.startsWith(MARK)) return "other inputs";
      else break;
      whole = end;
    }
    if (provenance === "none" && existsSync(this.path) && statSync(this.path).size > 0)
      throw refusal("unwritable", `${shortPath(this.path)} is not a checkpoint, so it is left alone`);
    // A kill may have cut the last line short.
    if (whole > 0) truncateSync(this.path, whole);
    return provenance;
  }

  rewrite(entries: Entry[]): void {
    writeText(
      this.path,
      [this.header, ...entries.map((entry) => JSON.stringify(entry))].map((line) => `${line}\n`),
    );
  }

  add(entry: Entry): void {
    try {
      appendFileSync(this.path, `${JSON.stringify(entry)}\n`);
    } catch (error) {
      throw refusal("unwritable", `cannot write ${shortPath(this.path)}: ${causeOf(error)}`);
    }
  }
}

/** What tells a model from another. The library's text and all paths are left out, as an upgrade or a move changes them. */
export function identityOf({ ir }: Model): string {
  const library = new Set(ir.libraryFiles);
  const ownTexts = Object.entries(ir.sources).flatMap(([file, text]) => (library.has(file) ? [] : [text]));
  const options = ir.definitions.flatMap((each) => (each.kind === "option" ? [[each.name, each.value]] : []));
  const set = ir.entities.flatMap(({ fields }) =>
    fields.filter(({ ignoresFile }) => ignoresFile).map((field) => [field.name, field.default]),
  );
  return JSON.stringify([ir.name, ownTexts, ir.components.map(({ name }) => name), options, set]);
}
