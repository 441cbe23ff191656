import { describe, expect, it } from "vitest";
import { format } from "../../grammar/format.js";
import { inlayHints, semanticTokens } from "../../lsp/features/annotations.js";
import { complete } from "../../lsp/features/completion.js";
import { hover, signatureHelp } from "../../lsp/features/hover.js";
import { unknownMembers } from "../../lsp/features/instance.js";
import { definition, implementations, references } from "../../lsp/features/navigation.js";
import { foldingRanges, outline, workspaceSymbols } from "../../lsp/features/outline.js";
import { rename, withEdits } from "../../lsp/features/rename.js";
import { editing, libraryUris, uriOf } from "../support/editor.js";
import { seeded } from "../support/instances.js";
import { mutated } from "../support/mutate.js";

const inLoop = (line) => `component C {\n  for g in ThermalUnit, t in Time {\n    ${line}\n  }\n}`;

describe("quick fixes", () => {
  it.each([
    ["constraint c[g, t]: prod_abov[g, t] <= 0", "constraint c[g, t]: prod_above[g, t] <= 0"],
    ["constraint c[g, t]: prod_above[g, t - 1] <= 0", "constraint c[g, t] where t > 1: prod_above[g, t - 1] <= 0"],
    [
      "cost c[g, t] where true or false: 1 USD * is_on[g, t + 1]",
      "cost c[g, t] where t < T and (true or false): 1 USD * is_on[g, t + 1]",
    ],
    ["let x = sum(i in Time: switch_on[g, i - 2])", "let x = sum(i in Time where i > 2: switch_on[g, i - 2])"],
    ["constraint c[g, t]: prod_above[g, t] <= 10", "constraint c[g, t]: prod_above[g, t] <= 10 MW"],
    ["cost c[g, t]: 5 * prod_above[g, t]", "cost c[g, t]: 5 USD/MW * prod_above[g, t]"],
    ["constraint c: is_on[g, t] <= 1", "constraint c[g, t]: is_on[g, t] <= 1"],
  ])("mends %s", (broken, mended) => {
    const { analysis, text } = editing(inLoop(broken));
    expect(withEdits(text, analysis.program.diagnostics[0].fix.edits)).toBe(inLoop(mended));
    expect(editing(inLoop(mended)).analysis.program.diagnostics).toEqual([]);
  });

  it("mends a name that the instance lacks", () => {
    const { analysis, text } = editing('model M extends Default { fix is_on["gen33", 1] = 1 }');
    const [found] = unknownMembers(analysis, { members: new Map([["ThermalUnit", ["gen1", "gen3"]]]) });
    expect(withEdits(text, found.fix.edits)).toContain('["gen3", 1]');
  });
});

describe("hover and signature help", () => {
  it.each([
    ["let x = g.ramp$_up", ["ThermalUnit.ramp_up: MW", "may rise in one step", "`Ramp up limit (MW)`", "Default: inf"]],
    ["let x = is_$on[g, t] +", ["first_stage var is_on[ThermalUnit, Time]: binary", "slot `status`"]],
    ["/// <b>Mine</b>\n    let x$[g, t] = pmax[g, t] * step_length", ["let x[ThermalUnit, Time]: MWh", "\\<b\\>Mine"]],
  ])("describes %s", (line, expected) => {
    const { analysis, offset } = editing(inLoop(line));
    for (const words of expected) expect(hover(analysis, offset).markdown).toContain(words);
  });

  it("marks the index that is being written", () => {
    const { analysis, offset } = editing(inLoop("let x = width[g, min(t, 2), $"));
    const { label, parameters, active } = signatureHelp(analysis, offset);
    expect(label).toBe("width[g: ThermalUnit, t: Time, k: integer]");
    expect(label.slice(...parameters[active])).toBe("k: integer");
  });
});

describe("across files", () => {
  const others = {
    "base.ucm": 'import "./main.ucm"\nlet cap = 5 MW\ncomponent Base.Ramping fills ramping {}',
    "user.ucm": 'import "./base.ucm"\nlet twice = 2 * cap',
    "stranger.ucm": "let cap = 1",
  };
  const at = (line) => editing(`import "./base.ucm"\n${line}`, others);

  it("goes to a definition in an import, and in the standard library", () => {
    for (const [line, file, name] of [
      ["let x = ca$p", "base.ucm", "cap"],
      [inLoop("let x = S$U[g, t]"), "notation.ucm", "SU"],
    ]) {
      const { analysis, offset, textOf } = at(line);
      const span = definition(analysis, offset);
      expect([span.file.split("/").at(-1), textOf(span)]).toEqual([file, name]);
    }
  });

  it("lists a slot's fillers", () => {
    const { workspace, analysis, offset, textOf } = at("component Mine fills ramp$ing {}");
    expect(implementations(workspace, analysis, offset).map(textOf).sort()).toEqual([
      ...["ArrCon2000.Ramping", "Base.Ramping", "DamKucRajAta2016.Ramping", "Mine", "MorLatRam2013.Ramping"],
      ...["PanGua2016.Ramping", "WanHob2016.Ramping"],
    ]);
  });

  it("finds and renames every use, in files that are not open too, and no namesake", () => {
    const { workspace, analysis, offset, placeOf } = at("let x = ca$p");
    const places = ["base.ucm:2", "main.ucm:2", "user.ucm:2"];
    expect(references(workspace, analysis, offset).map(placeOf).sort()).toEqual(places);
    expect(rename(workspace, analysis, offset, "ceiling").map(placeOf).sort()).toEqual(places);
  });

  it.each([
    ["let x = ca$p", "twice", "already in use"],
    ["let x = ca$p", "for", "cannot be a name"],
    ["let x = ca$p\nlet y = T cap", "ceiling", "syntax error in main.ucm hides a use"],
    [inLoop("let y$ = 1\n    let z = t + y"), "t", "already in use"],
    [inLoop("let x = is_$on[g, t]"), "on", "standard library"],
    [
      "component S fills startup_costs { for g in ThermalUnit, t in Time { let startup_$cost[g, t] = 0 } }",
      "mine",
      "standard library",
    ],
  ])("refuses to rename %s to %s", (line, name, reason) => {
    const { workspace, analysis, offset } = at(line);
    expect(() => rename(workspace, analysis, offset, name)).toThrow(reason);
  });

  it("renames after other requests have looked at rows", () => {
    const { workspace, analysis, offset } = at("let x = ca$p");
    for (const { families } of analysis.program.owners) for (const family of families.values()) family.indices();
    expect(rename(workspace, analysis, offset, "ceiling")).toHaveLength(3);
    const own = at(inLoop("let y$ = 1\n    constraint c[g, t]: is_on[g, t] <= y"));
    own.analysis.program.owners.at(-1).families.get("c").indices();
    expect(rename(own.workspace, own.analysis, own.offset, "z")).toHaveLength(2);
  });

  it("follows an unsaved import, and one that is deleted", () => {
    const { workspace, disk, file } = at("let x = cap");
    const messages = () => workspace.analyze(file).program.diagnostics.map(({ message }) => message);
    expect(messages()).toEqual([]);
    workspace.setText(uriOf("base.ucm"), "let lid = 5 MW");
    expect(messages()).toEqual(["there is no name `cap`"]);
    workspace.close(uriOf("base.ucm"));
    disk.clear();
    expect(messages()).toEqual([expect.stringContaining("no such file")]);
  });

  it("finds symbols by some of their letters", () => {
    const { workspace } = at("");
    expect(workspaceSymbols(workspace, libraryUris, "bsrmp").map(({ name }) => name)).toContain("Base.Ramping");
  });
});

describe("the shape of a file", () => {
  const { analysis, textOf } = editing(
    `// a\n// b\n${inLoop("let e = pmax[g, t] * step_length\n    constraint c[g, t]:\n      prod_above[g, t] <= 0")}`,
  );

  it("has an outline and folds", () => {
    expect(outline(analysis.tree.statements)).toMatchObject([
      { name: "C", children: [{ name: "e" }, { name: "c", kind: "constraint" }] },
    ]);
    expect(foldingRanges(analysis.tree).map(({ startLine, endLine }) => [startLine, endLine])).toEqual([
      [2, 7],
      [3, 6],
      [5, 6],
      [0, 1],
    ]);
  });

  it("tells data from variables, and shows units", () => {
    const tokens = semanticTokens(analysis).map(({ span, type, modifiers }) =>
      [textOf(span), type, ...modifiers].join(" "),
    );
    expect(tokens).toEqual(
      expect.arrayContaining([
        "pmax variable readonly",
        "prod_above variable",
        "g parameter declaration",
        "ThermalUnit class",
      ]),
    );
    expect(inlayHints(analysis).map(({ label }) => label)).toEqual([": MWh", " in MW"]);
  });
});

it("answers everything in cut and mutated text without a throw", () => {
  const { workspace: library } = editing("");
  const corpus = libraryUris.map((uri) => library.text(uri));
  for (let seed = 1000; seed < 1200; seed++) {
    const { workspace, analysis, text } = editing(mutated(corpus, seed).replaceAll("$", ""));
    const { whole } = seeded(seed);
    for (const offset of [0, text.length, ...Array.from({ length: 12 }, () => whole(0, text.length))]) {
      const { start, end } = complete(analysis, offset);
      expect(start <= offset && offset <= end, `seed ${seed}`).toBe(true);
      for (const ask of [hover, signatureHelp, definition]) ask(analysis, offset);
      references(workspace, analysis, offset);
    }
    for (const { span } of semanticTokens(analysis))
      expect(text.slice(span.start, span.end), `seed ${seed}`).toMatch(/^[\w.\s]+$/);
    for (const ask of [format, foldingRanges]) ask(analysis.tree);
    outline(analysis.tree.statements);
    inlayHints(analysis);
  }
});
