import type { StatementOf } from "../../compiler/ir.js";
import { outputAxes } from "../data/instance/axes.js";
import type { Flows } from "../data/network/network.js";
import { outsideHorizon } from "../problem/codegen/fields.js";
import { Fault, type Evaluator } from "../problem/evaluate/evaluator.js";
import { activity, objectiveAt } from "../problem/matrix/lp.js";
import { scaleFor, type Scaling } from "../problem/matrix/scaling.js";
import type { Problem } from "../problem/problem.js";
import { tableAt, type SolutionSeries, type SolutionTable } from "../support/json/solution-table.js";
import { cleaned, Solution } from "./solution.js";

function addOutput(
  root: SolutionTable,
  evaluator: Evaluator,
  statement: StatementOf<"output">,
  value: () => number,
): void {
  const { data, key } = evaluator;
  const { name, indexTypes } = statement;
  const { stepAxis, nameAxes } = outputAxes(indexTypes);
  if (nameAxes.length > 0) root.set(name, new Map());
  let series: SolutionSeries = [];
  const current = nameAxes.map(() => NaN);
  evaluator.run(statement, () => {
    if (series.length === 0 || nameAxes.some((axis, position) => key[axis] !== current[position])) {
      nameAxes.forEach((axis, position) => (current[position] = key[axis]));
      const path = [name, ...nameAxes.map((axis) => data.label(indexTypes[axis], key[axis]))];
      const [table, last] = [tableAt(root, path.slice(0, -1)), path[path.length - 1]];
      if (stepAxis < 0) return void table.set(last, value());
      series = (table.get(last) as SolutionSeries | undefined) ?? new Array<null>(data.steps).fill(null);
      table.set(last, series);
    }
    if (key[stepAxis] < 1 || key[stepAxis] > data.steps) throw new Fault(outsideHorizon(key[stepAxis], data));
    series[key[stepAxis] - 1] = value();
  });
}

function outputsOf(evaluator: Evaluator, scaling: Scaling, x: Float64Array): SolutionTable {
  const { terms } = evaluator;
  const root: SolutionTable = new Map();
  let flows: Flows | undefined;
  const value = (): number => {
    let sum = terms.constant + activity(terms, x, terms.count);
    for (const flow of terms.flows) sum += (flows ??= evaluator.flowsAt(x)).value(flow);
    if (Number.isNaN(sum)) throw new Fault("the value is not a number");
    // Data has no noise, however small it is.
    if (terms.count + terms.flows.length === 0) return cleaned(sum, scaleFor(Math.log2(Math.abs(sum))));
    return cleaned(
      sum,
      terms.count > 0
        ? scaling.ofExpression(terms, terms.count)
        : scaleFor(Math.log2(Math.abs(terms.flows[0].coefficient))),
    );
  };
  for (const statement of evaluator.ir.statements)
    if (statement.kind === "output") addOutput(root, evaluator, statement, value);
  return root;
}

/** The model's `output` statements at a point. */
export function extractSolution({ evaluators, scaling }: Problem, x: Float64Array): Solution {
  return new Solution(new Map(evaluators.map((evaluator) => [evaluator.data.name, outputsOf(evaluator, scaling, x)])));
}

/** The expected value of each `cost` that has any term, up to a step if one is given. */
export function costsAt(
  { evaluators, lp, scaling }: Problem,
  x: Float64Array,
  lastStep = Infinity,
): Record<string, number> {
  const totals = new Map<string, number>();
  let unnamed = objectiveAt(lp, x);
  for (const { costs, data } of evaluators) {
    for (const { name, parts, steps } of costs.filter((cost) => cost.steps.length > 0)) {
      let kept = 0;
      for (let part = 0; part < steps.length; part++) {
        const amount = data.probability * parts.valueAt(part, x);
        unnamed -= amount;
        if (steps.items[part] <= lastStep) kept += amount;
      }
      totals.set(name, (totals.get(name) ?? 0) + kept);
    }
  }
  if (Math.abs(unnamed) > 1e-6 * scaling.cost + 1e-9 * Math.abs(objectiveAt(lp, x)))
    totals.set("changes by the program", unnamed);
  return Object.fromEntries([...totals].map(([name, total]) => [name, cleaned(total, scaling.cost)]));
}
