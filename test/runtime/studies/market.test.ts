import { describe, expect, it } from "vitest";
import { solveMarket } from "../../../runtime/index.js";
import { instanceOf, modelOf, running, system, unit } from "../../support/instances.js";
import { near } from "../../support/near.js";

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

  const inOrder = (instances) => new Map(instances.map((instance, at) => [`market ${at + 1}`, instance]));
  const across = ({ realTime }, ...path) => [...realTime.values()].map(({ solution }) => solution.series(...path)[0]);

  it("trip a unit at once, and bring it back only after its minimum down time", async () => {
    const slow = { ...running(50), "Shutdown limit (MW)": 10, "Minimum uptime (h)": 48, "Minimum downtime (h)": 2 };
    const market = await solveMarket(
      modelOf(),
      twoUnits([100, 100, 100, 100], slow),
      inOrder([null, false, null, null].map((status) => twoUnits([100], { ...slow, "Commitment status": [status] }))),
    );
    expect(across(market, "Is on", "b")).toEqual([1, 0, 0, 1]);
    expect(market.warnings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/^market 2 fixes the commitment of "b"/),
      expect.stringMatching(/^market 3 .* commits that unit afresh/),
    ]);
  });

  it("carry a user's variable over several steps, and count the steps", async () => {
    const model = modelOf(`
      model Late extends Default {
        for t in Time {
          var order[t]: MW in 0 .. 10 MW * (steps_before + t) before if t < 0 then 1 MW else 2 MW
          injection["b1", t] += order[t - 2]
          cost bonus[t]: -1 USD/MW * order[t]
        }
      }`);
    const market = await solveMarket(
      model,
      twoUnits([45, 45, 45, 45]),
      inOrder([1, 2, 3, 4].map(() => twoUnits([45]))),
    );
    // What arrives is 1 and 2 MW from before, and then the orders of 10 and 20 MW.
    expect(across(market, "Thermal production (MW)", "a")).toEqual(near([44, 43, 35, 25]));
    expect(market.warnings).toEqual([]);
  });

  it("keep AELMP to the day ahead", async () => {
    const markets = new Map(["first", "second"].map((name) => [name, twoUnits([70])]));
    const { status, warnings } = await solveMarket(
      modelOf({ file: "examples/starter.ucm" }),
      twoUnits([70, 70]),
      markets,
      { prices: { method: "aelmp" } },
    );
    expect([status, warnings]).toEqual(["optimal", []]);
  });

  const inMinutes = (minutes, load, generators) =>
    instanceOf(
      system(load, generators, {
        Parameters: {
          "Time horizon (h)": undefined,
          "Time horizon (min)": minutes * load.length,
          "Time step (min)": minutes,
        },
      }),
    );

  it("bring a unit down in time for a stop that they cannot see, in five-minute steps", async () => {
    const units = (ramp) => ({
      coal: unit(40, 100, 10, { ...running(100), "Shutdown limit (MW)": 40, "Ramp down limit (MW)": ramp }),
      gas: unit(0, 200, 50, { ...running(0), "Must run?": true }),
    });
    const markets = Array.from({ length: 13 }, (_, at) => inMinutes(5, [at < 12 ? 100 : 20], units(20)));
    const market = await solveMarket(modelOf(), inMinutes(60, [100, 20], units(240)), inOrder(markets));
    expect(across(market, "Thermal production (MW)", "coal")).toEqual(near([...new Array(9).fill(100), 80, 60, 40, 0]));
    expect([market.status, market.warnings]).toEqual(["optimal", []]);
  });

  it("count what earlier markets have used of a budget, and pay for a plant once", async () => {
    const model = modelOf(`model M extends Default {
    constraint budget: sum(t in Time: production["a", t]) <= 60 MW
    first_stage var built: binary
    cost plant: 100 USD * built
    for t in Time { constraint needs[t]: is_on["a", t] <= built }
  }`);
    const both = (load) =>
      instanceOf(
        system(load, { a: unit(0, 50, 10, { "Must run?": true }), b: unit(0, 50, 30, { "Must run?": true }) }),
      );
    const market = await solveMarket(model, both([40, 40]), inOrder([both([40]), both([40])]));
    expect(across(market, "Thermal production (MW)", "a")).toEqual(near([40, 20]));
    expect([...market.realTime.values()].map(({ objective }) => objective)).toEqual(near([400, 200 + 600]));
  });

  it("hold a user's first-stage level throughout the hour, and an event at its start", async () => {
    const model = modelOf(`model M extends Default {
    for t in Time {
      first_stage var contract[t]: MW in 0 .. 20 MW
      injection["b1", t] += contract[t]
      cost bought[t]: 20 USD/MW * contract[t]
      first_stage var visit[t]: binary
      constraint down[t]: is_on["b", t] + sum(i in clip(t - in_steps(1 h) + 1..t): visit[i]) <= 1
      output "Contract"[t] = contract[t]
      output "Visit"[t] = visit[t]
    }
    constraint once: sum(t in Time: visit[t]) == 1
  }`);
    const units = { a: unit(0, 50, 10, { "Must run?": true }), b: unit(10, 50, 30) };
    const markets = [30, 30, 30, 30].map((minutes, at) => inMinutes(minutes, [at < 2 ? 90 : 40], units));
    const market = await solveMarket(model, inMinutes(60, [90, 55], units), inOrder(markets));
    expect([across(market, "Contract"), across(market, "Visit")]).toEqual([near([20, 20, 5, 5]), [0, 0, 1, 0]]);
  });

  it("count the time off across markets of different step lengths", async () => {
    const units = {
      a: unit(0, 50, 10, { "Must run?": true }),
      b: unit(10, 50, 30, {
        ...running(10),
        "Startup delays (h)": [1, 2],
        "Startup costs ($)": [5, 9],
        "Minimum downtime (h)": 2,
      }),
    };
    const markets = [
      inMinutes(60, [40], units),
      inMinutes(30, [40], units),
      inMinutes(30, [40], units),
      inMinutes(15, [90], units),
    ];
    const market = await solveMarket(modelOf(), inMinutes(60, [40, 40, 90], units), inOrder(markets));
    expect([market.status, across(market, "Startup cost ($)", "b")]).toEqual(["optimal", [0, 0, 0, 9]]);
  });

  it("refuse real-time markets that run past the day", async () => {
    await expect(solveMarket(modelOf(), hours([40]), new Map([["late", hours([40, 40])]]))).rejects.toThrow(
      /late runs from minute 0 to 120/,
    );
  });
});
