import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { scratch, shared, ucmc, ucmcJson } from "../support/cli.js";

const { file } = scratch();
const converted = async (...args) => JSON.parse((await ucmc(["instance", "convert", ...args])).stdout);

describe("MATPOWER cases", () => {
  const baseline = readFileSync(shared("pglib-opf/baseline.csv"), "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((row) => row.split(","));

  it.each(baseline)("%s costs %s under PowerModels' flows", async (name, cost) => {
    const { objective } = await ucmcJson(["solve", shared(`pglib-opf/${name}.m`), "--dc-model", "admittance"]);
    expect(Math.abs(objective / Number(cost) - 1)).toBeLessThan(2e-4);
  });

  it("cost what MATPOWER finds", async () => {
    expect((await ucmcJson(["solve", shared("pglib-opf/pglib_opf_case30_ieee.m")])).objective).toBeCloseTo(7504.44, 2);
    const { stdout } = await ucmc(["solve", shared("rts-gmlc/RTS_GMLC.m"), "--prices", "lmp"]);
    expect(stdout).toMatch(/Cost +225,806.07[^]*Prices run from 34.01 to 34.01/);
  });
});

describe("RTS-GMLC", () => {
  const days = [shared("rts-gmlc"), "--dates", "2020-07-06..2020-07-07"];

  it("has the loads, curves and start-up costs of PGLib-UC's conversion", async () => {
    const ours = await converted(...days);
    const theirs = JSON.parse(gunzipSync(readFileSync(shared("pglib-uc/rts_gmlc/2020-07-06.json.gz"))));
    const totals = ({ Buses }) =>
      Array.from({ length: 48 }, (_, t) =>
        Object.values(Buses).reduce((sum, bus) => sum + (bus["Load (MW)"][t] ?? 0), 0),
      );
    expect(totals(ours)).toEqual(totals(theirs).map((load) => expect.closeTo(load, 1)));
    const thermal = Object.entries(ours.Generators).filter(([, { Type }]) => Type === "Thermal");
    expect(thermal).toHaveLength(73);
    // PGLib-UC gives the nuclear unit a slope that the tables do not have.
    for (const [name, unit] of thermal.filter(([, { Fuel }]) => Fuel !== "Nuclear"))
      for (const key of [
        "Production cost curve (MW)",
        "Production cost curve ($)",
        "Startup costs ($)",
        "Startup delays (h)",
      ])
        unit[key].forEach((value, k) =>
          expect(value / theirs.Generators[name][key][k], `${name} ${key}`).toBeCloseTo(1, 2),
        );
    expect(ours.Reserves.Flex_Up["Amount (MW)"]).toHaveLength(48);
  });

  it("solves with its line outages, and makes the round trip through tables", async () => {
    expect(
      await ucmcJson(["solve", shared("rts-gmlc"), "--dates", "2020-07-05", "--line-outages", "--gap", "0.02"]),
    ).toMatchObject({ code: 0, valid: true });
    await ucmc(["instance", "convert", ...days, "-o", `${file("rts")}/`]);
    expect(await converted(file("rts"))).toEqual(await converted(...days));
  });

  it("refuses days that it does not have", async () => {
    expect((await ucmc(["check", shared("rts-gmlc"), "--dates", "2020-12-31..2021-01-01"])).text).toContain(
      "runs from 2020-01-01 to 2020-12-31",
    );
  });
});

describe("format 0.5", () => {
  it("case5_gs costs what is published", async () => {
    expect((await ucmcJson(["solve", shared("format-0.5/case5_gs.json")])).objective).toBeCloseTo(17744.19, 2);
  });

  it("base_with_storage is infeasible: its only provider of a hard reserve must stay off in hour 1", async () => {
    const { status, conflict } = await ucmcJson(["solve", shared("format-0.5/base_with_storage.json")]);
    expect([status, JSON.stringify(conflict)]).toEqual(["infeasible", expect.stringContaining("eq_min_downtime[g2")]);
  });

  it.each(["cascading.json", "tep_ieee24.json.gz", "virtual.json"])(
    "%s has one optimum, which the validator confirms",
    async (name) => {
      const solving = (...flags) => ucmcJson(["solve", shared("format-0.5", name), "--gap", "0", ...flags]);
      const { objective, valid } = await solving();
      expect(valid).toBe(true);
      expect(await solving("--use", "BusAngles.Transmission", "--method", "plain")).toMatchObject({
        valid: true,
        objective: expect.closeTo(objective, 2),
      });
    },
  );
});
