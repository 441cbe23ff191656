import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { root, scratch, ucmcJson } from "../support/cli.js";
import { near } from "../support/near.js";

const { file } = scratch();
const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const total = (value) =>
  typeof value === "number" ? value : Object.values(value).reduce((sum, part) => sum + total(part), 0);

/** Each model's cost by hand, a window that sees far enough to find it, and a key of the priced solution. */
const gallery = {
  // Coal's trajectories serve steps 1, 2 and 5 for the price of the start.
  "plants/trajectories": { cost: 300 + 200 * 10, window: 3, shows: ["Trajectory (MW)", "coal", [10, 30, 0, 0, 20]] },
  // Two steps on gas alone, as the minimum time asks, and two with steam.
  "plants/combined-cycle": {
    cost: 100 + 150 * 30 + 200 + 300 * 20,
    window: 2,
    shows: ["Locational marginal price", "town", [30, 30, 20, 20]],
  },
  // The two units that start for the peak stay on for the step after it.
  "plants/clusters": { cost: 225 * 10 + 7 * 100 + 2 * 200, window: 3, shows: ["Units on", "engines", [1, 3, 2, 1]] },
  // A day's fuel makes 1,500 MWh. Eight MMBtu more would save 50 - 20.
  "plants/daily-fuel": {
    cost: 2 * (1500 * 20 + 900 * 50),
    window: 30,
    advance: 18,
    shows: ["Value of fuel ($/MMBtu)", "pipeline", { 1: 3.75, 2: 3.75 }],
  },
  // Gas stands in for coal's 170 MWh at 10 more, and is itself out while it is not needed.
  "plants/maintenance": {
    cost: 8100 + 1700,
    window: 5,
    mayCostMore: true,
    shows: ["In maintenance", "coal", [0, 1, 1, 0, 0, 0]],
  },
  // The lake's 4 hm3 go as 3 and 1, for 50 MWh. With the 1 hm3 on its way, the weir makes 50 too.
  "water/cascade": {
    cost: (400 - 100) * 50,
    window: 3,
    mayCostMore: true,
    shows: ["Locational marginal price", "town", [50, 50, 50, 50]],
  },
  // Coal may run only with gas turning at its minimum.
  "grid/inertia": { cost: 100 * 10 + 40 * 30, window: 1, shows: ["Thermal production (MW)", "gas", [20, 20, 0]] },
  // Flows of 60, 40 and 80 MW, between points 25 MW apart.
  "grid/losses": { cost: (174 + 12) * 10, window: 1, shows: ["Line loss (MW)", "tie", [3.75, 1.75, 6.5]] },
  // With the direct line open, 200 MW of coal reach the town, and not 90.
  "grid/switching": { cost: 470 * 10 + 40 * 50, window: 1, shows: ["Locational marginal price", "town", [10, 50, 10]] },
  // The turbine starts only in the calm.
  "uncertainty/fast-start": {
    cost: 0.75 * 2400 + 0.25 * (2600 + 100 + 50 * 50),
    window: 2,
    shows: ["windy", "Is on", "turbine", [0, 0, 0]],
  },
  // One standby unit covers the hot day. The heatwave, at 4%, may shed 30 MW.
  "uncertainty/chance": {
    cost: 2600 + 500 + 0.06 * 600 + 0.04 * (800 + 3000),
    window: 2,
    shows: ["heatwave", "Load curtail (MW)", "town", [0, 30, 0]],
  },
};

it("the gallery's page and these tests have every model", () => {
  const models = readdirSync(join(root, "examples"), { recursive: true })
    .flatMap((path) => /^(\w+\/[\w-]+)\.ucm$/.exec(path.replaceAll("\\", "/"))?.[1] ?? [])
    .sort();
  expect(Object.keys(gallery).sort()).toEqual(models);
  const page = readFileSync(join(root, "docs/gallery.md"), "utf8");
  expect(models.filter((name) => !page.includes(`${name}.ucm`))).toEqual([]);
});

describe.each(Object.entries(gallery))("%s", (name, { cost, window, advance = 1, mayCostMore, shows }) => {
  const [, command] = /^\/\/ {3}ucmc (.*)$/m.exec(readFileSync(join(root, "examples", `${name}.ucm`), "utf8"));
  const solve = (...flags) => ucmcJson([...command.split(" "), "--gap", "0", ...flags]);

  it("has its known cost, and prices at which the books balance", async () => {
    const run = await solve("--prices", "lmp", "-o", file("priced.json"));
    expect(run).toMatchObject({ code: 0, valid: true, objective: expect.closeTo(cost) });
    expect(run.stderr).not.toContain("warning");
    const solution = read(file("priced.json"));
    const found = shows.slice(0, -1).reduce((part, key) => part[key], solution);
    expect(Object.values(found)).toEqual(near(Object.values(shows.at(-1))));
    const scenarios = "Is on" in solution ? [solution] : Object.values(solution);
    const sum = (keys) =>
      total(scenarios.flatMap(Object.entries).flatMap(([key, value]) => (keys.test(key) ? [value] : [])));
    expect(sum(/^Load payment/)).toBeGreaterThan(0);
    expect(sum(/ revenue \(|^Rent of /)).toBeCloseTo(sum(/^Load payment/), 3);
  });

  it("rolls", async () => {
    const run = await solve("--method", "rolling", "--window", String(window), "--advance", String(advance));
    expect(run, run.text).toMatchObject({ status: "unproved", valid: true });
    if (mayCostMore) expect(run.objective).toBeGreaterThan(cost - 0.01);
    else expect(run.objective).toBeCloseTo(cost);
  });
});
