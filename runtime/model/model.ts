import { readdirSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import type { Diagnostic } from "../../compiler/index.js";
import type { ModelIr } from "../../compiler/ir.js";
import { AnalysisCache, analyze, type Host, type Program } from "../../compiler/program.js";
import { selectModel, type ModelChoice } from "../../compiler/select.js";
import { UcmcError, type Sources } from "../support/errors.js";
import { tryReadText } from "../support/files/read.js";
import { LIMITS } from "../support/limits.js";
import { packagePath } from "../support/package.js";
import { loadDefaultModel, loadLibraryTrees } from "./library-cache.js";

export interface ModelSource {
  /** A `.ucm` file. Without one, only the standard library is in scope. */
  file?: string;
  /** The file's text, to use in place of what is on disk. */
  text?: string;
}

export type CompileOptions = ModelSource & ModelChoice;

/** A compiled formulation, which can be built on any instance. */
export class Model {
  /** @internal */
  constructor(
    /** @internal */ readonly ir: ModelIr,
    readonly warnings: Diagnostic[] = [],
  ) {}

  get name(): string {
    return this.ir.name;
  }

  /** The component that fills each slot. */
  get slots(): Record<string, string> {
    return Object.fromEntries(this.ir.slots.map(({ name, fillers }) => [name, fillers[0]]));
  }
}

/** One name for a file, however it is reached. */
export function canonicalPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

export function libraryFiles(folder = packagePath("stdlib")): string[] {
  const names = readdirSync(folder).filter((name) => name.endsWith(".ucm"));
  // The data format leads, so that entities come in its order.
  return [...new Set(["data.ucm", ...names.sort()])].map((name) => canonicalPath(resolve(folder, name)));
}

let cache: AnalysisCache | undefined;

export function analyzeSource({ file, text }: ModelSource): Program {
  const entry = file === undefined && text === undefined ? undefined : canonicalPath(file ?? "model.ucm");
  const host: Host = {
    library: libraryFiles(),
    read: (path) =>
      path === entry && text !== undefined ? text : tryReadText(path, LIMITS.sourceBytes, path !== entry),
    resolve: (importer, path) => canonicalPath(resolve(dirname(importer), path)),
  };
  if (!cache) loadLibraryTrees(host.library, (cache = new AnalysisCache()));
  return analyze(host, entry, cache);
}

export function sourcesOf({ trees: files }: Program): Sources {
  return new Map([...files].map(([file, { text }]) => [file, text]));
}

/** Compiles a model. Throws a `UcmcError` with every error in its files. */
export function compileModel(options: CompileOptions = {}): Model {
  const { file, text, model = "Default", use = [], set = {} } = options;
  const isDefault =
    file === undefined && text === undefined && model === "Default" && use.length + Object.keys(set).length === 0;
  const saved = isDefault ? loadDefaultModel(libraryFiles()) : undefined;
  if (saved) return new Model(saved);
  const program = analyzeSource(options);
  const { ir, errors, warnings } = selectModel(program, options);
  if (!ir) throw new UcmcError(errors, sourcesOf(program));
  return new Model(ir, [...program.diagnostics, ...warnings]);
}

/** @internal */
export function sourcesOfModel({ ir }: Model): Sources {
  return new Map(Object.entries(ir.sources));
}
