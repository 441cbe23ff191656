import { expect, it } from "vitest";
import { build, optimum, refusalOf } from "../../support/instances.js";

const wind = { name: "wind", power_output_minimum: [0], power_output_maximum: [30] };
const pglib = (unit = {}, sections = { renewable_generators: { wind } }) => ({
  time_periods: 1,
  demand: [100],
  reserves: [0],
  thermal_generators: {
    g: {
      name: "g",
      must_run: 0,
      power_output_minimum: 10,
      power_output_maximum: 200,
      ramp_up_limit: 500,
      ramp_down_limit: 500,
      ramp_startup_limit: 500,
      ramp_shutdown_limit: 500,
      time_up_minimum: 1,
      time_down_minimum: 1,
      power_output_t0: 0,
      unit_on_t0: 0,
      time_up_t0: 0,
      time_down_t0: 5,
      startup: [{ lag: 1, cost: 50 }],
      piecewise_production: [
        { mw: 10, cost: 100 },
        { mw: 200, cost: 2000 },
      ],
      ...unit,
    },
  },
  ...sections,
});

it("solves a PGLib-UC file without a warning", async () => {
  const { objective, problem } = await optimum(pglib());
  expect([objective, problem.warnings]).toEqual([expect.closeTo(50 + 70 * 10), []]);
});

it.each([
  [pglib({}, { renewable_generators: [wind] }), "expected an object with a key for each unit"],
  [pglib({ unit_on_t0: "yes" }), 'expected 0 or 1, but found "yes"'],
])("refuses what it would otherwise misread (%#)", (content, words) => {
  expect(refusalOf(() => build(content))).toContain(words);
});

it("warns of what it does not read", () => {
  const { warnings } = build(pglib({ owner: "city", power_output_maximum: 80 }, { renewable_generator: { wind } }));
  expect(warnings.map(({ message }) => message).join()).toMatch(
    /(?=.*is 80, but .* ends at 200)(?=.*"owner")(?=.*"renewable_generator")/,
  );
});
