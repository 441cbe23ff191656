import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: {
    cli: "cli/main.ts",
    index: "runtime/index.ts",
    "highs-worker": "runtime/solvers/highs-worker.ts",
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Chevrotain is bundled because its 600 small modules take 0.4 s to load one by one.
  external: Object.keys(dependencies).filter((name) => name !== "chevrotain"),
  logLevel: "warning",
});
