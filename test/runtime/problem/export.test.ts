import { readdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import loadHighs from "highs";
import { describe, expect, it } from "vitest";
import { solve, writeModel } from "../../../runtime/index.js";
import { writeFile } from "../../../runtime/support/files/write.js";
import { awkward, AWKWARD_COST } from "../../support/awkward.js";
import { scratch } from "../../support/cli.js";
import { build, meshedGrid } from "../../support/instances.js";

const { file, folder } = scratch();
const highs = await loadHighs();

/** The optimum that HiGHS's own reader and solver find in a file. */
function optimumOf(path) {
  const bytes = path.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path);
  return highs.withModel({ format: path.includes(".mps") ? "mps" : "lp", data: bytes }, (model) => {
    model.options.set({ output_flag: false, mip_rel_gap: 0 });
    model.run();
    return { objective: model.getObjectiveValue(), ...model.getDimensions() };
  });
}

describe.each(["mps", "lp", "mps.gz", "lp.gz"])("a .%s file", (ending) => {
  it("holds the whole problem, lazy rows included", async () => {
    const problem = build([meshedGrid(4), meshedGrid(5)]);
    expect((await writeModel(file(`grid.${ending}`), problem)).omission).toBeUndefined();
    expect(optimumOf(file(`grid.${ending}`)).objective).toBeCloseTo((await solve(problem, { gap: 0 })).objective, 3);
  });

  it("keeps awkward names apart, and every kind of bound", async () => {
    const { columns } = await writeModel(file(`odd.${ending}`), build(awkward.instance, awkward.model));
    expect(optimumOf(file(`odd.${ending}`))).toMatchObject({
      objective: expect.closeTo(AWKWARD_COST),
      numCols: columns,
    });
  });
});

it("has readable names and short lines", async () => {
  await writeModel(file("odd.lp"), build(awkward.instance, awkward.model));
  const text = readFileSync(file("odd.lp"), "latin1");
  expect(text).toContain(" _eq_binary_link(a_b,1): + is_on(a_b,1) - switch_on(a_b,1) + switch_off(a_b,1) = 0\n");
  expect(text.split("\n").filter((line) => line.length > 255 || /[^ -~]/.test(line))).toEqual([]);
});

it.each(["screened", "none"])("says in its header that --lazy %s omits rows", async (lazy) => {
  const { omission } = await writeModel(file("part.mps"), build(meshedGrid(4)), { lazy });
  expect(omission).toMatch(lazy === "none" ? /has 0 of/ : /has [1-9]\d* of/);
  expect(readFileSync(file("part.mps"), "utf8").split("NAME")[0]).toContain(omission);
});

it("points to --lazy screened when the whole problem is too large", async () => {
  const model = 'model M extends Default { for i in 1..4000000 { lazy constraint r[i]: is_on["g1", 1] <= i } }';
  await expect(writeModel(file("huge.mps"), build(meshedGrid(4), model))).rejects.toThrow("--lazy screened");
});

it("leaves the earlier file whole when writing fails half-way", () => {
  const path = file("kept.txt", "before");
  const before = readdirSync(folder);
  const produce = (write) => {
    write(Buffer.from("half"));
    throw new Error("broken");
  };
  expect(() => writeFile(path, produce)).toThrow("broken");
  expect([readFileSync(path, "utf8"), readdirSync(folder)]).toEqual(["before", before]);
});

it("starts no name in an LP file with a digit", async () => {
  const problem = build(meshedGrid(1));
  problem.addVariable("2nd", { lower: 1, cost: 1 });
  await writeModel(file("digit.lp"), problem);
  expect(readFileSync(file("digit.lp"), "utf8")).toContain(" _2nd");
});
