import { readText } from "../files/read.js";
import { parseInstance, type Instance } from "./instance.js";

/** Reads an instance from one file a scenario. */
export async function readInstance(paths: string | string[], { download = true } = {}): Promise<Instance> {
  return parseInstance(...[paths].flat().map((file) => ({ file, text: readText(file, undefined, !download) })));
}
