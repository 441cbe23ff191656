import { existsSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { solveRolling, validate } from "../../../runtime/index.js";
import { scratch } from "../../support/cli.js";
import { instanceOf, line, modelOf, running, seeded, system, unit } from "../../support/instances.js";
import { near } from "../../support/near.js";

const { file } = scratch();

async function rolled(files, options, model = modelOf()) {
  const instance = instanceOf(...files);
  const outcome = await solveRolling(model, instance, { gap: 0, ...options });
  expect(await validate(instance, outcome.solution, model)).toMatchObject({
    violations: [],
    objective: expect.closeTo(outcome.objective, 3),
  });
  return outcome;
}

function stateful(seed, perHour, name = "s1") {
  const [{ whole }, loads] = [seeded(seed), seeded(seed + name.charCodeAt(1))];
  const slow = () => ({
    "Minimum uptime (h)": whole(1, 4),
    "Minimum downtime (h)": 2,
    "Startup delays (h)": [2, 4],
    "Startup costs ($)": [50, whole(60, 400)],
    "Ramp up limit (MW)": whole(10, 40),
    "Ramp down limit (MW)": whole(10, 40),
    "Shutdown limit (MW)": 20,
  });
  const pond = {
    Bus: "b1",
    "Maximum level (MWh)": 60,
    "Initial level (MWh)": 10,
    "Last period minimum level (MWh)": 20,
    "Charge cost ($/MW)": 1,
    "Discharge cost ($/MW)": 1,
    "Maximum charge rate (MW)": 20,
    "Maximum discharge rate (MW)": 20,
  };
  return system(
    Array.from({ length: 7 * perHour }, () => loads.whole(50, 130)),
    {
      a: unit(10, 60, 10, { ...slow(), ...running(30) }),
      b: unit(10, 50, 20, slow()),
      c: unit(5, 40, 30, slow()),
      peak: unit(0, 200, 90),
    },
    {
      "Storage units": { pond },
      Parameters: { "Time horizon (h)": 7, "Time step (min)": 60 / perHour, "Scenario name": name },
    },
  );
}

describe("the joined schedule is valid", () => {
  it.each([1, 2, 3])("advancing by %d hours", async (advance) => {
    await rolled([readFileSync("test/cases/rolling-state.json", "utf8")], { window: 3, advance });
  });

  it.each([
    [1, 1, 1, 1],
    [2, 1, 3, 2],
    [3, 2, 2, 1.5],
    [4, 2, 4, 3],
    [5, 1, 9, 9],
  ])("with seed %d, %d steps an hour, a window of %d and an advance of %d", async (seed, perHour, window, advance) => {
    const { solution } = await rolled(
      ["s1", "s2"].map((name) => stateful(seed, perHour, name)),
      { window, advance },
    );
    expect(solution.series("s2", "Storage level (MWh)", "pond").at(-1)).toBeGreaterThan(20 - 1e-6);
  });
});

it("carries the state of a user's device", async () => {
  const model = modelOf(`
    component Fuel {
      for t in Time {
        var stock[t]: MWh in 0 .. inf before 50 MWh
        constraint burn[t]: stock[t] == stock[t - 1] - production["a", t] * step_length
        output "Stock (MWh)"[t] = stock[t]
      }
    }
    model WithFuel extends Default { use Fuel }`);
  // 50 MWh of fuel at 10 $, and the other 70 at 30 $.
  const { objective } = await rolled(
    [system([30, 30, 30, 30], { a: unit(0, 50, 10), b: unit(0, 50, 30) })],
    { window: 1 },
    model,
  );
  expect(objective).toBeCloseTo(2600);
});

it("resumes from the last finished window", async () => {
  const [checkpoint, stopper] = [file("run.checkpoint"), new AbortController()];
  const files = [stateful(1, 1)];
  let built = 0;
  const afterBuild = () => ++built === 3 && stopper.abort();
  const first = await solveRolling(modelOf(), instanceOf(...files), {
    gap: 0,
    window: 2,
    checkpoint,
    afterBuild,
    signal: stopper.signal,
  });
  expect([first.status, existsSync(checkpoint)]).toEqual(["interrupted", true]);
  const second = await rolled(files, { window: 2, checkpoint, afterBuild });
  expect(built).toBe(3 + 2);
  expect(second.objective).toBeCloseTo((await rolled(files, { window: 2 })).objective);
});

it.each(["my notes", "my notes\n"])("leaves a file with %j alone", async (text) => {
  const checkpoint = file("notes.txt", text);
  await expect(rolled([stateful(1, 1)], { window: 2, checkpoint })).rejects.toThrow(/not a checkpoint/);
  expect(readFileSync(checkpoint, "utf8")).toBe(text);
});

const fourHours = system([30, 30, 30, 30], { a: unit(0, 50, 10), b: unit(10, 50, 30) });

it("counts a cost that has no step once", async () => {
  const model = modelOf(`
    model Sized extends Default {
      var size: MW in 0 .. inf
      cost capacity: 5 USD/MW * size
      output "Size (MW)" = size
      for t in Time { constraint fits[t]: production["a", t] <= size }
    }`);
  // 120 MWh at 10 $, and 30 MW at 5 $.
  expect((await rolled([fourHours], { window: 2 }, model)).objective).toBeCloseTo(1350);
});

describe("a window is a part of the whole problem", () => {
  const custom = (body) => modelOf(`model M extends Default { ${body} }`);
  const roll = (body, options = {}, file = fourHours) => rolled([file], { window: 2, ...options }, custom(body));

  it.each([
    ['fix is_on["b", 3] = 1', [0, 0, 1, 0]],
    ['constraint second: is_on["b", 2] >= 1', [0, 1, 0, 0]],
    ['constraint final: is_on["b", T] >= 1', [0, 0, 0, 1]],
    ['for t in Time where t <= 1 h { constraint early[t]: is_on["b", t] >= 1 }', [1, 0, 0, 0]],
    ['for t in Time where steps_before + t == 3 { fix is_on["b", t] = 1 }', [0, 0, 1, 0]],
  ])("so %s holds once", async (body, on) => {
    const { solution, warnings } = await roll(body);
    expect([solution.series("Is on", "b"), warnings]).toEqual([on, []]);
  });

  it("so a budget is spent once, and a soft one is exceeded where that pays", async () => {
    const used = 'sum(t in Time: production["a", t])';
    // 80 MW at 10 $ and 40 at 30 $. With a fine of 5 $, all 120 at 10 $ and 40 fined.
    expect((await roll(`constraint budget: ${used} <= 80 MW`)).objective).toBeCloseTo(2000);
    const soft = `var over: MW in 0 .. inf  cost fine: 5 USD/MW * over  constraint budget: ${used} <= 80 MW + over  output "Over" = over`;
    expect((await roll(soft)).objective).toBeCloseTo(1400);
  });

  it("so what has no step is sized for every window", async () => {
    const sized = `var size: MW in 0 .. inf  cost capacity: 5 USD/MW * size
      for t in Time { constraint fits[t]: production["a", t] <= size  output "Spare"[t] = size - production["a", t] }`;
    const { objective, solution } = await roll(sized, { window: 1 }, system([10, 40, 20], { a: unit(0, 50, 10) }));
    expect([objective, solution.series("Spare")]).toEqual([expect.closeTo(700 + 200), near([30, 0, 20])]);
  });

  it("so a limit on the change of a flow holds over a seam", async () => {
    const grid = {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [10, 40, 40] } },
      "Transmission lines": { l: line("b1", "b2", 10) },
    };
    const file = system([0, 0, 0], { a: unit(0, 50, 10), b: unit(0, 50, 30, { Bus: "b2" }) }, grid);
    const { solution } = await roll(
      'for t in Time where t > 1 { lazy constraint slow[t]: flow["l", t] - flow["l", t - 1] <= 12 MW }',
      { window: 1 },
      file,
    );
    expect(solution.series("Line flow (MW)", "l")).toEqual(near([10, 22, 34]));
  });

  it("and a hook sees its own steps, counted from 1", async () => {
    const seen = [];
    const { solution } = await solveRolling(modelOf(), instanceOf(fourHours), {
      window: 2,
      afterBuild: (problem) => {
        problem.variable("is_on", "b", 2).fix(1);
        problem.constraint("eq_min_uptime", "b", 1).delete();
        seen.push(problem.instance.steps, problem.variable("is_on", "b", 1).name);
      },
      afterOptimize: (result) => seen.push(result.value("is_on", "b", 2), result.solution.series("Is on", "b")),
    });
    expect(seen).toEqual([1, 2].flatMap(() => [2, "is_on[b,1]", 1, [0, 1]]));
    expect(solution.series("Is on", "b")).toEqual([0, 1, 0, 1]);
  });

  it("and is no larger for a longer horizon", async () => {
    const daily = `for d in 1..ceil(T / 4) { constraint fuel[d]: sum(t in clip(4 * d - 3..4 * d): production["a", t]) <= 100 MW }`;
    const largest = async (hours) => {
      const sizes = [];
      const file = system(new Array(hours).fill(30), {
        a: unit(0, 50, 10, { "Minimum uptime (h)": 3 }),
        b: unit(0, 50, 30),
      });
      await solveRolling(custom(daily), instanceOf(file), {
        window: 4,
        afterBuild: ({ size }) => sizes.push(size.nonzeros),
      });
      return Math.max(...sizes);
    };
    expect(await largest(48)).toBe(await largest(12));
  });
});
