import type { Origin } from "../../compiler/ir.js";
import type { Instance } from "../data/instance/instance.js";
import type { Model } from "../model/model.js";
import type { Block } from "../problem/matrix/blocks.js";
import { labelsOf, withIndex } from "../problem/names.js";
import { buildProblem, type Problem } from "../problem/problem.js";
import { eachOutputValue } from "../solution/match.js";
import type { Solution } from "../solution/solution.js";
import { TOLERANCE, type Violation } from "../solution/validate/audit.js";
import type { Validation } from "../solution/validate/validate.js";
import { solve } from "./solve.js";

/** Adds a row that holds each output at the solution's value. Gives what the solution lacks. */
function holdOutputs(problem: Problem, solution: Solution, tolerance: number): Violation[] {
  const matrix = problem.edit();
  const missing = new Map<string, Violation>();
  const origins = new Map<Origin, Origin>();
  eachOutputValue(problem, solution, (evaluator, statement, value) => {
    const { terms, data } = evaluator;
    const { indexTypes } = statement;
    const [scenario, keys] = [problem.evaluators.indexOf(evaluator), evaluator.key.slice(0, indexTypes.length)];
    const name = JSON.stringify(statement.name);
    // An infinite limit that is passed on to the solution says nothing of the schedule.
    if (!Number.isFinite(terms.constant)) return;
    if (value === undefined) {
      const message = `the solution has no number for ${withIndex(name, labelsOf(indexTypes, keys, [data]))}`;
      if (!missing.has(name)) missing.set(name, { kind: "shape", scenario: data.name, message });
      return;
    }
    // Flows and costs follow from the rest, and are worked out again.
    if (terms.flows.length > 0 || statement.name.endsWith("($)")) return;
    const first = matrix.addRow(
      value - terms.constant - tolerance,
      value - terms.constant + tolerance,
      terms.columns,
      terms.coefficients,
      terms.count,
    );
    const origin = origins.get(statement) ?? { ...statement, name };
    origins.set(statement, origin);
    matrix.rowBlocks.push({ origin, indexTypes, scenario, shared: false, first, count: 1, keys } satisfies Block);
  });
  return [...missing.values()];
}

/** Checks a schedule against a custom model's own rows: some point of the model must have the solution's outputs. */
export async function checkOwnRows(
  model: Model,
  instance: Instance,
  solution: Solution,
): Promise<Omit<Validation, "objective"> & { objective: number | null }> {
  const [scenario] = instance.scenarioNames;
  let violations: Violation[] = [];
  // The wider tolerance would shave the cost, so it is only the second try.
  for (const tolerance of [1e-8, TOLERANCE]) {
    const problem = buildProblem(model, instance);
    violations = holdOutputs(problem, solution, tolerance);
    if (violations.length > 0) break;
    const { status, objective, costs, conflict } = await solve(problem, {
      gap: 0,
      method: "plain",
      conflictSeconds: tolerance === TOLERANCE ? undefined : 0,
    });
    if (status === "optimal") return { valid: true, objective, costs, violations };
    violations = (conflict?.items ?? []).map(({ name, text, source }) => ({
      kind: "conflict",
      scenario,
      name,
      message: `${name}: ${text} (${source})`,
    }));
    if (violations.length === 0)
      violations.push({ kind: "conflict", scenario, message: `with this schedule the model is ${status}` });
  }
  return { valid: false, objective: null, costs: {}, violations };
}
