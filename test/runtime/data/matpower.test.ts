import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { fiveBus, root, scratch, ucmc, ucmcJson } from "../../support/cli.js";

const { file } = scratch();

/** 100 MW are wanted at bus 2, where they cost 50 $ each. At bus 1 they cost 10. */
function caseWith({
  bus = "2 1 100 0 0 0 1",
  gen = "",
  cost = "",
  branch = "1 2 0 0.1 0 0 0 0 0 0 1",
  more = "",
} = {}) {
  return file(
    "case.m",
    `function mpc = two
mpc.version = '2'; mpc.baseMVA = 100;
%{
mpc.baseMVA = 1;
%}
mpc.bus = [1, 3, 0, 0, 0, 0, ... a comment
 1; ${bus}];
mpc.gen = [1 0 0 0 0 1 100 1 300 0 % it's cheap
 2 0 0 0 0 1 100 1 300 0; ${gen}];
mpc.gencost = [2 0 0 2 10 0; 1 0 0 2 0 0 1e2 5d3; ${cost}];
mpc.branch = [${branch}];
${more}`,
  );
}
const solving = (parts, ...flags) => ucmcJson(["solve", caseWith(parts), "--gap", "0", ...flags]);
const costOfSending = (power) => expect.closeTo(10 * power + 50 * (100 - power), 3);

describe("a case is its DC optimal power flow", () => {
  it("with taps and shifts, or with admittances", async () => {
    // The first line is rated 40 MW. With the tap, the second takes half as much; with the resistance, a fifth.
    const branch = "1 2 0 0.1 0 40 0 0 0 0 1; 1 2 0.2 0.1 0 0 0 0 2 0 1; 1 2 0 0.1 0 0 0 0 0 0 0";
    expect((await solving({ branch })).objective).toEqual(costOfSending(60));
    expect((await solving({ branch }, "--dc-model", "admittance")).objective).toEqual(costOfSending(48));
    const shifted = "1 2 0 0.1 0 40 0 0 0 0 1; 1 2 0 0.1 0 0 0 0 0 1 1";
    expect((await solving({ branch: shifted })).objective).toEqual(costOfSending(80 - (1000 * Math.PI) / 180));
  });

  it("with angle limits, shunts, DC lines and isolated buses", async () => {
    expect((await solving({ branch: "1 2 0 0.1 0 0 0 0 0 0 1 -360 3" })).objective).toEqual(
      costOfSending((3000 * Math.PI) / 180),
    );
    const run = await solving({
      bus: "2 1 100 0 5 0 1; 3 4 70 0 0 0 1",
      branch: "2 3 0 0.1 0 0 0 0 0 0 1",
      more: "mpc.dcline = [1 2 1 0 0 0 0 1 1 0 50 0 0 0 0 1 0.1];",
    });
    expect(run.objective).toBeCloseTo(500 + 50 * (105 - 44));
    expect(run.stderr).toContain("bus 3 is isolated");
  });

  it("with polynomial costs, and generators that are loads", async () => {
    // Its marginal cost of 0.2 p reaches 10 at 50 MW.
    expect((await solving({ gen: "2 0 0 0 0 1 100 1 80 0", cost: "2 0 0 3 0.1 0 7" })).objective).toBeCloseTo(
      250 + 7 + 500,
      1,
    );
    // It buys 20 MW that are worth 30 each, and leaves 20 that are worth 5.
    expect(
      (await solving({ gen: "1 0 0 0 0 1 100 1 0 -40", cost: "1 0 0 3 -40 -700 -20 -600 0 0" })).objective,
    ).toBeCloseTo(1200 - 600);
    expect((await solving({ gen: "1 0 0 0 0 1 100 1 -10 -30", cost: "2 0 0 2 4 3" })).objective).toBeCloseTo(
      1100 - 40 + 3,
    );
  });

  it("in which no load is curtailed, and every unit is on", async () => {
    expect((await solving({ bus: "2 1 700 0 0 0 1" })).status).toBe("infeasible");
    const idle = { gen: "2 0 0 0 0 1 100 1 80 20", cost: "2 0 30 2 90 0" };
    expect((await solving(idle)).objective).toBe(800 + 1800);
    expect((await solving(idle, "--free-commitment")).objective).toBe(1000 + 30);
  });
});

describe("options", () => {
  it.each([
    ["Hour,Load (MW)\n1,50\n2,80", 1300],
    ["Faktor\n0,5\n0,8", 1300],
    ["Time;Load (%)\n0:00;50\n0:30;80", 650],
    ["Hour,Bus 1,2\n1,5,50\n2,5,80", 1400],
    ["Hour,Area 1 (GW)\n1,0.05\n2,0.08", 1300],
  ])("take the load from %j", async (profile, cost) => {
    expect((await solving({}, "--load-profile", file("load.csv", profile))).objective).toBeCloseTo(cost);
  });

  it.each([
    ["Area 3 (MW)", "is no bus or area of the case"],
    ["Twon (MW)", "so it is read as the whole system's load"],
  ])("do not take the heading %s for the whole load in silence", async (heading, words) => {
    expect((await solving({}, "--load-profile", file("load.csv", `Hour,${heading}\n1,50`))).text).toContain(words);
  });

  it("add every line's outage", async () => {
    const branch = "1 2 0 0.1 0 60 65 70 0 0 1; 1 2 0 0.1 0 60 0 0 0 0 1";
    expect((await solving({ branch }, "--line-outages")).objective).toEqual(costOfSending(60));
  });

  it("are refused where they would do nothing", async () => {
    expect(await ucmc(["solve", fiveBus, "--free-commitment"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("is for a MATPOWER case"),
    });
  });
});

it.each([
  [{ more: "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;" }, "case.m:12:1", "may change the case"],
  [{ more: "mpc.baseMVA = 100 * 2;" }, "case.m:12:1", "may change the case"],
  [{ bus: "2 1 100 - 1 0 0 1" }, "case.m:7:13", "may change the case"],
  [{ bus: "2 1 NaN 0 0 0 1" }, "case.m:7:9", "row 2 of bus: PD must be a number"],
  [{ branch: "1 9 0 0.1 0 0 0 0 0 0 1" }, "case.m:11", "there is no bus 9"],
  [{ branch: "1 2 0 0 0 0 0 0 0 0 1" }, "case.m:11", "BR_X must be finite and not 0"],
  [{ gen: "2 0 0 0 0 1 100 1 80 0" }, "case.m:10", "gencost has 2 rows, but gen has 3"],
  [{ more: "mpc.dcline = [1 2" }, "case.m:12", "not closed"],
])("refuses %j", async (parts, place, cause) => {
  const { code, stderr } = await ucmc(["solve", caseWith(parts)]);
  expect(code).toBe(2);
  for (const part of [place, cause]) expect(stderr).toContain(part);
});

it("names the fields that it does not model", async () => {
  expect((await solving({ more: "mpc.reserves.req = [60]; mpc.areas = [1 1];" })).stderr).toContain(
    "reserves.req is not modelled",
  );
});

it("keeps names and fuels, and converts to JSON that costs the same", async () => {
  const inputs = [
    join(root, "examples/valley.m"),
    "--load-profile",
    join(root, "examples/valley-load.csv"),
    "--free-commitment",
  ];
  await ucmc(["instance", "convert", ...inputs, "-o", file("valley.json")]);
  const { Generators, Parameters } = JSON.parse(readFileSync(file("valley.json"), "utf8"));
  expect([Generators.Quay.Bus, Generators.Quay.Fuel, Parameters["Start time"]]).toEqual([
    "Town",
    "Oil",
    "2026-01-14T00:00",
  ]);
  expect((await ucmcJson(["solve", file("valley.json"), "--gap", "0"])).objective).toBeCloseTo(
    (await ucmcJson(["solve", ...inputs, "--gap", "0"])).objective,
  );
});
