import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { root, scratch, start, ucmc, ucmcJson } from "../support/cli.js";
import { near } from "../support/near.js";
import { surface } from "./surface.js";
const frozen = join(root, "test/release/0.1");
const { folder, file } = scratch();
cpSync(frozen, folder, { recursive: true });
const text = (name) => readFileSync(file(name), "utf8");
const run = (words) => ucmcJson(words.split(" "), { cwd: folder });

/** Each path to a list or a number, as in `Is on/coal`. */
function pathsOf(value, path = "") {
  if (typeof value !== "object" || Array.isArray(value)) return [`${path} ${value.length ?? "number"}`];
  return [path, ...Object.entries(value).flatMap(([key, inner]) => pathsOf(inner, `${path}/${key}`))];
}

function lostPaths(before, after) {
  const kept = new Set(pathsOf(JSON.parse(text(after))));
  return pathsOf(JSON.parse(text(before))).filter((path) => !kept.has(path));
}

it("keeps every command, flag, export, library name and editor command", () => {
  const today = new Set(surface());
  const released = text("surface.txt").trim().split("\n");
  expect(released.filter((line) => !today.has(line))).toEqual([]);
});

it("compiles and runs a program that uses every export", async () => {
  const exported = [...text("surface.txt").matchAll(/^export (\w+)/gm)].map(([, name]) => name);
  expect(exported.filter((name) => !text("program.ts").includes(`ucmc.${name}`))).toEqual([]);
  mkdirSync(file("node_modules"));
  symlinkSync(root, file("node_modules/ucmc"), "junction");
  file("package.json", { type: "module" });
  const flags = [
    "--strict",
    "--skipLibCheck",
    "--lib",
    "es2022,webworker",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "program.ts",
  ];
  const node = (...args) => start(process.execPath, args, { cwd: folder }).done;
  expect(await node(join(root, "node_modules/typescript/bin/tsc"), ...flags)).toMatchObject({ code: 0, text: "" });
  const { stdout, stderr } = await node("-e", 'import("./program.js").then((m) => console.log(JSON.stringify(m)))');
  expect(stderr).toBe("");
  const { costs, keys } = JSON.parse(stdout);
  // The last has a variable of 7 $ added and fixed at 3.
  expect(costs).toEqual(near([...Array(5).fill(14_667.25), 14_667.25 + 21], 3));
  expect(keys).toEqual(expect.arrayContaining(Object.keys(JSON.parse(text("format-0.4.solution.json")))));
});

describe.each([
  ["format-0.2", "format-0.2.json", "", 16_866.875],
  ["format-0.3", "format-0.3.json", "", 16_866.875],
  ["format-0.4", "format-0.4.json --use Surplus", " --prices lmp", 14_667.25],
  ["pglib", "pglib.json", "", 6050],
  ["study", "study.ucm study.json", "", 20_214],
  ["cvar", "cvar.ucm mild.json cold-snap.json", "", 5597.5],
])("%s", (name, inputs, flags, cost) => {
  const answer = {
    code: 0,
    valid: true,
    objective: expect.closeTo(cost, 2),
    costs: expect.any(Object),
    violations: [],
  };

  it("solves to the same cost, under the same keys", async () => {
    expect(await run(`solve ${inputs}${flags} --gap 0 -o ${name}.new.json`)).toMatchObject({
      ...answer,
      status: "optimal",
      bound: expect.closeTo(cost, 2),
      gap: expect.closeTo(0),
      seconds: expect.any(Number),
      departures: [],
    });
    expect(lostPaths(`${name}.solution.json`, `${name}.new.json`)).toEqual([]);
  });

  it("has a stored solution that validates, charts and fixes the commitment", async () => {
    const solution = `${name}.solution.json`;
    expect(await run(`validate ${inputs} --solution ${solution}`)).toMatchObject(answer);
    expect(await run(`solve ${inputs} --gap 0 --fix-commitment ${solution}`)).toMatchObject(answer);
    const report = await ucmc(`report ${inputs} --solution ${solution} -o r.html --csv r.csv`.split(" "), {
      cwd: folder,
    });
    expect([report.code, text("r.csv").split("\n")[0]]).toEqual([0, "scenario,quantity,group,name,step,value"]);
  });
});

it("clears the market at the same costs, under the same keys", async () => {
  const market = await run("market --day-ahead format-0.4.json --real-time first.json second.json --gap 0 -o new.json");
  const outcomes = [market.dayAhead, market.realTime["first.json"], market.realTime["second.json"]];
  expect(outcomes.map(({ objective }) => objective)).toEqual(near([14_667.25, 6491.25, 9822.75], 2));
  expect(lostPaths("market.json", "new.json")).toEqual([]);
  file("day-ahead.json", JSON.parse(text("market.json"))["Day-ahead market"]);
  expect(await run("validate format-0.4.json --solution day-ahead.json")).toMatchObject({ valid: true });
});

describe("a stored checkpoint", () => {
  const resume = (inputs, name) => {
    cpSync(join(frozen, `${name}.checkpoint`), file("run.checkpoint"));
    return run(`solve ${inputs} --gap 0 --method rolling --window 3 --advance 1 --checkpoint run.checkpoint`);
  };

  it.each([
    ["format-0.4", "format-0.4.json", 14_829.75],
    ["five-bus", "five-bus.json", 63_987.3965],
    ["stock", "stock.ucm format-0.3.json", 20_507.5],
  ])("of %s resumes", async (name, inputs, cost) => {
    const { code, objective, valid, stderr } = await resume(inputs, name);
    expect(stderr).toContain("steps 1 to 2 were taken from the checkpoint");
    // The steps after those are chosen anew, and windows with several optima may leave the store at other levels.
    expect([code, valid]).toEqual([3, true]);
    expect(objective).toBeLessThan(1.001 * cost);
    expect(objective).toBeGreaterThan(0.999 * cost);
  });

  it.each([
    ["other loads", (day) => (day.Buses.east["Load (MW)"] = 11)],
    ["other costs", (day) => (day.Generators.wind["Cost ($/MW)"] = 2)],
  ])("is not used with %s", async (_, change) => {
    const day = JSON.parse(text("format-0.4.json"));
    change(day);
    file("changed.json", day);
    expect((await resume("changed.json", "format-0.4")).stderr).toContain("started afresh");
  });
});

it.each([
  [0, "check study.ucm study.json"],
  [1, "validate format-0.3.json --solution format-0.2.solution.json"],
  [2, "solve absent.json"],
  [3, "solve five-bus.json --time-limit 0"],
])("exits with %i for %s", async (code, words) => {
  expect((await ucmc(words.split(" "), { cwd: folder })).code).toBe(code);
});
