import { expect, it } from "vitest";
import { summarise } from "../../../runtime/views/report/summarise.js";
import { line, optimum, system, unit } from "../../support/instances.js";

it("shows each line's load without outages and after the worst", async () => {
  const limits = (emergency) => ({ "Normal flow limit (MW)": 80, "Emergency flow limit (MW)": emergency });
  const { problem, solution } = await optimum(
    system(
      [0, 0],
      { a: unit(0, 100, 10) },
      {
        Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [20, 60] } },
        "Transmission lines": { wide: line("b1", "b2", 20, limits(200)), thin: line("b2", "b1", 10, limits(75)) },
        Contingencies: { first: { "Affected lines": ["wide"] }, second: { "Affected lines": ["thin"] } },
      },
    ),
  );
  // The peak of 60 MW splits two to one. Alone, each line takes all of it, which for the wide one is under half.
  expect(summarise(problem.ir, problem.scenarios[0], solution.toTable())).toMatchObject({
    lines: [
      ["wide", 50],
      ["thin", 25],
    ],
    linesAfterOutages: [["thin", 80]],
  });
});

it("puts a line that carries flow over a limit of 0 first", async () => {
  const grid = {
    Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [10, 0] } },
    "Transmission lines": {
      shut: line("b1", "b2", 10, { "Normal flow limit (MW)": 0, "Flow limit penalty ($/MW)": 1 }),
    },
  };
  const { problem, solution } = await optimum(system([0, 0], { a: unit(0, 100, 10) }, grid));
  expect(summarise(problem.ir, problem.scenarios[0], solution.toTable()).lines).toEqual([["shut", 999]]);
});
