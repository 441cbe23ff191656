import { readFileSync } from "node:fs";
import loadHighs from "highs";
import { describe, expect, it } from "vitest";
import { faultsAfter, solved } from "../support/audited.js";
import { scratch, ucmc } from "../support/cli.js";
import { line, optimum, running, system, unit } from "../support/instances.js";
import { near } from "../support/near.js";

const BOTH = ["ShiftFactors.Transmission", "BusAngles.Transmission"];
const { file } = scratch();

const twoBuses = (load, more, generators = {}) =>
  system(
    [0],
    { cheap: unit(0, 300, 10), dear: unit(0, 300, 50, { Bus: "b2" }), ...generators },
    {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": load } },
      ...more,
    },
  );
const limits = (normal, emergency) => ({ "Normal flow limit (MW)": normal, "Emergency flow limit (MW)": emergency });
const link = (more) => ({
  "HVDC links": { dc: { "Source bus": "b1", "Target bus": "b2", "Maximum flow (MW)": 50, ...more } },
});

describe.each(BOTH)("under %s", (transmission) => {
  it("an HVDC link joins two islands, less its losses", async () => {
    const { objective, solution } = await solved(twoBuses(100, link({ "Loss factor": 0.1, "Fixed loss (MW)": 2 })), [
      transmission,
    ]);
    // Of the 50 MW that are sent, 43 are left.
    expect(objective).toBeCloseTo(50 * 10 + 57 * 50);
    expect(solution.series("HVDC flow (MW)", "dc")).toEqual(near([50]));
  });

  it("an HVDC link keeps its flow after an outage", async () => {
    const lines = { a: line("b1", "b2", 10, limits(60, 70)), b: line("b1", "b2", 10, limits(60, 70)) };
    const instance = twoBuses(200, {
      ...link({}),
      "Transmission lines": lines,
      Contingencies: { c: { "Affected lines": ["a"] } },
    });
    expect((await solved(instance, [transmission])).objective).toBeCloseTo(120 * 10 + 80 * 50);
  });

  const shifted = (shift, more, emergency = 500) =>
    twoBuses(200, {
      "Transmission lines": {
        weak: line("b1", "b2", 10, { ...limits(40, emergency), ...shift }),
        strong: line("b1", "b2", 10, limits(500, 500)),
        ...more?.lines,
      },
      ...more?.sections,
    });

  it("a fixed phase shifter moves flow to the other line", async () => {
    // 10 MW a degree for 3 degrees: the lines carry 40 and 70.
    const { objective, solution } = await solved(shifted({ "Phase shift (deg)": 3 }), [transmission]);
    expect(objective).toBeCloseTo(110 * 10 + 90 * 50);
    expect(solution.series("Line flow (MW)", "strong")).toEqual(near([70]));
  });

  it("a controlled phase shifter keeps its angle after an outage", async () => {
    const range = { "Minimum phase shift (deg)": -5, "Maximum phase shift (deg)": 5 };
    const more = {
      lines: { third: line("b1", "b2", 10, limits(500, 500)) },
      sections: { Contingencies: { c: { "Affected lines": ["third"] } } },
    };
    // With three lines 40 + 2 * 90 could pass. With two, the weak one at 45 lets 45 + 95 pass.
    const { objective, solution } = await solved(shifted(range, more, 45), [transmission]);
    expect(objective).toBeCloseTo(140 * 10 + 60 * 50);
    expect(solution.series("Phase shift (deg)", "weak")).toEqual(near([5]));
  });

  it("the reserve that covers a lost unit has to get through the grid", async () => {
    const offers = { "Reserve eligibility": ["spin"] };
    const instance = twoBuses(
      150,
      {
        "Transmission lines": { tie: line("b1", "b2", 10, limits(50, 90)) },
        Reserves: { spin: { Type: "spinning", "Amount (MW)": 0 } },
        Contingencies: { trip: { "Affected generators": ["local"] } },
      },
      {
        cheap: unit(0, 300, 10, offers),
        local: unit(0, 100, 20, { Bus: "b2" }),
        dear: unit(10, 100, 50, { Bus: "b2", ...offers }),
      },
    );
    expect((await optimum(instance, { use: [transmission] })).objective).toBeCloseTo(50 * 10 + 100 * 20);
    // The line has room for only 40 MW more, so the dear unit has to be on.
    const { objective } = await solved(instance, [transmission, "GeneratorContingencies"]);
    expect(objective).toBeCloseTo(50 * 10 + 90 * 20 + 10 * 50);
    const faults = await faultsAfter(
      file,
      instance,
      (solution) => {
        solution["Thermal reserve called (MW)"].trip = { cheap: [90], dear: [0] };
        solution["Spinning reserve (MW)"].spin.cheap = [90];
      },
      ["--use", "GeneratorContingencies"],
    );
    expect(faults).toContain('"tie"');
  });
});

it("an exported file has the phase shifter's flows", async () => {
  const lines = {
    weak: line("b1", "b2", 10, { "Normal flow limit (MW)": 40, "Phase shift (deg)": 3 }),
    strong: line("b1", "b2", 10),
  };
  await ucmc(["compile", file("shift.json", twoBuses(200, { "Transmission lines": lines })), "-o", file("shift.lp")]);
  const answer = (await loadHighs()).solve(readFileSync(file("shift.lp"), "utf8"), { output_flag: false });
  expect(answer.ObjectiveValue).toBeCloseTo(110 * 10 + 90 * 50);
});

describe("reserves", () => {
  const offers = { "Reserve eligibility": ["r"] };
  const product = (Type, amount) => ({
    Reserves: { r: { Type, "Amount (MW)": amount, "Shortfall penalty ($/MW)": 500 } },
  });
  const wind = (more) => ({ Bus: "b1", Type: "Profiled", "Cost ($/MW)": 0, "Maximum power (MW)": 100, ...more });
  const down = system([100], { coal: unit(20, 100, 10, offers), wind: wind() }, product("down", 30));

  it("down reserve holds a unit above its minimum", async () => {
    expect((await solved(down)).objective).toBeCloseTo(50 * 10);
    const faults = await faultsAfter(file, down, (solution) => (solution["Down reserve (MW)"].r.coal = [45]));
    expect(faults).toContain('"coal"');
  });

  it("wind gives spinning reserve by holding back", async () => {
    const instance = system([100], { coal: unit(0, 100, 10), wind: wind(offers) }, product("spinning", 25));
    expect((await solved(instance)).objective).toBeCloseTo(25 * 10);
  });

  it("a store offers no more than its level can keep up", async () => {
    const battery = {
      Bus: "b1",
      "Maximum level (MWh)": 100,
      "Initial level (MWh)": 20,
      "Discharge efficiency": 0.5,
      "Charge cost ($/MW)": 0,
      "Discharge cost ($/MW)": 0,
      "Maximum charge rate (MW)": 4,
      "Maximum discharge rate (MW)": 50,
      ...offers,
    };
    const instance = system(
      [50],
      { coal: unit(0, 100, 10) },
      { ...product("spinning", 15), "Storage units": { battery } },
    );
    // Charging 4 MW brings it to 24 MWh, which gives 12 MW.
    expect((await solved(instance)).objective).toBeCloseTo(54 * 10 + 3 * 500);
    const faults = await faultsAfter(file, instance, (solution) => (solution["Storage reserve (MW)"].r.battery = [15]));
    expect(faults).toContain('"battery"');
  });

  it("two flexiramp products share one unit's ramp", async () => {
    const flex = (penalty) => ({ Type: "flexiramp", "Amount (MW)": 15, "Shortfall penalty ($/MW)": penalty });
    const ramps = {
      "Ramp up limit (MW)": 20,
      "Ramp down limit (MW)": 40,
      "Reserve eligibility": ["a", "b"],
      ...running(100),
    };
    const instance = system([100, 100], { coal: unit(10, 200, 10, ramps) }, { Reserves: { a: flex(7), b: flex(3) } });
    expect((await solved(instance)).objective).toBeCloseTo(200 * 10 + 10 * 3);
  });
});

it("the validator holds a link and a phase shifter to their limits", async () => {
  expect(
    await faultsAfter(file, twoBuses(100, link({})), (solution) => (solution["HVDC flow (MW)"].dc = [60])),
  ).toContain('"dc"');
  const lines = { a: line("b1", "b2", 10, { "Maximum phase shift (deg)": 2 }) };
  const spoil = (solution) => (solution["Phase shift (deg)"].a = [3]);
  expect(await faultsAfter(file, twoBuses(100, { "Transmission lines": lines }), spoil)).toContain('"a"');
});

it("quadratic costs meet at equal marginal cost, and the true cost is reported", async () => {
  const quadratic = (...coefficients) => unit(0, 100, 1, { "Quadratic cost coefficients": coefficients });
  const instance = system([100], { a: quadratic(5, 10, 0.1), b: quadratic(5, 14, 0.1) });
  // 10 + 0.2 a = 14 + 0.2 b at 60 and 40 MW.
  const cost = 10 + 600 + 360 + 560 + 160;
  const coarse = await optimum(instance, { use: ["QuadraticCosts"], set: { quadratic_error: 0.01 } });
  const [a, b] = ["a", "b"].map((name) => coarse.solution.series("Thermal production (MW)", name)[0]);
  expect(coarse.validation.objective).toBeCloseTo(10 + 10 * a + 0.1 * a * a + 14 * b + 0.1 * b * b);
  expect(coarse.bound).toBeLessThanOrEqual(cost);
  expect(coarse.bound).toBeGreaterThan(cost - 0.01 * (2005 + 2405));
  expect((await optimum(instance, { use: ["QuadraticCosts"] })).validation.objective).toBeCloseTo(cost, 1);
});

it("a user's own section, key and names come before the library's later ones", async () => {
  const model = `entity Link from "HVDC links" { size: MW from "Size" }
    extend Line { own: number from "Phase shift (deg)" default 0 }
    model M extends Default {
      for k in Link, t in Time {
        var hvdc_forward[k, t]: MW in 0 .. k.size
        injection["b1", t] -= hvdc_forward[k, t]
        injection["b2", t] += hvdc_forward[k, t]
        output "HVDC flow (MW)"[k, t] = hvdc_forward[k, t]
      }
    }`;
  const lines = {
    a: line("b1", "b2", 10, { "Normal flow limit (MW)": 10, "Phase shift (deg)": 3 }),
    b: line("b1", "b2", 10),
  };
  const result = await optimum(
    twoBuses(100, { "HVDC links": { mine: { Size: 30 } }, "Transmission lines": lines }),
    model,
  );
  expect(result.objective).toBeCloseTo(50 * 10 + 50 * 50);
  expect(result.solution.series("HVDC flow (MW)", "mine")).toEqual(near([30]));
});
