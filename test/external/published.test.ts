import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratch, shared, ucmcJson } from "../support/cli.js";

const { file } = scratch();
const expected = JSON.parse(readFileSync(shared("fixtures/expected.json"), "utf8"));
const published = new Map(
  readFileSync(shared("published.csv"), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(","))
    .map(([name, lower, best]) => [name, { lower: Number(lower), best: Number(best) }]),
);

describe("fixtures", () => {
  it.each(Object.entries(expected.objective))("%s costs %d", async (name, objective) => {
    expect(await ucmcJson(["solve", shared(`fixtures/${name}.json.gz`), "--gap", "0"])).toMatchObject({
      code: 0,
      valid: true,
      objective: expect.closeTo(objective, 4),
    });
  });
});

describe("two scenarios", () => {
  const scenarios = [shared("stochastic/s1.json"), shared("stochastic/s2.json")];
  const objective = expect.closeTo(27090.704956, 4);

  it("are solved into a file with all of UnitCommitment.jl's keys, in its shape", async () => {
    expect(await ucmcJson(["solve", ...scenarios, "--gap", "0", "-o", file("out.json")])).toMatchObject({
      code: 0,
      objective,
    });
    const shapeOf = (path) =>
      JSON.parse(readFileSync(path, "utf8"), (_, value) => (Array.isArray(value) ? value.length : value));
    expect(shapeOf(file("out.json"))).toMatchObject(shapeOf(shared("stochastic/out.json")));
  });

  it("validate with UnitCommitment.jl's own solution", async () => {
    expect(await ucmcJson(["validate", ...scenarios, "--solution", shared("stochastic/out.json")])).toMatchObject({
      code: 0,
      objective,
    });
  });
});

describe("benchmarks", () => {
  it.each(["matpower/case118/2017-02-01", "matpower/case300/2017-02-01", "or-lib/20_0_1_w"])(
    "%s is within the published bounds",
    async (name) => {
      const { code, objective, bound, gap } = await ucmcJson(["solve", shared(`${name}.json.gz`)]);
      const { lower, best } = published.get(name);
      expect(code).toBe(0);
      expect(gap).toBeLessThanOrEqual(0.001);
      expect(objective).toBeGreaterThanOrEqual(lower * (1 - 1e-8));
      expect(bound).toBeLessThanOrEqual(best * (1 + 1e-8));
    },
  );
});
