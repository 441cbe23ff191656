import { chmodSync, existsSync, readFileSync } from "node:fs";
import loadHighs from "highs";
import { describe, expect, it, vi } from "vitest";
import { importSolution } from "../../../runtime/methods/import.js";
import { solve } from "../../../runtime/methods/solve.js";
import { writeModel } from "../../../runtime/methods/write-model.js";
import { adapters, readLog } from "../../../runtime/solvers/external/adapters.js";
import { fiveBus, program, scratch, start } from "../../support/cli.js";
import { build, optimum, system, unit } from "../../support/instances.js";

const { file } = scratch();
const small = system([10], { a: unit(0, 50, 10, { "Startup costs ($)": [40] }) });

const GUROBI_ROOT = "Barrier solved model in 31 iterations\nOptimal objective 3.60000000e+01\n";
const gurobiEnd = (bound) => `Best objective 1.000000000000e+02, best bound ${bound}, gap 64.0000%\n`;

// Written from each solver's documented log.
it.each([
  ["gurobi_cl", `${GUROBI_ROOT}Time limit reached\n${gurobiEnd("3.600000000000e+01")}`, "stopped", 36],
  ["gurobi_cl", `${GUROBI_ROOT}Memory limit reached\n${gurobiEnd("-")}`, "stopped", -Infinity],
  ["gurobi_cl", `${GUROBI_ROOT}Error 10001: Out of memory\n`, undefined, -Infinity],
  [
    "gurobi_cl",
    `${GUROBI_ROOT}Optimal solution found (tolerance 1.00e-03)\n${gurobiEnd("9.995e+01")}`,
    "optimal",
    99.95,
  ],
  [
    "highs",
    "  Status            Time limit reached\n  Dual bound        12.5\n  Solution status   infeasible\n",
    "stopped",
    12.5,
  ],
  ["highs", "  Status            Optimal\n  Dual bound        12.5\n  Solution status   infeasible\n", "optimal", 12.5],
  ["highs", "  Status            Primal infeasible or unbounded\n", "either", -Infinity],
  [
    "highs",
    " L     12k     340      5100  41.20%   1234.5    1300   5.04%     20   3   8   9000   4.1s\n",
    undefined,
    1234.5,
  ],
  [
    "scip",
    "SCIP Status        : solving was interrupted [gap limit reached]\nDual Bound         : +9.9e+01\n",
    "optimal",
    99,
  ],
  ["scip", "SCIP Status        : solving was interrupted [memory limit reached]\n", "stopped", -Infinity],
  [
    "cplex",
    "Dual simplex - Optimal:  Objective = 3\nMIP - Time limit exceeded, integer feasible:  Objective = 9\nCurrent MIP best bound =  4.0e+00 (gap = 5, 55%)\n",
    "stopped",
    4,
  ],
  ["cplex", "MIP - Time limit exceeded, integer infeasible.\n", "stopped", -Infinity],
  [
    "glpsol",
    "OPTIMAL LP SOLUTION FOUND\n+   50: mip =   9.0e+00 >=   4.0e+00  55.6% (3; 0)\nTIME LIMIT EXCEEDED; SEARCH TERMINATED\n",
    "stopped",
    4,
  ],
])("%s: %j ends as %s with the bound %d", (solver, log, ending, bound) => {
  expect(readLog(adapters[solver], log, false)).toEqual({ ending, bound });
});

describe("with the real HiGHS", () => {
  async function run(path, relax = false) {
    let log = "";
    const highs = await loadHighs({ print: (line) => (log += `${line}\n`) });
    const model = highs.createModel();
    model.options.set({ output_flag: true, log_to_console: true, solve_relaxation: relax });
    model.readModel({ format: path.split(".").at(-1), data: readFileSync(path, "utf8") });
    model.run();
    return { log, table: model.exportSolution(true) };
  }
  const own = `model M extends Default {
    var excess: number in 2.5 .. 9
    cost extra: 2 USD * excess
  }`;

  it.each(["mps", "lp"])("reads its log, and imports its table for an %s file", async (format) => {
    await writeModel(file(`model.${format}`), build(small, own));
    const { log, table } = await run(file(`model.${format}`));
    expect(readLog(adapters.highs, log, false)).toEqual({ ending: "optimal", bound: 145 });
    expect(await importSolution(file("table.sol", table), build(small, own))).toMatchObject({
      valid: true,
      objective: expect.closeTo(145),
    });
  });

  it("imports its table for a linear program", async () => {
    const wind = system([10], { w: { Bus: "b1", Type: "Profiled", "Cost ($/MW)": 3, "Maximum power (MW)": 20 } });
    await writeModel(file("linear.mps"), build(wind));
    const { log, table } = await run(file("linear.mps"));
    expect(readLog(adapters.highs, log, true).ending).toBe("optimal");
    expect((await importSolution(file("table.sol", table), build(wind))).objective).toBeCloseTo(30);
  });

  it("an LP file has no name that starts with e", async () => {
    await writeModel(file("names.lp"), build(small, own));
    expect(readFileSync(file("names.lp"), "utf8").match(/(?<= )e\S*/gi)).toBeNull();
  });
});

describe.skipIf(process.platform === "win32")("a solver that is a script", () => {
  function script(name, body) {
    const path = file(name, `#!/bin/sh\n${body}\n`);
    chmodSync(path, 0o755);
    return path;
  }
  /** The optimum of `small`, as a solver names it. */
  const point = async () => [...(await optimum(small)).x].map((value, column) => `x(${column}) ${value}\n`);

  it("gets no bound that it has not stated", async () => {
    const solver = script(
      "gurobi_cl",
      `echo "Optimal solution found"; cp "${file("point", (await point()).join(""))}" model.sol`,
    );
    expect(await solve(build(small), { solver })).toMatchObject({ status: "unproved", objective: 140, bound: null });
  });

  it("has its bound voided by a schedule below it", async () => {
    const solver = script(
      "gurobi_cl",
      `echo "Optimal solution found\n${gurobiEnd(500)}"; cp "${file("point", (await point()).join(""))}" model.sol`,
    );
    expect(await solve(build(small), { solver })).toMatchObject({
      status: "unproved",
      objective: 140,
      bound: null,
      gap: null,
      warnings: [{ code: "void-bound", message: expect.stringMatching(/500.* 140/) }],
    });
  });

  it("keeps the last whole incumbent of a HiGHS that an interrupt kills", async () => {
    const lines = await point();
    const head = `Objective 140\n# Columns ${lines.length}\n`;
    const kept = file("incumbents", `${head}${lines.join("")}${head}x(0) 7\n`);
    const solver = script(
      "highs",
      `cp "${kept}" "$(sed -n 's/^mip_improving_solution_file = //p' options.txt)"; touch "${file("ready")}"; exec sleep 600`,
    );
    const stopper = new AbortController();
    const solving = solve(build(small), { solver, signal: stopper.signal });
    await vi.waitUntil(() => existsSync(file("ready")), 20_000);
    stopper.abort();
    expect(await solving).toMatchObject({ status: "interrupted", objective: 140 });
  });

  it.each(["the command", "a program"])("ends with its files when the terminal of %s closes", async (caller) => {
    const noted = file(`where ${caller}`);
    const solver = script("cbc", `echo "$$ $PWD" > "${noted}.part"; mv "${noted}.part" "${noted}"; exec sleep 600`);
    const source = `import * as u from "ucmc";
      await u.solve(u.buildProblem(u.compileModel(), await u.readInstance(process.argv[1])), { solver: process.argv[2] });`;
    const args =
      caller === "a program"
        ? ["--input-type=module", "-e", source, fiveBus, solver]
        : [program, "solve", fiveBus, "--solver", solver];
    const { child, done } = start(process.execPath, args);
    await vi.waitUntil(() => existsSync(noted), 20_000);
    child.kill("SIGHUP");
    await done;
    const [, pid, folder] = /^(\d+) (.*)/.exec(readFileSync(noted, "utf8"));
    expect(existsSync(folder)).toBe(false);
    await vi.waitUntil(async () => !/^\s*[RSD]/.test((await start("ps", ["-o", "stat=", "-p", pid]).done).stdout));
  });
});
