import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { expect, it } from "vitest";
import { scratch, ucmc, ucmcJson } from "../support/cli.js";
import { meshedGrid, system, unit } from "../support/instances.js";

const { file } = scratch();
const read = (path) => JSON.parse(readFileSync(path, "utf8"));
const day = system(
  [10, 20, 30, 40],
  {
    a: unit(0, 50, 10, {
      "Must run?": [true, false, true, false],
      "Startup costs ($)": [1, 2, 3, 4],
      "Startup delays (h)": [1, 2, 3, 4],
    }),
  },
  { Tanks: { t1: { Inflow: [5, 6, 7, 8] } } },
);

it("slices every series, and nothing else", async () => {
  await ucmc(["instance", "slice", file("day.json", day), "--from", "2", "--to", "3", "-o", file("part.json")]);
  expect(read(file("part.json"))).toMatchObject({
    Parameters: { Version: "0.4", "Time horizon (h)": 2 },
    Buses: { b1: { "Load (MW)": [20, 30] } },
    Generators: { a: { "Must run?": [false, true], "Startup costs ($)": [1, 2, 3, 4] } },
    Tanks: { t1: { Inflow: [6, 7] } },
  });
});

it("randomizes by the seed, within the ranges", async () => {
  const grid = meshedGrid(1);
  const make = async (seed, name) => {
    await ucmc([
      "instance",
      "randomize",
      file("grid.json", grid),
      "--seed",
      seed,
      "--count",
      "2",
      "--peak-load",
      "0.5,0.5",
      "-o",
      file(name),
    ]);
    return readdirSync(file(name)).map((each) => read(file(`${name}/${each}`)));
  };
  const [first, again, other] = [await make("1", "a"), await make("1", "b"), await make("2", "c")];
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  const sum = (section, value) => Object.values(section).reduce((total, each) => total + value(each), 0);
  const peak = Math.max(...[0, 1, 2].map((t) => sum(first[1].Buses, (bus) => bus["Load (MW)"][t])));
  expect(peak).toBeCloseTo(0.5 * sum(grid.Generators, (g) => g["Production cost curve (MW)"][1]), 2);
  const [made, given] = [first[0], grid].map(({ Generators }) => Generators.g1["Production cost curve ($)"][1]);
  expect(Math.abs(made / given - 1)).toBeLessThanOrEqual(0.05);
  expect((await ucmcJson(["solve", file("a/s1.json"), file("a/s2.json")])).valid).toBe(true);
});

it("initializes from the cheapest commitment for step 1", async () => {
  const bare = { "Initial status (h)": undefined, "Initial power (MW)": undefined };
  await ucmc([
    "instance",
    "initialize",
    file("bare.json", system([30], { a: unit(10, 50, 10, bare), b: unit(10, 50, 30, bare) })),
    "-o",
    file("ready.json"),
  ]);
  expect(read(file("ready.json")).Generators).toMatchObject({
    a: { "Initial power (MW)": 30, "Initial status (h)": 24 },
    b: { "Initial power (MW)": 0, "Initial status (h)": -24 },
  });
});

it("downloads a benchmark once, and says what is wrong when it cannot", async () => {
  const name = "matpower/case14/2017-01-01";
  const asked = [];
  const server = createServer(({ url }, response) => {
    asked.push(url);
    if (url === `/${name}.json.gz`)
      response.end(gzipSync(JSON.stringify({ ...system([10], { a: unit(0, 50, 10) }), SOURCE: "A. Source" })));
    else response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const env = { UCMC_INSTANCES: `http://127.0.0.1:${server.address().port}`, UCMC_CACHE: file("cache") };
  const run = (benchmark) => ucmcJson(["solve", benchmark], { env });
  expect(await run(name)).toMatchObject({ objective: 100, stderr: expect.stringContaining("A. Source") });
  expect((await run(name)).stderr).not.toContain("cite");
  expect(asked).toHaveLength(1);
  expect(await run("matpower/case41/2017-01-01")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("did you mean"),
  });
  await new Promise((resolve) => server.close(resolve));
  expect(await run("matpower/case14/2017-01-02")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("offline"),
  });
});

it("validates one file of several against its own scenario", async () => {
  const [first, second] = [10, 30].map((load, at) => file(`s${at + 1}.json`, system([load], { a: unit(0, 50, 10) })));
  await ucmc(["solve", first, second, "-o", file("both.json")]);
  expect(await ucmcJson(["validate", second, "--solution", file("both.json")])).toMatchObject({
    code: 0,
    objective: 300,
  });
});
