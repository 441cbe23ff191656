import { chmodSync, existsSync, readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { scratch, shared, start, ucmc, ucmcJson } from "../support/cli.js";
import { fleet } from "../support/fleet.js";
import { line, meshedGrid, optimum, system, unit } from "../support/instances.js";

const { file } = scratch();
const small = system([10], { a: unit(0, 50, 10) });

describe.each(["cbc", "glpsol"])("--solver %s", (solver) => {
  it("reaches the published cost", async () => {
    expect(
      await ucmcJson(["solve", shared("fixtures/case14.json.gz"), "--solver", solver, "--gap", "0"]),
    ).toMatchObject({ code: 0, valid: true, objective: expect.closeTo(27090.704956, 3) });
  });

  it.each([{}, { relax: true }, { gap: 0.05 }])("agrees with HiGHS through the lazy loop, with %j", async (options) => {
    const { objective: best } = await optimum(meshedGrid(3), {}, { relax: options.relax });
    const { status, objective, bound } = await optimum(meshedGrid(3), {}, { ...options, solver });
    expect(status).toBe("optimal");
    expect(bound).toBeLessThan(best + 1e-3);
    expect(objective * (1 - (options.gap ?? 0))).toBeLessThan(best + 1e-3);
    expect(objective).toBeGreaterThan(best - 1e-3);
  });

  it("reports an infeasible problem", async () => {
    expect(await ucmcJson(["solve", "test/cases/surplus.json", "--solver", solver])).toMatchObject({
      code: 1,
      status: "infeasible",
    });
  });

  it("proves the gap of the whole cost, its constant included", async () => {
    const { objective } = await optimum(meshedGrid(3));
    const rebate = `model M extends Default { cost rebate: -${Math.round(0.9 * objective)} USD }`;
    expect((await optimum(meshedGrid(3), rebate, { solver, gap: 0.01 })).status).toBe("optimal");
  });

  it("says why it has no schedule if the solver's rests on a variable that is almost 0", async () => {
    const model = `model M extends Default {
      var built: binary
      var y: number in 5 .. inf
      constraint big: y <= 10000000 * built
      cost building: 1000 USD * built
    }`;
    const { objective, warnings } = await optimum(small, model, { solver });
    expect(objective ?? warnings[0].message).toEqual(objective === null ? expect.stringContaining("breaks big") : 1100);
  });

  it("stops at the time limit", async () => {
    expect(
      await ucmcJson(["solve", "or-lib/50_0_2_w", "--solver", solver, "--gap", "0", "--time-limit", "4"]),
    ).toMatchObject({ code: 3, status: "time-limit" });
  });
});

describe("import", () => {
  // 30 MW at 10 $ fit through the line, and the other 20 cost 40 $.
  const grid = file(
    "grid.json",
    system(
      [0],
      { "cheap ø": unit(0, 100, 10), dear: unit(0, 100, 40, { Bus: "b2" }) },
      {
        Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 50.123456789 } },
        "Transmission lines": { l1: line("b1", "b2", 10, { "Normal flow limit (MW)": 30 }) },
      },
    ),
  );
  const [model, answer] = [file("model.mps"), file("model.sol")];
  const runs = [
    ["cbc", [model, "solve", "solution", answer]],
    ["glpsol", ["--freemps", model, "--write", answer]],
    ["glpsol", ["--freemps", model, "--output", answer]],
  ];
  async function imported(lazy, [program, args]) {
    await ucmc(["compile", grid, "-o", model, "--lazy", lazy]);
    await start(program, args).done;
    return ucmcJson(["import", grid, "--solution", answer, "-o", file("solution.json")]);
  }

  it.each(runs)("reads what %s %j writes", async (...run) => {
    expect(await imported("all", run)).toMatchObject({ code: 0, objective: expect.closeTo(1104.938, 2) });
    expect(JSON.parse(readFileSync(file("solution.json"), "utf8"))["Is on"]["cheap ø"]).toEqual([1]);
  });

  it("names an omitted limit that is broken", async () => {
    const { code, violations } = await imported("none", runs[0]);
    expect([code, violations[0].message]).toEqual([1, expect.stringMatching(/\[l1,1\] is broken by 20.12/)]);
  });

  it("refuses the solution of another instance", async () => {
    await imported("all", runs[0]);
    expect(await ucmcJson(["import", "examples/five-bus.json", "--solution", answer])).toMatchObject({ code: 2 });
  });
});

describe("a solver that is a script", () => {
  function script(body) {
    const path = file("cbc", `#!/bin/sh\n${body}\n`);
    chmodSync(path, 0o755);
    return path;
  }

  it("is ended with all that it started", async () => {
    const solver = script(`sh -c 'trap "" INT; echo $$ > "$0"; exec sleep 600' "${file("pid")}"\necho done`);
    expect((await optimum(small, {}, { solver, timeLimit: 1 })).status).toBe("time-limit");
    const status = `/proc/${readFileSync(file("pid"), "utf8").trim()}/status`;
    await vi.waitUntil(() => !existsSync(status) || /State:\s+Z/.test(readFileSync(status, "utf8")));
  });

  it("is asked again when it cannot tell infeasible from unbounded", async () => {
    const once = `[ -e "${file("asked")}" ] && exec cbc "$@"\ntouch "${file("asked")}"`;
    const solver = script(`${once}\necho "Pre-processing says infeasible or unbounded"`);
    const model = `model M extends Default {
      var y: number in 0 .. inf
      cost gain: -1 USD * y
      lazy constraint cap: y <= 10
    }`;
    expect((await optimum(small, model, { solver })).objective).toBeCloseTo(90);
  });
});

it("CBC proves the gap that was asked for when the cost is negative", async () => {
  // CBC divides by the larger of cost and bound, so asked for 50% it could stop 100% away.
  const rebate = "model M extends Default { cost rebate: -395000 USD }";
  const { status, objective, bound } = await optimum(fleet(4, 14, 12), rebate, { solver: "cbc", gap: 0.5 });
  expect([status, objective < 0]).toEqual(["optimal", true]);
  expect(objective - bound).toBeLessThanOrEqual(0.5 * -objective);
});

it.each(["cbc", "glpsol"])("%s gets a model in odd units scaled", async (solver) => {
  const model = `model M extends Default {
    var burnt: number in 0 .. inf
    constraint burn: burnt == 8e-9 * production["gas", 1] / 1 MW
    constraint pipe: burnt <= 48e-9
    cost bill: 2e9 USD * burnt
  }`;
  const { objective } = await optimum(system([10], { gas: unit(0, 50, 10), oil: unit(0, 50, 50) }), model, { solver });
  expect(objective).toBeCloseTo(6 * 26 + 4 * 50);
});
