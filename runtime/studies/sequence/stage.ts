import type { Instance } from "../../data/instance/instance.js";
import type { Outcome, Result } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Model } from "../../model/model.js";
import { buildProblem, type Problem } from "../../problem/problem.js";
import { Solution } from "../../solution/solution.js";
import { UcmcError } from "../../support/errors.js";
import { assertPriceable, computePrices, type PriceOptions } from "../prices/prices.js";
import { withoutState } from "./carry.js";
import { numberedStepWarnings } from "./numbered-steps.js";

export interface Hooks {
  /** May change the problem before it is solved. */
  afterBuild?(problem: Problem): unknown;
  afterOptimize?(result: Result): unknown;
}

export interface StageOptions extends SolveOptions, Hooks {
  prices?: PriceOptions;
  /** After this many seconds, any schedule will do. */
  softLimit?: number;
}

/** Whether a sequence cannot go on from this stage. */
export function hasEnded({ solution, status }: Outcome): boolean {
  return !solution || status === "invalid" || status === "interrupted";
}

/** A step that the model names may lie beyond this stage, and the error alone would not say why. */
function buildStage(model: Model, instance: Instance): Problem {
  try {
    return buildProblem(model, instance);
  } catch (error) {
    if (!(error instanceof UcmcError)) throw error;
    throw new UcmcError([...error.diagnostics, ...numberedStepWarnings(model.ir, "window or market")], error.sources);
  }
}

/** Builds, solves and prices one problem of a sequence. The solution keeps the hidden state that the next one needs. */
export async function solveStage(model: Model, instance: Instance, options: StageOptions): Promise<Result> {
  const { afterBuild, afterOptimize, prices, softLimit = Infinity, signal, onProgress } = options;
  const problem = buildStage(model, instance);
  await afterBuild?.(problem);
  if (prices) assertPriceable(problem, prices);
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  const result = await solve(problem, {
    ...options,
    signal: stopper.signal,
    onProgress: (progress) => {
      onProgress?.(progress);
      if (progress.seconds > softLimit && progress.objective !== null) stop();
    },
  }).finally(() => signal?.removeEventListener("abort", stop));
  if (result.status === "interrupted" && !signal?.aborted) result.status = "time-limit";
  if (hasEnded(result)) return result;
  if (prices) result.solution = await computePrices(result, prices);
  await afterOptimize?.({ ...result, solution: result.solution && shown(result.solution) });
  return result;
}

export function shown({ scenarios }: Solution): Solution {
  return new Solution(new Map([...scenarios].map(([name, table]) => [name, withoutState(table)])));
}
