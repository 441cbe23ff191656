import { describe, expect, it } from "vitest";
import { solve } from "../../../runtime/index.js";
import { build, optimum, system, unit } from "../../support/instances.js";

describe("a commitment from a solution", () => {
  const fleet = { a: unit(10, 50, 10), b: unit(10, 50, 30) };

  it("is kept, or only tried", async () => {
    const { solution } = await optimum(system([70], fleet));
    expect((await optimum(system([30], fleet), {}, { fixCommitment: solution })).objective).toBeCloseTo(500);
    expect((await optimum(system([30], fleet), {}, { start: solution })).objective).toBeCloseTo(300);
  });

  it("is dropped with a warning if it is infeasible as a start", async () => {
    const { solution } = await optimum(system([70], fleet));
    const { objective, warnings } = await solve(build(system([15], fleet)), { start: solution });
    expect([objective, warnings[0].code]).toEqual([150, "bad-start"]);
  });

  it('follows an edit of "Is on" alone', async () => {
    const { solution } = await optimum(system([30], fleet));
    solution.toTable().get("Is on").set("b", [1]);
    // 20 MW at 10 $ and 10 MW at 30 $.
    expect((await optimum(system([30], fleet), {}, { fixCommitment: solution })).objective).toBeCloseTo(500);
  });
});
