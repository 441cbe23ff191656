import { describe, expect, it } from "vitest";
import { validate } from "../../../runtime/methods/validate.js";
import { computePrices } from "../../../runtime/studies/prices/prices.js";
import { solveRolling } from "../../../runtime/studies/sequence/rolling.js";
import { instanceOf, modelOf, optimum, seeded } from "../../support/instances.js";
import { randomModel } from "../../support/random-models.js";

/** SWEEP=10 tries ten times as many models. */
const seeds = Array.from({ length: 8 * Number(process.env.SWEEP ?? 1) }, (_, seed) => seed);

const sum = (value) =>
  typeof value === "object" ? Object.values(value ?? {}).reduce((total, each) => total + sum(each), 0) : value;
const keysLike = (solution, pattern) => Object.entries(solution.toJSON()).filter(([key]) => pattern.test(key));

function expectBalancedBooks(solution) {
  const paid = ["b1", "b2"].map((bus) => sum(solution.series("Load payment ($)", bus)));
  const [earned, rents] = [/ revenue \(\$\)$/, /^Rent of /].map((pattern) =>
    sum(keysLike(solution, pattern).map(([, value]) => value)),
  );
  expect(sum(paid)).toBeGreaterThan(0);
  expect(sum(paid)).toBeCloseTo(earned + rents, 3);
}

describe.each(seeds)("random model %d", (seed) => {
  const variant = randomModel(seed);
  const { text, file } = variant();

  it("rolls to a schedule that meets every row of the whole, and is settled in full", async () => {
    const { whole } = seeded(seed + 1000);
    const window = whole(1, 4);
    const [model, instance] = [modelOf(text), instanceOf(file)];
    const rolled = await solveRolling(model, instance, { gap: 0, window, advance: whole(1, window), prices: {} });
    const checked = await validate(instance, rolled.solution, model);
    expect(checked).toMatchObject({ valid: true, departures: [] });
    // The check may choose what has no output more cheaply than the windows did.
    expect(checked.objective).toBeLessThan(rolled.objective + 0.01);
    expect(rolled.validation.violations).toEqual([]);
    expectBalancedBooks(rolled.solution);
  });

  it("is settled in full, and alike whether a cost is data or a statement", async () => {
    const [inData, inModel] = await Promise.all(
      [variant(), variant(true)].map(async (each) => computePrices(await optimum(each.file, each.text))),
    );
    expectBalancedBooks(inData);
    const settlement = (solution) =>
      JSON.stringify(keysLike(solution, /price|revenue|uplift|total cost/i), (_, value) =>
        typeof value === "number" ? Math.round(1000 * value) + 0 : value,
      );
    expect(JSON.parse(settlement(inModel))).toEqual(JSON.parse(settlement(inData)));
  });
});
