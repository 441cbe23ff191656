import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { program, scratch } from "../support/cli.js";
import { connect } from "../support/client.js";
import { system, unit } from "../support/instances.js";

const { folder, file } = scratch();
const uri = pathToFileURL(file("m.ucm")).href;
const textDocument = { uri };
const at = (line, character) => ({ textDocument, position: { line, character } });

it("follows the protocol's phases, and sends a bare client only the oldest forms", async () => {
  const client = await connect(program, folder, [], null);
  const codeOf = (...request) =>
    client.request(...request).then(
      () => "answered",
      ({ code }) => code,
    );
  const initialize = ["initialize", { processId: null, rootUri: null, capabilities: {} }];
  client.open(uri, "dropped");
  expect(await codeOf("textDocument/hover", at(0, 0))).toBe(-32002);
  const { capabilities } = await client.request(...initialize);
  expect(capabilities).toMatchObject({ renameProvider: true, codeActionProvider: false });
  expect(await codeOf(...initialize)).toBe(-32600);

  file("day.json", system([10], { a: unit(0, 50, 10) }));
  const published = client.next("textDocument/publishDiagnostics");
  client.open(uri, '// instance: day.json\nmodel M extends Default {\n  constraint c: is_on["a", 1] <= 1\n}\n');
  expect(await published).toEqual({ uri, diagnostics: [] });
  const { contents } = await client.request("textDocument/hover", at(2, 18));
  expect(contents).toEqual({ kind: "plaintext", value: expect.stringMatching(/^[^`]*is_on/) });
  const { signatures } = await client.request("textDocument/signatureHelp", at(2, 22));
  expect(signatures[0].parameters[0].label).toContain("ThermalUnit");
  expect(await client.request("textDocument/documentSymbol", { textDocument })).toMatchObject([
    { name: "M", location: { uri } },
    { name: "c", containerName: "M" },
  ]);
  const kinds = (await client.request("textDocument/completion", at(2, 16))).map(({ kind }) => kind);
  expect(Math.max(...kinds)).toBeLessThanOrEqual(18);

  expect(await codeOf("workspace/executeCommand", { command: "ucmc.server.other", arguments: [uri] })).toBe(-32602);
  expect(existsSync(file("m.mps"))).toBe(false);

  await client.request("shutdown");
  expect(await codeOf("textDocument/hover", at(2, 18))).toBe(-32600);
  const exited = new Promise((resolve) => client.child.once("exit", resolve));
  await client.notify("exit");
  expect(await exited).toBe(0);
});
