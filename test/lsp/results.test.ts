import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { root, scratch, ucmc } from "../support/cli.js";
import { connect } from "../support/client.js";
import { system, unit } from "../support/instances.js";

const { folder, file } = scratch();
const uri = (name) => pathToFileURL(file(name)).href;
let client;

beforeAll(async () => void (client = await connect(join(root, "dist", "cli.js"), folder)));
afterAll(() => client.close());

const diagnosticsOf = (name, test) =>
  client
    .next("textDocument/publishDiagnostics", (sent) => sent.uri.endsWith(`/${name}`) && test(sent.diagnostics))
    .then(({ diagnostics }) => diagnostics);
const execute = (command, name, ...more) =>
  client.request("workspace/executeCommand", { command: `ucmc.server.${command}`, arguments: [uri(name), ...more] });
const at = (name, line, character) => ({ textDocument: { uri: uri(name) }, position: { line, character } });
const hover = async (...place) => (await client.request("textDocument/hover", at(...place))).contents.value;
const lenses = async (name) =>
  (await client.request("textDocument/codeLens", { textDocument: { uri: uri(name) } })).map(
    ({ command }) => command.title,
  );
const day = (load) => JSON.stringify(system(load, { g1: unit(0, 100, 10), g2: unit(0, 100, 30) }), null, 1);

describe("after a solve", () => {
  const model = (more = "") => `// instance: day.json
model M extends Default {${more}
  for t in Time {
    let spare[t] = 100 MW - production["g1", t]
    constraint cap[t]: prod_above["g1", t] <= 60 MW
    cost toll[t]: 2 USD/MW * prod_above["g1", t]
  }
}`;

  it("the source shows what binds, at what price, and each value", async () => {
    file("day.json", day([50, 80]));
    client.open(uri("m.ucm"), model());
    expect(await execute("solve", "m.ucm")).toMatchObject({ ok: true, hasWarnings: false });
    // A MW more from g1 saves 30 $ and costs 10 + 2.
    expect(await lenses("m.ucm")).toEqual(
      expect.arrayContaining(["Report", "1 of 2 rows binds, largest price 18", "total 220.00 $"]),
    );
    expect(await hover("m.ucm", 4, 16)).toMatch(/cap\[2\] +60 +0 +18\ncap\[1\] +50 +10 +0/);
    expect(await hover("m.ucm", 3, 9)).toMatch(/\n +50 +40\n/);
    expect(await hover("m.ucm", 3, 30)).toMatch(/g1 +50 +60\ng2 +0 +20/);
    expect(await hover("m.ucm", 4, 25)).toMatch(/g1 +50 +60\ng2 +0 +20/);
    expect(await execute("report", "m.ucm")).toBe(uri("m.report.html"));
  });

  it("opening the instance leaves it current, and an edit makes it stale until it is undone", async () => {
    client.open(uri("day.json"), day([50, 80]));
    expect(await lenses("m.ucm")).toContain("total 220.00 $");
    client.change(uri("m.ucm"), { text: model("\n") });
    expect(await lenses("m.ucm")).toContain("stale: total 220.00 $");
    expect(await hover("m.ucm", 4, 9)).toContain("Stale");
    expect((await execute("locate", "m.ucm", "cap")).range.start.line).toBe(5);
    client.change(uri("m.ucm"), { text: model() });
    expect(await lenses("m.ucm")).toContain("total 220.00 $");
  });

  it("unsaved data is what is solved, and curtailment is a warning", async () => {
    client.change(uri("day.json"), { text: day([50, 175]) });
    expect(await lenses("m.ucm")).toContain("stale: total 220.00 $");
    const warned = diagnosticsOf("m.ucm", (all) => all.length > 0);
    expect(await execute("solve", "m.ucm")).toMatchObject({ ok: true, hasWarnings: true });
    expect(await warned).toMatchObject([
      { code: "penalty", severity: 2, message: expect.stringContaining("at most 15.000 MW") },
    ]);
  });

  it("a conflict stands on the user's line, with the library's rows as related places", async () => {
    const text = model(
      '\n  constraint much: prod_above["g2", 1] >= 51 MW\n  constraint over: prod_above["g2", 2] >= 0 MW',
    );
    client.change(uri("m.ucm"), { text });
    const refused = diagnosticsOf("m.ucm", (all) => all.some(({ code }) => code === "infeasible"));
    expect(await execute("solve", "m.ucm")).toMatchObject({
      ok: false,
      message: expect.stringContaining("m.old.solution.json"),
    });
    const [found, ...others] = await refused;
    expect([found.range.start.line, found.severity, others]).toEqual([2, 1, []]);
    expect(found.relatedInformation).toContainEqual({
      location: expect.objectContaining({ uri: expect.stringContaining("stdlib/network.ucm") }),
      message: expect.stringContaining("Its dual is the price at the bus."),
    });
    expect(["m.solution.json", "m.report.html"].filter((name) => existsSync(file(name)))).toEqual([]);

    const { text: printed } = await ucmc([
      "solve",
      file("m.ucm", text),
      file("day.json"),
      "-o",
      file("m.old.solution.json"),
    ]);
    expect(printed).toMatch(/cannot all hold:\n {2}much [^]*with \d plain bounds? of 0 or 1 on/);
    expect(printed).not.toContain("prod_above[g1,1] >= 0");
    expect(printed).toContain("is from an earlier run");
  });
});

it("a fault on the instance stands in the import that has it, and a replacement keeps its own documentation", async () => {
  file("part.json", day([50]));
  file("part.ucm", 'component Part {\n  constraint lost: is_on["g9", 1] <= 0\n}');
  client.open(
    uri("main.ucm"),
    '// instance: part.json\nimport "./part.ucm"\nmodel M extends Default {\n  use Part\n  /// Mine.\n  replace cost thermal_startup["g1", 1]: 5 USD\n}',
  );
  expect(await diagnosticsOf("part.ucm", (all) => all.length > 0)).toMatchObject([{ range: { start: { line: 1 } } }]);
  expect(await hover("main.ucm", 5, 18)).toMatch(/```\n\nMine\.$/);
  expect((await execute("solve", "main.ucm")).message).toMatch(/^part\.ucm:2: /);
});

describe("an instance", () => {
  const text = (keys) => JSON.stringify(system([5], { g: unit(0, 9, 1, keys) }), null, 1);
  const lineOf = (content, words) => content.split("\n").findIndex((line) => line.includes(words));

  it("is checked and completed by the saved model that names it", async () => {
    file(
      "own.ucm",
      '// instance: own.json\nextend ThermalUnit { smoke: number from "Smoke" default 0 }\nmodel M extends Default {}',
    );
    await client.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: uri("own.ucm"), type: 1 }] });
    file("own.json", text({}));
    const edited = text({ Smoke: "thick", Smok: 1 });
    client.open(uri("own.json"), edited);
    const found = await diagnosticsOf("own.json", (all) => all.length > 0);
    expect(found.map(({ code, range }) => [code, range.start.line])).toEqual([
      ["bad-value", lineOf(edited, "Smoke")],
      ["unknown-key", lineOf(edited, '"Smok"')],
    ]);

    const typing = text({ Sm: 1 });
    client.change(uri("own.json"), { text: typing });
    const labels = (await client.request("textDocument/completion", at("own.json", lineOf(typing, '"Sm"'), 6))).map(
      ({ label }) => label,
    );
    expect(labels).toEqual(expect.arrayContaining(['"Smoke"', '"Ramp up limit (MW)"']));
    expect(labels.filter((label) => ['"Bus"', '"Maximum power (MW)"'].includes(label))).toEqual([]);
    client.change(uri("own.json"), { text: text({ Smoke: 1 }) });
    await diagnosticsOf("own.json", (all) => all.length === 0);
  });

  it("that no model names is checked as a standard one, and other JSON is left alone", async () => {
    client.open(uri("package.json"), '{ "name": ');
    client.open(uri("lone one.json"), text({ Bus: "nowhere" }));
    expect(await diagnosticsOf("lone%20one.json", (all) => all.length > 0)).toMatchObject([
      { message: expect.stringContaining("nowhere") },
    ]);
    expect(await client.request("textDocument/completion", at("package.json", 0, 3))).toEqual([]);
    expect(
      await client.request("textDocument/formatting", { textDocument: { uri: uri("lone one.json") }, options: {} }),
    ).toBeNull();
  });
});

describe("while writing", () => {
  const inLoop = (statement) => `component C {\n  for k in ThermalUnit, s in Time {\n${statement}\n  }\n}`;

  it.each([
    ["production[k, s]", "step_length * production[k, s]"],
    ["production[k, s] - pmin[k, s]", "step_length * (production[k, s] - pmin[k, s])"],
    [
      "(production[k, s] - pmin[k, s]) / k.ramp_up * pmax[k, s]",
      "step_length * (production[k, s] - pmin[k, s]) / k.ramp_up * pmax[k, s]",
    ],
  ])("the missing step_length before %s has a fix, and no hint repeats a unit", async (rate, energy) => {
    const name = `rate${rate.length}.ucm`;
    const line = `constraint c[k, s]: ${rate} <= 500 MWh`;
    client.open(uri(name), inLoop(line));
    const [{ range }] = await diagnosticsOf(name, (all) => all.length > 0);
    const [{ edit }] = await client.request("textDocument/codeAction", {
      textDocument: { uri: uri(name) },
      range,
      context: { diagnostics: [] },
    });
    const mended = Object.values(edit.changes)[0].reduceRight(
      (rest, { range: { start }, newText }) => rest.slice(0, start.character) + newText + rest.slice(start.character),
      line,
    );
    expect(mended).toBe(`constraint c[k, s]: ${energy} <= 500 MWh`);
    client.change(uri(name), { text: inLoop(mended) });
    expect(await client.request("textDocument/inlayHint", { textDocument: { uri: uri(name) }, range })).toEqual([]);
  });

  it("a variable is completed with the loops' indices, unless it has some", async () => {
    client.open(uri("index.ucm"), inLoop("constraint c[k, s]: is_o <= switch_o[k, s]"));
    const textFor = async (character, name) =>
      (await client.request("textDocument/completion", at("index.ucm", 2, character))).find(
        ({ label }) => label === name,
      ).textEdit.newText;
    expect([await textFor(24, "is_on"), await textFor(36, "switch_on")]).toEqual([
      "is_on[${1:k}, ${2:s}]",
      "switch_on",
    ]);
  });

  it("the preview starts with the user's own rows", async () => {
    client.open(uri("seen.ucm"), inLoop("constraint mine[k, s]: is_on[k, s] <= 1"));
    expect((await execute("preview", "seen.ucm")).match(/Row `\w+`/)[0]).toBe("Row `mine`");
  });
});
