import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root } from "../support/cli.js";

const source = ["grammar", "compiler", "runtime", "cli", "lsp"]
  .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((path) => join(root, folder, path)))
  .filter((path) => path.endsWith(".ts"))
  .map((path) => readFileSync(path, "utf8"))
  .join("\n");
const listed = [...readFileSync(join(root, "docs/diagnostics.md"), "utf8").matchAll(/^\| `([a-z-]+)`/gm)].map(
  ([, code]) => code,
);

it("the page of diagnostics has every code, and no other", () => {
  const used = [
    ...source.matchAll(
      /(?:\bcode(?::| =) |\b(?:refusal|warning|report|mismatch)\(\s*|\bfail\(\s*[\w.]+,\s*)"([a-z-]+)"/g,
    ),
  ];
  expect(used.length).toBeGreaterThan(100);
  expect([...new Set(used.map(([, code]) => code))].filter((code) => !listed.includes(code))).toEqual([]);
  expect(listed.filter((code) => !source.includes(`"${code}"`))).toEqual([]);
});
