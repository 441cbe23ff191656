import { readFileSync } from "node:fs";
import { join } from "node:path";
import katex from "katex";
import { expect, it } from "vitest";
import { typeset } from "../../../runtime/index.js";
import { hostileModel } from "../../support/awkward.js";
import { root, ucmc } from "../../support/cli.js";
import { modelOf } from "../../support/instances.js";

const equationsOf = (markdown) => [...markdown.matchAll(/^\$\$\n([^]*?)\n\$\$$/gm)].map((match) => match[1]);

it("sets a row as the paper would", () => {
  const markdown = typeset(
    modelOf(
      "model M extends Default {\n/// A *cap*.\nconstraint cap: 2 * (sum(g in ThermalUnit: is_on[g, 1]) - 1) <= -(1 - 3)\n}",
    ),
  );
  expect(markdown).toContain("Row `cap`. A \\*cap\\*.");
  expect(equationsOf(markdown).at(-1)).toContain(
    String.raw`2 \cdot \left(\sum_{\substack{g \in \text{ThermalUnit}}} \text{is-on}_{g,1} - 1\right) \le -\left(1 - 3\right)`,
  );
});

it("keeps a user's text as text, in mathematics that KaTeX accepts", () => {
  const markdown = typeset(modelOf(hostileModel));
  expect(markdown.replace(/`[^`\n]*`/g, "")).not.toMatch(/(?<!\\)<script|(?<!\\)\\input/);
  expect(typeset(modelOf(hostileModel), "latex")).not.toContain("\\input");
  for (const equation of equationsOf(markdown))
    expect(katex.renderToString(equation, { displayMode: true, strict: "ignore" })).toContain("katex");
});

it("generates the standard library's reference page", async () => {
  const { stdout } = await ucmc(["doc", "--library"]);
  expect(readFileSync(join(root, "docs/standard-library.md"), "utf8"), "run `npm run docs`").toBe(stdout);
  expect(
    equationsOf(stdout).filter((equation) => katex.renderToString(equation, { displayMode: true })).length,
  ).toBeGreaterThan(100);
});

it("sets powers of ten, sets of parameters, a past that reaches back and units as they are read", () => {
  const markdown = typeset(
    modelOf(`
      parameter critical: set of Bus from "Critical"
      parameter lead: min from "Lead" default 30 min
      model M extends Default {
        for b in critical, t in Time { var x[b, t]: number in 0.0000001 .. 1 before t }
      }`),
  );
  const last = equationsOf(markdown).at(-1);
  for (const part of ["1 \\times 10^{-7}", "b \\in \\text{critical},", "x_{b,t} = t", "t \\le 0"])
    expect(last).toContain(part);
  expect(markdown).toMatch(/`Lead` *\| min *\| 30 /);
});
