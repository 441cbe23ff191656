import { describe, expect, it } from "vitest";
import { buildProblem, computeDuals, explain, solve, validate } from "../../../runtime/index.js";
import { Model } from "../../../runtime/model/model.js";
import { build, instanceOf, modelOf, optimum, refusalOf, system, unit } from "../../support/instances.js";

const two = system([50, 80], { g1: unit(0, 100, 10), g2: unit(0, 100, 30) });
const study = (body) => `model M extends Default {\n${body}\n}`;

describe("data", () => {
  it("evaluates every kind of field and function", async () => {
    const text = `
      parameter tax[Time]: USD/MW from "Tax" default 2 USD/MW
      entity Zone from "Zones" {
        units: set of ThermalUnit from "Units"
        shares: map of ThermalUnit to number from "Shares"
        notice: steps from "Notice (min)"
        rest: min from "Rest"
        label: text from "Label" default "none"
        floor_price: USD/MW from "Floor" default none
        tiers[Time]: list of MW from "Tiers"
      }
      fn twice(x: MW) = 2 * x
      model M extends Default {
        option scale: number = 1
        for z in Zone {
          output "capacity"[z] = scale * sum(g in z.units: twice(pmax[g, 1]))
          output "share"[z] = max(g in z.shares: z.shares[g]) - min(abs(-1), 0.25)
          output "notice"[z] = z.notice + in_steps(z.rest) + floor(2.9) + ceil(0.1)
          output "tests"[z] = if z.label == "none" and not given(z.floor_price) and any(g in z.units: g == "g2") then 1 else 0
          for t in Time where t > 1 { output "tier"[z, t] = z.tiers[length(z.tiers), t] * tax[t] }
        }
        for g in ThermalUnit { output "zones"[g] = sum(z in Zone where g in z.units: 1) }
      }`;
    const Zones = {
      z: { Units: ["g2"], Shares: { g1: 0.5, g2: 0.75 }, "Notice (min)": 61, Rest: 150, Tiers: [1, [3, 4]] },
    };
    const { solution } = await optimum({ ...two, Zones }, { text, set: { scale: 3 } });
    expect(solution.toJSON()).toMatchObject({
      capacity: { z: 600 },
      share: { z: 0.5 },
      notice: { z: 2 + 3 + 2 + 1 },
      tests: { z: 1 },
      tier: { z: [null, 8] },
      zones: { g1: 0, g2: 1 },
    });
  });

  it("counts hours in steps of the instance's length", async () => {
    const quarters = system(
      [60, 0, 0, 0],
      { g: unit(0, 100, 10, { "Production cost curve ($)": [5, 1005], "Minimum uptime (h)": 0.6 }) },
      { Parameters: { "Time horizon (h)": 1, "Time step (min)": 15 } },
    );
    expect((await optimum(quarters)).solution.series("Is on", "g")).toEqual([1, 1, 1, 0]);
  });

  it("keeps a user's text out of the generated code", async () => {
    const name = '"; throw 1; //`${x}\\';
    const text = study(`fix is_on[${JSON.stringify(name)}, 1] = 0`);
    expect(
      (await optimum(system([50], { [name]: unit(0, 100, 10), g2: unit(0, 100, 30) }), text)).objective,
    ).toBeCloseTo(1500);
  });

  it("builds the same problem from an IR that has been through JSON", () => {
    const copy = new Model(JSON.parse(JSON.stringify(modelOf().ir)));
    expect(buildProblem(copy, instanceOf(two)).lp).toEqual(build(two).lp);
  });
});

describe("rows", () => {
  it("takes two-sided rows and integer variables", async () => {
    const text = study(`
      var blocks: integer in 0 .. 10
      constraint whole: production["g1", 2] == 15 MW * blocks
      constraint band: 40 MW >= production["g2", 1] >= 5 MW`);
    expect((await optimum(two, text)).objective).toBeCloseTo(45 * 10 + 5 * 30 + 75 * 10 + 5 * 30);
  });

  it("leaves out a row whose limit is infinite", () => {
    const text = study("for g in ThermalUnit { constraint r[g]: production[g, 1] <= g.ramp_up }");
    expect(build(two, text).size.rows).toBe(build(two).size.rows);
  });

  it.each([
    [
      "for g in ThermalUnit, t in Time { constraint r[g, t]: g.ramp_up * is_on[g, t] <= 0 }",
      'a coefficient is infinite (in r, for g = "g1", t = 1',
    ],
    ["for g in ThermalUnit { constraint r[g]: production[g, 1] <= g.ramp_up - g.ramp_down }", "not a number"],
    ["for g in ThermalUnit where g.ramp_up - g.ramp_down > 0 { fix is_on[g, 1] = 0 }", "not a number"],
    ['constraint r: is_on["g1", 3] <= 0', "step 3 is outside the horizon of 1 to 2"],
    ['constraint r: is_on["g11", 1] <= 0', 'there is no thermal unit "g11"; did you mean "g1"?'],
    ['constraint r: segprod["g1", 1, 2] <= 0', "segprod[g1,1,2] does not exist"],
    [
      "for g in ThermalUnit where g.commitment[1] { fix is_on[g, 1] = 0 }",
      '"Commitment status" of thermal unit "g1" is not given',
    ],
    ['drop eq_ramp_up["g1", 2]', "there is no row eq_ramp_up[g1,2] to remove"],
    ['fix is_on["g1", 1] = 2', "lies between 0 and 1"],
    [
      'for k in 1..2 { replace lazy constraint eq_prod_limit["g1", 1]: is_on["g1", k] <= 1 }',
      "replaces the same row a second time",
    ],
    ['for k in 1..2 { replace cost curtailment["b1", 1]: 1 USD }', "replaces the same cost a second time"],
    ['fn sign(x: number) = if x > 0 then 1 else 0 constraint r: is_on["g1", 1] <= sign(0 / 0)', "not a number"],
    ["shared s[integer]: MW s[min(k in 1..0: k)] += 1 MW", "an index cannot be Infinity"],
    [
      'for g in ThermalUnit where g == "g1", t in Time { var x[g, t]: MW before 7 MW } constraint r: production["g2", 1] <= x["g2", 0]',
      "x[g2,0] does not exist",
    ],
    ["for i in 1..2000000000 { cost c[i]: 0 }", "more turns than the limit"],
  ])("names the line and the member when %s", (body, words) => {
    const message = refusalOf(() => build(two, study(body)));
    expect(message).toContain(words);
    expect(message).toContain("model.ucm:2:");
  });

  it("gives `before` to the index that runs over Time, and to step 0 alone through a shorthand", () => {
    const body = (back) => `for s in 1..T, t in Time {
      let start = 5 MW
      var x[s, t]: MW before start
      constraint r[s, t]: x[s, t] <= x[s, t - ${back}]
    }`;
    expect(explain(build(two, study(body(1))), "r[2,1]").lines).toEqual(["x[2,1] <= 5"]);
    expect(refusalOf(() => modelOf(study(body(2))))).toContain("no value before step 0");
  });

  it("converts hours beside a variable in steps, or a multiple of steps", () => {
    const body = `var n: steps
      for g in ThermalUnit where 3 * g.min_up <= 2 h { constraint r[g]: n <= 2 h }`;
    const halfHours = { ...two, Parameters: { Version: "0.4", "Time horizon (h)": 1, "Time step (min)": 30 } };
    const fleet = { g1: unit(0, 100, 10, { "Minimum uptime (h)": 0.5 }), g2: unit(0, 100, 30) };
    const problem = build({ ...halfHours, Generators: fleet }, study(body));
    expect(explain(problem, "r[g1]").lines).toEqual(["n <= 4"]);
    expect(() => problem.constraint("r", "g2")).toThrow(/leave it out/);
  });

  it("validates a schedule with an infinite output", async () => {
    const model = study('for g in ThermalUnit { output "Ramp"[g] = g.ramp_up } fix is_on["g1", 1] = 1');
    const { solution } = await optimum(two, model);
    expect(await validate(instanceOf(two), solution, modelOf(model))).toMatchObject({ valid: true });
  });

  it("gives values and duals by name", async () => {
    const result = await optimum(system([150], { g1: unit(0, 100, 10), g2: unit(0, 100, 30) }));
    expect(result.value("prod_above", "g2", 1)).toBe(50);
    expect(result.value("prod_above", "s1", "g1", 1)).toBe(100);
    expect((await computeDuals(result)).dual("eq_net_injection", "b1", 1)).toBeCloseTo(30);
  });

  it("tells an unbounded model from an infeasible one", async () => {
    expect((await optimum(two, study("var x: USD\ncost c: x"))).status).toBe("unbounded");
    expect(
      (await optimum(two, study("var x: USD\ncost c: x\nlazy constraint floor_x: x >= -7 USD"))).objective,
    ).toBeCloseTo(1293);
    expect((await optimum(two, study('constraint r: production["g1", 1] >= 60 MW'))).status).toBe("infeasible");
  });
});

describe("scenarios", () => {
  const scenario = (load, weight, generators) =>
    system([load], generators, { Parameters: { "Scenario weight": weight } });
  const base = unit(0, 100, 10);
  const peak = unit(20, 100, 30, { "Startup costs ($)": [400] });

  it("shares the commitment and weighs the costs, whatever the order of the units", async () => {
    const result = await optimum([scenario(50, 3, { base, peak }), scenario(150, 1, { peak, base })]);
    expect(result.objective).toBeCloseTo(400 + 0.75 * (300 + 600) + 0.25 * (1000 + 1500));
    expect(result.solution.series("s1", "Thermal production (MW)", "peak")).toEqual([20]);
    expect(result.value("is_on", "peak", 1)).toBe(1);
    expect(() => result.value("prod_above", "peak", 1)).toThrow("differs by scenario");
  });

  it("writes a first-stage row once where the scenarios agree, and holds it for each where they do not", async () => {
    const rowsOf = (problem, name) =>
      problem.matrix.rowBlocks.filter(({ origin }) => origin.name === name).reduce((sum, { count }) => sum + count, 0);
    const problem = build([
      scenario(50, 1, { base, peak }),
      scenario(50, 1, { base, peak: { ...peak, "Must run?": true } }),
    ]);
    expect(rowsOf(problem, "eq_binary_link")).toBe(2);
    expect((await solve(problem)).objective).toBeCloseTo(400 + 300 + 600);
  });
});

describe("a first-stage row that differs by scenario", () => {
  const model = `parameter most: number from "Most"
    model M extends Default {
      constraint cap: sum(g in ThermalUnit: is_on[g, 1]) <= most
      constraint loose where most > 3: is_on["g1", 1] <= 1
      for t in Time where most > 3 { constraint spare[t]: is_on["g2", t] <= 1 }
      drop spare[1]
    }`;
  const scenarios = [4, 3, 3].map((Most) => ({ ...two, Parameters: { ...two.Parameters, Most } }));

  it("is found in each, also where it is written only once", () => {
    const problem = build(scenarios, model);
    const limits = ["s1", "s2", "s3"].map((name) => explain(problem, `cap[${name}]`).lines[0].slice(-4));
    expect(limits).toEqual(["<= 4", "<= 3", "<= 3"]);
    expect(explain(problem, "eq_binary_link[s3,g2,1]").name).toBe("eq_binary_link[g2,1]");
  });

  it("needs its scenario, and is not found where it does not exist", () => {
    const problem = build(scenarios, model);
    expect(() => problem.constraint("cap")).toThrow(/differs by scenario/);
    expect(() => problem.constraint("loose", "s2")).toThrow(/leave it out/);
  });
});
