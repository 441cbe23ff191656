import type { StatementOf } from "../../compiler/ir.js";
import { needsResults } from "../../compiler/walk.js";
import { outputAxes } from "../data/instance/axes.js";
import type { Evaluator } from "../problem/evaluate/evaluator.js";
import type { Problem } from "../problem/problem.js";
import { looseGet, type SolutionValue } from "../support/json/solution-table.js";
import type { Solution } from "./solution.js";

/**
 * Calls `visit` for each number of `solution` that an `output` of the model stands for, with the output's expression in
 * the evaluator's `terms`. This is how a solution file is read back into columns, for any model.
 */
export function eachOutputValue(
  { evaluators, ir }: Problem,
  solution: Solution,
  visit: (evaluator: Evaluator, statement: StatementOf<"output">, value: number | undefined) => void,
): void {
  for (const evaluator of evaluators) {
    const { data, key, offset, last } = evaluator;
    for (const statement of ir.statements) {
      if (statement.kind !== "output" || needsResults(statement)) continue;
      const { stepAxis, nameAxes } = outputAxes(statement.indexTypes);
      const table = looseGet(solution.scenarios.get(data.name), statement.name);
      if (table === undefined) continue;
      evaluator.run(statement, () => {
        const entry = nameAxes.reduce<SolutionValue | undefined>(
          (inner, axis) => looseGet(inner, data.label(statement.indexTypes[axis], key[axis])),
          table,
        );
        const value =
          Array.isArray(entry) && entry.length === last - offset ? entry[key[stepAxis] - offset - 1] : entry;
        evaluator.finishTerms();
        visit(evaluator, statement, typeof value === "number" && Number.isFinite(value) ? value : undefined);
      });
    }
  }
}
