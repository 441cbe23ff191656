// What could be read wrongly without a word.
import { describe, expect, it } from "vitest";
import { validate } from "../../../runtime/methods/validate.js";
import { compileModel } from "../../../runtime/model/model.js";
import { build, instanceOf, line, modelOf, optimum, refusalOf, system, unit } from "../../support/instances.js";

const withUnit = (more, rest) => system([10], { a: unit(0, 50, 10, more) }, rest);
const warningsOf = (file) =>
  build(file).warnings.map(({ message, hint }) => [message, hint].filter(Boolean).join("; "));

it.each([
  [0.1667, 2],
  [0.167, 2],
  [0.17, 2],
  [0.1666, 2],
  [0.3334, 4],
  [0.0834, 1],
  [0.18, 3],
  [0.2, 3],
  [1.001, 13],
])("%d h is %d steps of five minutes", (hours, steps) => {
  const file = withUnit(
    { "Minimum downtime (h)": hours },
    { Parameters: { "Time horizon (h)": 0.0833, "Time step (min)": 5 } },
  );
  expect(build(file).scenarios[0].table("ThermalUnit").column("min_down").get(0)).toBe(steps);
});

it("a unit that has been off for 0.0833 h has rested for five minutes", async () => {
  const rested = { "Minimum downtime (h)": 0.0833, "Initial status (h)": -0.0833 };
  expect(
    (await optimum(withUnit(rested, { Parameters: { "Time horizon (h)": 0.0833, "Time step (min)": 5 } }))).objective,
  ).toBe(100);
});

it.each(["0", 0, "0.0"])("version %j is an early format", async (Version) => {
  expect((await optimum(withUnit({ Type: undefined }, { Parameters: { Version } }))).objective).toBe(100);
});

it("warns of a null where a number has a default, and of no other", () => {
  const file = withUnit({ "Minimum uptime (h)": null, "Commitment status": null, "Must run?": null, Colour: null });
  expect(warningsOf(file)).toEqual([
    expect.stringContaining('"Minimum uptime (h)": this is null, so the default of 1 is used'),
  ]);
});

it.each([
  ["Shutdown time (h)", false],
  ["Minimum uptime (min)", false],
  ["Shutdwn limit (MW)", true],
  ["Shutdown limit", true],
])("the unknown key %s gets a hint: %s", (key, hinted) => {
  expect(warningsOf(withUnit({ [key]: 1 })).map((text) => text.includes("did you mean"))).toEqual([hinted]);
});

it("missing initial conditions point to the command that makes them", () => {
  expect(refusalOf(() => build(withUnit({ "Initial status (h)": undefined })))).toContain("ucmc instance initialize");
});

it.each([
  [20, expect.stringContaining("--use Surplus")],
  [0, undefined],
])("a conflict points to Surplus only for oversupply: minimum %d", async (least, hint) => {
  const Reserves = { r: { Type: "spinning", "Amount (MW)": least ? 0 : 500 } };
  const file = system(
    [10],
    { a: unit(least, 50, 10, { "Must run?": true, "Reserve eligibility": ["r"] }) },
    { Reserves },
  );
  expect((await optimum(file)).conflict.hint).toEqual(hint);
});

it.each([
  ["", {}, true],
  ["let x = 1", {}, true],
  ["model M extends Default {}", {}, true],
  ["model M extends Default { cost fee: 1 USD }", { model: "Classic" }, true],
  ["model M extends Default { cost fee: 1 USD }", {}, false],
  ["model M extends Classic {}", {}, false],
  ["model M extends Default { use Surplus }", {}, false],
  ["component Fee { cost fee: 1 USD }", { use: ["Fee"] }, false],
])("the file %j with %j adds nothing: %s", (text, options, isIdle) => {
  expect(compileModel({ text, ...options }).warnings.map(({ code }) => code)).toEqual(isIdle ? ["idle-file"] : []);
});

describe.each([
  ["the standard model", {}],
  ["a custom model", "model M extends Default { cost fee: 1 USD }"],
])("validate with %s", (_, model) => {
  const grid = system(
    [0],
    { a: unit(0, 50, 10, { "Startup costs ($)": [70] }) },
    {
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 30 } },
      "Transmission lines": { l1: line("b1", "b2", 10) },
      Interfaces: { i: { Branches: { l1: 2 } } },
    },
  );

  it.each([
    ["Line flow (MW)", "l1", 30],
    ["Interface flow (MW)", "i", 60],
    ["Thermal production cost ($)", "a", 300],
    ["Startup cost ($)", "a", 70],
  ])("flags a wrong %s, too high or too low", async (key, name, right) => {
    const { solution } = await optimum(grid, model);
    const verdicts = [];
    for (const stated of [right, right + 5, right - 5]) {
      solution.series(key, name)[0] = stated;
      verdicts.push((await validate(instanceOf(grid), solution, modelOf(model))).valid);
    }
    expect(verdicts).toEqual([true, false, false]);
  });
});
