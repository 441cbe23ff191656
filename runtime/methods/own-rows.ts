import type { Origin } from "../../compiler/ir.js";
import type { Instance } from "../data/instance/instance.js";
import type { Flows } from "../data/network/network.js";
import type { Model } from "../model/model.js";
import type { Evaluator } from "../problem/evaluate/evaluator.js";
import type { Block } from "../problem/matrix/blocks.js";
import { activity } from "../problem/matrix/lp.js";
import { labelsOf, withIndex } from "../problem/names.js";
import { buildProblem, type Problem } from "../problem/problem.js";
import { eachOutputValue } from "../solution/match.js";
import type { Solution } from "../solution/solution.js";
import { agrees, amount, TOLERANCE, type Violation } from "../solution/validate/audit.js";
import type { Validation } from "../solution/validate/validate.js";
import { refusal } from "../support/errors.js";
import type { Result } from "./result.js";
import { solve } from "./solve.js";

/** A stated cost has the rounding of many numbers, so its tolerance grows by this share of itself. */
const COST_ROUNDING = 0.01;
/** A flow is a sum of injections, each of which is held only to the tolerance. */
const FLOW_TOLERANCES = 10;

/** Adds a row that holds each output at the solution's value. Gives what the solution lacks. */
export function holdOutputs(problem: Problem, solution: Solution, tolerance: number): Violation[] {
  const matrix = problem.edit({ keepsScaling: true });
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
    // As rows these would be dense, so they are compared afterwards.
    if (terms.flows.length > 0) return;
    if (terms.outside && terms.outside.least < terms.outside.most) return;
    const known = terms.constant + (terms.outside?.past ?? 0);
    const size = problem.scaling.ofExpression(terms, terms.count);
    const room = tolerance * (statement.name.endsWith("($)") ? size + COST_ROUNDING * Math.abs(value) : size);
    const first = matrix.addRow(
      value - known - room,
      value - known + room,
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

function misstatedFlows(problem: Problem, solution: Solution, x: Float64Array): Violation[] {
  const violations: Violation[] = [];
  const flowsIn = new Map<Evaluator, Flows>();
  eachOutputValue(problem, solution, (evaluator, { name, indexTypes }, value) => {
    const { terms, data, key } = evaluator;
    if (terms.flows.length === 0 || value === undefined) return;
    const flows = flowsIn.get(evaluator) ?? evaluator.flowsAt(x);
    flowsIn.set(evaluator, flows);
    const actual = terms.flows.reduce(
      (sum, flow) => sum + flows.value(flow),
      terms.constant + activity(terms, x, terms.count),
    );

    if (agrees(value, actual, FLOW_TOLERANCES * Math.abs(terms.flows[0].coefficient))) return;
    const message = `${withIndex(JSON.stringify(name), labelsOf(indexTypes, key, [data]))} is given as ${amount(value)}, but is ${amount(actual)}`;
    violations.push({ kind: "stated-flow", scenario: data.name, message });
  });
  return violations;
}

/** Checks a schedule against a custom model's own rows: some point of the model must have the solution's outputs. */
export async function checkOwnRows(
  model: Model,
  instance: Instance,
  solution: Solution,
): Promise<Omit<Validation, "objective"> & { objective: number | null; found?: Solution }> {
  const [scenario] = instance.scenarioNames;
  let violations: Violation[] = [];
  // The wider tolerance would shave the cost, so it is only the second try.
  for (const tolerance of [1e-8, TOLERANCE]) {
    const problem = buildProblem(model, instance);
    violations = holdOutputs(problem, solution, tolerance);
    if (violations.length > 0) break;
    const {
      status,
      objective,
      costs,
      conflict,
      x,
      solution: found,
    } = await solve(problem, {
      gap: 0,
      method: "plain",
      conflictSeconds: tolerance === TOLERANCE ? undefined : 0,
    });
    if (status === "optimal" && x) {
      violations = misstatedFlows(problem, solution, x);
      return { valid: violations.length === 0, objective, costs, violations, found };
    }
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

/** The cheapest point of a problem that has a solution's outputs, as if it had just been solved. */
export async function restoredResult(problem: Problem, solution: Solution, signal?: AbortSignal): Promise<Result> {
  for (const tolerance of [1e-8, TOLERANCE]) {
    const held = buildProblem(problem.model, problem.instance);
    const [missing] = holdOutputs(held, solution, tolerance);
    if (missing) throw refusal("bad-solution", missing.message, "it may be for another model or instance");
    const result = await solve(held, { gap: 0, method: "plain", conflictSeconds: 0, signal });
    if (result.x) return { ...result, problem, lazyRows: [] };
  }
  throw refusal("bad-solution", "the solution is no schedule of this model", "`ucmc validate` shows why");
}
