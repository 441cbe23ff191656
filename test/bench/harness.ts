import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";

export const folder = mkdtempSync(join(tmpdir(), "ucmc-bench-"));
process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

export function instancePath(name) {
  if (!process.env.UCMC_INSTANCES) throw new Error("set UCMC_INSTANCES to the folder of public instances");
  return join(process.env.UCMC_INSTANCES, name.endsWith(".csv") ? name : `${name}.json.gz`);
}

export function instanceJson(name) {
  return JSON.parse(gunzipSync(readFileSync(instancePath(name))).toString());
}

/** Every benchmark in the folder, with the published run's figures where it has any. */
export function benchmarks() {
  const [, ...lines] = readFileSync(instancePath("published-all.csv"), "utf8").trim().split("\n");
  const published = new Map(
    lines
      .map((line) => line.split(","))
      .map(([name, , cost, seconds, , gap]) => [name, { cost: +cost, seconds: +seconds, isProved: +gap <= 0.1 }]),
  );
  return readdirSync(process.env.UCMC_INSTANCES, { recursive: true })
    .flatMap(
      (path) => /^((?:matpower|pglib-uc|or-lib|tejada19)\/.*)\.json\.gz$/.exec(path.replaceAll("\\", "/"))?.[1] ?? [],
    )
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }))
    .map((name) => ({ name, published: published.get(name) }));
}

/** Runs a program to its end, and gives its output and the seconds it took. */
export function run(command, args, options = {}) {
  const started = performance.now();
  const { stdout, stderr, status, error } = spawnSync(command, args, {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
  if (error && error.code !== "ETIMEDOUT") throw error;
  return { stdout, stderr, status, seconds: (performance.now() - started) / 1000 };
}

export function job(description) {
  const { stdout, stderr, status } = run(process.execPath, [
    fileURLToPath(new URL("job.js", import.meta.url)),
    JSON.stringify(description),
  ]);
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

export function fixed(value, decimals = 1) {
  return Number.isFinite(value)
    ? value.toLocaleString("en-US", { minimumFractionDigits: decimals, maximumFractionDigits: decimals })
    : "-";
}

/** Starts a Markdown table, and gives the function that prints a row. */
export function table(...head) {
  const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
  row(...head);
  row(...head.map(() => "---"));
  return row;
}
