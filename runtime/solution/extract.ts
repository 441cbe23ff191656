import type { IndexType, StatementOf } from "../../compiler/ir.js";
import { Fault, type Evaluator } from "../build/evaluator.js";
import { outsideHorizon } from "../codegen/fields.js";
import type { Flows } from "../network/network.js";
import { activity, objectiveAt } from "../problem/lp.js";
import type { Problem } from "../problem/problem.js";
import { cleaned, Solution, tableAt, type SolutionSeries, type SolutionTable } from "./solution.js";

/** Which index of an output runs along its series (or -1), and which others name it. */
export function outputAxes(types: IndexType[]): { stepAxis: number; nameAxes: number[] } {
  const stepAxis = types.findLastIndex(({ kind }) => kind === "time");
  return { stepAxis, nameAxes: [...types.keys()].filter((axis) => axis !== stepAxis) };
}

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

function outputsOf(evaluator: Evaluator, x: Float64Array): SolutionTable {
  const { terms } = evaluator;
  const root: SolutionTable = new Map();
  let flows: Flows | undefined;
  const value = (): number => {
    let sum = terms.constant + activity(terms, x, terms.count);
    for (const flow of terms.flows) sum += (flows ??= evaluator.flowsAt(x)).value(flow);
    if (Number.isNaN(sum)) throw new Fault("the value is not a number");
    return cleaned(sum);
  };
  for (const statement of evaluator.ir.statements)
    if (statement.kind === "output") addOutput(root, evaluator, statement, value);
  return root;
}

/** The model's `output` statements at a point. */
export function extractSolution({ evaluators }: Problem, x: Float64Array): Solution {
  return new Solution(new Map(evaluators.map((evaluator) => [evaluator.data.name, outputsOf(evaluator, x)])));
}

/** The expected value of each `cost` that has any term. */
export function costsAt({ evaluators, lp }: Problem, x: Float64Array): Record<string, number> {
  const totals = new Map<string, number>();
  for (const { costs, data } of evaluators) {
    for (const { name, parts } of costs.filter((cost) => cost.parts.end.length > 0)) {
      const constant = parts.constants.view().reduce((sum, value) => sum + value, 0);
      const amount = constant + activity({ columns: parts.columns.view(), coefficients: parts.coefficients.view() }, x);
      totals.set(name, (totals.get(name) ?? 0) + data.probability * amount);
    }
  }
  const objective = objectiveAt(lp, x);
  const unnamed = [...totals.values()].reduce((rest, total) => rest - total, objective);
  if (Math.abs(unnamed) > 1e-6 + 1e-10 * Math.abs(objective)) totals.set("changes by the program", unnamed);
  return Object.fromEntries([...totals].map(([name, total]) => [name, cleaned(total)]));
}
