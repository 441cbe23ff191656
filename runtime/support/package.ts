import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A path inside the installed package, wherever this code was bundled to. */
export function packagePath(...parts: string[]): string {
  return join(dirname(createRequire(import.meta.url).resolve("ucmc/package.json")), ...parts);
}
