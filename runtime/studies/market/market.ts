import type { Diagnostic } from "../../../compiler/index.js";
import type { ModelIr } from "../../../compiler/ir.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import { pointOf, type Outcome, type Result, type Status } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import type { Model } from "../../model/model.js";
import { variablesOf } from "../../problem/codegen/program.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { distinctFindings, refusal, shortPath, warning } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import { printJson } from "../../support/json/print.js";
import type { SolutionTable } from "../../support/json/solution-table.js";
import { later, momentText } from "../../support/moments.js";
import { withPrices, type PriceOptions } from "../prices/prices.js";
import { hasEnded, pricingOf, solveStage, type Hooks, type StageOptions } from "../sequence/stage.js";
import { Operation, type Concessions, type RealTime } from "./operation.js";
import { Plan } from "./plan.js";

export interface MarketOptions extends Omit<SolveOptions, "relax" | "start" | "fixCommitment"> {
  /** Conventional prices by default; false computes none. Real-time prices are always conventional. */
  prices?: PriceOptions | false;
  afterBuildDayAhead?: Hooks["afterBuild"];
  afterOptimizeDayAhead?: Hooks["afterOptimize"];
  afterBuildRealTime?: Hooks["afterBuild"];
  afterOptimizeRealTime?: Hooks["afterOptimize"];
}

export interface MarketResult {
  /** `optimal` if every market is; otherwise the status of the last that is not. */
  status: Status;
  dayAhead: Outcome;
  /** By name, up to the first that has no schedule. */
  realTime: Map<string, Outcome>;
  warnings: Diagnostic[];
}

/** Each real-time market moves the clock on by its first step. Gives the minute at which each starts. */
function startTimes(ir: ModelIr, day: ScenarioData, markets: Map<string, ScenarioData[]>): number[] {
  const dayStep = day.source.stepMinutes;
  const committed = new Set(
    variablesOf(ir).flatMap(({ firstStage, participant }) => (firstStage && participant ? [participant.entity] : [])),
  );
  let clock = 0;
  return [...markets].map(([name, [data, second]]) => {
    const fail = (cause: string): never => {
      throw refusal("market", `the real-time market ${shortPath(name)} ${cause}`);
    };
    const [start, { steps, stepMinutes }] = [clock, data.source];
    if (second) fail("has several scenarios, and must have one");
    if (start + steps * stepMinutes > day.steps * dayStep) {
      fail(
        `runs from minute ${start} to ${start + steps * stepMinutes}, but the day-ahead market ends at minute ${day.steps * dayStep}`,
      );
    }
    for (let from = start; from < start + steps * stepMinutes; from += stepMinutes) {
      if ((from % dayStep) + stepMinutes > dayStep)
        fail(`has a step from minute ${from} to ${from + stepMinutes}, which lies in two day-ahead steps`);
    }
    for (const entity of committed) {
      const [own, planned] = [data.table(entity), day.table(entity)];
      const stranger = [...own.names, ...planned.names].find(
        (member) => !own.index.has(member) || !planned.index.has(member),
      );
      if (stranger !== undefined)
        fail(`must have the day-ahead market's ${own.noun}s, but only one of them has ${JSON.stringify(stranger)}`);
    }
    clock += stepMinutes;
    return start;
  });
}

/** The order of the files is what places a market in the day, so a date that says otherwise is most likely a mistake. */
function misplaced(dayAhead: Instance, realTime: Map<string, Instance>, starts: number[]): Diagnostic[] {
  const [{ start: day }] = dayAhead.scenarios;
  return [...realTime].flatMap(([name, { scenarios }], position) => {
    const [{ start }] = scenarios;
    if (!day || !start) return [];
    const placed = later(day, starts[position]);
    const shift = day.offset === undefined || start.offset === undefined ? 0 : start.offset - day.offset;
    if (start.minutes - shift === placed.minutes) return [];
    const message = `${shortPath(name)} starts at ${momentText(start)}, but is cleared as the market of ${momentText(placed)}`;
    return [
      warning("market", message, "give the real-time files in order, from the start of the day and with none left out"),
    ];
  });
}

/** Without the problem, which a day of markets would keep in memory. */
function outcomeOf(result: Result): Outcome {
  const outcome: Outcome & Partial<Result> = { ...result };
  for (const key of ["problem", "value", "x", "lazyRows"] as const) delete outcome[key];
  return outcome;
}

/** Solves and prices one market, and shows the result to its hook. */
async function clear(name: string, problem: Problem, options: StageOptions): Promise<Result> {
  const named: StageOptions = {
    ...options,
    onProgress: (progress) => options.onProgress?.({ ...progress, phase: `${name}: ${progress.phase}` }),
  };
  const solved = await solveStage(problem, named);
  if (hasEnded(solved)) return solved;
  const prices = pricingOf(named);
  const result = prices ? await withPrices(solved, prices) : solved;
  await options.afterOptimize?.({ ...result });
  return result;
}

/** Clears a real-time market as it should be, or else with the least that has to be conceded. */
async function clearRealTime(
  name: string,
  market: RealTime,
  operation: Operation,
  options: StageOptions,
  warnings: Diagnostic[],
): Promise<Result> {
  const warn = (text: string): unknown => warnings.push(warning("market", `${name} ${text}`));
  const first = operation.build(market);
  for (const member of first.overruled)
    warn(`fixes the commitment of ${JSON.stringify(member)} itself, against the day-ahead market's`);
  for (const row of first.broken)
    warn(`does not meet ${row} with the day-ahead decisions, which are held all the same`);
  const freesDeparted = operation.departed.size > 0;
  const retries: Concessions[] = [
    ...(freesDeparted ? [{ freesDeparted }] : []),
    ...(first.looksAhead ? [{ freesDeparted, isMyopic: true }] : []),
  ];
  const attempt = (problem: Problem): Promise<Result> =>
    clear(name, problem, { ...options, conflictSeconds: retries.length > 0 ? 0 : options.conflictSeconds });
  let result = await attempt(first.problem);
  for (let concessions; result.status === "infeasible" && (concessions = retries.shift());) {
    if (concessions.isMyopic)
      warn("cannot keep the later day-ahead commitments within reach, so it is cleared without them");
    for (const { name: member } of concessions.isMyopic ? [] : operation.departed.values())
      warn(`is infeasible with the day-ahead commitment of ${JSON.stringify(member)}, so it commits that unit afresh`);
    result = await attempt(operation.build(market, concessions).problem);
  }
  return result;
}

/** Clears a day-ahead market, and then each real-time market in order with its first-stage decisions held. */
export async function solveMarket(
  model: Model,
  dayAhead: Instance,
  realTime: Map<string, Instance>,
  options: MarketOptions = {},
): Promise<MarketResult> {
  const [day] = dataOf(dayAhead, model);
  const starts = startTimes(
    model.ir,
    day,
    new Map([...realTime].map(([name, instance]) => [name, dataOf(instance, model)])),
  );
  const { prices = {} } = options;
  let last = await clear("day-ahead", buildProblem(model, dayAhead), {
    ...options,
    prices: prices || undefined,
    afterBuild: options.afterBuildDayAhead,
    afterOptimize: options.afterOptimizeDayAhead,
  });
  const market: MarketResult = {
    status: last.status,
    dayAhead: outcomeOf(last),
    realTime: new Map(),
    warnings: misplaced(dayAhead, realTime, starts),
  };
  const operation = hasEnded(last)
    ? undefined
    : new Operation(model, new Plan(last.problem, pointOf(last)), realTime.size);
  const realTimeOptions = {
    ...options,
    // AELMP needs every unit to start off, which holds only at the start of the day.
    prices: prices ? { signal: prices.signal } : undefined,
    afterBuild: options.afterBuildRealTime,
    afterOptimize: options.afterOptimizeRealTime,
  };
  for (const [position, [path, instance]] of [...realTime].entries()) {
    if (!operation || hasEnded(last)) break;
    const next = { instance, start: starts[position] };
    last = await clearRealTime(shortPath(path), next, operation, realTimeOptions, market.warnings);
    if (!hasEnded(last)) operation.record(next, last);
    market.realTime.set(path, outcomeOf(last));
    if (last.status !== "optimal") market.status = last.status;
  }
  market.warnings.push(
    ...distinctFindings([market.dayAhead, ...market.realTime.values()].flatMap((each) => each.warnings ?? [])),
  );
  return market;
}

/** Writes the markets that have a valid schedule, in UnitCommitment.jl's shape. */
export function writeMarket(path: string, { dayAhead, realTime }: MarketResult): void {
  const tableOf = ({ solution, status }: Outcome): SolutionTable[] =>
    solution && status !== "invalid" ? [solution.toTable()] : [];
  const cleared = new Map(
    [...realTime].flatMap(([name, outcome]) => tableOf(outcome).map((table) => [name, table] as const)),
  );
  writeText(
    path,
    printJson(
      new Map([
        ["Day-ahead market", tableOf(dayAhead)[0] ?? new Map()],
        ["Real-time markets", cleared],
      ]),
    ),
  );
}
