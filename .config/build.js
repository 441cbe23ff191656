import { readFileSync, rmSync } from "node:fs";
import { build } from "esbuild";
import { entryPoints, nodeOptions } from "./bundling.js";

const { dependencies, optionalDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const benchmarks = { "bench/main": "test/bench/main.ts", "bench/job": "test/bench/job.ts" };
// Loading the many small modules of these one by one takes half a second.
const bundled = ["chevrotain", "jsonc-parser", "fflate", "picocolors", "fastest-levenshtein"];

rmSync("dist", { recursive: true, force: true });
await build({
  ...nodeOptions,
  entryPoints: {
    ...entryPoints,
    index: "runtime/index.ts",
    generate: ".config/generate.ts",
    ...(process.argv.includes("--bench") ? benchmarks : {}),
  },
  outdir: "dist",
  external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !bundled.includes(name)),
});
await build({
  entryPoints: ["main.ts", "style.css"].map((name) => ({
    in: `runtime/views/report/page/${name}`,
    out: "report-page",
  })),
  outdir: "dist",
  bundle: true,
  minify: true,
  define: { "process.env.NODE_ENV": '"production"' },
  banner: {
    js: "/*! Includes Apache ECharts (Apache-2.0, The Apache Software Foundation) and ZRender (BSD-3-Clause, Baidu Inc.). */",
  },
  logLevel: "warning",
});
await import("../dist/generate.js");
rmSync("dist/generate.js");
