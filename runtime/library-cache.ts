import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import type { AnalysisCache } from "../compiler/program.js";
import { packagePath } from "./package.js";

// Parsing the standard library is a third of a small solve, so the build does it once. A tree is used only while its
// text is the file's, so an edited library is parsed again.

const FILE = "\u0000";
const INFINITY = "\u0001";
const cachePath = (): string => packagePath("dist", "library-trees.txt");

export function saveLibraryTrees(files: string[], cache: AnalysisCache): void {
  const lines = files.map((file) => {
    const tree = cache.tree(file, readFileSync(file, "utf8"));
    const json = JSON.stringify(tree, (_, value: unknown) =>
      value === file ? FILE : value === Infinity ? INFINITY : value,
    );
    return `${basename(file)} ${json.replaceAll(JSON.stringify(INFINITY), "1e999").replaceAll(JSON.stringify(FILE), FILE)}`;
  });
  writeFileSync(cachePath(), lines.join("\n"));
}

export function loadLibraryTrees(files: string[], cache: AnalysisCache): void {
  try {
    for (const line of readFileSync(cachePath(), "utf8").split("\n")) {
      const file = files.find((path) => line.startsWith(`${basename(path)} `));
      if (file) cache.put(JSON.parse(line.slice(line.indexOf(" ")).split(FILE).join(JSON.stringify(file))));
    }
  } catch {
    // Without the cache, the files are parsed.
  }
}
