import { describe, expect, it } from "vitest";
import { Solution, validate } from "../../../runtime/index.js";
import { instanceOf, line, modelOf, running, system, unit } from "../../support/instances.js";

const reserves = { "Reserve eligibility": ["spin", "flex"] };
const instance = () =>
  system(
    [0, 0, 0],
    {
      base: unit(20, 100, 10, { ...running(50), ...reserves, "Ramp up limit (MW)": 30, "Ramp down limit (MW)": 30 }),
      peak: unit(10, 60, 30, {
        Bus: "b2",
        "Startup limit (MW)": 30,
        "Shutdown limit (MW)": 30,
        "Startup costs ($)": [50, 90],
        "Startup delays (h)": [1, 25],
      }),
      wind: { Bus: "b1", Type: "Profiled", "Cost ($/MW)": 1, "Minimum power (MW)": 5, "Maximum power (MW)": 10 },
    },
    {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [45, 100, 70] } },
      "Storage units": {
        pond: {
          Bus: "b2",
          "Maximum level (MWh)": 20,
          "Initial level (MWh)": 10,
          "Loss factor": [0.1, 0, 0],
          "Maximum charge rate (MW)": 10,
          "Maximum discharge rate (MW)": 10,
          "Charge efficiency": 0.8,
          "Discharge efficiency": 0.8,
          "Charge cost ($/MW)": 1,
          "Discharge cost ($/MW)": 2,
        },
      },
      "Price-sensitive loads": { mill: { Bus: "b2", "Revenue ($/MW)": 40, "Demand (MW)": 5 } },
      "Transmission lines": { l1: line("b1", "b2", 30), l2: line("b1", "b2", 10) },
      Contingencies: { c1: { "Affected lines": ["l1"] } },
      Interfaces: { both: { Branches: { l1: 1, l2: 1 } } },
      Reserves: { spin: { Type: "spinning", "Amount (MW)": 10 }, flex: { Type: "flexiramp", "Amount (MW)": 15 } },
    },
  );

const schedule = () => ({
  "Is on": { base: [1, 1, 1], peak: [0, 1, 0] },
  "Thermal production (MW)": { base: [50, 60, 60], peak: [0, 20, 0] },
  "Profiled production (MW)": { wind: [10, 10, 10] },
  "Storage level (MWh)": { pond: [17, 7, 7] },
  "Storage charging rates (MW)": { pond: [10, 0, 0] },
  "Storage discharging rates (MW)": { pond: [0, 8, 0] },
  "Price-sensitive loads (MW)": { mill: [5, 0, 0] },
  "Load curtail (MW)": { b1: [0, 0, 0], b2: [0, 2, 0] },
  "Spinning reserve (MW)": { spin: { base: [10, 10, 10] } },
  "Up-flexiramp (MW)": { flex: { base: [15, 15, 0] } },
  "Down-flexiramp (MW)": { flex: { base: [15, 15, 0] } },
});
const COST = 170 * 10 + 20 * 30 + 90 + 30 + 10 + 16 - 200 + 2000;

const asTable = (value) =>
  Array.isArray(value) ? value : new Map(Object.entries(value).map(([key, inner]) => [key, asTable(inner)]));

function check(change = () => {}) {
  const [file, solution] = [instance(), schedule()];
  change(
    {
      ...file.Generators,
      ...file["Storage units"],
      ...file["Transmission lines"],
      ...file.Reserves,
      ...file.Interfaces,
      ...file.Buses,
    },
    solution,
  );
  return validate(instanceOf(file), new Solution(new Map([["s1", asTable(solution)]])), modelOf());
}

it("accepts a schedule made by hand, at the cost worked out by hand", async () => {
  expect(await check()).toMatchObject({ valid: true, violations: [], objective: COST });
});

describe("catches a broken limit", () => {
  it.each([
    ["minimum-output", "peak", 2, ({ peak }) => (peak["Production cost curve (MW)"][0] = 21)],
    ["maximum-output", "base", 3, ({ base }) => (base["Production cost curve (MW)"][1] = [100, 100, 69])],
    ["maximum-output", "peak", 2, (_, s) => (s["Is on"].peak[1] = 0)],
    ["ramp-up", "base", 2, (_, s) => (s["Spinning reserve (MW)"].spin.base[1] = 21)],
    ["ramp-down", "base", 1, ({ base }) => (base["Initial power (MW)"] = 81)],
    ["startup-limit", "peak", 2, ({ peak }) => (peak["Startup limit (MW)"] = 19)],
    ["shutdown-limit", "peak", 3, ({ peak }) => (peak["Shutdown limit (MW)"] = 19)],
    ["shutdown-limit", "peak", 1, ({ peak }) => Object.assign(peak, running(31))],
    ["minimum-uptime", "peak", 3, ({ peak }) => (peak["Minimum uptime (h)"] = 1.5)],
    ["minimum-downtime", "peak", 2, ({ peak }) => (peak["Minimum downtime (h)"] = 26)],
    ["must-run", "peak", 3, ({ peak }) => (peak["Must run?"] = [false, true, true])],
    ["commitment-status", "peak", 2, ({ peak }) => (peak["Commitment status"] = [false, false, null])],
    ["binary", "base", 1, (_, s) => (s["Is on"].base[0] = 0.9)],
    ["switch", "peak", 2, (_, s) => (s["Switch on"] = { peak: [0, 0, 0] })],
    ["stated-cost", "peak", 2, (_, s) => (s["Startup cost ($)"] = { peak: [0, 50, 0] })],
    ["profile", "wind", 1, ({ wind }) => (wind["Maximum power (MW)"] = [9, 10, 10])],
    ["profile", "wind", 1, (_, s) => (s["Profiled production (MW)"].wind[0] = 4)],
    ["price-sensitive-load", "mill", 1, (_, s) => (s["Price-sensitive loads (MW)"].mill[0] = 6)],
    ["curtailment", "b1", 2, (_, s) => (s["Load curtail (MW)"] = { b1: [0, 2, 0] })],
    ["surplus", "b1", 1, (_, s) => (s["Surplus (MW)"] = { b1: [1, 0, 0] })],
    ["balance", undefined, 3, ({ b2 }) => (b2["Load (MW)"][2] = 70.1)],
    ["net-injection", "b1", 2, (_, s) => (s["Net injection (MW)"] = { b1: [60, 71, 70] })],
    ["reserve", "spin", 1, ({ spin }) => (spin["Amount (MW)"] = [11, 10, 10])],
    ["reserve", "flex", 2, ({ flex }) => (flex["Amount (MW)"] = [15, 16, 99])],
    ["reserve-eligibility", "peak", 2, (_, s) => (s["Spinning reserve (MW)"].spin.peak = [0, 1, 0])],
    ["flexiramp", "base", 1, (_, s) => (s["Up-flexiramp (MW)"].flex.base[0] = 31)],
    ["flexiramp", "base", 2, (_, s) => (s["Down-flexiramp (MW)"].flex.base[1] = 31)],
    ["storage-level", "pond", 1, ({ pond }) => (pond["Maximum level (MWh)"] = 16)],
    ["storage-level", "pond", 2, ({ pond }) => (pond["Minimum level (MWh)"] = [0, 8, 0])],
    ["storage-final-level", "pond", 3, ({ pond }) => (pond["Last period minimum level (MWh)"] = 8)],
    ["storage-final-level", "pond", 3, ({ pond }) => (pond["Last period maximum level (MWh)"] = 6)],
    ["storage-balance", "pond", 1, ({ pond }) => (pond["Loss factor"] = 0)],
    ["storage-rate", "pond", 1, ({ pond }) => (pond["Maximum charge rate (MW)"] = 9)],
    ["storage-rate", "pond", 2, ({ pond }) => (pond["Minimum discharge rate (MW)"] = 9)],
    [
      "storage-simultaneous",
      "pond",
      1,
      ({ pond }, s) =>
        Object.assign(pond, { "Allow simultaneous charging and discharging": false }) &&
        (s["Is discharging"] = { pond: [1, 1, 0] }),
    ],
    ["line-flow", "l1", 2, ({ l1 }) => (l1["Normal flow limit (MW)"] = [52, 52, 53])],
    ["outage-flow", "l2", 2, ({ l2 }) => (l2["Emergency flow limit (MW)"] = [69, 69, 70])],
    ["interface-flow", "both", 1, ({ both }) => (both["Net flow lower limit (MW)"] = 61)],
    ["shape", "peak", undefined, (_, s) => delete s["Is on"].peak],
    ["shape", "base", undefined, (_, s) => s["Thermal production (MW)"].base.pop()],
    ["shape", "ghost", undefined, (_, s) => (s["Is on"].ghost = [1, 1, 1])],
  ])("%s of %s at step %s", async (kind, name, step, change) => {
    const { valid, violations } = await check(change);
    expect(valid).toBe(false);
    expect(violations.map((found) => [found.kind, found.name, found.step])).toContainEqual([kind, name, step]);
  });

  it("first-stage, when scenarios commit differently", async () => {
    const file = system([0], { g: unit(0, 10, 1) });
    const scenario = (on) => asTable({ "Is on": { g: [on] }, "Thermal production (MW)": { g: [0] } });
    const solution = new Solution(new Map(Object.entries({ s1: scenario(0), s2: scenario(1) })));
    expect((await validate(instanceOf(file, file), solution, modelOf())).violations).toMatchObject([
      { kind: "first-stage", scenario: "s2" },
    ]);
  });
});

it("charges the true overflow and shortfall, once a step, when the solution admits them", async () => {
  const result = await check(({ l2, spin }, s) => {
    Object.assign(l2, {
      "Normal flow limit (MW)": 17,
      "Emergency flow limit (MW)": 68,
      "Flow limit penalty ($/MW)": 100,
    });
    Object.assign(spin, { "Amount (MW)": 11, "Shortfall penalty ($/MW)": 7 });
    Object.assign(s, {
      "Line overflow (MW)": { l2: [9, 9, 9] },
      "Spinning reserve shortfall (MW)": { spin: [1, 1, 5] },
    });
  });
  expect(result).toMatchObject({ valid: true, objective: expect.closeTo(COST + 2 * 2 * 100 + 3 * 7) });
});
