import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import type { SyntaxTree } from "../../compiler/index.js";
import type { ModelIr } from "../../compiler/ir.js";
import type { AnalysisCache } from "../../compiler/program.js";
import { tryReadText } from "../support/files/read.js";
import { LIMITS } from "../support/limits.js";
import { packagePath } from "../support/package.js";

// Parsing and checking the standard library is a third of a small solve, so the build does it once. What it saves is
// used only while its text is the files', so an edited library is compiled again.

const FILE = "\u0000";
const INFINITY = "\u0001";

/** As JSON, with each of the library's paths as its position, since the package may be moved. */
function save(name: string, files: string[], content: unknown): void {
  const marks = new Map(files.map((file, position) => [file, `${FILE}${position}`]));
  const json = JSON.stringify(content, (_, value: unknown) =>
    value === Infinity ? INFINITY : (marks.get(value as string) ?? value),
  );
  const names = JSON.stringify(files.map((file) => basename(file)));
  writeFileSync(packagePath("dist", name), `${names}\n${json.replaceAll(JSON.stringify(INFINITY), "1e999")}`);
}

function load<Content>(name: string, files: string[]): Content | undefined {
  try {
    const [names, json] = readFileSync(packagePath("dist", name), "utf8").split("\n");
    if (names !== JSON.stringify(files.map((file) => basename(file)))) return undefined;
    const paths = files.map((file) => JSON.stringify(file));
    return JSON.parse(json.replace(/"\\u0000(\d+)"/g, (_, position: string) => paths[Number(position)]));
  } catch {
    return undefined;
  }
}

export function saveLibrary(files: string[], cache: AnalysisCache, defaultModel: ModelIr): void {
  const texts = files.map((file) => readFileSync(file, "utf8"));
  save(
    "library-trees.txt",
    files,
    files.map((file, position) => cache.tree(file, texts[position])),
  );
  save("default-model.txt", files, { ...defaultModel, sources: texts });
}

export function loadLibraryTrees(files: string[], cache: AnalysisCache): void {
  for (const tree of load<SyntaxTree[]>("library-trees.txt", files) ?? []) cache.put(tree);
}

export function loadDefaultModel(files: string[]): ModelIr | undefined {
  const saved = load<Omit<ModelIr, "sources"> & { sources: string[] }>("default-model.txt", files);
  if (!saved || files.some((file, position) => tryReadText(file, LIMITS.sourceBytes) !== saved.sources[position]))
    return undefined;
  return { ...saved, sources: Object.fromEntries(files.map((file, position) => [file, saved.sources[position]])) };
}
