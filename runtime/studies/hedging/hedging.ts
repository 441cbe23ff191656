import { availableParallelism } from "node:os";
import type { Diagnostic } from "../../../compiler/index.js";
import { partsOfKind } from "../../../compiler/walk.js";
import type { Instance } from "../../data/instance/instance.js";
import { concluded, NO_SCHEDULE } from "../../methods/conclude.js";
import type { Outcome } from "../../methods/result.js";
import { refutes, standing, voidBoundWarning } from "../../methods/search/gap.js";
import { DEFAULT_GAP, type SolveOptions } from "../../methods/search/options.js";
import { solve } from "../../methods/solve.js";
import type { Model } from "../../model/model.js";
import { bindInstance } from "../../problem/evaluate/bind-instance.js";
import { buildProblem } from "../../problem/problem.js";
import { Stopped } from "../../solvers/solver.js";
import { UcmcError, warning } from "../../support/errors.js";
import type { PoolOptions } from "../jobs/job.js";
import { withPool } from "../jobs/pool.js";
import { ExtensiveForm } from "./extensive-form.js";
import { Rounds } from "./rounds.js";

export interface HedgingOptions
  extends PoolOptions, Pick<SolveOptions, "gap" | "timeLimit" | "signal" | "onProgress" | "conflictSeconds"> {
  /** The most rounds. 20 by default. */
  rounds?: number;
}

const HEARTBEAT_MS = 200;
/** A solver proves a gap by its own tolerances, which may be a hair wider than ours. */
const GAP_ROUNDING = 1e-9;

/** The first-stage binaries on which all scenarios agreed in the last round, by name. */
function agreedIn({ consensus, description }: Rounds): Map<string, number> | undefined {
  if (!consensus?.plans.length || !description) return undefined;
  const disputed = new Set(consensus.disputed.flat());
  const all = description.names.map((name, position) => [name, Number(consensus.plans[0][position])] as const);
  return new Map(all.filter((_, position) => !disputed.has(position)));
}

/** The last resort: all scenarios in one problem, first with what they agree on fixed, and then with nothing fixed. */
async function solveTogether(
  extensive: ExtensiveForm,
  rounds: Rounds,
  { gap = DEFAULT_GAP, onProgress }: HedgingOptions,
): Promise<Outcome[]> {
  const { bound, costScale } = rounds;
  const held = agreedIn(rounds);
  if (!held) return [await extensive.solve({})];
  // A bound with some variables fixed says nothing of the whole problem.
  const near = await extensive.solve({
    held,
    conflictSeconds: 0,
    onProgress: (progress) => onProgress?.({ ...progress, ...standing(progress.objective, bound, costScale) }),
  });
  const isFinished = near.status === "optimal" || near.status === "infeasible";
  const kept: Outcome = { ...near, bound: null, status: isFinished ? "unproved" : near.status };
  const isOpen = (standing(near.objective, bound, costScale).gap ?? Infinity) > gap;
  return isOpen && isFinished ? [kept, await extensive.solve({})] : [kept];
}

/** Progressive hedging: the scenarios are solved apart, with growing penalties until they agree on one commitment. */
export async function solveHedging(model: Model, instance: Instance, options: HedgingOptions = {}): Promise<Outcome> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const { scenarios, warnings: instanceWarnings } = bindInstance(model.ir, instance);
  const { timeLimit = Infinity, signal, onProgress, gap = DEFAULT_GAP, conflictSeconds } = options;
  const { standard } = model.ir;
  const stopper = new AbortController();
  const extensive = new ExtensiveForm(
    model,
    instance,
    { gap, conflictSeconds, onProgress, signal: stopper.signal },
    () => timeLimit - seconds(),
  );
  if (
    scenarios.length > 1 &&
    partsOfKind(model.ir, "expected").length + partsOfKind(model.ir, "probability").length > 0
  ) {
    const together = warning(
      "hedging",
      "the model speaks of all scenarios at once, with `expected` or `probability`, so they were solved together",
    );
    const result = await solve(buildProblem(model, instance), { gap, timeLimit, signal, onProgress, conflictSeconds });
    return { ...result, warnings: [together, ...(result.warnings ?? [])] };
  }
  const rounds = new Rounds(model, instance, options, extensive);
  const warnings: Diagnostic[] = [];
  const outcomes: Outcome[] = [];
  let isTogether = false;
  const heartbeat = setInterval(() => {
    const { best, bound, costScale, phase } = rounds;
    if (!isTogether) onProgress?.({ ...standing(best?.cost ?? null, bound, costScale), seconds: seconds(), phase });
    if (seconds() > timeLimit || signal?.aborted) stopper.abort();
  }, HEARTBEAT_MS);
  try {
    await withPool(options, Math.min(availableParallelism(), scenarios.length), stopper.signal, (pool) =>
      rounds.run(pool),
    );
    isTogether = !stopper.signal.aborted && (!rounds.best || (rounds.hasOthers && !rounds.proved));
    if (isTogether) outcomes.push(...(await solveTogether(extensive, rounds, options)));
  } catch (error) {
    // A lost worker or queue is no reason to throw away a commitment that suits every scenario.
    if (error instanceof UcmcError && rounds.best)
      warnings.push({ ...error.diagnostics[0], severity: "warning", labels: [] });
    else if (!(error instanceof Stopped)) throw error;
  } finally {
    clearInterval(heartbeat);
  }

  if (rounds.best) {
    const { solution, costs } = rounds.best;
    outcomes.unshift(
      concluded(model, scenarios, { status: "unproved", solution, costs, bound: null, seconds: 0, standard }),
    );
  }
  const outcome = outcomes.reduce<Outcome>(
    (best, each) => ((each.objective ?? Infinity) <= (best.objective ?? Infinity) ? each : best),
    { ...NO_SCHEDULE, status: "unproved", seconds: 0, standard },
  );
  const bound =
    outcome.status === "infeasible" ? -Infinity : Math.max(rounds.bound, outcomes.at(-1)?.bound ?? -Infinity);
  const reached = standing(outcome.objective, bound, rounds.costScale);
  warnings.push(...(outcome.warnings ?? rounds.warnings));
  if (outcome.objective !== null && refutes(outcome.objective, bound, rounds.costScale))
    warnings.push(voidBoundWarning(outcome.objective, bound));
  const isSettled = ["invalid", "infeasible", "unbounded"].includes(outcome.status);
  const unproved = signal?.aborted
    ? "interrupted"
    : seconds() > timeLimit - HEARTBEAT_MS / 1000
      ? "time-limit"
      : "unproved";
  const status = isSettled ? outcome.status : (reached.gap ?? Infinity) <= gap + GAP_ROUNDING ? "optimal" : unproved;
  return { ...outcome, ...reached, status, seconds: seconds(), warnings, instanceWarnings };
}
