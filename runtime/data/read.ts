import { existsSync } from "node:fs";
import { refusal, shortPath } from "../support/errors.js";
import { isFolder, readText } from "../support/files/read.js";
import type { DownloadOptions } from "./benchmarks/fetch.js";
import { Instance, parseInstance } from "./instance/instance.js";
import { isMatpowerName } from "./instance/scenario.js";
import type { FormatOptions } from "./other-formats.js";

export interface ReadOptions extends DownloadOptions, FormatOptions {
  /** With false, only ordinary files are read: no benchmark by name, and no pipe. */
  download?: boolean;
  /**
   * The unsaved text of some JSON files, by path.
   * @internal
   */
  texts?: ReadonlyMap<string, string>;
}

function isBenchmarkName(input: string): boolean {
  return /^\w[\w-]*(\/\w[\w-]*)+$/.test(input) && !existsSync(input);
}

/**
 * Reads an instance from one input for each scenario: a JSON file, a folder of tables, a MATPOWER case, RTS-GMLC's folder,
 * or a name such as `matpower/case118/2017-02-01`.
 */
export async function readInstance(inputs: string | string[], readOptions: ReadOptions = {}): Promise<Instance> {
  const { download = true, texts, ...options } = readOptions;
  const files: string[] = [];
  for (const input of [inputs].flat()) {
    if (/\.csv$/i.test(input) && !/^\s*\{/.test(readText(input, undefined, !download)))
      throw refusal(
        "unreadable",
        `cannot read ${shortPath(input)}: one table is not an instance`,
        "give the folder of tables, or give this as --load-profile with a MATPOWER case",
      );
    files.push(
      download && isBenchmarkName(input)
        ? await (await import("./benchmarks/fetch.js")).benchmarkPath(input, options)
        : input,
    );
  }
  const { dcModel, loadProfile, freeCommitment, lineOutages, dates } = options;
  const isPlain =
    !(dcModel ?? loadProfile ?? dates ?? (freeCommitment || lineOutages)) &&
    !files.some((file) => isMatpowerName(file) || isFolder(file));
  const readScenario = isPlain ? undefined : (await import("./other-formats.js")).readScenario;
  const instance = readScenario
    ? new Instance(files.map((file) => readScenario(file, options, !download)))
    : parseInstance(...files.map((file) => ({ file, text: texts?.get(file) ?? readText(file, undefined, !download) })));
  [inputs].flat().forEach((input, at) => input !== files[at] && (instance.scenarios[at].benchmark = input));
  return instance;
}
