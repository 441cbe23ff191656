import { describe, expect, it } from "vitest";
import { solveHedging } from "../../../runtime/index.js";
import { fleet } from "../../support/fleet.js";
import { build, instanceOf, modelOf, optimum, running, system, unit } from "../../support/instances.js";

const small = system([10], { a: unit(0, 50, 10) });

describe.each([
  ["y <= 1000000 * built", "y >= 0.5"],
  ["y + 1000000 * (1 - built) <= 1000000", "y >= 0.5"],
  ["5 <= 10000000 * built", "y >= 0"],
])("a variable that is almost 0 does not meet %s", (bigM, need) => {
  const model = `model M extends Default {
    var built: binary
    var y: number in 0 .. inf
    constraint need: ${need}
    constraint big: ${bigM}
    cost building: 100000 USD * built
  }`;

  it.each([
    ["auto", fleet(11, 60, 3)],
    ["plain", small],
  ])("with %s", async (method, file) => {
    const result = await optimum(file, model, { method, gap: 0.02 });
    expect([result.status, result.value("built")]).toEqual(["optimal", 1]);
  });

  it("with hedging", async () => {
    expect((await solveHedging(modelOf(model), instanceOf(small), { workers: 1 })).objective).toBeCloseTo(100_100);
  });
});

describe("a model with too many lazy rows to add at once", () => {
  const gaining = (row) => `model M extends Default {
    var y: number in 0 .. inf
    cost gain: -1 USD * y
    for k in 1..200000 { lazy constraint cap[k]: ${row} }
  }`;

  it("is bounded by them", async () => expect((await optimum(small, gaining("y <= 9 + k"))).objective).toBeCloseTo(90));
  it("or is not", async () => expect((await optimum(small, gaining("y >= -k"))).status).toBe("unbounded"));
});

it("keeps no coefficient of data that cancels", () => {
  // The start-up limit is the minimum and the ramp, and 0.1 + 0.2 - 0.1 - 0.2 is not 0 in binary.
  const { value } = build(system([1, 1], { a: unit(0.1, 50, 10, { ...running(1), "Ramp up limit (MW)": 0.2 }) })).lp;
  expect(Math.min(...value.map(Math.abs))).toBeGreaterThan(0.01);
});

it.each([
  [1e8, []],
  [1e9, ["numerics"]],
])("uses a slack unit of %d MW", async (size, codes) => {
  const slack = unit(0, size, 1, { "Production cost curve ($)": [400, 400 + size], "Startup costs ($)": [500] });
  const { objective, warnings } = await optimum(system([100, 100], { a: unit(0, 200, 10), slack }));
  // 500 $ to start and twice 400 + 100 $, against 2,000 $.
  expect([objective, warnings.map(({ code }) => code)]).toEqual([expect.closeTo(1500), codes]);
});
