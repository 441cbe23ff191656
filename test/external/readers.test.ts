import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { awkward, AWKWARD_COST } from "../support/awkward.js";
import { scratch, shared, start, ucmc } from "../support/cli.js";

const { file } = scratch();

describe.each([
  ["case14", [shared("fixtures/case14.json.gz")], 27090.704956],
  ["lmp_simple_test_3", [shared("fixtures/lmp_simple_test_3.json.gz")], 11500],
  ["awkward names", [file("awkward.ucm", awkward.model), file("awkward.json", awkward.instance)], AWKWARD_COST],
])("%s", (_, inputs, optimum) => {
  it.each(["mps", "lp"])("has the same optimum when CBC and GLPK read it as %s", async (format) => {
    const path = file(`model.${format}`);
    expect((await ucmc(["compile", ...inputs, "-o", path])).code).toBe(0);

    const cbc = await start("cbc", [path, "solve"]).done;
    expect(cbc.text).not.toMatch(/###|[1-9]\d* errors/);
    expect(Number(/^Objective value: +(\S+)/m.exec(cbc.text)[1])).toBeCloseTo(optimum, 4);

    const glpk = await start("glpsol", [format === "lp" ? "--lp" : "--freemps", path, "-o", file("glpk.txt")]).done;
    expect(glpk.text).not.toMatch(/warning|error/i);
    expect(Number(/^Objective: +\S+ = (\S+)/m.exec(readFileSync(file("glpk.txt"), "utf8"))[1])).toBeCloseTo(optimum, 3);
  });
});
