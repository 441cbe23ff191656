import { describe, expect, it } from "vitest";
import { computeDuals } from "../../../runtime/methods/duals.js";
import { Search } from "../../../runtime/methods/search/search.js";
import { solve } from "../../../runtime/methods/solve.js";
import { validate } from "../../../runtime/methods/validate.js";
import { solveHedging } from "../../../runtime/studies/hedging/hedging.js";
import { fleet } from "../../support/fleet.js";
import { build, instanceOf, modelOf, optimum, seeded, system, unit } from "../../support/instances.js";

/**
 * Gas is metered at each unit, drawn from a store and limited by a pipe. `size` gives the unit of each of its variables
 * and rows, which changes nothing that the model means.
 */
function gasModel(size, { pipe = 22_000, stock = 300 } = {}) {
  const [gas, out, level, bought] = ["gas", "out", "level", "bought"].map((name) => {
    const factor = size();
    return { factor, at: (index) => `(${name}[${index}] * ${1 / factor})` };
  });
  const row = (left, relation, right, factor = size()) => `${factor} * (${left}) ${relation} ${factor} * (${right})`;
  const burnt = `sum(g in ThermalUnit: ${gas.at("g, t")})`;
  return `model M extends Default {
    for g in ThermalUnit, t in Time {
      var gas[g, t]: number in 0 .. inf
      var out[g, t]: number
      constraint meter[g, t]: ${row(out.at("g, t"), "==", "production[g, t] / 1 MW")}
      constraint burn[g, t]: ${row(gas.at("g, t"), "==", `8 * ${out.at("g, t")} + 20 * is_on[g, t]`)}
    }
    for t in Time {
      var level[t]: number in 0 .. ${2000 * level.factor} before ${stock * level.factor}
      var bought[t]: number in 0 .. inf
      constraint store[t]: ${row(level.at("t"), "==", `${level.at("t - 1")} + ${bought.at("t")} - ${burnt}`)}
      lazy constraint pipe[t]: ${row(bought.at("t"), "<=", pipe)}
      constraint crew[t]: ${row("sum(g in ThermalUnit: switch_on[g, t])", "<=", 20)}
      cost gas_bill[t]: (2 + t / 4) * 1 USD * ${bought.at("t")}
      output "Level"[t] = level[t]
    }
  }`;
}

function randomUnits(seed) {
  const { next, pick } = seeded(seed);
  return () => 10 ** pick([-9, 9, 18 * next() - 9]);
}

const file = fleet(21, 48, 3);
const GAP = 0.02;
const methods = {
  auto: (model, options) => solve(build(file, model), { gap: GAP, conflictSeconds: 0, ...options }),
  plain: (model, options) => solve(build(file, model), { gap: GAP, conflictSeconds: 0, method: "plain", ...options }),
  hedging: (model) => solveHedging(modelOf(model), instanceOf(file), { gap: GAP, workers: 1, conflictSeconds: 0 }),
};
const seeds = (count) => Array.from({ length: count * Number(process.env.SWEEP ?? 1) }, (_, seed) => seed);

// CBC's, on the model in plain units.
const OPTIMUM = 302_643.441;
const RELAXATION = 301_943.014;

describe("the units of variables and rows", () => {
  it.each(Object.keys(methods))("change no optimum under %s", async (method) => {
    for (const seed of seeds(method === "hedging" ? 1 : 2)) {
      const { status, objective, bound, warnings } = await methods[method](gasModel(randomUnits(seed + method.length)));
      expect([status, warnings], `seed ${seed}`).toEqual(["optimal", []]);
      expect(bound, `seed ${seed}`).toBeLessThan(OPTIMUM + 0.01);
      expect(objective, `seed ${seed}`).toBeGreaterThan(OPTIMUM - 0.01);
    }
  });

  it.each(["auto", "plain"])("change no relaxation under %s", async (method) => {
    for (const seed of seeds(4)) {
      const phases = new Set();
      const result = await methods[method](gasModel(randomUnits(seed)), {
        relax: true,
        onProgress: ({ phase }) => phases.add(phase),
      });
      expect(result, `seed ${seed}`).toMatchObject({ status: "optimal", objective: expect.closeTo(RELAXATION, 1) });
      expect(phases.has("estimating prices")).toBe(method === "auto");
    }
  });

  it.each(Object.keys(methods))("change no verdict of infeasibility under %s", async (method) => {
    // Units that are on at the start cannot all stop at once, and they have no gas.
    for (const seed of seeds(method === "hedging" ? 1 : 2))
      expect((await methods[method](gasModel(randomUnits(seed), { pipe: 0, stock: 1 }))).status, `seed ${seed}`).toBe(
        "infeasible",
      );
  });
});

describe.each([1e-9, 1e9])("with gas in a unit of %d", (size) => {
  // 10 MW need 80 of gas. The pipe has 48, so 4 MW come from oil at 50 in place of 10 + 8 * 2.
  const small = system([10], { gas: unit(0, 50, 10), oil: unit(0, 50, 50) });
  const model = `model M extends Default {
    var burnt: number in 0 .. inf
    constraint burn: burnt == ${8 * size} * production["gas", 1] / 1 MW
    lazy constraint pipe: burnt <= ${48 * size}
    cost bill: ${2 / size} USD * burnt
    output "Burnt" = burnt
  }`;

  it("values and duals are in that unit", async () => {
    const result = await optimum(small, model);
    expect(result.objective).toBeCloseTo(6 * 26 + 4 * 50);
    expect(result.value("burnt") / size).toBeCloseTo(48, 6);
    expect(result.solution.toJSON().Burnt / size).toBeCloseTo(48, 6);
    expect((await computeDuals(result)).dual("pipe") * size).toBeCloseTo(-24 / 8, 6);
  });

  it("a solution is valid only with the right amount", async () => {
    const { solution } = await optimum(small, model);
    expect((await validate(instanceOf(small), solution, modelOf(model))).valid).toBe(true);
    solution.toTable().set("Burnt", 40 * size);
    expect((await validate(instanceOf(small), solution, modelOf(model))).valid).toBe(false);
  });

  it("a conflict is shown in that unit", async () => {
    const { conflict } = await optimum(small, model.replace("lazy", `constraint need: burnt >= ${49 * size}\n lazy`));
    expect(conflict.items.map(({ text }) => text)).toEqual([
      `burnt >= ${Number((49 * size).toPrecision(5))}`,
      `burnt <= ${Number((48 * size).toPrecision(5))}`,
    ]);
  });
});

it.each([
  [1e6, 1],
  [1e-3, 1],
  [1, 1e-9],
  [1, 1e9],
])("an instance with power times %d and money times %d has the same optimum", async (power, money) => {
  const factorOf = (key) =>
    key.endsWith("(MW)") ? power : key.endsWith("($)") ? money : key.endsWith("($/MW)") ? money / power : 1;
  const plain = { ...fleet(4, 14, 12) };
  plain.Parameters["Power balance penalty ($/MW)"] = 1000;
  const converted = JSON.parse(JSON.stringify(plain), (key, value) =>
    factorOf(key) === 1
      ? value
      : Array.isArray(value)
        ? value.map((each) => each * factorOf(key))
        : value * factorOf(key),
  );
  const { status, objective, bound } = await solve(build(converted), { gap: GAP });
  // CBC's.
  const least = 387_593.944;
  expect(status).toBe("optimal");
  expect(bound / money).toBeLessThan(least + 0.01);
  expect(objective / money).toBeGreaterThan(least - 0.01);
});

it("warns, at its line, of a row that no units can make sound", async () => {
  const model = `model M extends Default {
    var y: number in 0 .. inf
    constraint above: y * 1 MW >= production["a", 1]
    constraint far: y * 1 MW >= 2 * production["a", 1]
    constraint apart: production["a", 1] + 1e-12 MW * y <= 40 MW
  }`;
  const { warnings } = await optimum(system([10], { a: unit(0, 50, 10) }), model);
  expect(warnings).toMatchObject([
    { code: "numerics", message: expect.stringContaining("in apart, the coefficient of y ") },
  ]);
  expect(model.slice(warnings[0].labels[0].span.start)).toMatch(/^(constraint )?apart/);
});

it("takes data that cancels for zero, however its row is scaled", async () => {
  const model = 'model M extends Default { constraint nothing: (1000.1 - 1000 - 0.1) * is_on["a", 1] <= 0 }';
  expect((await optimum(system([10], { a: unit(0, 50, 10) }), model)).objective).toBeCloseTo(100);
});

it("voids a bound that a valid schedule lies below", () => {
  const problem = build(system([10], { a: unit(0, 50, 10) }));
  const search = new Search(problem, {});
  search.raiseBound(5000);
  return solve(problem).then(({ x }) => {
    search.offer(x);
    search.raiseBound(100);
    expect([search.voidedBound, search.proved, search.progress]).toMatchObject([
      5000,
      false,
      { objective: 100, bound: null, gap: null },
    ]);
  });
});
