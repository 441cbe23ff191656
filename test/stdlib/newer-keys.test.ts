import { describe, expect, it } from "vitest";
import { computePrices, solveMarket, solveRolling } from "../../runtime/index.js";
import { faultsAfter, solved } from "../support/audited.js";
import { scratch } from "../support/cli.js";
import {
  build,
  instanceOf,
  line,
  modelOf,
  optimum,
  refusalOf,
  running,
  seeded,
  system,
  unit,
} from "../support/instances.js";

const BOTH = ["ShiftFactors.Transmission", "BusAngles.Transmission"];
const { file } = scratch();
const valuesOf = ({ solution }, key) => Object.fromEntries(solution.scenarios.get("s1").get(key));
const wind = (most, more) => ({ Bus: "b1", Type: "Profiled", "Cost ($/MW)": 0, "Maximum power (MW)": most, ...more });

/** 100 MW are wanted at b2, where they cost 50 $ each. At b1 they cost 10. */
const twoBuses = (more) =>
  system(
    [0],
    { cheap: unit(0, 300, 10), dear: unit(0, 300, 50, { Bus: "b2" }) },
    { Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 100 } }, ...more },
  );
const branch = (more) => ({ "Source bus": "b1", "Target bus": "b2", ...more });
const costOfSending = (power) => 10 * power + 50 * (100 - power);

describe.each(BOTH)("under %s", (transmission) => {
  const costOf = async (more) => (await solved(twoBuses(more), [transmission])).objective;

  it("branches share a flow by x / (r² + x²), whatever their taps", async () => {
    const Branches = {
      // 10 and 5 per unit, so the first carries two thirds.
      a: branch({ "Reactance (p.u.)": 0.1, "Normal flow limit (MVA)": 40, "Tap ratio (p.u.)": 2 }),
      b: branch({ "Reactance (p.u.)": 0.1, "Resistance (p.u.)": 0.1 }),
    };
    expect(await costOf({ Parameters: { Version: "0.5" }, Branches })).toBeCloseTo(costOfSending(60));
  });

  it("an angle limit is hard, in radians with a reactance or a susceptance, and in degrees", async () => {
    const radians = { "Angle difference max (rad)": 0.1 };
    expect(
      await costOf({
        Parameters: { "Base MVA": 50 },
        Branches: { a: branch({ "Reactance (p.u.)": 0.2, ...radians }) },
      }),
    ).toBeCloseTo(costOfSending(25));
    expect(await costOf({ "Transmission lines": { a: line("b1", "b2", 300, radians) } })).toBeCloseTo(
      costOfSending(30),
    );
    expect(
      await costOf({ "Transmission lines": { a: line("b2", "b1", 20, { "Angle difference min (deg)": -2 }) } }),
    ).toBeCloseTo(costOfSending(40));
  });

  it("a negative penalty makes a limit hard", async () => {
    const limited = (penalty) => ({
      "Transmission lines": {
        a: line("b1", "b2", 1, { "Normal flow limit (MW)": 30, "Flow limit penalty ($/MW)": penalty }),
      },
    });
    expect(await costOf(limited(1))).toBeCloseTo(1000 + 70);
    expect(await costOf(limited(-1))).toBeCloseTo(costOfSending(30));
    const Interfaces = { i: { Branches: { a: 1 }, "Net flow upper limit (MW)": 20, "Flow limit penalty ($/MW)": -1 } };
    expect(await costOf({ ...limited(1), Interfaces })).toBeCloseTo(costOfSending(20));
  });

  it("the circuits that are built are those of the cheapest fixed grid", async () => {
    for (let seed = 1; seed <= 4; seed++) {
      const { whole } = seeded(seed);
      const penalty = seed % 2 ? -1 : 30;
      const rated = (from, to) =>
        line(from, to, whole(5, 30), { "Normal flow limit (MW)": whole(15, 40), "Flow limit penalty ($/MW)": penalty });
      const existing = { a: rated("b1", "b2"), b: rated("b2", "b3") };
      // Without "e", b4 is an island.
      const candidates = { c: rated("b1", "b3"), d: rated("b2", "b1"), e: rated("b4", "b3") };
      const costs = { c: whole(100, 700), d: whole(100, 700), e: whole(100, 900) };
      const grid = (lines) =>
        system(
          [0],
          { far: unit(0, 200, 5, { Bus: "b4" }), cheap: unit(0, 300, 10), dear: unit(0, 300, 60, { Bus: "b3" }) },
          {
            Buses: Object.fromEntries([0, 10, 120, 5].map((load, at) => [`b${at + 1}`, { "Load (MW)": load }])),
            "Transmission lines": { ...existing, ...lines },
          },
        );
      let best = Infinity;
      for (let plan = 0; plan < 18; plan++) {
        const counts = Object.entries({ c: plan % 3, d: Math.floor(plan / 9), e: Math.floor(plan / 3) % 3 });
        const built = counts.flatMap(([name, count]) =>
          Array.from({ length: count }, (_, k) => [name + k, candidates[name]]),
        );
        const { objective } = await optimum(grid(Object.fromEntries(built)));
        best = Math.min(best, objective + counts.reduce((sum, [name, count]) => sum + count * costs[name], 0));
      }
      const offered = Object.entries(candidates).map(([name, each]) => [
        name,
        { ...each, "Investment cost ($)": costs[name], "Max number of parallel circuits": name === "d" ? 1 : 2 },
      ]);
      expect((await solved(grid(Object.fromEntries(offered)), [transmission])).objective).toBeCloseTo(best, 3);
    }
  });
});

it("a shunt is a load that cannot be curtailed, and neither can any under a negative penalty", async () => {
  const shunted = (load, penalty) =>
    system(
      [load, load],
      { g: unit(0, 100, 10) },
      {
        Parameters: { "Base MVA": 200, "Power balance penalty ($/MW)": penalty },
        "Shunt devices": { s: { Bus: "b1", "Conductance (p.u.)": 0.1, Status: [true, false] } },
      },
    );
  expect((await solved(shunted(50, 1))).objective).toBeCloseTo(20 * 10 + 100);
  expect((await solved(shunted(50, -1))).objective).toBeCloseTo(1200);
  expect((await optimum(shunted(90, -1))).status).toBe("infeasible");
});

it("a negative load is cut in format 0.5, and not in 0.4", async () => {
  expect((await solved(system([-5], {}, { Parameters: { Version: "0.5" } }))).objective).toBe(5000);
  expect((await optimum(system([-5], {}))).status).toBe("infeasible");
});

it("virtual transactions clear where they pay", async () => {
  const offer = (Type, more) => ({ Type, "Maximum quantity (MW)": 10, ...more });
  const result = await solved(
    twoBuses({
      "Transmission lines": { a: line("b1", "b2", 1, { "Normal flow limit (MW)": 30 }) },
      "Virtual transactions": {
        inc: offer("inc", { Bus: "b2", "Offer price ($/MW)": 45 }),
        dec: offer("DEC", { Bus: "b1", "Bid price ($/MW)": 12 }),
        low: offer("UTC", { "Source bus": "b1", "Sink bus": "b2", "Bid price ($/MW)": 39 }),
        high: offer("UTC", { "Source bus": "b1", "Sink bus": "b2", "Bid price ($/MW)": 43 }),
      },
    }),
  );
  expect(valuesOf(result, "Virtual cleared (MW)")).toEqual({ inc: [10], dec: [10], low: [0], high: [10] });
  expect(result.objective).toBeCloseTo(costOfSending(30) - 10 * (5 + 2 + 3));
});

describe("reserves", () => {
  const product = (Type, amount, more) => ({ Type, "Amount (MW)": amount, "Shortfall penalty ($/MW)": 100, ...more });
  const standby = (more) =>
    unit(50, 100, 900, { "Non-spinning reserve capacity (MW)": 30, "Reserve eligibility": ["n", "m"], ...more });
  const withStandby = (more, steps = 1) =>
    system(
      Array(steps).fill(0),
      { g: standby(more) },
      { Reserves: { n: product("Non-spinning", 20), m: product("non-spinning", 20) } },
    );

  it("non-spinning capacity is sold once, after the minimum down time, by a unit that is built", async () => {
    expect((await solved(withStandby())).objective).toBe(1000);
    expect((await solved(withStandby({ "Initial status (h)": -1, "Minimum downtime (h)": 3 }, 3))).objective).toBe(
      4000 + 4000 + 1000,
    );
    expect((await solved(withStandby({ "Investment cost ($)": 5000 }))).objective).toBe(4000);
    expect((await solved(withStandby({ "Investment cost ($)": 500 }))).objective).toBe(1500);
    expect(
      await faultsAfter(
        file,
        withStandby(),
        (solution) => (solution["Non-spinning reserve (MW)"] = { n: { g: [20] }, m: { g: [20] } }),
      ),
    ).toContain("is 40, above the limit of 30");
  });

  it("offers count for every product above, a shortfall does not, and a price includes those above it", async () => {
    const result = await solved(
      system(
        [90],
        { g: unit(0, 100, 10, { "Reserve eligibility": ["fast"] }) },
        {
          Reserves: {
            fast: product("spinning", 15, { Parent: "mid", "Shortfall penalty ($/MW)": 7 }),
            mid: product("spinning", 4, { Parent: "slow" }),
            slow: product("non-spinning", 25),
          },
        },
      ),
    );
    expect(result.objective).toBeCloseTo(900 + 5 * 7 + 15 * 100);
    const solution = await computePrices(result);
    expect(valuesOf({ solution }, "Spinning reserve price")).toEqual({ fast: [107], mid: [100] });
  });

  it("a response time holds a unit to what it can ramp", async () => {
    const g = unit(0, 200, 0, { ...running(50), "Ramp up limit (MW)": 60, "Reserve eligibility": ["a", "b"] });
    const Reserves = {
      a: product("spinning", 8, { "Response time (min)": 5 }),
      b: product("spinning", 8, { "Response time (min)": 10, "Shortfall penalty ($/MW)": 1 }),
    };
    // 5 MW in five minutes, and 5 more in the next five.
    expect((await solved(system([50], { g }, { Reserves }))).objective).toBeCloseTo(3 * 100 + 3);
  });

  it("refuses a cycle of parents", () => {
    const Reserves = { a: product("spinning", 1, { Parent: "b" }), b: product("spinning", 1, { Parent: "a" }) };
    expect(refusalOf(() => build(system([0], {}, { Reserves })))).toContain(
      'reserve "a", "Parent": the parents form a cycle',
    );
  });
});

describe("investment", () => {
  const store = (more) => ({
    Bus: "b1",
    "Maximum level (MWh)": 50,
    "Minimum level (MWh)": 5,
    "Initial level (MWh)": 40,
    "Last period minimum level (MWh)": 10,
    "Maximum charge rate (MW)": 50,
    "Maximum discharge rate (MW)": 50,
    "Charge cost ($/MW)": 0,
    "Discharge cost ($/MW)": 0,
    ...more,
  });
  const old = unit(0, 100, 50);

  it("a store that is not built is empty", async () => {
    const withStore = (cost) =>
      system([50, 50], { old }, { "Storage units": { s: store({ "Investment cost ($)": cost }) } });
    expect((await solved(withStore(1000))).objective).toBeCloseTo(70 * 50 + 1000);
    const unbuilt = await solved(withStore(2000));
    expect(unbuilt.objective).toBeCloseTo(5000);
    expect(valuesOf(unbuilt, "Storage level (MWh)")).toEqual({ s: [0, 0] });
    expect(await faultsAfter(file, withStore(1000), (solution) => (solution["Storage built"].s = 0))).toContain(
      "a store that is not built",
    );
  });

  it("a store takes its natural inflow as far as it has room", async () => {
    const s = store({ "Natural inflow (MW)": [100, 0], "Maximum charge rate (MW)": 0 });
    expect((await solved(system([0, 50], { old }, { "Storage units": { s } }))).objective).toBeCloseTo(10 * 50);
  });

  it("plants are built once for all scenarios, at the first one's weighted cost", async () => {
    const scenario = (load, cost) =>
      system(
        [load],
        {
          old,
          sun: wind(30, { "Minimum power (MW)": 20, "Investment cost ($)": cost }),
          fresh: unit(0, 100, 40, { "Investment cost ($)": 9000 }),
        },
        { Parameters: { "Investment cost weight": 0.1 } },
      );
    expect((await solved([scenario(40, 2000), scenario(80, 7000)])).objective).toBeCloseTo(200 + 30 * 50);
    // Its minimum would be too much for the second.
    expect((await solved([scenario(100, 2000), scenario(10, 2000)])).objective).toBeCloseTo(55 * 50);
  });

  it("is paid once in a rolling horizon", async () => {
    const instance = instanceOf(
      system([50, 50, 50, 50], { old, fresh: unit(0, 100, 10, { "Investment cost ($)": 1000 }) }),
    );
    expect(await solveRolling(modelOf(), instance, { window: 2, gap: 0 })).toMatchObject({
      objective: 3000,
      validation: { valid: true },
    });
  });

  it("refuses to plan lines against contingencies", () => {
    const lines = {
      a: line("b1", "b2", 1, { "Emergency flow limit (MW)": 9 }),
      b: line("b1", "b2", 1, { "Investment cost ($)": 5 }),
    };
    expect(
      refusalOf(() =>
        build(twoBuses({ "Transmission lines": lines, Contingencies: { c: { "Affected lines": ["b"] } } })),
      ),
    ).toContain("cannot be planned against contingencies");
  });
});

it("leaves a newer key to a model that declares it", async () => {
  const model = `extend ThermalUnit { note: text from "Investment cost ($)" }
    extend Line { rating: MW from "Normal flow limit (MVA)" }`;
  const instance = twoBuses({ "Transmission lines": { a: line("b1", "b2", 1, { "Normal flow limit (MVA)": 1 }) } });
  for (const each of Object.values(instance.Generators)) each["Investment cost ($)"] = "much";
  expect((await optimum(instance, model)).objective).toBe(1000);
});

it("notes once that AC keys are not used", () => {
  const { warnings } = build(
    system(
      [1],
      { g: unit(0, 9, 1, { "Reactive power max (MVAr)": 3 }) },
      { Buses: { b1: { "Load (MW)": 1, "Load (MVAr)": 2 } } },
    ),
  );
  expect(warnings.map(({ code }) => code)).toEqual(["ac-key"]);
});

it("owes a shunt no uplift, and pays a nested product nothing", async () => {
  const reserve = (amount, more) => ({ Type: "spinning", "Amount (MW)": amount, ...more });
  // The cheap unit holds all 40 MW of reserve, and forgoes 20 $ on each.
  const instance = system(
    [90],
    { cheap: unit(0, 100, 10, { "Reserve eligibility": ["fast"] }), dear: unit(0, 100, 30) },
    {
      Reserves: { fast: reserve(5, { Parent: "slow" }), slow: reserve(40) },
      "Shunt devices": { s: { Bus: "b1", "Conductance (p.u.)": 0.1 } },
    },
  );
  const prices = (await computePrices(await optimum(instance))).toJSON();
  expect(prices).toMatchObject({ "Shunt revenue ($)": { s: [-300] }, "Shunt uplift ($)": { s: [0] } });
  expect(prices["Rent of eq_min_spinning_reserve ($)"]).toEqual({ fast: [-40 * 20] });
  expect(prices).not.toHaveProperty("Reserve revenue ($)");
});

it("a real-time market does not pay again for what was built, and is told if its date is not its place", async () => {
  const at = (time) =>
    instanceOf(
      system(
        [50],
        { fresh: unit(0, 100, 10, { "Investment cost ($)": 1000 }) },
        { Parameters: { "Start time": time } },
      ),
    );
  const market = await solveMarket(modelOf(), at("2026-01-14 00:00"), new Map([["late", at("2026-01-14 17:00")]]));
  expect([market.status, market.dayAhead.objective, market.realTime.get("late").objective]).toEqual([
    "optimal",
    1500,
    500,
  ]);
  expect(market.warnings.map(({ message }) => message)).toEqual([
    "late starts at 2026-01-14 17:00, but is cleared as the market of 2026-01-14 00:00",
  ]);
});
