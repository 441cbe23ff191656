import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, vi } from "vitest";
import { runCommand } from "../../cli/run.js";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const program = join(root, "dist", "cli.js");
export const fiveBus = join(root, "examples", "five-bus.json");

// No test may reach the benchmark site, so the instances' address is always set.
const instancesAddress = process.env.UCMC_INSTANCES ?? join(root, "examples");

/** Starts a program. `done` gives its exit code and output. */
export function start(command, args, options = {}) {
  const env = { ...process.env, UCMC_INSTANCES: instancesAddress, ...options.env };
  const child = spawn(command, args, { cwd: root, ...options, env });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"])
    child[stream]?.setEncoding("utf8").on("data", (text) => (output[stream] += text));
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, ...output, text: output.stdout + output.stderr }));
  });
  return { child, output, done };
}

/** Runs a command in a process of its own. */
export function ucmcProcess(args, options) {
  return start(process.execPath, [program, ...args], options).done;
}

async function runHere(args, cwd) {
  const output = { stdout: "", stderr: "" };
  const spies = ["stdout", "stderr"].map((stream) =>
    vi.spyOn(process[stream], "write").mockImplementation((text) => Boolean((output[stream] += text))),
  );
  vi.stubEnv("UCMC_INSTANCES", instancesAddress);
  process.chdir(cwd);
  try {
    const code = await runCommand(args);
    return { code, ...output, text: output.stdout + output.stderr };
  } finally {
    process.chdir(root);
    for (const spy of spies) spy.mockRestore();
  }
}

let lastRun = Promise.resolve();

/** Runs a command in this process, which saves loading HiGHS again. One that needs its own environment gets a process. */
export function ucmc(args, { cwd = root, ...options } = {}) {
  if (Object.keys(options).length > 0) return ucmcProcess(args, { cwd, ...options });
  const run = lastRun.then(() => runHere(args, cwd));
  lastRun = run.catch(() => undefined);
  return run;
}

/** Runs a command with --json. */
export async function ucmcJson(args, options) {
  const run = await ucmc([...args, "--json"], options);
  return { ...run, ...JSON.parse(run.stdout) };
}

/** A folder that is removed after the file's tests. `file(name, content)` gives a path in it, and writes any content. */
export function scratch(parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, "ucmc test "));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const file = (name, content) => {
    const path = join(folder, name);
    if (content !== undefined)
      writeFileSync(
        path,
        typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content),
      );
    return path;
  };
  return { folder, file };
}

/** A path among the public instances. */
export function shared(...parts) {
  if (!process.env.UCMC_INSTANCES) throw new Error("set UCMC_INSTANCES to the folder of public instances");
  return join(process.env.UCMC_INSTANCES, ...parts);
}
