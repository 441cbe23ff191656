import { describe, expect, it, onTestFinished, vi } from "vitest";
import { solve } from "../../../runtime/index.js";
import { Decomposition } from "../../../runtime/methods/auto/decomposition.js";
import { Pricing } from "../../../runtime/methods/auto/pricing.js";
import { Search } from "../../../runtime/methods/search/search.js";
import { HighsSolver } from "../../../runtime/solvers/highs/highs.js";
import { fleet } from "../../support/fleet.js";
import { build, meshedGrid, system, unit } from "../../support/instances.js";

/** The units of a fleet, spread over a grid whose limits bind. */
function congested(seed) {
  const [grid, { Generators, Buses, ...rest }] = [meshedGrid(seed, 6, 12), fleet(seed, 14, 12)];
  Object.values(Generators).forEach((unit, at) => (unit.Bus = `b${1 + (at % 4)}`));
  Object.values(grid.Buses).forEach((bus) => (bus["Load (MW)"] = Buses.b1["Load (MW)"].map((load) => load / 6)));
  for (const line of Object.values(grid["Transmission lines"]))
    for (const key of ["Normal", "Emergency"]) line[`${key} flow limit (MW)`] *= 4;
  return { ...grid, ...rest, Generators };
}

const scaled = (file, factor) => ({
  ...file,
  Buses: { b1: { "Load (MW)": file.Buses.b1["Load (MW)"].map((load) => load * factor) } },
});
const budget =
  "model M extends Default { constraint few_starts: sum(g in ThermalUnit, t in Time: switch_on[g, t]) <= 5 }";
const risk = { file: "examples/cvar.ucm" };

// Each optimum is CBC's, at a gap of 0, on the file that `writeModel` gives.
describe.each([
  ["one bus", fleet(3, 14, 12), {}, 390_044.121],
  ["Classic", fleet(4, 14, 12), { model: "Classic" }, 387_593.944],
  ["a shortage", scaled(fleet(5, 14, 12), 1.9), {}, 3_087_060.48],
  ["a congested grid", congested(6), {}, 1_593_412.812],
  ["bus angles", congested(7), { use: ["BusAngles.Transmission"] }, 749_939.429],
  ["a user's coupling row", fleet(8, 14, 12), budget, 293_137.141, 0.04],
  ["two scenarios and a risk measure", [fleet(9, 8, 12), scaled(fleet(9, 8, 12), 1.1)], risk, 226_614.157, 0.03],
])("with %s", (_, files, model, least, gap = 0.01) => {
  it("auto finds the relaxation's optimum that the solver finds by itself", async () => {
    const phases = new Set();
    const auto = await solve(build(files, model), { relax: true, onProgress: ({ phase }) => phases.add(phase) });
    const plain = await solve(build(files, model), { relax: true, method: "plain" });
    expect(phases).toContain("estimating prices");
    expect(auto).toMatchObject({ status: "optimal", objective: expect.closeTo(plain.objective, 1) });
  });

  it("no bound of auto's is above the optimum, and its cost is within the gap", async () => {
    const bounds = [];
    const auto = await solve(build(files, model), {
      gap,
      onProgress: ({ bound }) => bounds.push(bound ?? -Infinity),
    });

    expect(auto.status).toBe("optimal");
    expect(Math.max(auto.bound, ...bounds)).toBeLessThanOrEqual(least + 1e-3);
    expect(auto.objective).toBeGreaterThanOrEqual(least - 1e-3);
    expect(auto.objective).toBeLessThanOrEqual(least / (1 - gap));
  });
});

it("auto proves a gap of 0", async () => {
  const file = fleet(11, 60, 3);
  const phases = new Set();
  const auto = await solve(build(file), { gap: 0, onProgress: ({ phase }) => phases.add(phase) });

  expect(phases).toContain("raising the bound");
  expect(auto).toMatchObject({ status: "optimal", objective: expect.closeTo(204_821.58, 2) });
});

it("auto finds that a requirement is beyond the fleet, and says which", async () => {
  const file = fleet(11, 14, 12);
  file.Reserves.spin["Amount (MW)"] = [...new Array(11).fill(10), 1500];
  const { status, conflict } = await solve(build(file), { conflictSeconds: 3 });
  expect(status).toBe("infeasible");
  expect(conflict.items.map(({ name }) => name)).toContain("eq_min_spinning_reserve[spin,12]");
});

it("auto keeps the schedule that a core has found when it is stopped inside that core", async () => {
  const stopper = new AbortController();
  const { call } = HighsSolver.prototype;
  // With no rounding, a core is the only source of a schedule, and the run is stopped at its first.
  const spy = vi.spyOn(HighsSolver.prototype, "call").mockImplementation(function (method, args, onEvent) {
    if (method === "dive") return Promise.resolve(undefined);
    return call.call(this, method, args, (event) => {
      onEvent(event);
      if (event.x) stopper.abort();
    });
  });
  onTestFinished(() => spy.mockRestore());
  expect(await solve(build(fleet(11, 60, 3)), { gap: 0, signal: stopper.signal })).toMatchObject({
    status: "interrupted",
    validation: { valid: true },
  });
});

it("prices prove no more than the optimum where a column has no bound of its own", async () => {
  const model = `model M extends Default {
    var sold: number in 0 .. inf
    constraint market: sold <= 1000 * sum(g in ThermalUnit: is_on[g, 1])
    cost sales: -0.00000005 USD * sold
  }`;
  const search = new Search(build(system([0], { a: unit(0, 9, 1), b: unit(0, 9, 1) }), model), {});
  const decomposition = Decomposition.of(search);
  const solver = new HighsSolver();
  const { bound } = await new Pricing(decomposition, [solver]).respond(new Float64Array(decomposition.coupling.length));
  solver.close();
  expect(bound * search.scaling.cost).toBeCloseTo(-2000 * 0.00000005, 9);
});
