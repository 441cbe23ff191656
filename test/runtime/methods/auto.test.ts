import { describe, expect, it, onTestFinished, vi } from "vitest";
import { solve } from "../../../runtime/index.js";
import { congestionPrices } from "../../../runtime/methods/auto/congestion.js";
import { Decomposition } from "../../../runtime/methods/auto/decomposition.js";
import { MirSeparator } from "../../../runtime/methods/auto/mir-cuts.js";
import { Pricing } from "../../../runtime/methods/auto/pricing.js";
import { samplePrices } from "../../../runtime/methods/auto/sample.js";
import { Search } from "../../../runtime/methods/search/search.js";
import { objectiveAt, packRows, relaxed, withRows } from "../../../runtime/problem/matrix/lp.js";
import { Pool, WorkerFailure } from "../../../runtime/solvers/pool/pool.js";
import { linearOptimum } from "../../../runtime/solvers/simplex/simplex.js";
import { fleet } from "../../support/fleet.js";
import { build, line, meshedGrid, system, unit } from "../../support/instances.js";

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

describe("on any machine", () => {
  const file = congested(6);
  const run = (options) => solve(build(file), { gap: 0.005, ...options });

  it.each([1, 7])("%i threads give a right answer", async (threads) => {
    const { status, objective, bound } = await run({ threads });
    expect(status).toBe("optimal");
    expect(bound).toBeLessThanOrEqual(1_593_412.813);
    expect(objective).toBeLessThanOrEqual(1_593_412.813 / 0.995);
  });

  it("a deterministic run ends on the same point, whatever the threads", async () => {
    const [one, three] = [
      await run({ deterministic: true, threads: 1 }),
      await run({ deterministic: true, threads: 3 }),
    ];
    expect([three.status, three.bound, three.x]).toEqual(["optimal", one.bound, one.x]);
  });

  it("and so does one that its budget stops", async () => {
    const limited = (threads) =>
      solve(build(fleet(11, 30, 12)), { gap: 0, deterministic: true, budgetSeconds: 0.4, threads });
    const [one, three] = [await limited(1), await limited(3)];
    expect(one).toMatchObject({ status: "time-limit", validation: { valid: true } });
    expect([three.bound, three.x]).toEqual([one.bound, one.x]);
  });
});

describe("no step sinks the run", () => {
  const breaking = (isBroken, outcome) => {
    const { call } = Pool.prototype;
    let count = 0;
    const spy = vi.spyOn(Pool.prototype, "call").mockImplementation(async function (lane, method, ...args) {
      const answer = await call.call(this, lane, method, ...args);
      return method === "solveLinear" && isBroken(++count) ? outcome(answer) : answer;
    });
    onTestFinished(() => spy.mockRestore());
    return solve(build(fleet(11, 60, 3)), { gap: 0.02 });
  };
  const failed = (answer) => ({ ...answer, status: "failed" });

  it("a master that fails is tried again smaller", async () => {
    expect(await breaking((count) => count === 2, failed)).toMatchObject({ status: "optimal", warnings: [] });
  });

  it.each([
    ["masters that keep failing", failed, "the master program could not be solved"],
    ["a full heap", () => Promise.reject(new WorkerFailure("a worker failed: out of memory")), "out of memory"],
  ])("after %s it says that it falls back", async (_, outcome, cause) => {
    const { status, warnings } = await breaking((count) => count > 1, outcome);
    expect([status, warnings.map(({ message }) => message)]).toEqual(["optimal", [expect.stringContaining(cause)]]);
  });
});

it("a unit's variable without bounds leaves the decomposition on", async () => {
  const model = `model M extends Default {
    for g in ThermalUnit where g == "g1", t in Time {
      var bought[g, t]: MW in 0 .. inf
      injection[g.bus, t] += bought[g, t]
      cost purchase[g, t]: 24 USD/MW * bought[g, t]
    }
  }`;
  const phases = new Set();
  const auto = await solve(build(fleet(3, 14, 12), model), { gap: 0.01, onProgress: ({ phase }) => phases.add(phase) });
  expect([auto.status, auto.warnings, phases.has("relaxation, round 2")]).toEqual(["optimal", [], true]);
  // CBC's optimum.
  expect(auto.bound).toBeLessThanOrEqual(339905.397);
});

it("prices prove no more than the optimum where a column has no bound of its own", async () => {
  const model = `model M extends Default {
    var sold: number in 0 .. inf
    constraint market: sold <= 1000 * sum(g in ThermalUnit: is_on[g, 1])
    cost sales: -0.00000005 USD * sold
  }`;
  const search = new Search(build(system([0], { a: unit(0, 9, 1), b: unit(0, 9, 1) }), model), {});
  const decomposition = Decomposition.of(search);
  const pool = new Pool({ signal: search.signal, threads: 1 });
  const { bound } = await new Pricing(decomposition, pool).respond(new Float64Array(decomposition.coupling.length));
  pool.close();
  expect(bound * search.scaling.cost).toBeCloseTo(-2000 * 0.00000005, 9);
});

it("a market of supply curves finds the price behind a tight line", async () => {
  const lines = { tie: line("b1", "b2", 1, { "Normal flow limit (MW)": 30 }) };
  const buses = { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 80 } };
  const units = { cheap: unit(0, 200, 10), dear: unit(0, 200, 14, { Bus: "b2" }) };
  const search = new Search(build(system([0], units, { Buses: buses, "Transmission lines": lines })), {});
  const decomposition = Decomposition.of(search);
  const pool = new Pool({ signal: search.signal, threads: 1 });
  const context = { search, decomposition, pool, pricing: new Pricing(decomposition, pool) };
  const { prices } = await congestionPrices(context, await samplePrices(decomposition, pool));
  const { bound } = await context.pricing.respond(prices);
  pool.close();
  expect(bound).toBeCloseTo(30 * 10 + 50 * 14);
});

it("a cut stops a unit behind a tight line from being partly on", () => {
  const lines = { tie: line("b1", "b2", 1, { "Normal flow limit (MW)": 30, "Flow limit penalty ($/MW)": 100 }) };
  const buses = { b2: { "Load (MW)": 120 }, b1: { "Load (MW)": 0 } };
  const units = { behind: unit(100, 200, 1), local: unit(0, 150, 50, { Bus: "b2" }) };
  const search = new Search(build(system([0], units, { Buses: buses, "Transmission lines": lines })), {});
  const decomposition = Decomposition.of(search);
  const relaxationWith = () => {
    const { lp, coupling } = decomposition;
    return linearOptimum(relaxed(withRows(lp, packRows(coupling))), Infinity);
  };
  decomposition.separate(relaxationWith());
  const x = relaxationWith();
  expect(objectiveAt(decomposition.lp, x)).toBeCloseTo(30 + 90 * 50);
  decomposition.addCuts(new MirSeparator(decomposition).separate(x, new Float64Array(decomposition.ids).fill(-1)));
  // On, it costs 8,100 with its overflow, and off 6,000.
  const cut = objectiveAt(decomposition.lp, relaxationWith());
  expect(cut).toBeGreaterThan(5000);
  expect(cut).toBeLessThanOrEqual(6000 + 1e-3);
});
