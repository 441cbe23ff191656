import type { Instance } from "../../data/instance/instance.js";
import { sliceInstance } from "../../data/transform/slice.js";
import { Model, compileModel } from "../../model/model.js";
import { bindInstance, dataOf } from "../../problem/evaluate/bind-instance.js";
import { packTable, unpackInto } from "../../solution/pack.js";
import { penaltiesIn } from "../../solution/penalties.js";
import type { Solution } from "../../solution/solution.js";
import type { MarketResult } from "../../studies/market/market.js";
import { timeline } from "../../studies/market/timeline.js";
import { shortPath } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import type { SolutionTable } from "../../support/json/solution-table.js";
import { type Moment, later } from "../../support/moments.js";
import { counted } from "../../support/numbers.js";
import { changeSection } from "./change.js";
import { pageOf } from "./html.js";
import type { Block, Cell, Content, Section } from "./page/content.js";
import { headingOf, scenarioLabel, schedulesOf, viewOf } from "./report.js";
import { Schedule } from "./schedule.js";
import { SeriesPool, short } from "./series.js";
import { penaltyBanner, trustSection, warningBanner } from "./trust.js";

/** A real-time market that has a schedule. */
interface Cleared {
  instance: Instance;
  solution: Solution;
  /** The minute of the day-ahead horizon at which it starts. */
  start: number;
}

/** Markets in a row whose steps are equally long. */
function runsOf(market: MarketResult, realTime: Map<string, Instance>): Cleared[][] {
  const runs: Cleared[][] = [];
  let start = 0;
  for (const [name, instance] of realTime) {
    const { solution, status } = market.realTime.get(name) ?? {};
    if (!solution || status === "invalid") break;
    if (runs.at(-1)?.[0].instance.stepMinutes !== instance.stepMinutes) runs.push([]);
    runs.at(-1)?.push({ instance, solution, start });
    start += instance.stepMinutes;
  }
  return runs;
}

/** What really happened: the first step of each market. Uplift and lost opportunity are of whole markets, and so are left out. */
function operated(run: Cleared[], model: Model, dayStart: Moment | undefined): Schedule {
  const table: SolutionTable = new Map();
  run.forEach(({ solution }, position) =>
    unpackInto(table, packTable([...solution.scenarios.values()][0], 1), position),
  );
  for (const key of table.keys()) if (/ (uplift|lost opportunity) \(\$\)$/.test(key)) table.delete(key);
  const [last] = dataOf(sliceInstance(run[run.length - 1].instance, 1, 1, { model }), model);
  const data = timeline(
    last,
    run.slice(0, -1).map(({ instance }) => dataOf(instance, model)[0]),
    new Set(),
  );
  return new Schedule(
    model.ir,
    data,
    table,
    dayStart ? later(dayStart, run[0].start) : run[0].instance.scenarios[0].start,
  );
}

function marketsSection({ dayAhead, realTime, warnings }: MarketResult): Section {
  const all = [["Day-ahead", dayAhead] as const, ...realTime];
  const rows = all.map(([name, { status, objective, gap, solution }]): Cell[] => [
    shortPath(name),
    status,
    objective,
    gap === null ? null : short(100 * gap),
    solution
      ? penaltiesIn(solution)
          .map(({ key }) => key.replace(" (MW)", ""))
          .join(", ")
      : null,
  ]);
  const columns = [
    { title: "Market" },
    { title: "Status" },
    { title: "Cost ($)", decimals: 2 },
    { title: "Gap (%)", decimals: 3 },
    { title: "Penalties" },
  ];
  const failed = all
    .filter(([, { solution, status }]) => !solution || status === "invalid")
    .map(([name, { status }]) => `${shortPath(name)}: ${status}`);
  const failure: Block[] =
    failed.length > 0
      ? [
          {
            kind: "banner",
            tone: "bad",
            title: "A market has no valid schedule, and no later one was cleared",
            lines: failed,
          },
        ]
      : [];
  const note = "A real-time market's cost includes the steps that it looks ahead to.";
  return {
    title: "Which markets cleared?",
    blocks: [...failure, ...warningBanner(warnings), { kind: "table", title: "Markets", note, columns, rows }],
  };
}

/** @internal */
export function marketContent(
  market: MarketResult,
  dayAhead: Instance,
  realTime: Map<string, Instance>,
  model: Model,
): Content {
  const plans = schedulesOf(dayAhead, model, market.dayAhead);
  const { sources } = bindInstance(model.ir, dayAhead);
  const pool = new SeriesPool();
  const markets = marketsSection(market);
  const runs = runsOf(market, realTime);
  const operation = runs.map((run) => {
    const schedule = operated(run, model, dayAhead.scenarios[0].start);
    const lead: Block = {
      kind: "text",
      text: "The charts show the first step of each real-time market, which is what really ran. Payments are for whole quantities at real-time prices.",
    };
    const penalties = penaltyBanner({ scenarios: new Map([["", schedule.table]]) }, schedule.clock);
    const change = changeSection(
      "What changed after the day-ahead market?",
      { name: "Day-ahead", schedule: plans[0] },
      { name: "Real time", schedule },
      pool,
      run[0].start,
    );
    const name = runs.length > 1 ? `Real time from minute ${run[0].start}` : "Real time";
    return viewOf(name, schedule, pool, sources, {
      first: [{ ...markets, blocks: [...penalties, ...markets.blocks, lead] }],
      last: [change],
    });
  });
  const trust = trustSection(
    { ...market.dayAhead, warnings: [], solution: market.dayAhead.solution as Solution },
    plans[0].clock,
  );
  const planned = plans.map((plan) =>
    viewOf(plans.length > 1 ? `Day-ahead, ${scenarioLabel(plan.data)}` : "Day-ahead", plan, pool, sources, {
      first: [markets, trust],
    }),
  );
  const { title, subtitle } = headingOf(
    dayAhead,
    model,
    plans.map(({ data }) => data),
  );
  return {
    title: `${title}, with ${counted(realTime.size, "real-time market")}`,
    subtitle,
    views: [...planned, ...operation],
    series: pool.all,
  };
}

/** Writes the report of `solveMarket`'s result, given the same instances. */
export function writeMarketReport(
  path: string,
  dayAhead: Instance,
  realTime: Map<string, Instance>,
  market: MarketResult,
  { model = compileModel() }: { model?: Model } = {},
): void {
  writeText(path, pageOf(marketContent(market, dayAhead, realTime, model)));
}
