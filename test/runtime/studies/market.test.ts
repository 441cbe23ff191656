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
