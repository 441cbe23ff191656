import { describe, expect, it } from "vitest";
import { computePrices, solve, solveMarket, solveRolling } from "../../../runtime/index.js";
import { hullValue } from "../../support/brute-force.js";
import { scratch, ucmc, ucmcJson } from "../../support/cli.js";
import {
  build,
  instanceOf,
  line,
  meshedGrid,
  modelOf,
  optimum,
  running,
  seeded,
  system,
  unit,
} from "../../support/instances.js";
import { near } from "../../support/near.js";
import { randomSystem } from "../../support/random-units.js";

const HULL = { method: "convex-hull" };
const LMP = "Locational marginal price";
const BOUND = "Convex hull bound ($)";
const { file } = scratch();
const sum = (values) => values.reduce((all, value) => all + value, 0);
const totalLost = (table) =>
  sum(
    Object.entries(table).flatMap(([key, value]) =>
      key.endsWith(" lost opportunity ($)") ? Object.values(value).flat() : [],
    ),
  );
const priced = async (result, options) => (await computePrices(result, options)).toJSON();

/** 35 MW are wanted. The block is all or nothing, so the 50 $ unit serves them. */
const lumpy = (load = [35], more = {}) => system(load, { flexible: unit(0, 100, 50), block: unit(50, 50, 10) }, more);

it("lost opportunity is what a unit would earn by itself at the price", async () => {
  const result = await optimum(lumpy());
  expect(await priced(result)).toMatchObject({
    "Pricing rule": { lmp: 1 },
    "Thermal lost opportunity ($)": { flexible: [0], block: [50 * (50 - 10)] },
  });
  expect(await priced(result, HULL)).toMatchObject({
    [LMP]: { b1: [10] },
    [BOUND]: 350,
    "Convex hull distance ($)": 0,
    "Thermal lost opportunity ($)": { flexible: [35 * (50 - 10)], block: [0] },
  });
});

it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12])(
  "equals a program over every pattern, and loses the least (seed %d)",
  async (seed) => {
    const instance = randomSystem(100 + seed, 3, 4);
    const result = await optimum(instance, seed % 2 ? { model: "Classic" } : {});
    if (!result.solution) return expect(result.status).toBe("infeasible");
    const hull = await priced(result, HULL);
    expect(hull[BOUND]).toBeCloseTo(hullValue(instance), 3);
    expect(totalLost(hull)).toBeCloseTo(result.objective - hullValue(instance), 3);
    expect(totalLost(hull)).toBeLessThan(totalLost(await priced(result)) + 1e-3);
  },
);

it.each([1, 2, 3])("loses no more than AELMP does (seed %d)", async (seed) => {
  const { whole } = seeded(seed);
  const units = [1, 2, 3, 4].map((g) => [
    `g${g}`,
    unit(whole(10, 40), whole(45, 80), whole(10, 60), { "Startup costs ($)": [whole(0, 900)] }),
  ]);
  const result = await optimum(system([whole(30, 150), whole(30, 150), whole(30, 150)], Object.fromEntries(units)));
  expect(totalLost(await priced(result, HULL))).toBeLessThan(
    totalLost(await priced(result, { method: "aelmp" })) + 1e-3,
  );
});

describe.each(["ShiftFactors.Transmission", "BusAngles.Transmission"])("under %s", (transmission) => {
  it("a line that the schedule leaves idle has a price, which the operator pays for", async () => {
    // In the hull the block sends the line's 20 MW. In the schedule it cannot run.
    const grid = lumpy([0], {
      Buses: { b1: { "Load (MW)": 35 }, b2: { "Load (MW)": 0 } },
      "Transmission lines": { l1: line("b2", "b1", 10, { "Normal flow limit (MW)": 20 }) },
    });
    grid.Generators.block.Bus = "b2";
    const hull = await priced(await optimum(grid, { use: [transmission] }), HULL);
    expect(hull).toMatchObject({
      [LMP]: { b1: near([50]), b2: near([10]) },
      [BOUND]: expect.closeTo(20 * 10 + 15 * 50),
    });
    expect(Object.values(hull["Market operator lost opportunity ($)"])).toEqual([near([20 * (50 - 10)])]);

    grid.Parameters["Time horizon (h)"] = 3;
    grid.Buses.b1["Load (MW)"] = [10, 35, 10];
    const rolled = await solveRolling(modelOf({ use: [transmission] }), instanceOf(grid), {
      window: 1,
      gap: 0,
      prices: HULL,
    });
    expect(Object.values(rolled.solution.toJSON()["Market operator lost opportunity ($)"])).toEqual([
      near([0, 800, 0]),
    ]);
  });

  // Without ramps or minimum times, a unit's relaxation is its convex hull.
  it.each([1, 2])("equals the relaxation of a grid with outages (seed %d)", async (seed) => {
    const problem = build(meshedGrid(seed), { use: [transmission] });
    const result = await solve(problem, { gap: 0 });
    const { objective } = await solve(problem, { relax: true });
    const hull = await priced(result, HULL);
    expect([hull[BOUND], totalLost(hull)]).toEqual(near([objective, result.objective - objective], 2));
  });
});

it.each([1, 1e6])(
  "prices a user's own device, with a lazy row and a variable without a bound (at a scale of %d)",
  async (scale) => {
    // It makes 50 MW or nothing, at 10 $ each. Only its lazy row says so.
    const model = `
    entity Kiln from "Kilns" { bus: Bus from "Bus" }
    component Kilns {
      for k in Kiln, t in Time {
        var lit[k, t]: binary
        var heat[k, t]: MW in 0 .. inf
        constraint most[k, t]: heat[k, t] <= ${50 * scale} MW * lit[k, t]
        lazy constraint least[k, t]: heat[k, t] >= ${50 * scale} MW * lit[k, t]
        injection[k.bus, t] += heat[k, t] / ${scale}
        cost firing[k, t]: 10 USD/MW * heat[k, t] / ${scale}
      }
    }
    model Own extends Default { use Kilns }`;
    const instance = system([35], { flexible: unit(0, 100, 50) }, { Kilns: { k: { Bus: "b1" } } });
    const result = await optimum(instance, model);
    expect(await priced(result)).toMatchObject({ "Kiln lost opportunity ($)": { k: near([2000], 3) } });
    expect(await priced(result, HULL)).toMatchObject({ [LMP]: { b1: near([10]) }, [BOUND]: expect.closeTo(350, 3) });
  },
);

it("a reserve that only one unit can offer is a market, and not that unit's own duty", async () => {
  // In the hull a fifth of the unit is on, for 10 MW of reserve at 500 $ / 50 MW.
  const reserve = { Reserves: { r: { Type: "spinning", "Amount (MW)": 10 } } };
  const result = await optimum(
    system([0], { g: unit(0, 50, 1, { "Startup costs ($)": [500], "Reserve eligibility": ["r"] }) }, reserve),
  );
  expect(await priced(result, HULL)).toMatchObject({
    "Spinning reserve price": { r: near([10]) },
    [BOUND]: expect.closeTo(100),
  });
});

it("gives the expected loss over scenarios, which share a commitment", async () => {
  // The hull commits 70% of the block, which is all that the lower load takes.
  const result = await optimum([lumpy([35]), lumpy([45])]);
  const { s1, s2 } = await priced(result, HULL);
  expect(s1[BOUND]).toBeCloseTo(350 + 0.5 * 10 * 50);
  expect([totalLost(s1), totalLost(s2)]).toEqual(near([2000 - 600, 2000 - 600]));
});

it("prices each window of a rolling horizon, and a day-ahead market", async () => {
  const { solution } = await solveRolling(modelOf(), instanceOf(lumpy([35, 70, 20])), {
    window: 2,
    advance: 1,
    gap: 0,
    prices: HULL,
  });
  expect(solution.series(LMP, "b1")).toEqual(near([10, 50, 10]));
  expect(solution.series("Thermal lost opportunity ($)", "flexible")).toEqual(near([35 * 40, 0, 20 * 40]));
  const market = await solveMarket(modelOf(), instanceOf(lumpy()), new Map([["now", instanceOf(lumpy())]]), {
    prices: HULL,
  });
  expect([market.dayAhead, market.realTime.get("now")].map((each) => each.solution.series(LMP, "b1")[0])).toEqual([
    10, 50,
  ]);
});

it("a search that is stopped gives prices whose bound holds, and says how far it may be off", async () => {
  const instance = system([60, 90, 30], {
    slow: unit(20, 100, 10, { ...running(40), "Ramp up limit (MW)": 15, "Ramp down limit (MW)": 15 }),
    block: unit(25, 45, 30, { "Startup costs ($)": [700] }),
  });
  const result = await optimum(instance);
  const stopped = await priced(result, { ...HULL, signal: AbortSignal.abort() });
  expect(stopped[BOUND] + stopped["Convex hull distance ($)"]).toBeCloseTo(result.objective);
  expect(totalLost(stopped)).toBeCloseTo(result.objective - stopped[BOUND]);
  expect(stopped[BOUND]).toBeLessThan((await priced(result, HULL))[BOUND] + 1e-6);
});

it("the command reports the bound, and refuses flags that do not go with it", async () => {
  const path = file("lumpy.json", lumpy());
  expect((await ucmcJson(["solve", path, "--prices", "convex-hull"])).prices).toMatchObject({
    rule: "convex-hull",
    lostOpportunity: 1400,
    bound: 350,
    distance: 0,
  });
  expect((await ucmc(["solve", path, "--prices", "convex-hull", "--relax"])).text).toContain("needs a schedule");
  expect((await ucmc(["solve", path, "--prices", "lmp", "--hull-gap", "0"])).text).toContain(
    "needs --prices convex-hull",
  );
});
