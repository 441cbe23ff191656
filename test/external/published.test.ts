import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { scratch, shared, ucmc, ucmcJson } from "../support/cli.js";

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

const fixture = (name) => shared(`fixtures/${name}.json.gz`);
const written = async (args) => {
  await ucmcJson([...args, "--gap", "0", "-o", file("out.json")]);
  return JSON.parse(readFileSync(file("out.json"), "utf8"));
};
const LMP = "Locational marginal price";

describe("prices and markets", () => {
  it.each(Object.entries(expected.lmp))("%s", async (name, prices) => {
    const solution = await written(["solve", fixture(name), "--prices", "lmp"]);
    for (const [bus, price] of Object.entries(prices)) expect(solution[LMP][bus][0]).toBeCloseTo(price, 4);
  });

  it.each([
    ["with offline units", []],
    ["without offline units", ["--no-offline-participation"]],
  ])("AELMP %s", async (key, flags) => {
    const solution = await written(["solve", fixture("aelmp_simple"), "--prices", "aelmp", ...flags]);
    expect(Math.abs(solution[LMP].B1[0] - expected.aelmp_simple[key])).toBeLessThan(expected.aelmp_simple.tolerance);
  });

  it("a day-ahead and four real-time markets", async () => {
    const { market } = expected;
    const result = await written([
      "market",
      "--day-ahead",
      fixture(market["day-ahead"]),
      "--real-time",
      ...market["real-time"].map(fixture),
    ]);
    expect(result["Day-ahead market"][LMP].B1).toEqual(market["day-ahead prices at B1"]);
    expect(result["Day-ahead market"]["Is on"].GenY).toEqual(market["day-ahead GenY is on"]);
    expect(Object.values(result["Real-time markets"]).map((each) => each["Is on"].GenY)).toEqual(
      market["real-time GenY is on"],
    );
  });
});

describe("other tools' files", () => {
  it("Egret's solution is valid", async () => {
    expect(
      await ucmcJson(["validate", "pglib-uc/rts_gmlc/2020-01-27", "--solution", fixture("egret_output")]),
    ).toMatchObject({ valid: true, objective: expect.closeTo(1230475.37, 2) });
  });

  it.each(["ca/2014-09-01_reserves_3", "rts_gmlc/2020-07-06"])(
    "PGLib-UC's own %s is within its twin's bounds",
    async (name) => {
      const { objective, bound } = await ucmcJson([
        "solve",
        shared("pglib-uc-native", `${name.split("/")[1]}.json`),
        "--gap",
        "0.005",
      ]);
      const { lower, best } = published.get(`pglib-uc/${name}`);
      expect(objective).toBeGreaterThanOrEqual(lower);
      expect(bound).toBeLessThanOrEqual(best);
    },
    200_000,
  );

  it.each(["ucjl-0.2", "ucjl-0.3"])("%s costs the same once converted", async (name) => {
    await ucmc(["instance", "convert", fixture(name), "-o", file("new.json")]);
    expect(JSON.parse(readFileSync(file("new.json"), "utf8")).Parameters.Version).toBe("0.4");
    expect((await ucmcJson(["solve", file("new.json"), "--gap", "0"])).objective).toBeCloseTo(
      expected.objective[name],
      4,
    );
  });
});

it("the ten units of Kazarlis reach their known optimum, at the true quadratic cost", async () => {
  const run = await ucmcJson(["solve", shared("kazarlis-10.json"), "--use", "QuadraticCosts", "--gap", "0.00005"]);
  expect(run).toMatchObject({ code: 0, valid: true });
  expect(Math.abs(run.objective / 563_937.7 - 1)).toBeLessThan(1e-4);
  expect(run.bound).toBeLessThanOrEqual(563_937.7);
});

it("a unit may offer two flexiramp products", async () => {
  const run = await ucmcJson(["solve", shared("format-0.5", "case14-two-flexiramps.json")]);
  expect(run).toMatchObject({ code: 0, valid: true });
});
