import type { Diagnostic } from "../../../compiler/index.js";
import type { Instance } from "../../data/instance/instance.js";
import { scenarioText } from "../../data/transform/rewrite.js";
import { concluded, NO_SCHEDULE } from "../../methods/conclude.js";
import type { Conflict } from "../../methods/conflict/conflict.js";
import type { Outcome, Result, Status } from "../../methods/result.js";
import type { Model } from "../../model/model.js";
import { bindInstance } from "../../problem/evaluate/bind-instance.js";
import { distinctFindings, refusal, warning } from "../../support/errors.js";
import { counted } from "../../support/numbers.js";
import { withinSeconds } from "../../support/time-box.js";
import { Checkpoint, identityOf } from "./checkpoint.js";
import { recoverPieces } from "./early-checkpoint.js";
import { RollingRun, type Piece } from "./rolling-run.js";
import type { StageOptions } from "./stage.js";

export interface RollingOptions extends Omit<StageOptions, "softLimit" | "relax" | "start" | "fixCommitment"> {
  /** The hours that each problem covers. */
  window: number;
  /** The hours of each that are kept. All of them by default. */
  advance?: number;
  /** A file in which finished windows are kept, so that a run that is started again goes on from there. */
  checkpoint?: string;
}

function inSteps(name: string, hours: number, { stepMinutes }: Instance): number {
  const steps = (hours * 60) / stepMinutes;
  if (Math.round(steps) >= 1 && Math.abs(steps - Math.round(steps)) < 1e-3) return Math.round(steps);
  if (hours === 0) throw refusal("bad-option", `the ${name} must be above 0`);
  throw refusal("bad-option", `the ${name} of ${hours} h is not a whole number of ${stepMinutes}-minute steps`);
}

/** Takes over the windows of an earlier run, and says so. */
async function resume(run: RollingRun, checkpoint: Checkpoint<Piece>, options: StageOptions): Promise<Diagnostic[]> {
  const early: Piece[] = [];
  const provenance = checkpoint.read((piece) => (piece.columns ? run.take(piece) : void early.push(piece)));
  const recovered = provenance === "unknown inputs" ? await recoverPieces(run, early, options) : [];
  const isStale = provenance === "other inputs" || !recovered;
  if (isStale) run.forget();
  if ((options.timeLimit ?? Infinity) === Infinity) run.undoCutShort();
  if (provenance !== "same inputs") checkpoint.rewrite(recovered ?? []);
  if (isStale)
    return [warning("checkpoint", "the checkpoint was for other inputs or settings, so the run started afresh")];
  return run.done > 0 ? [warning("checkpoint", `steps 1 to ${run.done} were taken from the checkpoint`)] : [];
}

/** Solves a long horizon a window at a time. The schedule is valid for the whole, but nothing is proved of its cost. */
export async function solveRolling(model: Model, instance: Instance, options: RollingOptions): Promise<Outcome> {
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const { timeLimit = Infinity, onProgress, gap, prices } = options;
  const { scenarios: data, warnings: instanceWarnings } = bindInstance(model.ir, instance);
  const window = inSteps("window", options.window, instance);
  const advance = inSteps("advance", options.advance ?? options.window, instance);
  if (advance > window) throw refusal("bad-option", "the advance cannot be longer than the window");
  if (options.deterministic && timeLimit < Infinity)
    throw refusal(
      "bad-option",
      "a rolling run shares out its time limit by the clock, so it cannot be deterministic with one",
    );
  const warnings: Diagnostic[] = [];
  let ofSolves: Diagnostic[] = [];
  const unfinished = (status: Status, conflict?: Conflict): Outcome => {
    const { standard } = model.ir;
    return {
      ...NO_SCHEDULE,
      status,
      conflict,
      seconds: seconds(),
      standard,
      warnings: [...warnings, ...ofSolves],
      instanceWarnings,
    };
  };
  const run = withinSeconds(timeLimit, () => new RollingRun(model, instance, window, advance));
  if (!run) return unfinished("time-limit");
  const settings = JSON.stringify([identityOf(model), window, advance, gap, prices]);
  const checkpoint =
    options.checkpoint === undefined
      ? undefined
      : new Checkpoint<Piece>(options.checkpoint, [settings, ...instance.scenarios.map(scenarioText)]);
  if (checkpoint) warnings.push(...(await resume(run, checkpoint, options)));
  let whole: Result | undefined;
  while (run.done < instance.steps) {
    const { done } = run;
    const left = Math.max(0, timeLimit - seconds());
    const { result, piece } = await run.next({
      ...options,
      timeLimit: left,
      softLimit: (left * advance) / (instance.steps - done),
      onProgress: (progress) =>
        onProgress?.({ ...progress, seconds: seconds(), phase: `window from step ${done + 1} of ${instance.steps}` }),
    });
    ofSolves = distinctFindings([...ofSolves, ...(result?.warnings ?? [])]);
    if (!piece) {
      if (checkpoint && done > 0 && result?.status !== "infeasible")
        warnings.push(warning("checkpoint", `steps 1 to ${done} are saved; the same command goes on from there`));
      return unfinished(result?.status ?? "time-limit", result?.conflict);
    }
    checkpoint?.add(piece);
    if (piece.end - piece.offset === instance.steps) whole = result;
  }
  if (run.cutShort > 0 && !whole) {
    const message = `the time limit stopped ${counted(run.cutShort, "window")} before the gap was proved, so the cost may be far too high`;
    warnings.push(warning("cut-short", message));
  }
  return concluded(model, data, {
    ...run.joined(prices !== undefined),
    status: whole?.status ?? "unproved",
    bound: whole?.bound ?? null,
    seconds: seconds(),
    warnings: [...warnings, ...ofSolves],
    instanceWarnings,
  });
}
