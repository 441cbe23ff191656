import js from "@eslint/js";
import tseslint from "typescript-eslint";
import { oneWayImports, SOURCE_FOLDERS } from "./.config/layers.js";

export default tseslint.config(
  { ignores: ["**/dist"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { files: ["**/*.js"], languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } } },
  {
    files: SOURCE_FOLDERS.map((folder) => `${folder}/**/*.ts`),
    plugins: { ucmc: { rules: { "one-way-imports": oneWayImports } } },
    rules: {
      "ucmc/one-way-imports": "error",
      "no-console": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  {
    files: ["grammar/**/*.ts", "compiler/**/*.ts"],
    rules: {
      "no-restricted-imports": ["error", { patterns: [{ regex: "^node:", message: "This layer does no I/O." }] }],
    },
  },
);
