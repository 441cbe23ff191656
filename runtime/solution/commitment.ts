import { isFromLibrary, type Statement } from "../../compiler/ir.js";
import { memberText } from "../problem/codegen/definitions.js";
import { blockOf } from "../problem/matrix/blocks.js";
import type { Lp } from "../problem/matrix/lp.js";
import { variableOf } from "../problem/participants.js";
import type { Problem } from "../problem/problem.js";
import { refusal } from "../support/errors.js";
import { eachOutputValue } from "./match.js";
import { statusKeys } from "./model-keys.js";
import type { Solution } from "./solution.js";

/** The problem's program with its first-stage integer columns held as `solution` has them. */
export function withCommitmentOf(problem: Problem, solution: Solution): Lp {
  const { lp, matrix } = problem;
  const held = { lower: lp.lower.slice(), upper: lp.upper.slice() };
  let count = 0;
  // The library's starts and stops follow from the status, and are left as they were by someone who edits that.
  const isImplied = (output: Statement, column: number): boolean =>
    isFromLibrary(problem.ir, output) && !variableOf(blockOf(matrix.columnBlocks, column))?.before;
  eachOutputValue(problem, solution, ({ terms, key, data }, output, value) => {
    const { name, indexTypes } = output;
    const [column] = terms.columns;
    if (terms.count !== 1 || terms.flows.length > 0 || !lp.integer[column] || !matrix.firstStage.items[column]) return;
    if (isImplied(output, column)) return;
    const exact = (Number(value) - terms.constant) / terms.coefficients[0];
    const whole = Math.round(exact);
    if (!(Math.abs(exact - whole) < 1e-4 && held.lower[column] <= whole && whole <= held.upper[column])) {
      const cause =
        value === undefined
          ? "is missing, so it may be for another instance"
          : `is ${value}, which the model does not allow`;
      throw refusal(
        "bad-start",
        `in the solution, ${memberText(JSON.stringify(name), indexTypes, key, data)} ${cause}`,
      );
    }
    held.lower[column] = held.upper[column] = whole;
    count++;
  });
  if (count === 0)
    throw refusal(
      "bad-start",
      "the solution holds no commitment",
      `it needs a key such as ${JSON.stringify(statusKeys(problem.ir)[0] ?? "that of a binary variable")}`,
    );
  return { ...lp, ...held };
}
