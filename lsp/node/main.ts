import { readdirSync } from "node:fs";
import { join } from "node:path";
import {
  createConnection,
  StreamMessageReader,
  StreamMessageWriter,
  type InitializeParams,
} from "vscode-languageserver/node";
import { URI } from "vscode-uri";
import { libraryFiles } from "../../runtime/model/model.js";
import { tryReadText } from "../../runtime/support/files/read.js";
import { LIMITS } from "../../runtime/support/limits.js";
import { followingLifecycle } from "../lifecycle.js";
import { serve, type Platform } from "../server.js";
import { WorkerEngine } from "./engine.js";

/** A workspace may be a whole home folder. */
const MOST_FOLDERS = 5000;
const LAST_MESSAGES_MS = 200;

function modelFilesUnder(roots: string[]): string[] {
  const [folders, files] = [[...roots], [] as string[]];
  for (let at = 0; at < Math.min(folders.length, MOST_FOLDERS); at++) {
    try {
      for (const entry of readdirSync(folders[at], { withFileTypes: true })) {
        if (entry.isDirectory() && !entry.name.startsWith(".") && entry.name !== "node_modules")
          folders.push(join(folders[at], entry.name));
        else if (/\.ucm$/i.test(entry.name)) files.push(URI.file(join(folders[at], entry.name)).toString());
      }
    } catch {
      // A folder that cannot be read has no files to offer.
    }
  }
  return files;
}

function nodePlatform({ workspaceFolders, rootUri }: InitializeParams): Platform {
  const roots = (workspaceFolders?.map(({ uri }) => uri) ?? (rootUri ? [rootUri] : [])).map(
    (uri) => URI.parse(uri).fsPath,
  );
  return {
    files: {
      library: libraryFiles().map((path) => URI.file(path).toString()),
      read: (uri) =>
        uri.startsWith("file:")
          ? tryReadText(URI.parse(uri).fsPath, LIMITS.sourceBytes, true)
          : { problem: "save the importing file first" },
      list: () => modelFilesUnder(roots),
    },
    engine: new WorkerEngine(),
  };
}

export function serveStdio(): void {
  const writer = new StreamMessageWriter(process.stdout);
  const reader = followingLifecycle(new StreamMessageReader(process.stdin), writer);
  // An editor that has gone cannot say `exit`. What it sent last is still handled first.
  reader.onClose(() => setTimeout(() => process.exit(1), LAST_MESSAGES_MS));
  serve(createConnection(reader, writer), nodePlatform);
}
