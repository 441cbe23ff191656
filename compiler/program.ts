import type { SyntaxTree } from "../grammar/ast.js";
import type { Diagnostic } from "../grammar/diagnostic.js";
import { parse } from "../grammar/parser.js";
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
  library: Layer;
  user: Layer;
  /** Components and models, in the order they are declared. */
  owners: Owner[];
  findings: Findings;
  diagnostics: Diagnostic[];
}

export const MAX_IMPORT_DEPTH = 64;

/** Keeps the trees of files between analyses, so that only what changed is parsed again. */
export class TreeCache {
  private readonly trees = new Map<string, SyntaxTree>();

  get(file: string, text: string): SyntaxTree {
    const cached = this.trees.get(file);
    const tree = cached?.text === text ? cached : parse(file, text);
    this.trees.set(file, tree);
    return tree;
  }

  put(tree: SyntaxTree): void {
    this.trees.set(tree.file, tree);
  }

  forget(file: string): void {
    this.trees.delete(file);
  }
}

function libraryLayer(findings: Findings): Layer {
  const layer = new Layer();
  for (const symbol of intrinsics) layer.globals.own.set(symbol.name, symbol);
  for (const { name, doc, ...resolved } of builtinUnits) {
    layer.units.own.set(name, { kind: "unit", name, doc, resolve: () => resolved });
  }
  findings.entities.set(PARAMETERS, { kind: "entity", id: PARAMETERS, name: PARAMETERS, fields: new Map() });
  return layer;
}

/** Checks the standard library and, if given, `entry` over it. Never throws, whatever the files hold. */
export function analyze(host: Host, entry?: string, cache = new TreeCache()): Program {
  const findings = new Findings();
  const library = libraryLayer(findings);
  const user = new Layer(library);
  const trees = new Map<string, SyntaxTree>();
  const owners: Owner[] = [];

  const load = (layer: Layer, loaded: SyntaxTree[], file: string, labels: Diagnostic["labels"], depth = 0): void => {
    if (trees.has(file)) return;
    const text =
      depth > MAX_IMPORT_DEPTH ? { problem: `imports nest more than ${MAX_IMPORT_DEPTH} deep` } : host.read(file);
    if (typeof text !== "string") {
      const message = `cannot read ${file}: ${text.problem}`;
      findings.diagnostics.push({ severity: "error", code: "unreadable", message, labels });
      layer.incomplete = true;
      return;
    }
    const tree = cache.get(file, text);
    trees.set(file, tree);
    for (const node of tree.statements) {
      if (node.kind !== "import") continue;
      if (node.broken) layer.incomplete = true;
      else load(layer, loaded, host.resolve(file, node.path.text), [{ span: node.path.span }], depth + 1);
    }
    loaded.push(tree);
  };

  for (const [layer, files] of [
    [library, host.library],
    [user, entry === undefined ? [] : [entry]],
  ] as const) {
    const loaded: SyntaxTree[] = [];
    for (const file of files) load(layer, loaded, file, []);
    const checker = new LayerChecker(findings, layer);
    checker.check(loaded);
    owners.push(...checker.owners);
  }

  const linked = owners.filter(({ kind }) => kind === "model").flatMap((model) => linkErrors(model));
  const syntax = [...trees.values()].flatMap((tree) => tree.diagnostics);
  const diagnostics = inSourceOrder([...syntax, ...findings.diagnostics, ...linked], [...trees.keys()]);
  return { entry, trees, library, user, owners, findings, diagnostics };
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
