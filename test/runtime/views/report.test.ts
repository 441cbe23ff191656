import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { computePrices, solveMarket } from "../../../runtime/index.js";
import { comparisonContent } from "../../../runtime/views/report/comparison.js";
import { marketContent } from "../../../runtime/views/report/market.js";
import { periodsOf, ticksOf } from "../../../runtime/views/report/page/clock.js";
import { unpacked } from "../../../runtime/views/report/page/packing.js";
import { reportContent } from "../../../runtime/views/report/report.js";
import { root, scratch, ucmc } from "../../support/cli.js";
import { instanceOf, line, modelOf, optimum, system, unit } from "../../support/instances.js";

const { file } = scratch();

/** A view's blocks by their titles, with plain cells and unpacked series. */
function reader({ views, series }, position = 0) {
  const { sections, members } = views.at(position);
  const blocks = sections.flatMap((section) => section.blocks);
  const find = (title, among = blocks) => among.findLast((block) => block.title?.startsWith(title));
  const byName = (all) => Object.fromEntries(all.map(({ name, values }) => [name, [...unpacked(series[values])]]));
  return {
    banners: blocks.filter(({ kind }) => kind === "banner"),
    facts: Object.fromEntries(blocks.flatMap(({ facts = [] }) => facts)),
    rows: (title) => find(title).rows.map((row) => row.map((cell) => cell?.text ?? cell)),
    curves: (title, member) =>
      byName(find(title, members.find(({ name }) => name === member)?.blocks).choices[0].curves),
    strips: (title) => byName(find(title).strips),
  };
}

async function reported(instance, { model, baseline, isPriced = true } = {}) {
  const result = await optimum(instance, model);
  const solution = isPriced ? await computePrices(result) : result.solution;
  const outcome = { ...result, solution };
  return { outcome, ...reader(reportContent(result.problem.instance, outcome, { model: modelOf(model), baseline })) };
}

/** Alone, the thin line carries 45 MW. Half-hour steps make a price of 10 $ a step 20 $/MWh. */
const congested = (emergency = 45) =>
  system(
    [0, 0],
    { cheap: unit(0, 100, 10, { Fuel: "Coal" }), dear: unit(5, 100, 40, { Bus: "b2", Fuel: "Gas" }) },
    {
      Parameters: { "Time horizon (h)": 1, "Time step (min)": 30, "Start time": "2026-01-14 17:00" },
      Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": [20, 60] } },
      "Transmission lines": {
        wide: line("b1", "b2", 20, { "Normal flow limit (MW)": 80 }),
        thin: line("b1", "b2", 10, { "Emergency flow limit (MW)": emergency }),
      },
      Contingencies: { storm: { "Affected lines": ["wide"] } },
    },
  );

describe("on a congested grid", async () => {
  const report = await reported(congested());

  it("shows dispatch by fuel, and prices in $/MWh", () => {
    expect(report.curves("Dispatch")).toEqual({ Coal: [20, 45], Gas: [0, 15], Load: [20, 60] });
    expect(report.curves("Prices")).toEqual({ b1: [20, 20], b2: [20, 80] });
    expect(report.facts).toMatchObject({
      "Highest: bus b2, 14 Jan 17:30": "80.00 $/MWh",
      "Pricing rule": "LMP, with the commitment fixed",
    });
  });

  it("says when a limit binds, after which outage, at what price and with what rent", () => {
    expect(report.rows("Binding limits")).toEqual([
      ["thin (b1 to b2)", "eq_outage_flow_upper", "storm", 0.5, "14 Jan 17:30–18:00", 60, "$/MWh", 45 * 30],
    ]);
    expect(report.rows("Most loaded")).toEqual([
      ["thin (b1 to b2)", 100, 45, "14 Jan 17:30", "storm"],
      ["wide (b1 to b2)", 37.5, 30, "14 Jan 17:30", null],
    ]);
  });

  it("has each participant's account, and each unit over time", () => {
    expect(report.rows("Participants")).toEqual([
      ["cheap", "Thermal", "Coal", "b1", 32.5, null, 650, 650, 0, 0, 0],
      ["dear", "Thermal", "Gas", "b2", 7.5, null, 600, 600, 0, 0, 0],
      ["b2", "Load", null, "b2", -40, 20 * 10 + 60 * 40, null, null, null, null, 0],
    ]);
    expect(report.curves("Output", "dear")).toEqual({ Output: [0, 15], Minimum: [5, 5], Maximum: [100, 100] });
  });

  it("sets a baseline beside it", async () => {
    const relieved = await reported(congested(100), {
      baseline: { outcome: report.outcome, instance: instanceOf(congested()) },
    });
    expect(relieved.rows("Cost by term ($)").at(-1)).toEqual(["Total", 1250, 800, -450]);
    expect(relieved.strips("Commitments that differ").dear).toEqual([0, 1]);
    expect(relieved.rows("Mean prices")).toEqual([["b2", 50, 20, -30]]);
  });
});

it("groups a large fleet by role, lists the units that change first, and has a banner for curtailment", async () => {
  const base = Object.fromEntries(Array.from({ length: 10 }, (_, at) => [`base${at}`, unit(10, 10, 1)]));
  const fleet = { ...base, mid: unit(5, 50, 10), peak: unit(5, 20, 90), idle: unit(5, 9, 2000) };
  const report = await reported(system([110, 150, 175, 120], fleet), { isPriced: false });
  expect(report.curves("Dispatch")).toMatchObject({
    Base: [100, 100, 100, 100],
    Cycling: [10, 50, 50, 20],
    Peaking: [0, 0, 20, 0],
    "Load curtail": [0, 0, 5, 0],
  });
  expect(Object.keys(report.strips("Commitment"))).toEqual(["peak", ...Object.keys(base), "mid"]);
  expect(report.banners.map(({ tone, lines }) => [tone, ...lines])).toEqual([
    ["good"],
    ["bad", 'Load curtail: 1 time, at most 5.000 MW ("b1", hour 3)'],
  ]);
});

it("shows a user's devices by name, with their own outputs and bounds", async () => {
  const [model, instance] = ["ucm", "json"].map((ending) =>
    readFileSync(`${root}/examples/water/cascade.${ending}`, "utf8"),
  );
  const report = await reported(instance, { model });
  expect(Object.keys(report.curves("Dispatch")).sort()).toEqual(["Load", "gas", "lake", "weir"]);
  expect(Object.keys(report.curves("Volume (hm3)", "lake"))).toEqual(["Volume (hm3)", "Maximum"]);
});

it("shows a virtual bid as demand, and a flow over a limit of 0 as the fullest", async () => {
  const report = await reported(
    system(
      [0],
      { a: unit(0, 100, 10) },
      {
        Buses: { b1: { "Load (MW)": 0 }, b2: { "Load (MW)": 10 } },
        "Transmission lines": {
          shut: line("b1", "b2", 10, { "Normal flow limit (MW)": 0, "Flow limit penalty ($/MW)": 1 }),
        },
        "Virtual transactions": { bid: { Type: "DEC", Bus: "b1", "Bid price ($/MW)": 50, "Maximum quantity (MW)": 7 } },
      },
    ),
  );
  expect(report.curves("Dispatch")).toEqual({ a: [17], bid: [-7], Load: [10] });
  expect(report.rows("Most loaded")[0][1]).toBe(999);
});

it("shows an import on a bus apart from that bus's load, which counts only what is served", async () => {
  const model = `model M extends Default {
    for b in Bus, t in Time {
      var bought[b, t]: MW in 0 .. 20 MW
      injection[b, t] += bought[b, t]
      cost purchase[b, t]: 4 USD/MW * bought[b, t]
    }
  }`;
  const report = await reported(system([80], { a: unit(0, 50, 10) }), { model });
  expect(report.curves("Dispatch")).toEqual({
    a: [50],
    "b1 (device at a bus)": [20],
    "Load curtail": [10],
    Load: [80],
  });
  expect(report.rows("Participants").slice(1)).toEqual([
    ["b1", "Device at a bus", "b1", 20, null, 20_000, 80, 19_920, 0, 0],
    ["b1", "Load", "b1", -70, 70_000, null, null, null, null, 0],
  ]);
});

it("lists a user's constraint that binds on one unit alone", async () => {
  const model = 'model M extends Default {\n  for t in Time { constraint cap[t]: production["a", t] <= 30 MW }\n}';
  const report = await reported(system([20, 45], { a: unit(0, 50, 10), b: unit(0, 50, 30) }), { model });
  expect(report.rows("Your own")).toEqual([["cap", "1 of 2 rows binds", "cap[2]", "model.ucm:2"]]);
});

it("averages a baseline that has shorter steps", async () => {
  const halves = system(
    [10, 30],
    { a: unit(0, 50, 10) },
    { Parameters: { "Time horizon (h)": 1, "Time step (min)": 30 } },
  );
  const baseline = { outcome: (await reported(halves)).outcome, instance: instanceOf(halves) };
  expect((await reported(system([25], { a: unit(0, 50, 10) }), { baseline })).rows("Net energy")).toEqual([
    ["a", 20, 25, 5],
  ]);
});

it("joins the first steps of real-time markets, beside the day-ahead market", async () => {
  const market = (load, more) =>
    instanceOf(system(load, { a: unit(0, 50, 10), b: unit(0, 50, 30, { "Must run?": true }) }, more));
  const halves = { Parameters: { "Time horizon (h)": 1, "Time step (min)": 30 } };
  const day = market([40, 40]);
  const realTime = new Map([
    ["first", market([45, 99], halves)],
    ["second", market([60, 99], halves)],
  ]);
  const report = reader(marketContent(await solveMarket(modelOf(), day, realTime), day, realTime, modelOf()), -1);
  expect(report.curves("Dispatch")).toEqual({ a: [45, 50], b: [0, 10], Load: [45, 60] });
  expect(report.curves("Mean price")).toEqual({ "Day-ahead": [10, 10], "Real time": [20, 60] });
  expect(report.rows("Markets").map(([name]) => name)).toEqual(["Day-ahead", "first", "second"]);
});

it("draws a sweep against the value that was swept", () => {
  const row = (cap, objective, status) => ({
    instance: "day.json",
    formulation: "Capped",
    set: { cap },
    objective,
    status,
    seconds: 1,
    gap: 0,
    costs: { fuel: objective },
  });
  const { blocks } = comparisonContent([row("20", 5, "optimal"), row("10", 8, "optimal"), row("0", null, "infeasible")])
    .views[0].sections[0];
  expect(blocks[0].lines).toEqual(["cap = 0: the status is infeasible"]);
  expect(blocks[1]).toMatchObject({
    across: "cap",
    lines: [
      {
        points: [
          [10, 8],
          [20, 5],
        ],
      },
    ],
  });
});

it("marks each midnight, and offers whole days, of a horizon that starts in the evening", () => {
  const clock = { steps: 60, stepMinutes: 60, start: Date.UTC(2020, 6, 5, 18) / 60_000 };
  expect(ticksOf(clock, { from: 0, to: 60 }, 3).map(({ position, label }) => [position, label])).toEqual([
    [6, "6 Jul"],
    [30, "7 Jul"],
    [54, "8 Jul"],
  ]);
  expect(periodsOf(clock).map(({ from, to }) => [from, to])).toEqual([
    [0, 6],
    [6, 30],
    [30, 54],
    [54, 60],
  ]);
});

it("the command costs a baseline on its own data, and warns if it is not told of them", async () => {
  const [old, changed] = [30, 40].map((load) => file(`load${load}.json`, system([load], { a: unit(0, 50, 10) })));
  await ucmc(["solve", old, "-o", file("old.json")]);
  const solving = (...flags) =>
    ucmc(["solve", changed, "--report", file("r.html"), "--baseline", file("old.json"), ...flags]);
  expect((await solving()).text).toContain("--baseline-input");
  expect((await solving("--baseline-input", old)).text).not.toContain("warning");
  expect(readFileSync(file("r.html"), "utf8")).toContain('["Total",300,400,100]');
});
