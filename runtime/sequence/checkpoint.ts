import { createHash } from "node:crypto";
import { appendFileSync, closeSync, existsSync, openSync, readSync, statSync, truncateSync } from "node:fs";
import { causeOf, refusal, shortPath } from "../errors.js";
import { writeText } from "../files/write.js";

const MARK = "ucmc checkpoint ";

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
    this.header =
      MARK +
      inputs.reduce((hash, input) => hash.update(`${input.length} ${input}`), createHash("sha256")).digest("hex");
  }

  /** Hands over each entry of an earlier run with the same inputs. Says whether the file was from other inputs. */
  resume(take: (entry: Entry) => void): boolean {
    let [kept, isOthers] = [0, false];
    for (const { line, end } of existsSync(this.path) ? linesOf(this.path) : []) {
      if (kept === 0 && !line.startsWith(MARK)) break;
      isOthers = kept === 0 && line !== this.header;
      if (isOthers) break;
      if (kept > 0) take(JSON.parse(line));
      kept = end;
    }
    if (kept === 0 && !isOthers && existsSync(this.path) && statSync(this.path).size > 0)
      throw refusal("unwritable", `${shortPath(this.path)} is not a checkpoint, so it is left alone`);
    // A kill may have cut the last line short.
    if (kept > 0) truncateSync(this.path, kept);
    else writeText(this.path, [`${this.header}\n`]);
    return isOthers;
  }

  add(entry: Entry): void {
    try {
      appendFileSync(this.path, `${JSON.stringify(entry)}\n`);
    } catch (error) {
      throw refusal("unwritable", `cannot write ${shortPath(this.path)}: ${causeOf(error)}`);
    }
  }
}
