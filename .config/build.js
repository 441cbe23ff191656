import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });
const benchmarks = process.argv.includes("--bench")
  ? { "bench/main": "test/bench/main.ts", "bench/job": "test/bench/job.ts" }
  : {};
await build({
  entryPoints: {
    cli: "cli/main.ts",
    index: "runtime/index.ts",
    "highs-worker": "runtime/solvers/highs-worker.ts",
    "cache-library": ".config/cache-library.ts",
    ...benchmarks,
  },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // These are bundled because loading their many small modules one by one takes half a second.
  external: Object.keys(dependencies).filter((name) => !["chevrotain", "jsonc-parser", "fflate"].includes(name)),
  mainFields: ["module", "main"],
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: "warning",
});
await import("../dist/cache-library.js");
rmSync("dist/cache-library.js");
