import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { complete } from "../../lsp/features/completion.js";
import { libraryFiles } from "../../runtime/model/model.js";
import { editing } from "../support/editor.js";
import { seeded } from "../support/instances.js";
import { mutated } from "../support/mutate.js";

const facts = {
  members: new Map([
    ["ThermalUnit", ["g1", 'say "hi"']],
    ["Bus", ["b1"]],
  ]),
  diagnostics: [],
};
const inLoop = (line) =>
  `component C fills ramping {\n  for g in ThermalUnit, b in Bus, t in Time {\n    ${line}\n  }\n}`;
const inModel = (line) => `component Mine {}\nmodel M extends Default {\n  ${line}\n}`;

function completing(marked) {
  const { workspace, file, offset, text } = editing(marked);
  workspace.close(file);
  workspace.setText(file, text);
  const { start, end, proposals } = complete(workspace.analyzeAround(file, offset), offset, facts);
  return { labels: proposals.map(({ label }) => label), replaced: text.slice(start, end), proposals };
}

describe("completion", () => {
  it.each([
    [inLoop("constraint c[g, b, t]: prod_above[g, t] <= g.$"), ["ramp_up", "bus"], ["load", "is_on"]],
    [inLoop("let x = g.bus.lo$"), ["load"], ["ramp_up"]],
    ["component C {\n  for g in ThermalUnit where g.$", ["min_up"], ["load"]],
    [inLoop("let x = is_on[$]"), ["g", '"g1"'], ["b", "t", "pmin"]],
    [inLoop("let x = is_on[g, $"), ["t", "T"], ["g", "b"]],
    [inLoop("injection[$]"), ["b", "g.bus"], ["g", "t", "abs"]],
    [inLoop("let u = 1\n    injection[g.$"), ["bus"], ["load"]],
    [inLoop("injection[g.bus, $]"), ["t"], ["g"]],
    [inLoop("injection[$, t] += 0"), ["b", "g.bus", '"b1"'], ["g", "t"]],
    [
      inLoop("let u = 1\n    constraint c[g, b, t]: $"),
      ["u", "prod_above", "sum", "g"],
      ["segprod", "net_injection", "ThermalUnit"],
    ],
    [inLoop("let x = sum(r in Reserve: $)"), ["r", "g"], []],
    [inLoop("let x = sum(r in $)"), ["Reserve", "Time", "clip", "g"], ["is_on"]],
    [inLoop("let x = 10 $"), ["MW", "h", "USD"], ["is_on"]],
    [inLoop("var x[g, b, t]: $"), ["MW", "binary"], ["is_on"]],
    [inLoop("con$"), ["constraint", "injection"], ["model", "drop", "is_on"]],
    [inLoop("// is_$"), [], ["is_on"]],
    ["unit tCO2\nextend ThermalUnit {\n  rate: tCO2/$\n}", ["MWh", "tCO2"], ["bool"]],
    ["component C fills $ {}", ["ramping", "pwl_costs"], ["Default"]],
    ["component C fills ramping {\n  use $\n}", ["ArrCon2000.Ramping", "Storage"], ["Gar1962.PwlCosts", "C"]],
    ["model M extends $", ["Default", "Classic"], ["ramping", "M"]],
    [inModel("use $"), ["Mine", "ArrCon2000.Ramping", "Surplus"], ["PanGua2016.Ramping", "Storage"]],
    [inModel("drop $"), ["eq_min_uptime", "thermal_startup"], ["is_on", "eq_startup_choose"]],
    [inModel("replace cost $"), ["thermal_startup"], ["eq_min_uptime"]],
    [inModel("fix $"), ["is_on", "segprod"], ["production", "dc_flow"]],
    [inModel('fix is_on["$", 1] = 1'), ['"g1"', '"say \\"hi\\""'], ['"b1"']],
    ['for r in Reserve where r.kind == "$" {}', ['"spinning"', '"flexiramp"'], ['"g1"']],
    [`${inModel("")}\n$`, ["model", "entity"], ["constraint"]],
  ])("in %j", (marked, present, absent) => {
    const { labels } = completing(marked);
    expect(labels).toEqual(expect.arrayContaining(present));
    expect(labels.filter((label) => absent.includes(label))).toEqual([]);
  });

  it("replaces a dotted name and a quoted one whole", () => {
    expect(completing(inModel("use ArrCon2000.Ra$")).replaced).toBe("ArrCon2000.Ra");
    expect(completing(inModel('fix is_on["g$3", 1] = 1')).replaced).toBe('"g3"');
  });

  it("fills a snippet with the indices of the loops around it", () => {
    expect(completing(inLoop("$")).proposals.find(({ label }) => label === "constraint").snippet).toBe(
      "constraint ${1:name}[g, b, t]:\n\t$0",
    );
  });
});

it("offers the same from the block at the cursor as from the whole file", () => {
  const corpus = libraryFiles().map((path) => readFileSync(path, "utf8"));
  for (let seed = 0; seed < 100; seed++) {
    const { workspace, file, text, analysis } = editing(mutated(corpus, seed).replaceAll("$", ""));
    workspace.close(file);
    workspace.setText(file, text);
    const { whole } = seeded(seed);
    for (const offset of [text.length, whole(0, text.length), whole(0, text.length)]) {
      const labels = (from) => complete(from, offset, facts).proposals.map(({ label }) => label);
      expect(labels(workspace.analyzeAround(file, offset)), `seed ${seed} at ${offset}`).toEqual(labels(analysis));
    }
  }
});
