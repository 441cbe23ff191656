import type { IndexType, StatementOf, VariableDefinition } from "../../../compiler/ir.js";
import { roundDown, roundUp } from "../../data/instance/data.js";
import { indexTypesOf, memberText, whyAbsent } from "../codegen/definitions.js";
import { Fault, type Evaluator } from "../evaluate/evaluator.js";
import { Integers } from "../matrix/lp.js";
import type { Matrix } from "./builder.js";
import type { Stages } from "./stages.js";

/** Whether the member that is being emitted belongs to a step of another window. */
function isOutside(evaluator: Evaluator, types: IndexType[]): boolean {
  const step = evaluator.frame ? evaluator.stepIn(types) : 0;
  return step > 0 && !evaluator.covers(step);
}

/** Gives a variable its columns in each scenario. First-stage ones are shared, within the bounds of all. */
export function addVariable(
  matrix: Matrix,
  evaluators: Evaluator[],
  stages: Stages[],
  definition: VariableDefinition,
): void {
  const { id, domain } = definition;
  const indexTypes = indexTypesOf(definition);
  const arity = indexTypes.length;
  const isInteger = domain !== "continuous";
  const [least, most] = domain === "binary" ? [0, 1] : [-Infinity, Infinity];
  evaluators.forEach((evaluator, scenario) => {
    const { key } = evaluator;
    const isFirstStage = stages[scenario].testFor(definition);
    const keys = new Integers();
    const columns = new Integers();
    // A block is of one stage.
    for (const firstStage of isFirstStage ? [true, false] : [definition.firstStage]) {
      const first = matrix.columns;
      const earlier = firstStage ? evaluators.slice(0, scenario).map((other) => other.variable(id)) : [];
      const ownKeys = earlier.length > 0 || isFirstStage ? new Integers() : keys;
      evaluator.run(definition, (from, to) => {
        if (isOutside(evaluator, indexTypes) || (isFirstStage && isFirstStage() !== firstStage)) return;
        let lower = Math.max(least, isInteger ? roundUp(from) : from);
        let upper = Math.min(most, isInteger ? roundDown(to) : to);
        let column = -1;
        for (let other = 0; other < earlier.length && column < 0; other++)
          column = earlier[other].find(...key.subarray(0, arity));
        if (column >= 0 && !matrix.firstStage.items[column])
          throw new Fault("this is of the first stage here, but not in an earlier scenario");
        if (column >= 0) {
          lower = matrix.lower.items[column] = Math.max(lower, matrix.lower.items[column]);
          upper = matrix.upper.items[column] = Math.min(upper, matrix.upper.items[column]);
        }
        if (!(lower <= upper && lower < Infinity && upper > -Infinity))
          throw new Fault(`no value lies between the bounds ${lower} and ${upper}`);
        for (let axis = 0; axis < arity; axis++) keys.push(key[axis]);
        for (let axis = 0; column < 0 && ownKeys !== keys && axis < arity; axis++) ownKeys.push(key[axis]);
        columns.push(column >= 0 ? column : matrix.addColumn(lower, upper, isInteger, firstStage));
      });
      const count = matrix.columns - first;
      if (count > 0)
        matrix.columnBlocks.push({
          origin: definition,
          indexTypes,
          scenario,
          shared: firstStage,
          first,
          count,
          keys: ownKeys.view(),
        });
    }
    const table = evaluator.variable(id);
    table.shape(keys.items, arity, columns.length);
    for (let position = 0; position < columns.length; position++)
      table.put(keys.items, position, columns.items[position]);
  });
}

/** Why a column cannot be fixed at `value`, if it cannot. Otherwise fixes it. */
export function fixColumn({ lower, upper, integer }: Matrix, column: number, value: number): string | undefined {
  if (!Number.isFinite(value) || (integer.items[column] && !Number.isInteger(value))) {
    return `cannot be fixed at ${value}, as it is a ${integer.items[column] ? "whole" : "finite"} number`;
  }
  const [from, to] = [lower.items[column], upper.items[column]];
  const rounding = 1e-9 * Math.min(1, Math.max(Math.abs(from), Math.abs(to)) || 1e-6) + 1e-14 * Math.abs(value);
  if (value < from - rounding || value > to + rounding) {
    return `cannot be fixed at ${value}, as it ${from === to ? `is already held at ${from}` : `lies between ${from} and ${to}`}`;
  }
  lower.items[column] = upper.items[column] = value;
  return undefined;
}

export function applyFix(matrix: Matrix, evaluator: Evaluator, statement: StatementOf<"fix">): void {
  const { data, ir } = evaluator;
  const key = evaluator.key.subarray(0, statement.indices.length);
  const definition = ir.definitions.find(({ id }) => id === statement.id) as VariableDefinition;
  evaluator.run(statement, (value) => {
    const isLater = statement.indexTypes.some(({ kind }, axis) => kind === "time" && key[axis] > data.steps);
    if (isOutside(evaluator, statement.indexTypes) || (isLater && evaluator.frame?.isOpenEnded)) return;
    const column = evaluator.variable(statement.id).find(...key);
    if (column < 0) throw new Fault(whyAbsent(definition, key, data));
    const problem = fixColumn(matrix, column, value);
    if (problem) throw new Fault(`${memberText(statement.name, statement.indexTypes, key, data)} ${problem}`);
    matrix.fixedBy.set(column, statement);
  });
}
