import { describe, expect, it } from "vitest";
import { bruteForce } from "../support/brute-force.js";
import { meshedGrid, optimum, running, system, unit } from "../support/instances.js";
import { formulations, randomSystem } from "../support/random-units.js";

/** SWEEP=10 tries ten times as many instances. */
const seeds = (count) => Array.from({ length: count * Number(process.env.SWEEP ?? 1) }, (_, seed) => seed);

async function outcome(file, model, options) {
  const { status, objective } = await optimum(file, model, { method: "plain", conflictSeconds: 0, ...options });
  return { status, objective };
}

const sameAs = (objective) =>
  objective === null
    ? { status: "infeasible", objective }
    : { status: "optimal", objective: expect.closeTo(objective, 2) };

describe("one problem", () => {
  it("every combination has the optimum that trying all commitments gives", async () => {
    let feasible = 0;
    for (const seed of seeds(90)) {
      const file = seed % 2 ? randomSystem(seed, 2, 4) : randomSystem(seed, 1, 8);
      const expected = bruteForce(file);
      feasible += Number(expected !== null);
      for (const shift of [0, 11, 22]) {
        const model = formulations[(seed + shift) % formulations.length];
        expect(await outcome(file, model), `seed ${seed} with ${model.use}`).toEqual(sameAs(expected));
      }
    }
    expect(feasible).toBeGreaterThan(50);
  });

  it("all combinations agree on larger instances, with and without flexiramp", async () => {
    let feasible = 0;
    for (const seed of seeds(12)) {
      const file = randomSystem(seed, 3, 8, { flexiramp: seed % 3 === 1 });
      const { objective } = await outcome(file, formulations[0]);
      feasible += Number(objective !== null);
      for (const model of formulations)
        expect(await outcome(file, model), `seed ${seed} with ${model.use}`).toEqual(sameAs(objective));
    }
    expect(feasible).toBeGreaterThan(6);
  });

  it.each([6, 7])("both forms of transmission agree on grid %i, with an interface and an island", async (seed) => {
    const file = meshedGrid(seed);
    file.Interfaces = {
      west: { Branches: { l1: 1, l6: -0.5 }, "Net flow upper limit (MW)": 20, "Flow limit penalty ($/MW)": 15 },
    };
    file.Buses.isle = { "Load (MW)": 7 };
    file.Generators.diesel = unit(0, 10, 90, { Bus: "isle" });
    const { objective } = await outcome(file, {});
    expect(await outcome(file, { use: ["BusAngles.Transmission"] })).toEqual(sameAs(objective));
  });
});

describe("relaxations", () => {
  it.each([
    ["CarArr2006.PwlCosts", "Gar1962.PwlCosts"],
    ["Gar1962.PwlCosts", "KnuOstWat2018.PwlCosts"],
    ["MorLatRam2013.Ramping", "DamKucRajAta2016.Ramping"],
    ["ArrCon2000.Ramping", "DamKucRajAta2016.Ramping"],
    ["DamKucRajAta2016.Ramping", "PanGua2016.Ramping"],
    ["MorLatRam2013.StartupCosts", "KnuOstWat2020.StartupCosts"],
  ])("%s is never tighter than %s, and sometimes weaker", async (weak, strong) => {
    const gains = [];
    for (const seed of seeds(60)) {
      const file = randomSystem(seed, 4, 12);
      const [low, high] = [
        await outcome(file, { use: [weak] }, { relax: true }),
        await outcome(file, { use: [strong] }, { relax: true }),
      ];
      if (high.objective !== null) gains.push(high.objective - (low.objective ?? Infinity));
    }
    expect(Math.min(...gains)).toBeGreaterThan(-1e-4);
    expect(Math.max(...gains)).toBeGreaterThan(0.01);
  });
});

describe("components", () => {
  it.each(["Classic", "Default"])("%s enforces flexiramp", async (model) => {
    // At 80 MW "base" can rise by only 20, so 30 MW of up-flexiramp needs "quick" on at step 2, at a fixed cost of 100.
    const eligible = { "Reserve eligibility": ["flex"] };
    const generators = {
      base: unit(0, 100, 10, { ...running(80), ...eligible }),
      quick: unit(0, 50, 0, { ...eligible, "Production cost curve ($)": [100, 2100] }),
    };
    const result = await optimum(
      system([80, 80], generators, { Reserves: { flex: { Type: "flexiramp", "Amount (MW)": 30 } } }),
      { model },
    );
    expect(result).toMatchObject({ status: "optimal", objective: expect.closeTo(1700) });
    expect(result.solution.series("Is on", "quick")).toEqual([0, 1]);
  });

  it("Surplus dumps power at the balance penalty, and the validator counts it", async () => {
    const file = system([30], { nuclear: unit(80, 100, 10, { ...running(80), "Must run?": true }) });
    expect(await optimum(file, { use: ["Surplus"] })).toMatchObject({
      status: "optimal",
      objective: 800 + 50_000,
      validation: { objective: 50_800 },
    });
  });

  it("a reserve is hard just at the steps where its penalty is negative", async () => {
    const Reserves = { spin: { Type: "spinning", "Amount (MW)": 30, "Shortfall penalty ($/MW)": [5, -1] } };
    const file = system([90, 90], { g: unit(0, 100, 10, { "Reserve eligibility": ["spin"] }) }, { Reserves });
    expect((await optimum(file)).objective).toBeCloseTo(900 + 20 * 5 + 700 + 20 * 1000);
  });

  it("storage loses what its efficiencies and its loss factor say, in half-hour steps", async () => {
    const pond = {
      Bus: "b1",
      "Maximum level (MWh)": 100,
      "Maximum charge rate (MW)": 40,
      "Maximum discharge rate (MW)": 40,
      "Charge cost ($/MW)": 0,
      "Discharge cost ($/MW)": 0,
      "Charge efficiency": 0.9,
      "Discharge efficiency": 0.8,
      "Loss factor": 0.5,
    };
    const Parameters = { "Time horizon (h)": 1, "Time step (min)": 30 };
    const { solution } = await optimum(
      system([0, 200], { g: unit(0, 100, 10) }, { "Storage units": { pond }, Parameters }),
    );
    expect(solution.series("Storage level (MWh)", "pond")).toEqual([18, 0]);
    expect(solution.series("Storage discharging rates (MW)", "pond")).toEqual([0, expect.closeTo(9 * 0.8 * 2)]);
  });
});
