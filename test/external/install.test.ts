import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, vi } from "vitest";
import { root, scratch, start } from "../support/cli.js";

const { file } = scratch();

async function run(cwd, command, ...args) {
  const { code, text } = await start(command, args, { cwd }).done;
  expect(code, text).toBe(0);
  return text;
}

const PROGRAM = `
import { buildProblem, compileModel, readInstance, solve, type Result } from "ucmc";
const result: Result = await solve(buildProblem(compileModel(), await readInstance("instance.json")));
// @ts-expect-error A status is text, which shows that the types were found.
const status: number = result.status;
console.log(status);
`;

const sources = {
  "a tarball": async () => {
    // Packing builds, which would pull `dist` from under the other tests.
    await run(root, "git", "clone", "--quiet", root, file("clone"));
    await run(file("clone"), "npm", "ci", "--prefer-offline", "--no-audit", "--ignore-scripts");
    await run(file("clone"), "npm", "pack");
    return join(
      file("clone"),
      readdirSync(file("clone")).find((name) => name.endsWith(".tgz")),
    );
  },
  "a git URL": () => `git+${pathToFileURL(root)}`,
};

it.each(Object.keys(sources))(
  "the last commit installs from %s",
  async (name) => {
    const folder = file(name);
    mkdirSync(folder);
    writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
    await run(folder, "npm", "install", "--prefer-offline", "--no-audit", await sources[name]());
    const ucmc = join(folder, "node_modules", ".bin", "ucmc");
    await run(folder, ucmc, "init");
    expect(await run(folder, ucmc, "solve", "model.ucm", "instance.json", "--report", "report.html")).toContain(
      "optimal",
    );
    expect(existsSync(join(folder, "report.html"))).toBe(true);

    const server = start(ucmc, ["lsp", "--stdio"], { cwd: folder });
    const request = JSON.stringify({
      jsonrpc: "2.0",
      id: 1,
      method: "initialize",
      params: { processId: null, rootUri: null, capabilities: {} },
    });
    server.child.stdin.write(`Content-Length: ${request.length}\r\n\r\n${request}`);
    await vi.waitUntil(() => server.output.stdout.includes("hoverProvider"), { timeout: 30_000 });
    server.child.kill();

    writeFileSync(join(folder, "study.ts"), PROGRAM);
    await run(
      folder,
      join(root, "node_modules", ".bin", "tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      "study.ts",
    );
    expect(await run(folder, process.execPath, "study.js")).toBe("optimal\n");

    // Removing all the installed packages at the end is too slow for a hook on a busy machine.
    for (const path of [folder, file("clone")]) rmSync(path, { recursive: true, force: true });
  },
  400_000,
);
