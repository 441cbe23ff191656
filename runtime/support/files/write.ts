import { randomBytes } from "node:crypto";
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { Gzip } from "fflate";
import { causeOf, errorCode, refusal, shortPath, type UcmcError } from "../errors.js";

export type Write = (bytes: Uint8Array) => void;

function cannotWrite(path: string, error: unknown): UcmcError {
  const cause = errorCode(error) === "ENOENT" ? "its folder does not exist" : causeOf(error);
  return refusal("unwritable", `cannot write ${shortPath(path)}: ${cause}`);
}

function draftPrefix(target: string): string {
  return `.${basename(target).slice(0, 50)}.${process.pid}.`;
}

/** Removes what a thread of this process left behind when it was ended while writing `path`. */
export function removeDrafts(path: string): void {
  const drafts = fs.existsSync(dirname(path))
    ? fs.readdirSync(dirname(path)).filter((name) => name.startsWith(draftPrefix(path)))
    : [];
  for (const name of drafts) fs.rmSync(join(dirname(path), name), { force: true });
}

/** Where to write first, and what to rename that to. A device or a pipe is written in place. */
function plan(path: string): { draft: string; target?: string; mode?: number } {
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory() || /[\\/]$/.test(path)) throw new Error("it is a folder");
  if (existing) fs.accessSync(path, fs.constants.W_OK);
  if (existing && !existing.isFile()) return { draft: path };
  const target = existing ? fs.realpathSync(path) : path;
  const draft = join(dirname(target), `${draftPrefix(target)}${randomBytes(4).toString("hex")}.part`);
  return { draft, target, mode: existing?.mode };
}

/** Finds out, before any long work, that `path` cannot be written. */
export function assertWritable(path: string): void {
  try {
    const { draft, target } = plan(path);
    if (target === undefined) return;
    fs.closeSync(fs.openSync(draft, "wx"));
    fs.rmSync(draft);
  } catch (error) {
    throw cannotWrite(path, error);
  }
}

export function makeFolder(path: string): void {
  try {
    fs.mkdirSync(path, { recursive: true });
  } catch (error) {
    throw refusal("unwritable", `cannot make the folder ${path}: ${causeOf(error)}`);
  }
}

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) {
    try {
      at += fs.writeSync(descriptor, bytes, at);
    } catch (error) {
      // A pipe whose reader is slow.
      if (errorCode(error) !== "EAGAIN") throw error;
    }
  }
}

/** Writes a file whole or not at all, gzipped if its name ends in `.gz`. `produce` may reuse its buffer. */
export function writeFile(
  path: string,
  produce: (write: Write) => void,
  { gzip: zipped = /\.gz$/i.test(path) } = {},
): void {
  const io = <Result>(call: () => Result): Result => {
    try {
      return call();
    } catch (error) {
      throw cannotWrite(path, error);
    }
  };
  const { draft, target, mode } = io(() => plan(path));
  const descriptor = io(() => fs.openSync(draft, target === undefined ? "w" : "wx", mode));
  const write: Write = (bytes) => io(() => writeAll(descriptor, bytes));
  try {
    try {
      const gzip = zipped ? new Gzip({ level: 3, mtime: 0 }, write) : undefined;
      produce(gzip ? (bytes): void => gzip.push(bytes) : write);
      gzip?.push(new Uint8Array(), true);
    } finally {
      io(() => fs.closeSync(descriptor));
    }
    if (target !== undefined) io(() => fs.renameSync(draft, target));
  } catch (error) {
    if (target !== undefined) fs.rmSync(draft, { force: true });
    throw error;
  }
}

/** Writes text that comes in pieces, so that no one string has to hold it all. */
export function writeText(path: string, pieces: Iterable<string>): void {
  writeFile(path, (write) => {
    let pending = "";
    for (const piece of pieces) {
      pending += piece;
      if (pending.length < 1 << 18) continue;
      write(Buffer.from(pending));
      pending = "";
    }
    write(Buffer.from(pending));
  });
}
