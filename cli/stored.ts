import type { Instance } from "../runtime/data/instance/instance.js";
import { validate } from "../runtime/methods/validate.js";
import type { Model } from "../runtime/model/model.js";
import { readSolution } from "../runtime/solution/read.js";
import type { Solution } from "../runtime/solution/solution.js";
import type { Validation } from "../runtime/solution/validate/validate.js";
import { refusal, shortPath, warning } from "../runtime/support/errors.js";
import type { Baseline } from "../runtime/views/report/report.js";
import type { Reported } from "../runtime/views/report/trust.js";
import { isModelFile, loadInstance, loadModel, type ModelFlags } from "./inputs.js";
import { noteDiagnostics } from "./terminal.js";

export interface BaselineFlags {
  baseline?: string;
  baselineInput?: string[];
  baselineSet?: string[];
}

/** A solution file with the validator's verdict on it, as a report takes it. */
export async function storedOutcome(
  path: string,
  instance: Instance,
  model: Model,
): Promise<Reported & { solution: Solution; validation: Validation }> {
  const solution = readSolution(path, instance);
  const { valid, objective, costs, violations, departures, warnings } = await validate(instance, solution, model);
  const validation = { valid, objective: objective ?? NaN, costs, violations: valid ? departures : violations };
  return {
    status: valid ? "valid" : "invalid",
    objective,
    costs,
    solution,
    validation,
    standard: model.ir.standard,
    instanceWarnings: warnings,
  };
}

/** The baseline's costs are worked out on its own model and data, which are the run's unless the flags name others. */
export async function loadBaseline(
  inputs: string[],
  flags: ModelFlags & BaselineFlags,
  run: { model: Model; instance: Instance },
): Promise<Baseline | undefined> {
  const { baseline, baselineInput = [], baselineSet } = flags;
  if (baseline === undefined) {
    if (baselineInput.length > 0 || baselineSet)
      throw refusal("bad-option", "--baseline-input and --baseline-set need --baseline");
    return undefined;
  }
  // Inputs that are named are all of the baseline's: without a .ucm file among them, its model is Default.
  const model =
    baselineInput.length > 0
      ? loadModel(baselineInput, { set: baselineSet })
      : baselineSet
        ? loadModel(inputs, { ...flags, set: [...(flags.set ?? []), ...baselineSet] })
        : run.model;
  const isOwnData = !baselineInput.every(isModelFile);
  const instance = isOwnData ? await loadInstance(baselineInput, model, {}) : run.instance;
  const outcome = await storedOutcome(baseline, instance, model);
  if (outcome.status === "invalid") {
    const message = `${shortPath(baseline)} is no valid schedule of the model and data that it is compared under`;
    noteDiagnostics([warning("baseline", message, "name those that it was solved on with --baseline-input")]);
  }
  return { outcome, instance, model };
}
