import { describe, expect, it } from "vitest";
import { computePrices, solve, solveMarket } from "../../runtime/index.js";
import { build, instanceOf, line, meshedGrid, modelOf, optimum, running, system, unit } from "../support/instances.js";

const LMP = "Locational marginal price";
const near = (values, digits = 5) => values.map((value) => expect.closeTo(value, digits));
const priced = async (files, options) => computePrices(await optimum(files), options);

describe("conventional prices", () => {
  it("split into energy and congestion", async () => {
    // The line carries its 30 MW from the 10 $ unit, and the 40 $ unit makes the other 20.
    const prices = await priced(
      system(
        [0],
        { cheap: unit(0, 100, 10), dear: unit(0, 100, 40, { Bus: "b2" }) },
        {
          Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 50 } },
          "Transmission lines": { l1: line("b1", "b2", 10, { "Normal flow limit (MW)": 30 }) },
        },
      ),
    );
    expect(["b1", "b2"].map((bus) => prices.series(LMP, bus)[0])).toEqual(near([10, 40]));
    const [energy, congestion] = ["Energy price", "Congestion price"].map((key) => prices.toJSON()[key]);
    expect(congestion.b2[0] - congestion.b1[0]).toBeCloseTo(30);
    expect(energy.b2[0] + congestion.b2[0]).toBeCloseTo(40);
  });

  it.each([1, 2, 3])("are the cost of a little more load on congested grid %d", async (seed) => {
    const grid = meshedGrid(seed, 6, 2);
    const result = await optimum(grid);
    const prices = await computePrices(result);
    const seen = new Set();
    for (const bus of Object.keys(grid.Buses)) {
      const more = structuredClone(grid);
      more.Buses[bus]["Load (MW)"][1] += 0.01;
      const { objective } = await optimum(more, {}, { fixCommitment: result.solution });
      expect(prices.series(LMP, bus)[1]).toBeCloseTo((objective - result.objective) / 0.01, 1);
      seen.add(prices.series(LMP, bus)[1].toFixed(1));
    }
    expect(seen.size).toBeGreaterThan(1);
  });

  it("are not scaled by probability", async () => {
    const fleet = { a: unit(0, 50, 10), b: unit(0, 50, 30) };
    const scenario = (name, weight, load) =>
      system([load], fleet, { Parameters: { "Scenario name": name, "Scenario weight": weight } });
    const prices = await priced([scenario("low", 3, 20), scenario("high", 1, 70)]);
    expect(["low", "high"].map((name) => prices.series(name, LMP, "b1")[0])).toEqual(near([10, 30]));
  });

  it("give revenue and uplift", async () => {
    // The block of 40 MW costs 1,200 and 100 to start, and earns 40 x 10.
    const prices = await priced(
      system([70], { a: unit(0, 50, 10), block: unit(40, 41, 30, { "Startup costs ($)": [100] }) }),
    );
    expect(prices.series("Thermal revenue ($)", "block")).toEqual(near([400]));
    expect([prices.toJSON()["Thermal uplift ($)"].block].flat()).toEqual(near([900]));
  });

  it("price a reserve at the profit that it displaces", async () => {
    const prices = await priced(
      system(
        [60],
        { a: unit(0, 60, 10, { "Reserve eligibility": ["r"] }), b: unit(0, 60, 25) },
        { Reserves: { r: { Type: "spinning", "Amount (MW)": 20 } } },
      ),
    );
    expect(prices.series("Spinning reserve price", "r")).toEqual(near([15]));
  });
});

describe("AELMP", () => {
  it("names the unit that breaks an assumption", async () => {
    await expect(
      priced(system([30, 30], { slow: unit(10, 50, 10, { "Minimum uptime (h)": 2 }) }), { method: "aelmp" }),
    ).rejects.toThrow(/slow/);
  });
});

describe("a commitment from a solution", () => {
  const fleet = { a: unit(10, 50, 10), b: unit(10, 50, 30) };

  it("is kept, or only tried", async () => {
    const { solution } = await optimum(system([70], fleet));
    expect((await optimum(system([30], fleet), {}, { fixCommitment: solution })).objective).toBeCloseTo(500);
    expect((await optimum(system([30], fleet), {}, { start: solution })).objective).toBeCloseTo(300);
  });

  it("is dropped with a warning if it is infeasible as a start", async () => {
    const { solution } = await optimum(system([70], fleet));
    const { objective, warnings } = await solve(build(system([15], fleet)), { start: solution });
    expect([objective, warnings[0].code]).toEqual([150, "bad-start"]);
  });
});

describe("markets", () => {
  const pond = {
    Bus: "b1",
    "Maximum level (MWh)": 20,
    "Initial level (MWh)": 20,
    "Charge cost ($/MW)": 1,
    "Discharge cost ($/MW)": 1,
    "Maximum charge rate (MW)": 15,
    "Maximum discharge rate (MW)": 15,
  };
  const hours = (load) =>
    instanceOf(
      system(
        load,
        { a: unit(0, 100, 10, { ...running(20), "Ramp up limit (MW)": 10, "Must run?": true }) },
        { "Storage units": { pond } },
      ),
    );

  it("carry output and storage from one to the next, and call the hooks", async () => {
    const calls = [];
    const hooks = Object.fromEntries(
      ["afterBuildDayAhead", "afterOptimizeDayAhead", "afterBuildRealTime", "afterOptimizeRealTime"].map((name) => [
        name,
        () => calls.push(name),
      ]),
    );
    const { realTime } = await solveMarket(
      modelOf(),
      hours([40, 40]),
      new Map([
        ["first", hours([40])],
        ["second", hours([50])],
      ]),
      hooks,
    );
    // The first takes 15 MWh and 25 MW. The second has 5 MWh left and can ramp to 35 MW, so 10 MW are lost.
    expect(realTime.get("second").solution.series("Thermal production (MW)", "a")).toEqual(near([35]));
    expect(realTime.get("second").solution.series("Load curtail (MW)", "b1")).toEqual(near([10]));
    expect(calls).toEqual([...Object.keys(hooks), ...Object.keys(hooks).slice(2)]);
  });

  const twoUnits = (load, b = {}) => instanceOf(system(load, { a: unit(0, 50, 10), b: unit(10, 50, 30, b) }));

  it.each([
    [70, { "Commitment status": [false] }, 0],
    [20, { "Must run?": true }, 1],
  ])("let a real-time file overrule the commitment for a load of %d", async (load, own, isOn) => {
    const { realTime, warnings } = await solveMarket(
      modelOf(),
      twoUnits([load]),
      new Map([["now", twoUnits([load], own)]]),
    );
    expect(realTime.get("now").solution.series("Is on", "b")).toEqual([isOn]);
    expect(warnings.map(({ message }) => message)).toEqual([expect.stringContaining('"b"')]);
  });

  it("warn of a row over the horizon, and keep AELMP to the day ahead", async () => {
    const markets = new Map(["first", "second"].map((name) => [name, twoUnits([70])]));
    const { status, warnings } = await solveMarket(
      modelOf({ file: "examples/starter.ucm" }),
      twoUnits([70, 70]),
      markets,
      { prices: { method: "aelmp" } },
    );
    expect([status, ...warnings.map(({ message }) => message)]).toEqual([
      "optimal",
      expect.stringContaining("eq_most_starts"),
    ]);
  });

  it("refuse real-time markets that run past the day", async () => {
    await expect(solveMarket(modelOf(), hours([40]), new Map([["late", hours([40, 40])]]))).rejects.toThrow(
      /late runs from minute 0 to 120/,
    );
  });
});
