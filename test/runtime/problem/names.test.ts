import { describe, expect, it } from "vitest";
import { compileModel, explain } from "../../../runtime/index.js";
import { scratch } from "../../support/cli.js";
import { build, modelOf, optimum, refusalOf, system, unit } from "../../support/instances.js";

const { file } = scratch();
const small = system([50], { g1: unit(0, 100, 10) });
const limitsOf = (model, ...rows) =>
  rows.map((row) => Number(explain(build(small, model), row).lines[0].split("<=")[1]));
const cap = (name, limit) => `constraint ${name}: prod_above["g1", 1] <= ${limit}`;

describe("things of one name stay apart:", () => {
  it("shorthands at the same place in two files", () => {
    for (const [name, size] of [
      ["a", 60],
      ["b", 70],
    ])
      file(`${name}.ucm`, `for g in ThermalUnit {\n  let r = ${size} MW\n  let ${name}[g] = r\n}`);
    const text = `import "./a.ucm" import "./b.ucm" model M extends Default { ${cap("x", 'a["g1"]')} ${cap("y", 'b["g1"]')} }`;
    expect(limitsOf({ file: file("both.ucm", text) }, "x", "y")).toEqual([60, 70]);
  });

  it("a component and a model", () => {
    const model = `component Cap { let most = 60 MW ${cap("x", "most")} }
      model Cap extends Default { use Cap let most = 90 MW ${cap("y", "most")} }`;
    expect(limitsOf(model, "x", "y")).toEqual([60, 90]);
  });

  it.each(["ThermalUnits", "M"])("the costs of a user's component %s and those of its namesake", async (name) => {
    const model = `component ${name} { output "Others" = other_costs }
      model M extends Default { use ${name} cost fee: 7 USD }`;
    expect((await optimum(small, model)).solution.toJSON().Others).toBeCloseTo(507);
  });

  it("a user's option and the library's", () => {
    const text = `option isf_cutoff: MW = 1 MW model M extends Default { ${cap("x", "isf_cutoff")} }`;
    expect(limitsOf({ text, set: { isf_cutoff: 60 } }, "x")).toEqual([60]);
  });

  it("two options of the user's, which cannot be set", () => {
    const text = "option size: MW = 1 MW model M extends Default { option size: MW = 2 MW }";
    expect(refusalOf(() => compileModel({ text, set: { size: 3 } }))).toContain("two options are called `size`");
  });

  it("rows in the branches of an `if` over different sets", () => {
    const rows = (set) => `for x in ${set} { constraint c[x]: is_on["g1", 1] <= 1 }`;
    expect(refusalOf(() => modelOf(`component C { if T > 1 { ${rows("Bus")} } else { ${rows("Line")} } }`))).toContain(
      "same indices",
    );
  });
});

describe("an option in minutes", () => {
  const text = `option notice: min = 45 min model M extends Default { ${cap("x", "100 MW * notice / 1 h")} }`;

  it.each(["30", "30 min", "0.5 h"])("takes %s", (notice) =>
    expect(limitsOf({ text, set: { notice } }, "x")).toEqual([50]),
  );
  it("names its unit", () =>
    expect(refusalOf(() => compileModel({ text, set: { notice: "3 MW" } }))).toContain("a number of min"));
});
