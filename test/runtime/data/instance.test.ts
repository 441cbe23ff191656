import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { buildProblem, readInstance, solve } from "../../../runtime/index.js";
import { scratch } from "../../support/cli.js";
import { build, modelOf, optimum, refusalOf, running, system, unit } from "../../support/instances.js";

const { file } = scratch();
const plain = system([50, 80], { "Café €": unit(0, 100, 10, { "Must run?": true }) });
const text = JSON.stringify(plain, null, 2);

describe("earlier formats", () => {
  // 100 MW of load and 30 of reserve: "cheap" makes 100 and may not hold reserve, so "dear" runs at its 10 MW minimum.
  const generators = {
    cheap: unit(0, 200, 10, { Type: undefined, "Provides spinning reserves?": false }),
    dear: unit(10, 50, 30, { Type: undefined }),
  };

  it("reads 0.2, whose one reserve becomes r1", async () => {
    const old = { ...system([100], generators), Parameters: { "Time (h)": 1 }, Reserves: { "Spinning (MW)": 30 } };
    const { objective, solution, problem } = await optimum(old);
    expect(objective).toBeCloseTo(900 + 300);
    expect([...solution.toTable().get("Spinning reserve (MW)").get("r1").keys()]).toEqual(["dear"]);
    expect(problem.warnings).toEqual([]);
  });

  it("reads 0.3, whose generators have no type", async () => {
    const old = system([100], { dear: generators.dear }, { Parameters: { Version: "0.3" } });
    expect((await optimum(old)).objective).toBeCloseTo(50 * 30 + 50 * 1000);
  });

  it("refuses a later format by name", () => {
    expect(refusalOf(() => build(system([1], {}, { Parameters: { Version: "0.6" } })))).toContain('format "0.6"');
  });
});

describe("files as people write them", () => {
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  it.each([
    ["gzipped under another name", gzipSync(text)],
    ["with a byte-order mark", `\ufeff${text}`],
    ["in UTF-16LE", utf16],
    ["in UTF-16BE", Buffer.from(utf16).swap16()],
    ["in Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
    ["with CRLF and comments", `// note\n${text.replace('"Buses"', '/* here */ "Buses"')}`.replaceAll("\n", "\r\n")],
    ["with trailing commas", text.replace(/\n( *[}\]])/g, ",\n$1")],
    [
      "with keys in another case and stray spaces",
      text.replace('"Load (MW)"', '" load(mw) "').replace("Generators", "GENERATORS").replace("Thermal", "thermal"),
    ],
    ["with numbers in quotes and 1 for true", text.replace("50", '"50"').replace("true", "1")],
  ])("reads one %s", async (_, content) => {
    const problem = buildProblem(modelOf(), await readInstance(file("variant.json", content)));
    expect(problem.warnings).toEqual([]);
    expect((await solve(problem)).solution.series("Thermal production (MW)", "Café €")).toEqual([50, 80]);
  });

  it("notices a flipped bit in gzip data", async () => {
    const bytes = gzipSync(text, { level: 0 });
    bytes[bytes.indexOf("50")] ^= 1;
    await expect(readInstance(file("flipped.json.gz", bytes))).rejects.toThrow("damaged");
  });

  it.each([
    [text.replace("50", '"1,500"'), "decimal point"],
    [text.replace('"Must run?": true', '"Must run?": true, "must run?": false'), "another spelling"],
    [text.slice(0, -2), "cut short"],
    [text.replace(/}\s*,\s*"Parameters"/, '}}, "Parameters"'), "more after"],
    [`{"a": ${"[".repeat(100_000)}`, "nested more than"],
    ["", "empty"],
    [text.replace('"Time horizon (h)": 2', '"Time horizon (h)": 1e9'), "the limit is"],
    [text.replace('"Time horizon (h)": 2', '"Time horizon (h)": 2, "Time step (min)": 25'), "divides 60"],
  ])("names the cause of fault %#", (content, words) => {
    expect(refusalOf(() => build(content))).toContain(words);
  });
});

describe("errors", () => {
  it("reports all of a file's together, with place, entity, key and cause", () => {
    const message = refusalOf(() =>
      build(
        system([50, 80], {
          a: unit(0, 100, 10, { Bus: "b2" }),
          b: unit(0, 100, 10, { "Initial status (h)": undefined }),
          c: unit(0, 100, 10, { "Must run?": true, "Commitment status": [null, false] }),
          d: unit(0, 100, 10, { Type: "Nuclear" }),
        }),
      ),
    );
    expect(message.match(/^error.*/gm)).toEqual([
      'error[bad-value]: thermal unit "a", "Bus": there is no bus "b2" in "Buses"',
      'error[missing-key]: thermal unit "b", "Initial status (h)": this key is required',
      'error[requirement]: thermal unit "c", "Commitment status", step 2: the unit must run, but its commitment status is false',
      'error[bad-value]: "d" in "Generators": "Type" must be "Thermal" or "Profiled", but is "Nuclear"',
    ]);
    expect(message).toContain("s1.json:12:4");
  });

  it("warns once for each unknown key", () => {
    const stray = unit(0, 100, 10, { "Ramp-up limit (MW)": 5 });
    expect(build(system([50], { a: stray, b: stray, c: stray })).warnings).toMatchObject([
      { message: expect.stringContaining("and 2 more"), hint: 'did you mean "Ramp up limit (MW)"?' },
    ]);
  });

  it.each([
    [system([50], plain.Generators), "share a horizon"],
    [system([50, 80], { other: unit(0, 100, 10) }), '"other" is in s2.json and not in s1.json'],
    [{ ...plain, Parameters: { ...plain.Parameters, "Scenario name": "s1" } }, 'both the scenario "s1"'],
  ])("refuses scenarios that disagree %#", (second, words) => {
    expect(refusalOf(() => build([plain, second]))).toContain(words);
  });
});

describe("repairs", () => {
  it("raises a slope to the one before", async () => {
    const g = unit(0, 0, 0, {
      "Production cost curve (MW)": [0, 10, 20, 30],
      "Production cost curve ($)": [0, 200, 300, 600],
    });
    const { objective, problem } = await optimum(system([30], { g }));
    expect(objective).toBeCloseTo(200 + 200 + 300);
    expect(problem.warnings[0].message).toContain("not convex");
  });

  it("makes start-up delays and costs rise", async () => {
    const g = unit(10, 20, 0, {
      ...running(10),
      "Startup delays (h)": [1, 1, 3],
      "Startup costs ($)": [100, 300, 200],
    });
    // The categories become 1 h for 100, 2 h for 300 and 3 h for 300.
    expect((await optimum(system([0, 10, 0, 0, 0, 10], { g }))).objective).toBeCloseTo(100 + 300);
  });
});

it("refuses scenarios in which a unit starts on and off", () => {
  const files = [24, -24].map((hours) => system([10], { a: unit(0, 50, 10, { "Initial status (h)": hours }) }));
  expect(refusalOf(() => build(files))).toMatch(/"a".*starts off here and on in s1.json/);
});

it("tells apart reserves whose names differ in letter case", async () => {
  const Reserves = { R1: { Type: "spinning", "Amount (MW)": 5 }, r1: { Type: "spinning", "Amount (MW)": 0 } };
  const { status } = await optimum(
    system([10], { a: unit(0, 50, 10, { "Reserve eligibility": ["R1"] }) }, { Reserves }),
  );
  expect(status).toBe("optimal");
});
