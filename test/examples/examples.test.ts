import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { root, scratch, ucmc, ucmcJson } from "../support/cli.js";

const { file } = scratch();

it.each(readdirSync(join(root, "examples")).filter((name) => name.endsWith(".ucm")))(
  "%s runs as its header says",
  async (name) => {
    const [, command] = /^\/\/ {3}ucmc (.*)$/m.exec(readFileSync(join(root, "examples", name), "utf8"));
    const run = await ucmc(command.split(" "));
    expect(run.code, run.text).toBe(0);
    expect(run.text).not.toContain("warning");
  },
);

it.concurrent.each([
  // 370 MWh of coal at 20. Each tonne saved moves 2 MWh to gas, at 15 more.
  ["emissions.ucm emissions.json --set cap=250", 7400 + 120 * 30],
  // Coal and gas serve the load. Spare coal, 30 and then 10 MW, earns 8 a MW.
  ["electrolyzer.ucm electrolyzer.json", 250 * 20 + 40 * 35 - 40 * 8],
  // 90 MWh of water replace all 70 of gas, and 20 of coal.
  ["hydro.ucm hydro.json", 260 * 20],
  // Without the standby unit the scenarios cost 1,600 and 32,000. With it they cost 4,600 and 6,500.
  ["cvar.ucm mild.json cold-snap.json --set risk_weight=0", 0.95 * 1600 + 0.05 * 32_000],
  ["cvar.ucm mild.json cold-snap.json", 0.5 * (0.95 * 4600 + 0.05 * 6500) + 0.5 * 6500],
  // The fall of 20 MW leaves no room for the 10 MW of reserve, which is short at 100.
  ["ucjl-ramp-down.ucm reserve-ramp.json", 3600 + 1000],
])("solve %s costs %d", async (words, objective) => {
  const run = await ucmcJson(["solve", ...words.split(" "), "--gap", "0"], { cwd: join(root, "examples") });
  expect(run).toMatchObject({ code: 0, valid: true, objective: expect.closeTo(objective) });
});

it("compare flags the formulation that cuts off the optimum, also in its CSV", async () => {
  const instance = file("=evil.json", readFileSync(join(root, "examples/reserve-ramp.json")));
  const models = ["ramping.ucm", "ucjl-ramp-down.ucm"].map((name) => join(root, "examples", name));
  const run = await ucmc(
    ["compare", ...models, "=evil.json", "--model", "Classic+ArrCon2000.Ramping", "--csv", "race.csv"],
    { cwd: join(instance, "..") },
  );
  expect(run.stdout.match(/^!.*/gm)).toEqual([
    expect.stringMatching(/^! LikeUnitCommitmentJl .* bound 4600.00 exceeds the cost 3600.00/),
  ]);
  const [head, ...rows] = readFileSync(file("race.csv"), "utf8")
    .trim()
    .split("\n")
    .map((row) => row.split(","));
  expect(rows.map((row) => ["instance", "formulation", "cost"].map((name) => row[head.indexOf(name)]))).toEqual([
    ["'=evil.json", "Classic+ArrCon2000.Ramping", "3600"],
    ["'=evil.json", "BigM", "3600"],
    ["'=evil.json", "LikeUnitCommitmentJl", "4600"],
  ]);
});
