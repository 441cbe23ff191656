import js from "@eslint/js";
import tseslint from "typescript-eslint";

const mayImport = {
  grammar: [],
  compiler: ["grammar"],
  runtime: ["compiler"],
  lsp: ["grammar", "compiler", "runtime"],
  cli: ["grammar", "compiler", "runtime", "lsp"],
};
const folders = [...Object.keys(mayImport), "test"];
const withoutIo = ["grammar", "compiler"];

function layer(folder) {
  const forbidden = folders.filter((other) => other !== folder && !mayImport[folder].includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${forbidden.join("|")})/`, message: "See the layers in docs/architecture.md." },
  ];
  if (withoutIo.includes(folder)) patterns.push({ regex: "^node:", message: "This layer does no I/O." });
  return {
    files: [`${folder}/**/*.ts`],
    rules: {
      "no-restricted-imports": ["error", { patterns }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  };
}

export default tseslint.config(
  { ignores: ["**/dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: { console: "readonly", process: "readonly" } } },
  Object.keys(mayImport).map(layer),
);
