import type { SyntaxTree } from "../grammar/ast.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import { parse } from "../grammar/parser.js";
import type { Span } from "../grammar/source.js";
import { Findings } from "./check/env.js";
import { LayerChecker } from "./check/layer.js";
import { linkErrors } from "./compose.js";
import { intrinsics } from "./intrinsics.js";
import { PARAMETERS } from "./ir.js";
import { Layer, type Owner } from "./symbols.js";
import { builtinUnits } from "./units.js";

/** The compiler's only way to reach files. */
export interface Host {
  /** The standard library's files. */
  library: string[];
  /** The file's text, or why it cannot be read. */
  read(file: string): string | { problem: string };
  /** The file that `path` names in an import in `importer`. One file must always get one name. */
  resolve(importer: string, path: string): string;
}

/** A file with all that it imports and the standard library, checked. */
export interface Program {
  entry?: string;
  trees: Map<string, SyntaxTree>;
  libraryFiles: string[];
  library: Layer;
  user: Layer;
  /** Components and models, in the order they are declared. */
  owners: Owner[];
  findings: Findings;
  diagnostics: Diagnostic[];
}

export const MAX_IMPORT_DEPTH = 64;

/** The files of one layer, each after those that it imports, and why any could not be read. */
interface Loaded {
  trees: SyntaxTree[];
  unreadable: Diagnostic[];
}

interface CheckedLayer extends Loaded {
  layer: Layer;
  findings: Findings;
  owners: Owner[];
  linkErrors: Diagnostic[];
}

/** Keeps work between analyses: the trees of files, and the standard library as checked. */
export class AnalysisCache {
  private readonly trees = new Map<string, SyntaxTree>();
  private library?: CheckedLayer;

  tree(file: string, text: string): SyntaxTree {
    const cached = this.trees.get(file);
    const tree = cached?.text === text ? cached : parse(file, text, cached);
    this.trees.set(file, tree);
    return tree;
  }

  put(tree: SyntaxTree): void {
    this.trees.set(tree.file, tree);
  }

  forget(file: string): void {
    this.trees.delete(file);
  }

  checkedLibrary(loaded: Loaded): CheckedLayer {
    const known = this.library;
    const isSame =
      known?.trees.length === loaded.trees.length &&
      known.trees.every((tree, at) => tree === loaded.trees[at]) &&
      known.unreadable.length + loaded.unreadable.length === 0;
    return isSame ? known : (this.library = checkLibrary(loaded));
  }
}

function checkLayer(loaded: Loaded, layer: Layer, findings: Findings, focus?: Span): CheckedLayer {
  layer.incomplete =
    loaded.unreadable.length > 0 ||
    loaded.trees.some(({ statements }) => statements.some(({ kind, broken }) => kind === "import" && broken));
  const checker = new LayerChecker(findings, layer, focus);
  checker.check(loaded.trees);
  const { owners } = checker;
  const models = owners.filter(({ kind }) => kind === "model");
  return { ...loaded, layer, findings, owners, linkErrors: models.flatMap((model) => linkErrors(model)) };
}

function checkLibrary(loaded: Loaded): CheckedLayer {
  const [layer, findings] = [new Layer(), new Findings()];
  for (const symbol of intrinsics) layer.globals.own.set(symbol.name, symbol);
  for (const { name, doc, ...resolved } of builtinUnits) {
    layer.units.own.set(name, { kind: "unit", name, doc, resolve: () => resolved });
  }
  findings.entities.set(PARAMETERS, { kind: "entity", id: PARAMETERS, name: PARAMETERS, fields: new Map() });
  return checkLayer(loaded, layer, findings);
}

/** Reads `files` and their imports, except those already in `seen`. */
function load(host: Host, cache: AnalysisCache, files: string[], seen: Map<string, SyntaxTree>): Loaded {
  const loaded: Loaded = { trees: [], unreadable: [] };
  const visit = (file: string, labels: Diagnostic["labels"], depth: number): void => {
    if (seen.has(file)) return;
    const text =
      depth > MAX_IMPORT_DEPTH ? { problem: `imports nest more than ${MAX_IMPORT_DEPTH} deep` } : host.read(file);
    if (typeof text !== "string") {
      const message = `cannot read ${file}: ${text.problem}`;
      loaded.unreadable.push({ severity: "error", code: "unreadable", message, labels });
      return;
    }
    const tree = cache.tree(file, text);
    seen.set(file, tree);
    for (const node of tree.statements)
      if (node.kind === "import" && !node.broken)
        visit(host.resolve(file, node.path.text), [{ span: node.path.span }], depth + 1);
    loaded.trees.push(tree);
  };
  for (const file of files) visit(file, [], 0);
  return loaded;
}

/**
 * Checks the standard library and, if given, `entry` over it. Never throws, whatever the files hold. With a `focus`, the
 * findings are whole only there.
 */
export function analyze(host: Host, entry?: string, cache = new AnalysisCache(), focus?: Span): Program {
  const trees = new Map<string, SyntaxTree>();
  const library = cache.checkedLibrary(load(host, cache, host.library, trees));
  const libraryFiles = [...trees.keys()];
  const findings = new Findings(library.findings);
  const user = checkLayer(
    load(host, cache, entry === undefined ? [] : [entry], trees),
    new Layer(library.layer),
    findings,
    focus,
  );
  const diagnostics = [
    ...[...trees.values()].flatMap((tree) => tree.diagnostics),
    ...findings.diagnostics,
    ...[library, user].flatMap((layer) => [...layer.unreadable, ...layer.linkErrors]),
  ];
  return {
    entry,
    trees,
    libraryFiles,
    library: library.layer,
    user: user.layer,
    owners: [...library.owners, ...user.owners],
    findings,
    diagnostics: inSourceOrder(diagnostics, [...trees.keys()]),
  };
}

/** Sorted by place, with one diagnostic of a kind in each: a model inherits its parent's faults. */
function inSourceOrder(diagnostics: Diagnostic[], files: string[]): Diagnostic[] {
  const placeOf = ({ labels }: Diagnostic): [number, number] =>
    labels.length === 0 ? [-1, 0] : [files.indexOf(labels[0].span.file), labels[0].span.start];
  const distinct = new Map<string, Diagnostic>();
  for (const diagnostic of diagnostics) {
    const key = `${placeOf(diagnostic).join()} ${diagnostic.code === "unknown-name" ? "" : diagnostic.message}`;
    if (!distinct.has(key)) distinct.set(key, diagnostic);
  }
  return [...distinct.values()].sort((a, b) => placeOf(a)[0] - placeOf(b)[0] || placeOf(a)[1] - placeOf(b)[1]);
}
