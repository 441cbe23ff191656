import { dirname, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

const MAY_IMPORT = {
  grammar: [],
  compiler: ["grammar"],
  runtime: ["compiler"],
  lsp: ["grammar", "compiler", "runtime"],
  cli: ["grammar", "compiler", "runtime", "lsp"],
};

export const SOURCE_FOLDERS = Object.keys(MAY_IMPORT);

/** Every folder of the runtime, a layer to a line, from the bottom up. Each may import only those before it. */
const RUNTIME_ORDER = `
  support support/files support/json
  model
  data/instance data/sheets data/tables data/matpower data/rts-gmlc data/network data/benchmarks data/transform data
  problem/matrix problem/codegen problem/evaluate problem/lazy problem/instantiate problem/window problem/scaling problem problem/export
  solvers solvers/simplex solvers/branching solvers/pool solvers/highs solvers/external
  solution solution/validate
  methods/search methods/auto methods/conflict methods
  studies/jobs studies/prepare studies/responses studies/hull studies/prices studies/hedging studies/compare studies/sequence studies/market studies
  views/text views/doc views/explain views/report/page views/report
  .`
  .trim()
  .split(/\s+/);

function placeOf(file) {
  const [top, ...rest] = relative(ROOT, dirname(file)).split(sep);
  return { top, folder: rest.join("/") || "." };
}

function objection(from, to) {
  if (from.top !== to.top) return MAY_IMPORT[from.top].includes(to.top) ? "" : `${from.top} may not import ${to.top}`;
  if (from.top !== "runtime") return "";
  const unlisted = [from, to].find(({ folder }) => !RUNTIME_ORDER.includes(folder));
  if (unlisted) return `runtime/${unlisted.folder} needs a place in .config/layers.js`;
  const isUpwards = RUNTIME_ORDER.indexOf(to.folder) > RUNTIME_ORDER.indexOf(from.folder);
  return isUpwards ? `runtime/${from.folder} lies below runtime/${to.folder}, so it may not import it` : "";
}

/** An ESLint rule. Unlike `no-restricted-imports`, it resolves paths, and sees `import()` in values and in types. */
export const oneWayImports = {
  create(context) {
    const check = (node) => {
      const path = node.source?.value;
      if (typeof path !== "string" || !path.startsWith(".")) return;
      const message = objection(placeOf(context.filename), placeOf(resolve(dirname(context.filename), path)));
      if (message) context.report({ node, message: `${message}. See docs/architecture.md.` });
    };
    return { "ImportDeclaration, ImportExpression, TSImportType, ExportNamedDeclaration, ExportAllDeclaration": check };
  },
};
