import { closeSync, fstatSync, openSync, readdirSync, readSync, statSync } from "node:fs";
import { causeOf, refusal, shortPath } from "../errors.js";
import { LIMITS } from "../limits.js";
import { decode, tooLarge } from "./decode.js";

/** Reads in pieces, as a pipe or a device has no size to check beforehand. */
function readBytes(path: string, limit: number): Uint8Array {
  const descriptor = openSync(path, "r");
  try {
    const known = fstatSync(descriptor).size;
    const chunks: Buffer[] = [];
    for (let size = 0; Math.max(known, size) <= limit;) {
      const chunk = Buffer.allocUnsafe(Math.max(known - size, 1 << 16));
      const count = readSync(descriptor, chunk);
      if (count === 0) return chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
      chunks.push(chunk.subarray(0, count));
      size += count;
    }
    throw tooLarge(limit);
  } finally {
    closeSync(descriptor);
  }
}

/** `onlyFiles` refuses a pipe or a device, on which a reader that must stay responsive could wait for ever. */
export function tryReadText(path: string, limit: number, onlyFiles = false): string | { problem: string } {
  try {
    if (onlyFiles && !statSync(path).isFile()) return { problem: "it is not a file" };
    return decode(readBytes(path, limit), limit);
  } catch (error) {
    return { problem: causeOf(error) };
  }
}

export function readText(path: string, limit = LIMITS.dataBytes, onlyFiles = false): string {
  const text = tryReadText(path, limit, onlyFiles);
  if (typeof text !== "string") throw refusal("unreadable", `cannot read ${shortPath(path)}: ${text.problem}`);
  return text;
}

/** The names in a folder, in order. */
export function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    throw refusal("unreadable", `cannot read ${shortPath(folder)}: ${causeOf(error)}`);
  }
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
