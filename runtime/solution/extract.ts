import { isExtension } from "../../compiler/extensions.js";
import type { IndexType, Statement } from "../../compiler/ir.js";
import { needsPrices, needsResults } from "../../compiler/walk.js";
import { outputAxes } from "../data/instance/axes.js";
import type { Flows } from "../data/network/network.js";
import { outsideHorizon } from "../problem/codegen/fields.js";
import { Fault, type Evaluator } from "../problem/evaluate/evaluator.js";
import { hasStep } from "../problem/evaluate/frame.js";
import { activity, objectiveAt } from "../problem/matrix/lp.js";
import { scaleFor, type Scaling } from "../problem/matrix/scaling.js";
import type { Problem } from "../problem/problem.js";
import type { Tally } from "../problem/tally.js";
import { tableAt, type SolutionSeries, type SolutionTable } from "../support/json/solution-table.js";
import { cleaned } from "../support/numbers.js";
import { addOtherInjections } from "./other-injections.js";
import { Solution } from "./solution.js";

/** Writes numbers into a solution's table, each under the names and at the step of the member that is being emitted. */
export function memberWriter(
  root: SolutionTable,
  name: string,
  types: IndexType[],
  evaluator: Evaluator,
  empty: number | null = null,
): (value: number) => void {
  const { data, key, offset, last } = evaluator;
  const { stepAxis, nameAxes } = outputAxes(types);
  let series: SolutionSeries = [];
  const current = nameAxes.map(() => NaN);
  return (value) => {
    if (stepAxis >= 0 && !evaluator.covers(key[stepAxis])) return;
    if (series.length === 0 || nameAxes.some((axis, position) => key[axis] !== current[position])) {
      nameAxes.forEach((axis, position) => (current[position] = key[axis]));
      const path = [name, ...nameAxes.map((axis) => data.label(types[axis], key[axis]))];
      const table = tableAt(root, path.slice(0, -1));
      const member = path[path.length - 1];
      if (stepAxis < 0) return void table.set(member, value);
      series = (table.get(member) as SolutionSeries | undefined) ?? new Array<number | null>(last - offset).fill(empty);
      table.set(member, series);
    }
    series[key[stepAxis] - offset - 1] = value;
  };
}

/** Gives what takes each value of an output, in place of any that the table had for it. */
function outputWriter(root: SolutionTable, statement: Statement, evaluator: Evaluator): (value: number) => void {
  const { data, key } = evaluator;
  const { name, indexTypes } = statement;
  const isResult = needsResults(statement);
  const { stepAxis, nameAxes } = outputAxes(indexTypes);
  // A solution shows an extension's keys only where the instance has such things.
  if (isExtension(statement)) root.delete(name);
  else if (nameAxes.length > 0) root.set(name, new Map());
  const write = memberWriter(root, name, indexTypes, evaluator);
  return (value) => {
    // A ratio of results may be 0 / 0, which must not cost the run its schedule.
    if (isResult && !Number.isFinite(value)) return;
    if (Number.isNaN(value)) throw new Fault("the value is not a number");
    if (key[stepAxis] < 1 || key[stepAxis] > data.steps) throw new Fault(outsideHorizon(key[stepAxis], data));
    write(value);
  };
}

export function tallyOutput(root: SolutionTable, tally: Tally, statement: Statement): void {
  const write = outputWriter(root, statement, tally.evaluator);
  tally.run(statement, () => write(tally.value()));
}

/** Lets an evaluator work out its expressions at a point. */
function measureAt(evaluator: Evaluator, scaling: Scaling, x: Float64Array): void {
  const { terms } = evaluator;
  let flows: Flows | undefined;
  evaluator.measure = (): number => {
    if (evaluator.frame) evaluator.expandOutsideFlows();
    let sum = terms.constant + activity(terms, x, terms.count) + (terms.outside?.past ?? 0);
    for (const flow of terms.flows) sum += (flows ??= evaluator.flowsAt(x)).value(flow);
    // Data has no noise, however small it is.
    if (terms.count + terms.flows.length === 0) return cleaned(sum, scaleFor(Math.log2(Math.abs(sum))));
    return cleaned(
      sum,
      terms.count > 0
        ? scaling.ofExpression(terms, terms.count)
        : scaleFor(Math.log2(Math.abs(terms.flows[0].coefficient))),
    );
  };
}

function outputsOf(evaluator: Evaluator): SolutionTable {
  const { terms } = evaluator;
  const root: SolutionTable = new Map();
  for (const statement of evaluator.ir.statements) {
    if (statement.kind !== "output" || needsPrices(statement)) continue;
    const write = outputWriter(root, statement, evaluator);
    evaluator.run(statement, () => {
      // A window cannot know a total that later steps add to.
      const isOpen = terms.outside && terms.outside.least < terms.outside.most && !hasStep(statement.indexTypes);
      if (!isOpen) write(evaluator.measure());
    });
  }
  return root;
}

/** The model's `output` statements at a point. */
export function extractSolution(problem: Problem, x: Float64Array): Solution {
  const { evaluators, scaling } = problem;
  for (const evaluator of evaluators) measureAt(evaluator, scaling, x);
  const tables = evaluators.map(outputsOf);
  addOtherInjections(tables, problem, x);
  return new Solution(new Map(evaluators.map(({ data }, scenario) => [data.name, tables[scenario]])));
}

/** The cost term of what a program has changed in a problem. */
export const UNNAMED_COST = "changes by the program";

/** The expected value of each `cost` that has any term. */
export function costsAt({ evaluators, lp, scaling }: Problem, x: Float64Array): Record<string, number> {
  const totals = new Map<string, number>();
  let unnamed = objectiveAt(lp, x);
  for (const { costs, data } of evaluators) {
    for (const { name, parts, steps } of costs.filter((cost) => cost.steps.length > 0)) {
      let sum = 0;
      for (let part = 0; part < steps.length; part++) sum += data.probability * parts.valueAt(part, x);
      unnamed -= sum;
      totals.set(name, (totals.get(name) ?? 0) + sum);
    }
  }
  if (Math.abs(unnamed) > 1e-6 * scaling.cost + 1e-9 * Math.abs(objectiveAt(lp, x))) totals.set(UNNAMED_COST, unnamed);
  return Object.fromEntries([...totals].map(([name, total]) => [name, cleaned(total, scaling.cost)]));
}
