import type { Diagnostic } from "../../compiler/index.js";
import type { Instance } from "../data/instance/instance.js";
import { compileModel, type Model } from "../model/model.js";
import { bindInstance } from "../problem/evaluate/bind-instance.js";
import { OTHER_INJECTION } from "../solution/other-injections.js";
import { Solution } from "../solution/solution.js";
import type { Violation } from "../solution/validate/audit.js";
import { validateSchedule, type Validation } from "../solution/validate/validate.js";
import type { SolutionValue } from "../support/json/solution-table.js";

export interface ValidationReport extends Omit<Validation, "objective"> {
  /** Null for a schedule that a custom model cannot have. */
  objective: number | null;
  /** For a custom model: what the standard validator finds, which does not make the schedule invalid. */
  departures: Violation[];
  /** What was repaired or ignored in the instance. */
  warnings: Diagnostic[];
}

/** What a user's devices put in follows from the model, whatever the file says of it. */
function withInjectionsOf(found: Solution, { scenarios }: Solution): Solution {
  const injectionsIn = (name: string): SolutionValue => found.scenarios.get(name)?.get(OTHER_INJECTION) ?? new Map();
  return new Solution(
    new Map([...scenarios].map(([name, table]) => [name, new Map(table).set(OTHER_INJECTION, injectionsIn(name))])),
  );
}

/**
 * Checks a schedule against every limit of the data format, and works out its cost. With a custom model, which may
 * depart from those limits on purpose, it is checked against the model's own rows.
 */
export async function validate(
  instance: Instance,
  solution: Solution,
  model: Model = compileModel(),
): Promise<ValidationReport> {
  const { scenarios, warnings } = bindInstance(model.ir, instance);
  if (model.ir.standard) return { ...validateSchedule(model.ir, scenarios, solution), departures: [], warnings };
  const { checkOwnRows } = await import("./own-rows.js");
  const { found, ...own } = await checkOwnRows(model, instance, solution);
  const standard = validateSchedule(model.ir, scenarios, found ? withInjectionsOf(found, solution) : solution);
  const gaps = standard.violations.filter(({ kind }) => kind === "shape");
  // Without this, an empty file would meet any model.
  const needed = gaps.filter(({ message }) =>
    model.ir.statements.some(({ kind, name }) => kind === "output" && message.includes(`"${name}"`)),
  );
  const verdict = needed.length > 0 ? { valid: false, objective: null, costs: {}, violations: needed } : own;
  return { ...verdict, departures: standard.violations.filter((violation) => !needed.includes(violation)), warnings };
}
