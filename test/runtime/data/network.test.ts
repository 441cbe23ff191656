import { describe, expect, it } from "vitest";
import { solve } from "../../../runtime/index.js";
import { denseFlows } from "../../support/dense-flow.js";
import { build, line, meshedGrid, optimum, refusalOf, seeded, system, unit } from "../../support/instances.js";

function gridWith(buses, lines) {
  const Buses = Object.fromEntries(Array.from({ length: buses }, (_, bus) => [`b${bus}`, { "Load (MW)": 0 }]));
  const named = lines.map(({ from, to, susceptance }, at) => [`l${at}`, line(`b${from}`, `b${to}`, susceptance)]);
  return build(system([0], {}, { Buses, "Transmission lines": Object.fromEntries(named) })).evaluators[0].network.grid;
}

const closeTo = (values) => values.map((value) => expect.closeTo(value, 6));

describe("power flow", () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "agrees with a dense solve, before and after outages, on random grid %i",
    (seed) => {
      const { whole, chance, next } = seeded(seed);
      const buses = whole(4, 25);
      const susceptance = () => (chance(0.15) ? -1 : 1) * (1 + 20 * next());
      const tree = Array.from({ length: buses - 1 }, (_, at) => ({
        from: at + 1,
        to: whole(0, at),
        susceptance: susceptance(),
      }));
      const lines = [
        ...tree,
        ...tree
          .slice(1)
          .map(() => ({ from: whole(0, buses - 1), to: whole(0, buses - 1), susceptance: susceptance() })),
      ];
      const injection = Array.from({ length: buses }, () => whole(-50, 50));
      const grid = gridWith(buses, lines);
      const flows = grid.flows(injection);
      expect([...flows]).toEqual(closeTo(denseFlows(buses, lines, injection)));
      expect(
        lines.map((_, at) => grid.shiftFactors(at).reduce((sum, factor, bus) => sum + factor * injection[bus], 0)),
      ).toEqual(closeTo([...flows]));
      for (let trial = 0; trial < 30; trial++) {
        const lost = [...new Set(Array.from({ length: whole(1, 3) }, () => whole(0, lines.length - 1)))];
        const expected = denseFlows(buses, lines, injection, lost);
        expect(grid.topology.splits(lost)).toBe(expected === undefined);
        if (!expected) continue;
        const factors = grid.outageFactors(lost);
        expect([...flows].map((flow, at) => lost.reduce((sum, k, j) => sum + factors[j][at] * flows[k], flow))).toEqual(
          closeTo(expected),
        );
      }
    },
  );

  it("pivots off a diagonal that cancels", () => {
    const lines = [
      [0, 1, 10],
      [1, 2, -10],
      [2, 3, 5],
      [3, 0, 5],
    ].map(([from, to, susceptance]) => ({ from, to, susceptance }));
    // The path over bus 1 has no net reactance, so it carries everything.
    expect([...gridWith(4, lines).flows([0, 0, -30, 0])]).toEqual(closeTo([30, 30, 0, 0]));
  });

  it("says where susceptances cancel", () => {
    const lines = [10, -10].map((susceptance) => ({ from: 0, to: 1, susceptance }));
    expect(refusalOf(() => gridWith(2, lines).flows([0, 1]))).toContain('around bus "b1"');
  });
});

describe("lazy limits", () => {
  it.each([1, 2, 3])("reach the optimum of the model with every row on bus angles, on grid %i", async (seed) => {
    const grid = meshedGrid(seed);
    const whole = await optimum(grid, {
      use: ["BusAngles.Transmission"],
      text: `model Whole extends Default {
        use BusAngles.Transmission
        for c in Contingency where enforced[c], l in Line where not l in c.lines, t in Time, sign in -1..1 where sign != 0 {
          constraint secure[c, l, t, sign]:
            sign * (flow[l, t] + sum(k in c.lines: outage_factor[c, l, k] * flow[k, t])) <= l.emergency_limit[t] + overflow[l, t]
        }
      }`,
    });
    expect(whole.lazyRows).toEqual([]);
    for (const options of [
      {},
      { method: "plain" },
      { method: "plain", twoPhaseGap: false, maxViolationsPerStep: 1 },
      { method: "plain", maxViolationsPerLine: 3 },
    ]) {
      const result = await optimum(grid, {}, options);
      expect(result.lazyRows.length).toBeGreaterThan(0);
      expect(result).toMatchObject({
        status: "optimal",
        objective: expect.closeTo(whole.objective, 3),
        validation: { valid: true },
      });
    }
    expect((await optimum(grid, { use: ["BusAngles.Transmission"] })).objective).toBeCloseTo(whole.objective, 3);
  });

  // Of 90 MW from b1 to b2, a third takes the long way over b3, where 20 MW fit. So "cheap" can send 60.
  const triangle = system(
    [0],
    { cheap: unit(0, 200, 10), dear: unit(0, 200, 30, { Bus: "b2" }) },
    {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 90 }, b3: { "Load (MW)": 0 } },
      "Transmission lines": {
        direct: line("b1", "b2", 10),
        out: line("b1", "b3", 10, { "Normal flow limit (MW)": 20 }),
        back: line("b3", "b2", 10),
      },
    },
  );

  it("report the true overflow and cost where a cutoff hides a flow", async () => {
    const result = await optimum(triangle, { set: { isf_cutoff: 0.5 } });
    expect(result.solution.series("Line overflow (MW)", "out")).toEqual([10]);
    expect(result).toMatchObject({
      status: "unproved",
      objective: 900 + 10 * 5000,
      bound: 900,
      validation: { valid: true },
    });
  });

  it("take precomputed factors, whatever their reference bus", async () => {
    const isf = [
      [2 / 3, 0, 1 / 3],
      [1 / 3, 0, -1 / 3],
      [1 / 3, 0, 2 / 3],
    ];
    expect(await solve(build(triangle), { factors: { isf } })).toMatchObject({
      status: "optimal",
      objective: expect.closeTo(600 + 900),
    });
    const halved = isf.map((row) => row.map((factor) => factor * 2));
    expect(await solve(build(triangle), { factors: { isf: halved } })).toMatchObject({
      status: "unproved",
      objective: expect.closeTo(300 + 1800),
    });
    await expect(solve(build(triangle), { factors: { isf: [[1]] } })).rejects.toThrow("3 rows of 3");
  });

  it("can be dropped", async () => {
    const result = await optimum(triangle, 'model M extends Default { drop eq_flow_upper["out", 1] }');
    expect(result).toMatchObject({
      status: "optimal",
      objective: 900,
      validation: { violations: [{ kind: "line-flow", name: "out" }] },
    });
  });
});
