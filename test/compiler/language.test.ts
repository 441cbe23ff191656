import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { analyzeSource } from "../../runtime/model/model.js";
import { scratch, ucmc, ucmcJson } from "../support/cli.js";
import { build, refusalOf, system, unit } from "../support/instances.js";
import { near } from "../support/near.js";

const { file } = scratch();
const day = system([30, 60, 90, 120, 150], { cheap: unit(0, 100, 10), dear: unit(0, 100, 50) });
const inModel = (body, top = "") => `${top}\nmodel M extends Default {\n${body}\n}`;

/** The solution file of a model with these statements. */
async function results(body, { top, instances = [day], flags = [] } = {}) {
  const files = instances.map((each, at) => file(`s${at + 1}.json`, each));
  const run = await ucmcJson([
    "solve",
    file("m.ucm", inModel(body, top)),
    ...files,
    "--gap",
    "0",
    "-o",
    file("out.json"),
    ...flags,
  ]);
  expect(run.code, run.text).toBe(0);
  return { ...JSON.parse(readFileSync(file("out.json"), "utf8")), run };
}

describe("data", () => {
  it("has mod, powers and roots", async () => {
    const found = await results(`
      for t in Time { output "Mod"[t] = (t - 3) mod 2 }
      output "Powers" = -2^2 + 2^3^2 + 2^-1
      output "Root (MW)" = sqrt((3 MW)^2 + 16 MW^2)
      output "Inverse" = 0.5/MW * 8 MW`);
    expect(found.Mod).toEqual([0, 1, 0, 1, 0]);
    expect(found.run.results).toEqual({ Powers: -4 + 512 + 0.5, "Root (MW)": 5, Inverse: 4 });
  });

  it("has periods, of which the last may be short", async () => {
    const found = await results(`for d in Blocks { output "Load"[d] = sum(t in d, b in Bus: b.load[t]) }`, {
      top: "set Blocks = periods(2 h)",
    });
    expect(Object.values(found.Load)).toEqual([90, 210, 150]);
  });

  it("has sets of pairs, in which a name that is bound already filters", async () => {
    const top = "set Ordered = a in ThermalUnit, b in ThermalUnit where slope[a, 1, 1] < slope[b, 1, 1]";
    const found = await results(
      `for g in ThermalUnit { output "Dearer"[g] = sum((g, other) in Ordered: 1) }
      output "Is" = if ("cheap", "dear") in Ordered and not ("dear", "cheap") in Ordered then 1 else 0`,
      { top },
    );
    expect(found).toMatchObject({ Dearer: { cheap: 1, dear: 0 }, Is: 1 });
  });

  it("has one value for all earlier steps", async () => {
    const found = await results(`for t in Time {
      let made[t] = production["cheap", t] always before 7 MW
      output "Lagged"[t] = made[t - 3]
    }`);
    expect(found.Lagged).toEqual(near([7, 7, 7, 30, 60]));
  });
});

describe("piecewise", () => {
  it("is exact on a curve that is neither convex nor concave", async () => {
    const found = await results(`for t in Time {
      let y[t] = piecewise(production["cheap", t], [0 MW, 40 MW, 80 MW, 100 MW], [0 USD, 80 USD, 0 USD, 100 USD])
      cost wear[t]: y[t]
      output "Wear"[t] = y[t]
    }`);
    expect(found.Wear).toEqual(near([60, 40, 50, 100, 100]));
  });

  it("is 0 while it is off, and on its curve while it is on", async () => {
    const found = await results(`for t in Time {
      let y[t] = piecewise(production["dear", t], [30 MW, 100 MW], [5 USD, 75 USD], is_on["dear", t])
      output "Y"[t] = y[t]
    }`);
    expect(found.Y).toEqual(near([0, 0, 0, 5, 25]));
  });

  it("keeps any switch to 0 or 1", async () => {
    const found = await results(`var on: number in 0 .. 2
      let y = piecewise(production["cheap", 1], [60 MW, 100 MW], [1 USD, 2 USD], on)
      output "X" = production["cheap", 1]`);
    expect(found.X).toBe(0);
  });

  it("refuses inputs that fall", () => {
    const model = inModel(`let y = piecewise(production["dear", 1], [30 MW, 10 MW], [5, 7])`);
    expect(refusalOf(() => build(day, model))).toContain("must not fall");
  });
});

describe("scenarios", () => {
  const instances = [
    [1, 150],
    [3, 50],
  ].map(([weight, load]) =>
    system([load], { cheap: unit(0, 100, 10), dear: unit(20, 100, 50) }, { Parameters: { "Scenario weight": weight } }),
  );

  it.each(["auto", "hedging"])("a member may decide for each scenario, under %s", async (method) => {
    const { run } = await results(`for g in ThermalUnit where g == "dear" { second_stage g }`, {
      instances,
      flags: ["--method", method],
    });
    expect(run.objective).toBeCloseTo(0.25 * 3500 + 0.75 * 500);
  });

  it("a variable of the library may be decided ahead", async () => {
    const { run } = await results(`first_stage prod_above["dear", 1]`, { instances });
    expect(run.objective).toBeCloseTo(0.25 * 3500 + 0.75 * 2500);
  });

  it("a day-ahead market gives the expected value of a result", async () => {
    const model = file("made.ucm", inModel(`output "Cheap" = production["cheap", 1]`));
    const [high, low] = instances.map((each, at) => file(`day${at + 1}.json`, each));
    const run = await ucmcJson([
      "market",
      model,
      "--day-ahead",
      high,
      low,
      "--real-time",
      file("now.json", instances[1]),
      "--gap",
      "0",
    ]);
    // The dear unit is on in both scenarios, and makes its 20 MW in the low one.
    expect(run.dayAhead.results.Cheap).toBeCloseTo(0.25 * 100 + 0.75 * 30);
  });

  it("a row may hold in expectation", async () => {
    const found = await results(
      `constraint cap: expected(production["cheap", 1]) <= 40 MW
      output "P" = probability
      output "Cheap" = production["cheap", 1]`,
      { instances },
    );
    // Cheap would make 47.5 MW on average, and the other 7.5 cost 40 more.
    expect(found.run.objective).toBeCloseTo(0.25 * 3500 + 0.75 * 1300 + 7.5 * 40);
    expect([found.s1.P, found.s2.P]).toEqual([0.25, 0.75]);
    expect(found.run.results.Cheap).toBeCloseTo(40);
  });
});

it("an output may hold a price, and products and ratios of results", async () => {
  const found = await results(`constraint cap: sum(t in Time: production["cheap", t]) <= 300 MW
    output "Rent ($)" = price(cap) * sum(t in Time: production["cheap", t])
    output "Share" = sum(t in Time: production["dear", t]) / sum(g in ThermalUnit, t in Time: production[g, t])`);
  expect(found.run.results).toEqual({ "Rent ($)": expect.closeTo(40 * 300), Share: expect.closeTo(1 / 3) });
});

it("a row with two limits has the price of the one that binds", async () => {
  const found =
    await results(`constraint most: 0 MW <= sum(g in ThermalUnit where g == "cheap": production[g, 1]) <= 20 MW
    constraint least: 10 MW <= production["dear", 2] <= 90 MW
    output "Most" = price(most)
    output "Least" = price(least)`);
  expect(found).toMatchObject({ Most: 40, Least: 40, "Price of most": 40 });
});

it("the new words are still free as names", async () => {
  const found =
    await results(`let mod = 1 let sqrt = 2 let probability = 3 let expected = 4 let price = 5 let always = 6
    let second_stage = 7 let periods = 8 let piecewise = 9
    output "Sum" = mod + sqrt + probability + expected + price + always + second_stage + periods + piecewise`);
  expect(found.Sum).toBe(45);
});

it.each([
  ['output "X" = 3 MW mod 2 h', /MW.*h|h.*MW/],
  ['output "X" = sqrt(3 MW)', /MW/],
  ['constraint c: production["g", 1]^2 <= 1 MW^2', /variable|linear|data/],
  ['constraint c: production["g", 1] * is_on["g", 1] <= 1 MW', /linear|product/],
  ['constraint c: is_on["g", 1] <= 1\nconstraint d: price(c) <= 0', /output/],
  ['let y = piecewise(production["g", 1], [0 h, 1 h], [0, 1])', /MW/],
  ["set Pairs = a in Bus, b in Bus\nfor a in Pairs { }", /2 parts/],
  ['for d in periods(2 h) { constraint c[d]: is_on["g", d] <= 0 }', /is a period/],
  ["for t in Time { var x[t]: MW\nconstraint c[t]: x[t] >= x[t - 1] }", /before/],
])("%s is refused", (body, words) => {
  const { diagnostics } = analyzeSource({ text: inModel(body) });
  expect(diagnostics.map(({ message, hint }) => `${message} ${hint}`)).toEqual([expect.stringMatching(words)]);
});

it.each([
  ["slot ramping {}", /slot/],
  ["builtin let splits_grid[Contingency]: bool", /builtin|built in/],
])("%s is said to be declared again", (text, words) => {
  expect(analyzeSource({ text }).diagnostics.map(({ message }) => message)).toEqual([expect.stringMatching(words)]);
});

it("the additions are formatted and typeset", async () => {
  const body = `set Days=periods(24 h)
    set Pairs=a in Bus,b in Bus where a!=b
    for (a,b) in Pairs,d in Days{constraint c[a,b,d] where d mod 2==0:expected(sum(t in d:net_injection[a,t]))<=sqrt(a.load[1]^2)}`;
  const path = file("pretty.ucm", inModel(body));
  await ucmc(["fmt", path]);
  const text = readFileSync(path, "utf8");
  for (const part of [
    "set Days = periods(24 h)",
    "for (a, b) in Pairs, d in Days {",
    "d mod 2 == 0",
    "sqrt(a.load[1]^2)",
  ])
    expect(text).toContain(part);
  const { stdout } = await ucmc(["doc", path]);
  for (const part of ["\\bmod", "\\sqrt", "\\mathbb{E}", "Pairs"]) expect(stdout).toContain(part);
});
