import type { Diagnostic } from "../../compiler/index.js";
import { bindInstance } from "../build/bind-instance.js";
import type { Instance } from "../instance/instance.js";
import { compileModel, type Model } from "../model.js";
import type { Solution } from "../solution/solution.js";
import { validateSchedule, type Validation } from "./validate.js";

/** Checks a schedule against every limit of the data format, and works out its cost. */
export function validate(
  instance: Instance,
  solution: Solution,
  model: Model = compileModel(),
): Validation & { warnings: Diagnostic[] } {
  const { evaluators, warnings } = bindInstance(model.ir, instance);
  return {
    ...validateSchedule(
      model.ir,
      evaluators.map(({ data }) => data),
      solution,
    ),
    warnings,
  };
}
