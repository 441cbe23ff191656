import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import Ajv from "ajv";
import { unzipSync } from "fflate";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { CancellationTokenSource } from "vscode-languageserver/node";
import { fiveBus, root, scratch, start } from "../support/cli.js";
import { connect } from "../support/client.js";
import { fleet } from "../support/fleet.js";
import { system, unit } from "../support/instances.js";

const { folder, file } = scratch();
const packed = (...parts) => join(folder, ".vsix", "extension", ...parts);
const uri = (name) => pathToFileURL(file(name)).href;
const DIAGNOSTICS = "textDocument/publishDiagnostics";
let client;

beforeAll(async () => {
  const run = await start(process.execPath, [".config/build-extension.js", file("ucmc.vsix")]).done;
  expect(run.code, run.text).toBe(0);
  for (const [name, bytes] of Object.entries(unzipSync(readFileSync(file("ucmc.vsix"))))) {
    mkdirSync(dirname(join(folder, ".vsix", name)), { recursive: true });
    writeFileSync(join(folder, ".vsix", name), bytes);
  }
  client = await connect(packed("server", "dist", "cli.js"), folder);
}, 120_000);

afterAll(async () => expect(await client.close()).toBe(0));

const diagnosticsOf = (name, test) =>
  client
    .next(DIAGNOSTICS, (params) => params.uri.endsWith(name) && test(params.diagnostics))
    .then(({ diagnostics }) => diagnostics);
const at = (name, line, character) => ({ textDocument: { uri: uri(name) }, position: { line, character } });

describe("the server in the packed extension", () => {
  it("places diagnostics and fixes rightly after CRLF and characters outside the BMP", async () => {
    client.open(uri("wide.ucm"), '// 🙂\r\nrequire "🙂" == "🙂" and step_lenght > 0 else "x"\r\n');
    const [{ range, code }] = await diagnosticsOf("wide.ucm", (all) => all.length > 0);
    expect({ range, code }).toEqual({
      code: "unknown-name",
      range: { start: { line: 1, character: 25 }, end: { line: 1, character: 36 } },
    });
    const [{ edit }] = await client.request("textDocument/codeAction", {
      textDocument: { uri: uri("wide.ucm") },
      range,
      context: { diagnostics: [] },
    });
    const [{ newText, range: replaced }] = Object.values(edit.changes)[0];
    client.change(uri("wide.ucm"), { range: replaced, text: newText });
    await diagnosticsOf("wide.ucm", (all) => all.length === 0);
  });

  it("goes into its own standard library, and refuses to rename there", async () => {
    client.open(uri("go.ucm"), 'for g in ThermalUnit { require g.ramp_up > 0 else "x" }');
    const [target] = await client.request("textDocument/definition", at("go.ucm", 0, 35));
    expect(decodeURIComponent(target.uri)).toMatch(/\.vsix\/extension\/server\/stdlib\/data\.ucm$/);
    await expect(client.request("textDocument/prepareRename", at("go.ucm", 0, 35))).rejects.toThrow("standard library");
  });

  it("notices that an import is deleted", async () => {
    file("my part.ucm", "let part = 1");
    client.open(uri("whole.ucm"), 'import "./my part.ucm"\nlet whole = part');
    await diagnosticsOf("whole.ucm", (all) => all.length === 0);
    rmSync(file("my part.ucm"));
    client.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri("my part.ucm"), type: 3 }] });
    expect(await diagnosticsOf("whole.ucm", (all) => all.length > 0)).toMatchObject([
      { code: "unreadable", range: { start: { line: 0 } } },
    ]);
  });

  it("has the editor ask again for hints and colours when another file changes", async () => {
    client.open(uri("first.ucm"), "let a = 1 MW");
    client.open(uri("second.ucm"), 'import "./first.ucm"\nlet b = a');
    await client.next("workspace/inlayHint/refresh");
    client.change(uri("first.ucm"), { text: "let a = 1 MWh" });
    await Promise.all(["inlayHint", "semanticTokens"].map((name) => client.next(`workspace/${name}/refresh`)));
    const range = { start: { line: 0, character: 0 }, end: { line: 2, character: 0 } };
    const hints = await client.request("textDocument/inlayHint", { textDocument: { uri: uri("second.ucm") }, range });
    expect(hints.map(({ label }) => label)).toEqual([": MWh"]);
  });

  it("uses the chosen instance for names, lenses, hovers and commands", async () => {
    file("day.json", system([50, 80], { g1: unit(0, 100, 10), g2: unit(0, 100, 30) }));
    const text = (name) =>
      `// instance: day.json\nmodel M extends Default {\n  for t in Time {\n    constraint cap[t]: prod_above["${name}", t] <= 60 MW\n  }\n}`;
    client.open(uri("study.ucm"), text("g11"));
    expect(await diagnosticsOf("study.ucm", (all) => all.length > 0)).toMatchObject([
      { code: "unknown-member", range: { start: { line: 3 } } },
    ]);
    expect((await client.request("textDocument/completion", at("study.ucm", 3, 35))).map(({ label }) => label)).toEqual(
      ['"g1"', '"g2"'],
    );

    client.change(uri("study.ucm"), { text: text("g1") });
    await client.next("workspace/codeLens/refresh");
    const lenses = await client.request("textDocument/codeLens", { textDocument: { uri: uri("study.ucm") } });
    expect(lenses.map(({ command }) => command.title)).toEqual(["Solve", "Compile to MPS", "2 rows, 2 nonzeros"]);
    expect((await client.request("textDocument/hover", at("study.ucm", 3, 16))).contents.value).toContain(
      "cap[1]:\n  prod_above[g1,1] <= 60",
    );

    const execute = (name) =>
      client.request("workspace/executeCommand", { command: `ucmc.server.${name}`, arguments: [uri("study.ucm")] });
    expect(await execute("solve")).toMatchObject({ ok: true, message: expect.stringContaining("cost 1,700.00 $") });
    expect(JSON.parse(readFileSync(file("study.solution.json"), "utf8"))["Thermal production (MW)"].g2).toEqual([
      0, 20,
    ]);
    expect(await execute("compile")).toMatchObject({ ok: true });
    expect(readFileSync(file("study.mps"), "utf8")).toContain(" L cap(2)\n");
    expect(await execute("preview")).toContain("\\text{prod-above}_{\\text{g1},t} \\le 60\\text{ MW}");
  });

  it("reports progress, keeps answering during a solve, and can be cancelled", async () => {
    file("hard.json", fleet(1, 12, 96));
    client.open(uri("long.ucm"), "// instance: hard.json\nmodel M extends Default {}");
    const source = new CancellationTokenSource();
    const solving = client.request(
      "workspace/executeCommand",
      { command: "ucmc.server.solve", arguments: [uri("long.ucm")], workDoneToken: "w" },
      source.token,
    );
    await client.next("$/progress", ({ value }) => /cost \d/.test(value.message));
    expect((await client.request("textDocument/hover", at("long.ucm", 1, 18))).contents.value).toContain(
      "model Default",
    );
    source.cancel();
    expect(await solving).toMatchObject({ ok: true, message: expect.stringContaining("interrupted") });
  });
});

it("asks for an import that it was not sent, in a browser", async () => {
  const sent = [];
  const postMessage = (message) => sent.push(message);
  const worker = {
    postMessage,
    addEventListener() {},
    onmessage: undefined,
    setTimeout,
    clearTimeout,
    queueMicrotask,
    TextEncoder,
    TextDecoder,
    console,
  };
  runInNewContext(readFileSync(packed("web-server.js"), "utf8"), worker);
  const send = (method, params, id?) => worker.onmessage({ data: { jsonrpc: "2.0", id, method, params } });
  const last = (method) => sent.filter((message) => message.method === method).at(-1)?.params;
  const library = readdirSync(packed("server", "stdlib")).map((name) => [
    `lib:/${name}`,
    readFileSync(packed("server", "stdlib", name), "utf8"),
  ]);

  send("initialize", { capabilities: {}, initializationOptions: { library } }, 1);
  send("textDocument/didOpen", { textDocument: { uri: "mem:/a.ucm", version: 1, text: 'import "b.ucm"\n' } });
  await vi.waitFor(() => expect(last(DIAGNOSTICS).diagnostics).toHaveLength(1), 10_000);
  expect(last("ucmc/wanted")).toEqual({ uri: "mem:/b.ucm" });
  send("ucmc/file", { uri: "mem:/b.ucm", text: "" });
  await vi.waitFor(() => expect(last(DIAGNOSTICS).diagnostics).toHaveLength(0), 10_000);
});

it("highlights by its TextMate grammar", async () => {
  const tester = join(root, "node_modules", "vscode-tmgrammar-test", "dist", "unit.js");
  const run = await start(process.execPath, [tester, "--config", packed("package.json"), "test/lsp/highlighting.ucm"])
    .done;
  expect(run, run.text).toMatchObject({ code: 0, text: expect.stringContaining("highlighting.ucm run successfuly") });
});

it("ships a schema that accepts the example and finds mistakes", () => {
  const isValid = new Ajv({ strict: false }).compile(JSON.parse(readFileSync(packed("instance.schema.json"), "utf8")));
  const text = readFileSync(fiveBus, "utf8");
  expect(isValid(JSON.parse(text)), JSON.stringify(isValid.errors)).toBe(true);
  for (const [right, wrong] of [
    ["Ramp up limit", "Ramp-up limit"],
    ['"Thermal"', '"Nuclear"'],
    ['"Initial status (h)": 12,', ""],
    ['"Load (MW)": 0', '"Load (MW)": "low"'],
  ]) {
    expect(isValid(JSON.parse(text.replace(right, wrong))), wrong).toBe(false);
  }
});
