export const entryPoints = {
  cli: "cli/main.ts",
  "highs-worker": "runtime/solvers/highs/highs-worker.ts",
  "pool-worker": "runtime/solvers/pool/pool-worker.ts",
  "job-worker": "runtime/studies/job-worker.ts",
  "editor-worker": "lsp/node/worker.ts",
};

export const nodeOptions = {
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: "warning",
};
