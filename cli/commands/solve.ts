import { rmSync, statSync } from "node:fs";
import { asksForPrices } from "../../compiler/walk.js";
import type { Instance } from "../../runtime/data/instance/instance.js";
import { NO_SCHEDULE } from "../../runtime/methods/conclude.js";
import type { Outcome, Result } from "../../runtime/methods/result.js";
import type { Progress, SolveOptions } from "../../runtime/methods/search/options.js";
import { solve } from "../../runtime/methods/solve.js";
import { type Model, sourcesOfModel } from "../../runtime/model/model.js";
import { buildProblem, type Problem } from "../../runtime/problem/problem.js";
import { type Solution, writeSolution } from "../../runtime/solution/solution.js";
import { warmUp } from "../../runtime/solvers/highs/highs.js";
import { warmUpPool } from "../../runtime/solvers/pool/pool.js";
import type { HedgingOptions } from "../../runtime/studies/hedging/hedging.js";
import { refusal, warning } from "../../runtime/support/errors.js";
import { withinSeconds } from "../../runtime/support/time-box.js";
import { summaryLines } from "../../runtime/views/text/summary.js";
import { exitCodeOf } from "../exit.js";
import { type PriceFlags, priceOptions } from "../flags.js";
import { checkOutputs, loadCheckedInstance, loadModel, type ModelFlags, pathsRead } from "../inputs.js";
import { interruption, secondsSinceStart } from "../invocation.js";
import { summaryJson } from "../json.js";
import { progressPrinter } from "../progress.js";
import { note, noteDiagnostics, print, style } from "../terminal.js";
import type { BaselineFlags } from "../stored.js";

type Common = Omit<SolveOptions, "method" | "start" | "fixCommitment">;

interface Flags extends ModelFlags, PriceFlags, BaselineFlags, Common, HedgingOptions {
  method: "auto" | "plain" | "rolling" | "hedging";
  output?: string;
  csv?: string;
  report?: string;
  json?: boolean;
  start?: string;
  fixCommitment?: string;
  window?: number;
  advance?: number;
  checkpoint?: string;
}

const methodsOfFlag: Partial<Record<keyof Flags, Flags["method"][]>> = {
  window: ["rolling"],
  advance: ["rolling"],
  checkpoint: ["rolling"],
  queue: ["hedging"],
  workerWait: ["hedging"],
  rounds: ["hedging"],
  workers: ["hedging"],
  solver: ["auto", "plain", "rolling"],
  threads: ["auto", "plain", "rolling"],
  deterministic: ["auto", "plain", "rolling"],
  relax: ["auto", "plain"],
  start: ["auto", "plain"],
  fixCommitment: ["auto", "plain"],
};

/** A flag that did nothing would let a user believe that it had. */
function checkFlags(flags: Flags): void {
  for (const [name, methods] of Object.entries(methodsOfFlag)) {
    if (flags[name as keyof Flags] === undefined || methods.includes(flags.method)) continue;
    throw refusal(
      "bad-option",
      `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} needs --method ${methods.join(" or ")}`,
    );
  }
  if (flags.relax && flags.prices === "convex-hull")
    throw refusal("bad-option", "--prices convex-hull needs a schedule, and --relax gives none");
  if (flags.baseline !== undefined && flags.report === undefined)
    throw refusal("bad-option", "--baseline needs --report");
  if (flags.workerWait !== undefined && flags.queue === undefined)
    throw refusal("bad-option", "--worker-wait needs --queue");
  if (flags.method === "rolling" && flags.window === undefined)
    throw refusal("bad-option", "--method rolling needs --window, in hours");
}

/** Convex hull prices are a search of their own, so a run that has a schedule stops at this share of its time limit. */
const SHARE_FOR_SCHEDULE = 0.5;

async function solveLeavingTime(problem: Problem, options: SolveOptions): Promise<Result> {
  const { timeLimit = Infinity, budgetSeconds = timeLimit, deterministic } = options;
  if (deterministic) return solve(problem, { ...options, budgetSeconds: SHARE_FOR_SCHEDULE * budgetSeconds });
  const { solveStage } = await import("../../runtime/studies/sequence/stage.js");
  return solveStage(problem, { ...options, softLimit: SHARE_FOR_SCHEDULE * timeLimit });
}

/** Solves a built problem, and prices it if that is asked for. `limits` says what is left of the time. */
async function solveBuilt(
  problem: Problem,
  flags: Flags,
  options: SolveOptions,
  limits: () => Common,
): Promise<Outcome> {
  const prices = priceOptions(flags);
  if (!prices) return solve(problem, options);
  const { assertPriceable, withPrices } = await import("../../runtime/studies/prices/prices.js");
  assertPriceable(problem, prices);
  const isHull = prices.method === "convex-hull";
  const result = isHull ? await solveLeavingTime(problem, options) : await solve(problem, options);
  if (!result.solution || result.status === "invalid") return result;
  note("Computing prices");
  const { signal, timeLimit: left } = limits();
  return withPrices(result, {
    ...prices,
    threads: flags.threads,
    ...(isHull && { signal, timeLimit: left, onProgress: progressPrinter() }),
  });
}

async function solutionIn(path: string | undefined, instance: Instance): Promise<Solution | undefined> {
  return path === undefined ? undefined : (await import("../../runtime/solution/read.js")).readSolution(path, instance);
}

async function solveBy(model: Model, instance: Instance, flags: Flags, limits: () => Common): Promise<Outcome> {
  const { method, window = 0, advance, checkpoint } = flags;
  if (method === "rolling") {
    const { solveRolling } = await import("../../runtime/studies/sequence/rolling.js");
    return solveRolling(model, instance, { ...limits(), window, advance, checkpoint, prices: priceOptions(flags) });
  }
  if (method === "hedging") {
    const { solveHedging } = await import("../../runtime/studies/hedging/hedging.js");
    if (flags.prices === "aelmp") throw refusal("bad-option", "AELMP needs a single scenario, and so no hedging");
    const outcome = await solveHedging(model, instance, { ...flags, ...limits() });
    if (!priceOptions(flags) || !outcome.solution || outcome.status === "invalid") return outcome;
    const priced = await solveBuilt(buildProblem(model, instance), flags, { fixCommitment: outcome.solution }, limits);
    return {
      ...outcome,
      solution: priced.solution,
      warnings: [...(outcome.warnings ?? []), ...(priced.warnings ?? [])],
    };
  }
  const start = await solutionIn(flags.start, instance);
  const fixCommitment = await solutionIn(flags.fixCommitment, instance);
  const problem = withinSeconds(limits().timeLimit ?? Infinity, () => buildProblem(model, instance));
  if (!problem) return { ...NO_SCHEDULE, status: "time-limit", seconds: 0, standard: model.ir.standard };
  return solveBuilt(problem, flags, { ...limits(), method, start, fixCommitment }, limits);
}

export async function run(inputs: string[], given: Flags): Promise<number> {
  checkFlags(given);
  warmUp(given.method !== "auto" || given.prices !== undefined);
  if (given.method === "auto" && given.solver === undefined) warmUpPool(given.threads);
  const { output, method } = given;
  const flags = {
    ...given,
    checkpoint:
      given.checkpoint ??
      (method === "rolling" && output !== undefined && !output.startsWith("/dev/")
        ? `${output}.checkpoint`
        : undefined),
  };
  const outputs = [output, flags.csv, flags.report].filter((path) => path !== undefined);
  checkOutputs([...outputs, flags.checkpoint], pathsRead(inputs, flags));
  const model = loadModel(inputs, flags);
  if (asksForPrices(model.ir)) flags.prices ??= "lmp";
  const instance = await loadCheckedInstance(inputs, model, flags);
  const hasBaseline = flags.baseline ?? flags.baselineInput ?? flags.baselineSet;
  const baseline =
    hasBaseline === undefined
      ? undefined
      : await (await import("../stored.js")).loadBaseline(inputs, flags, { model, instance });
  const { gap, relax, solver, maxViolationsPerLine, maxViolationsPerStep, twoPhaseGap, conflictSeconds } = flags;
  const history: Progress[] = [];
  const showProgress = progressPrinter();
  const onProgress = (progress: Progress): void => {
    if (progress.gap !== history.at(-1)?.gap) history.push({ ...progress, seconds: secondsSinceStart() });
    showProgress(progress);
  };
  const tuning = { gap, relax, solver, maxViolationsPerLine, maxViolationsPerStep, twoPhaseGap, conflictSeconds };
  const signal = interruption();
  const solved = await solveBy(model, instance, flags, () => ({
    ...tuning,
    threads: flags.threads,
    deterministic: flags.deterministic,
    signal,
    onProgress,
    timeLimit: Math.max(0, (flags.timeLimit ?? Infinity) - secondsSinceStart()),
    budgetSeconds: flags.timeLimit,
  }));
  const outcome = { ...solved, seconds: secondsSinceStart() };

  noteDiagnostics(outcome.warnings ?? [], sourcesOfModel(model));
  const kept = outcome.status === "invalid" ? undefined : outcome.solution;
  if (kept) {
    if (output !== undefined) writeSolution(output, kept);
    if (flags.csv !== undefined)
      (await import("../../runtime/solution/csv.js")).writeSolutionCsv(flags.csv, kept, instance, model);
    if (flags.report !== undefined) {
      const { writeReport } = await import("../../runtime/views/report/report.js");
      writeReport(flags.report, instance, outcome, { model, baseline, history: [...history, outcome] });
    }
  }
  if (flags.checkpoint !== undefined && (outcome.solution || outcome.status === "infeasible"))
    rmSync(flags.checkpoint, { force: true });
  print(...(flags.json ? [JSON.stringify(summaryJson(outcome))] : summaryLines(outcome, style)));
  if (kept) for (const path of outputs) note(`Wrote ${path}`);
  const untouched = kept ? [] : outputs.filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile());
  noteDiagnostics(
    untouched.map((path) =>
      warning("old-output", `${path} is from an earlier run, as this one has no schedule to write`),
    ),
  );
  return exitCodeOf(outcome.status, outcome.warnings);
}
