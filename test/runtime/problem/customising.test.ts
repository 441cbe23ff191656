import { describe, expect, it } from "vitest";
import { solve, validate } from "../../../runtime/index.js";
import { build, instanceOf, meshedGrid, modelOf, optimum, refusalOf, system, unit } from "../../support/instances.js";

// Left alone: g1 makes 100 and 60, g3 50 and 0, g4 20 and 0, for 3,200.
const file = system([170, 60], {
  g1: unit(0, 100, 10),
  g3: unit(10, 50, 20, { "Startup costs ($)": [0] }),
  g4: unit(10, 50, 30),
  g5: unit(0, 100, 50, { "Startup costs ($)": [70] }),
});
const lasting = { ...file, Generators: { ...file.Generators, g4: { ...file.Generators.g4, "Minimum uptime (h)": 2 } } };
const study = (body) => `model Study extends Default {\n${body}\n}`;

describe.each([
  ["fixes a variable", file, 3200 + 70, 'fix is_on["g5", 2] = 1', (p) => p.variable("is_on", "g5", 2).fix(1)],
  [
    "changes a cost",
    file,
    3200 + 1000,
    'replace cost thermal_startup["g1", 1]: 1000 USD * switch_on["g1", 1]',
    (p) => p.variable("switch_on", "g1", 1).setCost(1000),
  ],
  [
    "adds a row",
    file,
    3200 + 20 * 20 + 70,
    'constraint exclusive: is_on["g3", 1] + is_on["g4", 1] <= 1',
    (p) =>
      p.addConstraint(
        "exclusive",
        [
          [1, p.variable("is_on", "g3", 1)],
          [1, p.variable("is_on", "g4", 1)],
        ],
        { upper: 1 },
      ),
  ],
  [
    "deletes a row",
    lasting,
    3200,
    'drop eq_min_uptime["g4", 2]',
    (p) => p.constraint("eq_min_uptime", "g4", 2).delete(),
  ],
  [
    "attaches a device to a bus",
    file,
    3200 - 10 * 25 - 10 * 5,
    'for t in Time {\n var x[t]: MW in 0 .. 10 MW\n cost fuel[t]: 5 USD/MW * x[t]\n injection["b1", t] += x[t]\n}',
    (p) =>
      [1, 2].forEach((t) =>
        p
          .constraint("eq_net_injection", "s1", "b1", t)
          .setCoefficient(p.addVariable(`x${t}`, { lower: 0, upper: 10, cost: 5 }), 1),
      ),
  ],
])("a study that %s", (_, instance, objective, body, edit) => {
  const expected = { status: "optimal", objective: expect.closeTo(objective) };

  it("in .ucm", async () => {
    expect(await optimum(instance, study(body))).toMatchObject(expected);
  });

  it("through the library", async () => {
    const problem = build(instance);
    edit(problem);
    const result = await solve(problem, { gap: 0 });
    expect(result).toMatchObject(expected);
    expect(Object.values(result.costs).reduce((sum, cost) => sum + cost)).toBeCloseTo(objective);
  });
});

it("runs the study of the language's design as written", async () => {
  const text = study(`
    use ArrCon2000.Ramping
    constraint exclusive: is_on["g3", 1] + is_on["g4", 1] <= 1
    fix is_on["g1", 1] = 1
    cost hurry: 1000 USD * switch_on["g1", 1]
    drop eq_min_uptime["g1", 1]`);
  expect(await optimum(file, text)).toMatchObject({ objective: expect.closeTo(3670 + 1000), costs: { hurry: 1000 } });
});

it("replaces just the rows that are named", async () => {
  const text = study('for t in Time { replace constraint eq_prod_limit["g1", t]: prod_above["g1", t] <= 90 MW }');
  expect((await optimum(file, text)).objective).toBeCloseTo(3200 + 10 * 20);
});

it("reads an added variable, and refuses bad edits", async () => {
  const problem = build(file);
  const x = problem.addVariable("x", { lower: 0, upper: 2.5, cost: -1, integer: true });
  expect((await solve(problem, { gap: 0 })).value(x)).toBe(2);
  expect(refusalOf(() => problem.variable("is_onn", "g1", 1))).toContain('did you mean "is_on"');
  expect(refusalOf(() => problem.variable("is_on", "g1"))).toContain("is_on[ThermalUnit,Time]");
  expect(refusalOf(() => problem.addVariable("is_on"))).toContain("taken");
  expect(refusalOf(() => x.setCost(NaN))).toContain("finite");
  expect(refusalOf(() => build(file).addConstraint("r", [[1, x]], { upper: 1 }))).toContain("another problem");
});

describe("a user's lazy rows", () => {
  it.each([
    [
      "on units",
      "for g in ThermalUnit, t in Time { $ constraint share[g, t]: production[g, t] <= 0.3 * sum(b in Bus: b.load[t]) }",
    ],
    [
      "on outage flows",
      `for c in Contingency where enforced[c], l in Line where not l in c.lines and l != "l2", t in Time {
        $ constraint swing[c, l, t]: -25 MW <= 0.5 * (dc_outage_flow[c, l, t] - dc_flow[l, t]) + 1 MW * is_on["g1", t] <= 20 MW
      }`,
    ],
  ])("%s give the optimum of ordinary rows, with only some of them", async (_, rows) => {
    const grid = meshedGrid(9);
    const [free, eager, lazy] = [
      await optimum(grid),
      await optimum(grid, study(rows.replace("$", ""))),
      await optimum(grid, study(rows.replace("$", "lazy"))),
    ];
    expect(eager.objective).toBeGreaterThan(free.objective + 1);
    expect(lazy).toMatchObject({ status: "optimal", objective: expect.closeTo(eager.objective, 3) });
    const own = lazy.problem.lazy.at(-1);
    expect(lazy.lazyRows.filter(({ family }) => family === own).length).toBeLessThan(own.count(Infinity));
  });
});

describe("a model that departs from the standard problem", () => {
  const text = study('drop eq_min_uptime\nconstraint cap: production["g1", 2] <= 55 MW');

  it("is solved, with the standard validator's findings shown apart", async () => {
    const result = await optimum(lasting, study("drop eq_min_uptime"));
    expect(result).toMatchObject({
      status: "optimal",
      objective: 3200,
      validation: { violations: [{ kind: "minimum-uptime", name: "g4" }] },
    });
    const report = await validate(instanceOf(lasting), result.solution, result.problem.model);
    expect(report).toMatchObject({
      valid: true,
      objective: expect.closeTo(3200),
      violations: [],
      departures: [{ kind: "minimum-uptime" }],
    });
  });

  it("refuses a schedule that breaks one of its own rows", async () => {
    const { solution } = await optimum(file);
    const { valid, violations } = await validate(instanceOf(file), solution, modelOf(text));
    expect(valid).toBe(false);
    expect(violations.map(({ name }) => name)).toContain("cap");
  });

  it("refuses a solution with nothing in it", async () => {
    const { solution } = await optimum(file);
    solution.toTable().clear();
    expect((await validate(instanceOf(file), solution, modelOf(text))).valid).toBe(false);
  });
});

it("makes the bounds of an integer variable whole", () => {
  const problem = build(system([10], { a: unit(0, 50, 10) }));
  const [on, count] = [
    problem.variable("is_on", "a", 1),
    problem.addVariable("n", { lower: 0.5, upper: 2.5, integer: true }),
  ];
  on.setBounds(0.5, 1);
  expect([on.lower, count.lower, count.upper]).toEqual([1, 1, 2]);
  expect(() => on.setBounds(0.2, 0.8)).toThrow(/no whole number/);
});

it("has no value for a variable that was added after the solve", async () => {
  const result = await optimum(system([10], { a: unit(0, 50, 10) }));
  expect(() => result.value(result.problem.addVariable("late"))).toThrow(/after the solve/);
});
