import { describe, expect, it } from "vitest";
import { explain, familySizes, solve } from "../../../runtime/index.js";
import { fleet } from "../../support/fleet.js";
import { build, line, optimum, running, system, unit } from "../../support/instances.js";

const study = (body) => `model Study extends Default {\n${body}\n}`;

describe("explain", () => {
  const problem = build(system([50, 50, 50], { "a, b": unit(20, 100, 10, { "Ramp up limit (MW)": 30 }) }), {
    model: "Classic",
  });

  it("shows a row with its numbers and its source", () => {
    expect(explain(problem, 'eq_ramp_up["a, b", 3]')).toMatchObject({
      lines: ["prod_above[a, b,3] - prod_above[a, b,2] <= 30"],
      owner: "MorLatRam2013.Ramping",
      source: {
        place: expect.stringMatching(/^stdlib.MorLatRam2013.ucm:\d+$/),
        lines: [expect.stringContaining("constraint eq_ramp_up"), expect.any(String)],
      },
    });
  });

  it("counts rows and nonzeros by family", () => {
    expect(familySizes(problem)).toContainEqual(
      expect.objectContaining({ name: "eq_binary_link", count: 3, nonzeros: 3 + 4 + 4 }),
    );
  });
});

describe("an infeasible model", () => {
  const names = ({ conflict }) => conflict.items.map(({ name }) => name).sort();

  it("names the fix and the rows that it contradicts, and no others", async () => {
    const file = system([50, 50, 50], { g: unit(0, 100, 10, { "Minimum uptime (h)": 3 }), other: unit(0, 100, 20) });
    const result = await optimum(file, study('fix is_on["g", 1] = 1\nfix is_on["g", 3] = 0'));
    expect(names(result)).toEqual(["eq_binary_link[g,1]", "eq_min_uptime[g,3]", "is_on[g,1]", "is_on[g,3]"]);
    expect(result.conflict).toMatchObject({
      minimal: true,
      items: expect.arrayContaining([expect.objectContaining({ text: "is_on[g,3] <= 0", source: "model.ucm:3" })]),
    });
  });

  it("finds a conflict that no bound shows", async () => {
    const text = study(
      "var x: number\nvar y: number\nconstraint a: x + y >= 2\nconstraint b: x - y >= 2\nconstraint c: 3 * x + 0.1 * y <= 3\nconstraint d: y <= 9",
    );
    expect(names(await optimum(system([5], { g: unit(0, 10, 1) }), text))).toEqual(["a", "b", "c"]);
  });

  it("finds a conflict that only whole numbers cause", async () => {
    const text = study('constraint odd: 2 * (is_on["g", 1] + is_on["g", 2] + is_on["g", 3] + is_on["g", 4]) == 3');
    expect(names(await optimum(system([5, 5, 5, 5], { g: unit(0, 10, 1) }), text))).toEqual(["odd"]);
  });

  it("includes lazy rows", async () => {
    const file = system(
      [0],
      { nuclear: unit(80, 100, 10, { ...running(80), "Must run?": true }) },
      {
        Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 90 } },
        "Transmission lines": { l1: line("b1", "b2", 1, { "Normal flow limit (MW)": 50 }) },
      },
    );
    expect(names(await optimum(file, study('fix overflow["l1", 1] = 0')))).toEqual(
      expect.arrayContaining(["eq_flow_upper[l1,1]", "eq_must_run[nuclear,1]"]),
    );
  });

  it("points at the one bad unit among many", async () => {
    const file = fleet(2, 150);
    Object.assign(file.Generators.g77, {
      "Initial status (h)": -1,
      "Minimum downtime (h)": 4,
      "Commitment status": [null, true, ...new Array(22).fill(null)],
    });
    const result = await solve(build(file));
    expect(names(result).filter((name) => !name.includes("[g77,"))).toEqual([]);
    expect(names(result)).toContain("eq_commitment_status[g77,2]");
  });
});
