import type { Instance } from "../../runtime/data/instance/instance.js";
import { sourcesOfModel } from "../../runtime/model/model.js";
import { warmUp } from "../../runtime/solvers/highs/highs.js";
import { solveMarket, writeMarket } from "../../runtime/studies/market/market.js";
import { refusal } from "../../runtime/support/errors.js";
import { money, percent } from "../../runtime/support/numbers.js";
import { summaryLines } from "../../runtime/views/text/summary.js";
import { table } from "../../runtime/views/text/table.js";
import { exitCodeOf } from "../exit.js";
import { priceOptions, type PriceFlags } from "../flags.js";
import { checkOutputs, isModelFile, loadCheckedInstance, loadModel, type ModelFlags, pathsRead } from "../inputs.js";
import { interruption } from "../invocation.js";
import { summaryJson } from "../json.js";
import { progressPrinter } from "../progress.js";
import { note, noteDiagnostics, print, style } from "../terminal.js";

interface Flags extends ModelFlags, PriceFlags {
  dayAhead: string[];
  realTime: string[];
  output?: string;
  report?: string;
  json?: boolean;
  solver?: string;
  threads?: number;
  deterministic?: boolean;
  gap?: number;
  timeLimit?: number;
}

export async function run(others: string[], flags: Flags): Promise<number> {
  const { dayAhead, output, gap, timeLimit } = flags;
  const inputs = [...others, ...dayAhead, ...flags.realTime];
  if (!others.every(isModelFile)) throw refusal("bad-option", "instances go after --day-ahead or --real-time");
  warmUp();
  checkOutputs([output, flags.report], pathsRead(inputs, flags));
  const model = loadModel(inputs, flags);
  const day = await loadCheckedInstance(dayAhead, model, flags);
  const realTime = new Map<string, Instance>();
  for (const path of flags.realTime.filter((each) => !isModelFile(each))) {
    if (realTime.has(path)) throw refusal("market", `${path} is given twice, but the results are kept by path`);
    realTime.set(path, await loadCheckedInstance([path], model, flags));
  }
  const market = await solveMarket(model, day, realTime, {
    gap,
    timeLimit,
    solver: flags.solver,
    threads: flags.threads,
    deterministic: flags.deterministic,
    prices: priceOptions(flags) ?? false,
    signal: interruption(),
    onProgress: progressPrinter(),
  });

  noteDiagnostics(market.warnings, sourcesOfModel(model));
  const markets = [["Day-ahead", market.dayAhead] as const, ...market.realTime];
  const [lastName, last] = markets[markets.length - 1];
  if (output !== undefined && market.dayAhead.solution) writeMarket(output, market);
  if (flags.report !== undefined && market.dayAhead.solution)
    (await import("../../runtime/views/report/market.js")).writeMarketReport(flags.report, day, realTime, market, {
      model,
    });
  if (flags.json) {
    const realTimeJson = Object.fromEntries(
      [...market.realTime].map(([name, outcome]) => [name, summaryJson(outcome)]),
    );
    print(JSON.stringify({ status: market.status, dayAhead: summaryJson(market.dayAhead), realTime: realTimeJson }));
  } else {
    const rows = markets.map(([name, { status, objective, gap: reached }]) => [
      name,
      status,
      money(objective),
      percent(reached),
    ]);
    const [head, ...lines] = table([["Market", "Status", "Cost ($)", "Gap"], ...rows], "llrr");
    print(
      style.bold(head),
      ...lines,
      ...(last.solution && last.status !== "invalid" ? [] : ["", style.bold(lastName), ...summaryLines(last, style)]),
    );
  }
  for (const path of [output, flags.report]) if (path !== undefined && market.dayAhead.solution) note(`Wrote ${path}`);
  return exitCodeOf(market.status, market.warnings);
}
