// Packs the VS Code extension, with the server and the standard library inside: node .config/build-extension.js [FILE]
import { cpSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { entryPoints, nodeOptions } from "./bundling.js";

const stage = mkdtempSync(join(tmpdir(), "ucmc-extension-"));
const server = join(stage, "server");
const { name, version, type, exports, optionalDependencies = {} } = JSON.parse(readFileSync("package.json", "utf8"));

try {
  cpSync("lsp/vscode", stage, { recursive: true, filter: (path) => !path.endsWith(".ts") });
  renameSync(join(stage, "manifest.json"), join(stage, "package.json"));
  cpSync("LICENSE", join(stage, "LICENSE"));
  for (const schema of ["instance.schema.json", "open.schema.json"]) cpSync(join("dist", schema), join(stage, schema));
  for (const part of ["report-page.js", "report-page.css"]) cpSync(join("dist", part), join(server, "dist", part));
  cpSync("stdlib", join(server, "stdlib"), { recursive: true });
  cpSync(createRequire(import.meta.url).resolve("highs/runtime"), join(server, "dist", "highs.wasm"));
  writeFileSync(join(server, "package.json"), JSON.stringify({ name, version, type, exports }));
  writeFileSync(join(stage, ".vscodeignore"), "");

  // Bundled CommonJS packages need `require` for Node's own modules.
  const banner = {
    js: 'import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);',
  };
  await build({
    ...nodeOptions,
    entryPoints,
    outdir: join(server, "dist"),
    banner,
    external: Object.keys(optionalDependencies),
  });
  const single = {
    bundle: true,
    minify: true,
    format: "cjs",
    external: ["vscode"],
    outdir: stage,
    logLevel: "warning",
  };
  const library = [...new Set(["data.ucm", ...readdirSync("stdlib").sort()])];
  await build({ ...single, entryPoints: { desktop: "lsp/vscode/desktop.ts" }, platform: "node" });
  await build({
    ...single,
    entryPoints: { web: "lsp/vscode/web.ts" },
    define: { LIBRARY_FILES: JSON.stringify(library) },
  });
  await build({ ...single, entryPoints: { "web-server": "lsp/browser.ts" }, format: "iife" });

  await createVSIX({
    cwd: stage,
    packagePath: resolve(process.argv[2] ?? "ucmc.vsix"),
    dependencies: false,
    allowMissingRepository: true,
  });
} finally {
  rmSync(stage, { recursive: true, force: true });
}
