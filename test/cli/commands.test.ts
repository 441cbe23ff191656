import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { fiveBus, program, root, scratch, start, ucmc, ucmcJson } from "../support/cli.js";
import { fleet } from "../support/fleet.js";
import { system, unit } from "../support/instances.js";

const { file, folder } = scratch();
const short = file("short.json", system([50, 130], { g1: unit(0, 100, 10) }));

describe("solve", () => {
  it("prints a summary, and writes a solution that validate accepts", async () => {
    const run = await ucmc(["solve", short, "-o", file("short.out.json")]);
    expect(run.code).toBe(0);
    expect(run.stdout).toMatch(/Status +optimal\nCost +31,500.00 \$/);
    expect(run.stdout).toMatch(/curtailment +30,000.00/);
    expect(run.stdout).toContain('Load curtail: 1 time, at most 30.000 MW ("b1", step 2)');
    expect(run.text).not.toContain("\x1b");
    expect(JSON.parse(readFileSync(file("short.out.json"), "utf8"))).toMatchObject({
      "Thermal production (MW)": { g1: [50, 100] },
      "Is on": { g1: [1, 1] },
    });
    expect(await ucmcJson(["validate", short, "--solution", file("short.out.json")])).toMatchObject({
      code: 0,
      valid: true,
      objective: 31500,
      violations: [],
    });
  });

  it("keeps the file's names and their order", async () => {
    await ucmc(["solve", join(root, "test/cases/odd-names.json"), "-o", file("odd.json")]);
    const names = /"Is on": \{([^]*?)\n {2}\}/
      .exec(readFileSync(file("odd.json"), "utf8"))[1]
      .match(/^ {4}".*?"(?=:)/gm);
    expect(names.slice(0, 8).map((name) => JSON.parse(name))).toEqual([
      "free",
      "e12",
      "10",
      "2",
      "a b",
      "a_b",
      "__proto__",
      "Łódź #1",
    ]);
  });

  it("solves the relaxation", async () => {
    const instance = file("relax.json", system([25], { g: unit(0, 100, 10, { "Startup costs ($)": [400] }) }));
    expect(await ucmcJson(["solve", instance, "--relax"])).toMatchObject({ code: 0, objective: 250 + 100, bound: 350 });
  });

  const hard = file("hard.json", fleet(1, 30));

  it.each(["auto", "plain"])("keeps the best valid schedule at Ctrl-C with --method %s", async (method) => {
    const output = file(`interrupted-${method}.json`);
    const {
      child,
      output: streams,
      done,
    } = start(process.execPath, [program, "solve", hard, "--gap", "0", "--method", method, "-o", output, "--json"]);
    await vi.waitUntil(() => /cost \d\S* +bound -?\d/.test(streams.stderr), { timeout: 100_000 });
    child.kill("SIGINT");
    const { code, stdout } = await done;
    const { status, objective, bound } = JSON.parse(stdout);
    expect([code, status]).toEqual([3, "interrupted"]);
    expect(bound).toBeLessThan(objective);
    expect(await ucmcJson(["validate", hard, "--solution", output])).toMatchObject({
      valid: true,
      objective: expect.closeTo(objective, 0),
    });
  });

  it("stops at the time limit, and writes nothing if it has nothing", async () => {
    expect(await ucmcJson(["solve", hard, "--time-limit", "0", "-o", file("none.json")])).toMatchObject({
      code: 3,
      status: "time-limit",
      objective: null,
    });
    expect(existsSync(file("none.json"))).toBe(false);
  });
});

describe("exit codes", () => {
  const bad = file("bad.ucm", "let x = 1 MW + 1 h\nlet y = nothing");
  const idle = file("idle.json", { "Is on": { g1: [0, 0] }, "Thermal production (MW)": { g1: [0, 0] } });

  it.concurrent.each([
    [0, ["check", fiveBus, join(root, "stdlib/data.ucm")], "0 errors"],
    [0, ["compile", fiveBus, "-o", file("part.lp"), "--lazy", "none"], "omits lazy rows"],
    [1, ["check", bad], "2 errors"],
    [1, ["check", join(root, "test/cases/python-nan.json")], "NaN"],
    [1, ["validate", short, "--solution", idle], "50 MW below demand"],
    [2, ["check", file("absent.ucm")], "no such file"],
    [2, ["solve", bad, short], "cannot add"],
    [2, ["solve", file("absent.json")], "no such file"],
    [2, ["solve", folder], "it is a folder"],
    [2, ["solve", short, "--gap", "tight"], "a share from 0 to 1"],
    [2, ["solve", short, "-o", join(folder, "absent", "out.json")], "folder does not exist"],
    [2, ["solve", short, "-o", short], "needs that file"],
    [2, ["compile", short, "-o", file("model.txt")], ".mps"],
    [2, ["validate", short, "--solution", short], "an instance file"],
    [2, ["sovle"], "Did you mean solve"],
  ])("is %i for %j", async (code, args, words) => {
    const run = await ucmc(args);
    expect(run).toMatchObject({ code, text: expect.stringContaining(words) });
    expect(run.text).not.toMatch(/\n +at /);
  });
});

describe("hedging's last resort", () => {
  it("solves a model whose scenarios share more than binaries", async () => {
    const inputs = ["solve", "examples/cvar.ucm", "examples/mild.json", "examples/cold-snap.json"];
    const [whole, hedged] = [await ucmcJson(inputs), await ucmcJson([...inputs, "--method", "hedging"])];
    expect(hedged.objective).toBeGreaterThanOrEqual(whole.bound - 1e-6);
    expect(hedged.bound ?? -Infinity).toBeLessThanOrEqual(whole.objective + 1e-6);
  });

  it("explains an infeasible scenario", async () => {
    expect(await ucmc(["solve", "test/cases/surplus.json", "--method", "hedging"])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("nuclear"),
    });
  });
});

it.each([["--gap", "5"], ["--no-startup-costs"], ["--method", "hedging", "--worker-wait", "3"], ["--window", "2"]])(
  "refuses %s where it would mislead",
  async (...flags) => {
    expect((await ucmc(["solve", fiveBus, ...flags])).code).toBe(2);
  },
);
