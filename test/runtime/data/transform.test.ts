import { expect, it } from "vitest";
import { scenarioText } from "../../../runtime/data/transform/rewrite.js";
import { initializeInstance, randomizeInstance } from "../../../runtime/index.js";
import { instanceOf, modelOf, system, unit } from "../../support/instances.js";

const contentOf = ({ scenarios }) => JSON.parse(scenarioText(scenarios[0]));

it("randomizes the shares of positive loads, and keeps negative ones and the total", () => {
  const Buses = { b1: { "Load (MW)": 60 }, b2: { "Load (MW)": 40 }, solar: { "Load (MW)": -100 } };
  const instance = instanceOf(system([0], { a: unit(0, 50, 10) }, { Buses }));
  const [first, second, solar] = Object.values(
    contentOf(randomizeInstance(instance, { randomizeLoadProfile: false })).Buses,
  ).map((bus) => bus["Load (MW)"]);
  expect([first + second, solar]).toEqual([expect.closeTo(100), -100]);
  // At the extremes the factors are 0.9 and 1.1: 54 / 98 and 66 / 102 of the total.
  expect(first > 55 && first < 65 && first !== 60).toBe(true);
});

it("refuses to scale the load to no thermal capacity", () => {
  expect(() => randomizeInstance(instanceOf(system([10], {})))).toThrow(/thermal capacity/);
});

it.each([
  ["must run, given as 1", unit(0, 50, 90, { "Must run?": 1 }), 24],
  ["must start soon", unit(0, 50, 90, { "Must run?": [false, true], "Minimum downtime (h)": 48 }), -48],
  ["must make more than the load", unit(45, 50, 90, { "Must run?": true }), 24],
])("initializes a unit that %s", async (_, dear, hours) => {
  const instance = instanceOf(system([40, 40], { cheap: unit(0, 50, 10), dear }));
  expect(contentOf(await initializeInstance(instance)).Generators.dear["Initial status (h)"]).toBe(hours);
});

it("initializes beside a user's own kind of generator", async () => {
  const model = modelOf('entity Well from "Generators" where "Type" == "Geothermal" { bus: Bus from "Bus" }');
  const instance = instanceOf(system([40], { a: unit(0, 50, 10), well: { Type: "Geothermal", Bus: "b1" } }));
  expect(contentOf(await initializeInstance(instance, { model })).Generators).toMatchObject({
    a: { "Initial power (MW)": 40 },
    well: {},
  });
});
