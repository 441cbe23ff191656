import { expect, it } from "vitest";
import { solveHedging, validate } from "../../runtime/index.js";
import { instanceOf, modelOf, optimum, system, unit } from "../support/instances.js";
import { scenarios } from "../support/scenarios.js";

it.each([1, 2, 3])("brackets the extensive form's optimum with seed %d", async (seed) => {
  const files = scenarios(4, seed);
  const { objective: best } = await optimum(files);
  const { objective, bound, solution } = await solveHedging(modelOf(), instanceOf(...files), {
    workers: 1 + (seed % 2),
  });
  expect(await validate(instanceOf(...files), solution)).toMatchObject({
    valid: true,
    objective: expect.closeTo(objective, 3),
  });
  expect(bound).toBeLessThanOrEqual(best + 1e-4);
  expect(objective).toBeGreaterThanOrEqual(best - 1e-4);
  expect(objective).toBeLessThan(1.02 * best);
});

it("ends with a commitment that the unlikely scenario can live with", async () => {
  // The big unit's minimum is more than the low load, so it must stay off: 0.9 x 100 x 50 + 0.1 x 10 x 50.
  const fleet = { big: unit(80, 100, 10), small: unit(0, 100, 50) };
  const files = [
    ["high", 9, 100],
    ["low", 1, 10],
  ].map(([name, weight, load]) =>
    system([load], fleet, { Parameters: { "Scenario name": name, "Scenario weight": weight } }),
  );
  expect((await solveHedging(modelOf(), instanceOf(...files))).objective).toBeCloseTo(4550);
});
