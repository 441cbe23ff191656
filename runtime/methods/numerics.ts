import type { Diagnostic } from "../../compiler/index.js";
import { largestOnInteger } from "../problem/matrix/feasible.js";
import { nameOf } from "../problem/names.js";
import { warning } from "../support/errors.js";
import type { Status } from "./result.js";
import type { Search } from "./search/search.js";

/** Up to this, HiGHS's finest tolerance keeps a row within the validator's. Other solvers are left at their own. */
const [LARGEST_FOR_HIGHS, LARGEST_FOR_OTHERS] = [1e8, 1e6];
const HINT =
  "a very large coefficient lets a variable that is almost 0 act like 1; make it as small as the model allows";

/** Says so if large coefficients have cost the run a schedule, or may have. */
export function numericWarnings({ problem, lp, lastBrokenRow, options }: Search, status: Status): Diagnostic[] {
  const name = (row: number): string => nameOf(problem.matrix.rowBlocks, row, problem.scenarios);
  if (status === "unproved" && lastBrokenRow >= 0) {
    const message = `a schedule from the solver was not used, as it breaks ${name(lastBrokenRow)} once its integer variables are made whole`;
    return [warning("numerics", message, HINT)];
  }
  const { size, row } = largestOnInteger(lp);
  if (size <= (options.solver === undefined ? LARGEST_FOR_HIGHS : LARGEST_FOR_OTHERS)) return [];
  const message = `${name(row)} has a coefficient of ${size} on an integer variable, so the solver's bound or verdict may be wrong`;
  return [warning("numerics", message, HINT)];
}
