import type { Diagnostic } from "../../../compiler/index.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Instance } from "../../data/instance/instance.js";
import type { Outcome, Result, Status } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { libraryFiles, type Model } from "../../model/model.js";
import { dataOf } from "../../problem/evaluate/bind-instance.js";
import { distinctFindings, refusal, shortPath, warning } from "../../support/errors.js";
import { writeText } from "../../support/files/write.js";
import { printJson } from "../../support/json/print.js";
import type { SolutionTable } from "../../support/json/solution-table.js";
import type { PriceOptions } from "../prices/prices.js";
import { withStateOutputs } from "./carry.js";
import { numberedStepWarnings } from "./numbered-steps.js";
import { Operation } from "./operation.js";
import { hasEnded, shown, solveStage, type Hooks, type StageOptions } from "./stage.js";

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
function startTimes(day: ScenarioData, markets: Map<string, ScenarioData[]>): number[] {
  const dayStep = day.source.stepMinutes;
  const units = day.table("ThermalUnit");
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
    const own = data.table("ThermalUnit");
    const stranger = [...own.names, ...units.names].find((unit) => !own.index.has(unit) || !units.index.has(unit));
    if (stranger !== undefined)
      fail(`must have the day-ahead market's thermal units, but only one of them has ${JSON.stringify(stranger)}`);
    clock += stepMinutes;
    return start;
  });
}

/** Without the problem, which a day of markets would keep in memory. */
function outcomeOf(result: Result): Outcome {
  const { status, objective, bound, gap, seconds, costs, validation, conflict, standard, solution } = result;
  const { warnings, instanceWarnings } = result;
  return {
    warnings,
    status,
    objective,
    bound,
    gap,
    seconds,
    costs,
    validation,
    conflict,
    standard,
    instanceWarnings,
    solution: solution && shown(solution),
  };
}

/** A row of the user's without a step, such as a budget, cannot know what earlier markets have used. */
function horizonRowWarnings({ problem }: Result): Diagnostic[] {
  const library = new Set(libraryFiles());
  const spanning = problem.matrix.rowBlocks.filter(
    ({ origin, indexTypes }) => !library.has(origin.span.file) && indexTypes.every(({ kind }) => kind !== "time"),
  );
  return [...new Set(spanning.map(({ origin }) => origin.name))].map((name) =>
    warning(
      "market",
      `${name} has no step, so each real-time market holds it afresh and together they may break it`,
      "to carry it over, write it as a stock with a value `before` step 1",
    ),
  );
}

/** Clears a day-ahead market, and then each real-time market in order with its commitments fixed. */
export async function solveMarket(
  model: Model,
  dayAhead: Instance,
  realTime: Map<string, Instance>,
  options: MarketOptions = {},
): Promise<MarketResult> {
  const [day] = dataOf(dayAhead, model);
  const realTimeData = new Map([...realTime].map(([name, instance]) => [name, dataOf(instance, model)]));
  const starts = startTimes(day, realTimeData);
  const { prices = {} } = options;
  const stateful = withStateOutputs(model);
  const clear = (name: string, instance: Instance, own: StageOptions): Promise<Result> =>
    solveStage(stateful, instance, {
      ...options,
      prices: undefined,
      ...own,
      onProgress: (progress) => options.onProgress?.({ ...progress, phase: `${name}: ${progress.phase}` }),
    });

  let last = await clear("day-ahead", dayAhead, {
    prices: prices || undefined,
    afterBuild: options.afterBuildDayAhead,
    afterOptimize: options.afterOptimizeDayAhead,
  });
  const market: MarketResult = {
    status: last.status,
    dayAhead: outcomeOf(last),
    realTime: new Map(),
    warnings: [...horizonRowWarnings(last), ...numberedStepWarnings(model.ir, "market")],
  };
  const [plan] = last.solution?.scenarios.values() ?? [];
  const operation = new Operation(plan, dayAhead.stepMinutes);
  const realTimeOptions = {
    // AELMP needs every unit to start off, which holds only at the start of the day.
    prices: prices ? { signal: prices.signal } : undefined,
    afterBuild: options.afterBuildRealTime,
    afterOptimize: options.afterOptimizeRealTime,
  };
  for (const [position, [path, instance]] of [...realTime].entries()) {
    if (hasEnded(last)) break;
    const [name, [own]] = [shortPath(path), realTimeData.get(path) ?? []];
    const warn = (units: Set<string>, text: (unit: string) => string): void => {
      for (const unit of units) market.warnings.push(warning("market", `${name} ${text(JSON.stringify(unit))}`));
    };
    const next = operation.next(instance, own, starts[position]);
    warn(next.overruled, (unit) => `fixes the commitment of ${unit} itself, against the day-ahead market's`);
    const canRetry = operation.departed.size > 0;
    last = await clear(name, next.instance, {
      ...realTimeOptions,
      conflictSeconds: canRetry ? 0 : options.conflictSeconds,
    });
    if (last.status === "infeasible" && canRetry) {
      warn(
        operation.departed,
        (unit) => `is infeasible with the day-ahead commitment of ${unit}, so it commits that unit afresh`,
      );
      last = await clear(
        name,
        operation.next(instance, own, starts[position], operation.departed).instance,
        realTimeOptions,
      );
    }
    if (!hasEnded(last)) operation.record(last);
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
