import type { Outcome, Result } from "../../methods/result.js";
import type { SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Problem } from "../../problem/problem.js";
import { assertPriceable, type PriceOptions } from "../prices/prices.js";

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

/** A stage's prices, which get as long again as its solve did. */
export function pricingOf({
  prices,
  threads,
  signal,
  onProgress,
  softLimit,
  timeLimit,
}: StageOptions): PriceOptions | undefined {
  if (prices?.method !== "convex-hull") return prices && { threads, ...prices };
  return { threads, signal, onProgress, timeLimit: softLimit ?? timeLimit, ...prices };
}

/** Whether a sequence cannot go on from this stage. */
export function hasEnded({ solution, status }: Outcome): boolean {
  return !solution || status === "invalid" || status === "interrupted";
}

/** Solves one problem of a sequence, after its hook has had its say. */
export async function solveStage(problem: Problem, options: StageOptions): Promise<Result> {
  const { afterBuild, prices, softLimit = Infinity, signal, onProgress } = options;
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
  return result;
}
