import { createHash } from "node:crypto";
import { existsSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import envPaths from "env-paths";
import { didYouMean } from "../../../compiler/index.js";
import { causeOf, errorCode, refusal, withoutPasswords, type UcmcError } from "../../support/errors.js";
import { decode, tooLarge } from "../../support/files/decode.js";
import { writeFile } from "../../support/files/write.js";
import { textIn } from "../../support/json/scalars.js";
import { LIMITS } from "../../support/limits.js";
import { parseScenario } from "../instance/scenario.js";
import { benchmarkCatalogue } from "./catalogue.js";

const SITE = "https://axavier.org/UnitCommitment.jl/0.4/instances";
const SILENCE_SECONDS = 30;

export interface DownloadOptions {
  onDownload?(progress: { name: string; bytes: number; total?: number }): void;
  /** Hears, after a first download, whom to cite. */
  onCitation?(text: string): void;
  signal?: AbortSignal;
}

function unknown(name: string, where: string): UcmcError {
  const names = benchmarkCatalogue().flatMap((family) => family.names);
  const near = names.includes(name) ? undefined : (names.find((each) => each.startsWith(`${name}/`)) ?? name);
  const hint = near && (near === name ? didYouMean(name, names) : `did you mean ${JSON.stringify(near)}?`);
  return refusal(
    "unreadable",
    `there is no such file as ${name}, and no benchmark of that name ${where}`,
    hint ?? "`ucmc instance list` shows the benchmarks",
  );
}

async function download(name: string, url: URL, { onDownload, signal }: DownloadOptions): Promise<Buffer | undefined> {
  const stopper = new AbortController();
  const timer = setTimeout(
    () => stopper.abort(new Error(`nothing came for ${SILENCE_SECONDS} s`)),
    1000 * SILENCE_SECONDS,
  );
  const stop = (): void => stopper.abort(new Error("it was interrupted"));
  signal?.addEventListener("abort", stop);
  try {
    const response = await fetch(url, { signal: stopper.signal });
    if (response.status === 404) return undefined;
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    const [chunks, total] = [[] as Uint8Array[], Number(response.headers.get("content-length")) || undefined];
    let bytes = 0;
    for await (const chunk of response.body) {
      timer.refresh();
      chunks.push(chunk);
      if ((bytes += chunk.length) > LIMITS.dataBytes) throw tooLarge(LIMITS.dataBytes);
      onDownload?.({ name, bytes, total });
    }
    return Buffer.concat(chunks);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", stop);
  }
}

/** The path of a benchmark's file, after downloading it into the cache if need be. */
export async function benchmarkPath(name: string, options: DownloadOptions): Promise<string> {
  const source = process.env.UCMC_INSTANCES || SITE;
  if (!/^https?:\/\//i.test(source)) {
    const path = [".json.gz", ".json"].map((ending) => join(source, name + ending)).find((each) => existsSync(each));
    if (path === undefined) throw unknown(name, `in ${source}, which UCMC_INSTANCES names`);
    return path;
  }
  const isSite = source === SITE;
  const shelf = isSite ? "0.4" : createHash("sha256").update(source).digest("hex").slice(0, 12);
  const path = join(
    process.env.UCMC_CACHE || envPaths("ucmc", { suffix: "" }).cache,
    "instances",
    shelf,
    `${name}.json.gz`,
  );
  if (existsSync(path)) return path;
  if (isSite && !benchmarkCatalogue().some(({ names }) => names.includes(name)))
    throw unknown(name, "in the catalogue");

  const shown = withoutPasswords(source);
  let bytes: Buffer | undefined;
  let credit: string | undefined;
  try {
    bytes = await download(name, new URL(`${source.replace(/\/+$/, "")}/${name}.json.gz`), options);
    const scenario = bytes && parseScenario(path, decode(bytes, LIMITS.dataBytes)).scenario;
    if (bytes && !scenario) throw new Error("what came is not an instance file");
    credit = textIn(scenario?.root.get("SOURCE"));
    if (bytes) mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    const inner = (error instanceof Error && error.cause) || error;
    const isOffline = /^(ENOTFOUND|EAI_AGAIN|ECONNREFUSED|E(NET|HOST)UNREACH|ETIMEDOUT|UND_ERR_CONNECT)/.test(
      errorCode(inner),
    );
    const cause = isOffline
      ? "the server cannot be reached, so this machine may be offline"
      : withoutPasswords(causeOf(inner));
    throw refusal(
      "unreadable",
      `cannot download ${name} from ${shown}: ${cause}`,
      "UCMC_INSTANCES can name a folder or another address to use instead",
    );
  }
  if (!bytes) throw unknown(name, `at ${shown}`);
  writeFile(path, (write) => write(bytes), { gzip: false });
  const collection = "Xavier, Kazachkov, Yurdakul, He and Qiu, UnitCommitment.jl, doi:10.5281/zenodo.4269874";
  options.onCitation?.(
    `If you publish results on ${name}, cite ${collection}${credit ? `, and its source: ${credit}` : "."}`,
  );
  return path;
}
