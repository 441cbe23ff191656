import { existsSync } from "node:fs";
import { readText } from "../support/files/read.js";
import type { DownloadOptions } from "./benchmarks/fetch.js";
import { parseInstance, type Instance } from "./instance/instance.js";

export interface ReadOptions extends DownloadOptions {
  /** With false, only ordinary files are read: no benchmark by name, and no pipe. */
  download?: boolean;
}

function isBenchmarkName(input: string): boolean {
  return /^\w[\w-]*(\/\w[\w-]*)+$/.test(input) && !existsSync(input);
}

/** Reads an instance from one input for each scenario: a path, or a name such as `matpower/case118/2017-02-01`. */
export async function readInstance(
  inputs: string | string[],
  { download = true, ...options }: ReadOptions = {},
): Promise<Instance> {
  const files = [];
  for (const input of [inputs].flat()) {
    const file =
      download && isBenchmarkName(input)
        ? await (await import("./benchmarks/fetch.js")).benchmarkPath(input, options)
        : input;
    files.push({ file, text: readText(file, undefined, !download) });
  }
  return parseInstance(...files);
}
