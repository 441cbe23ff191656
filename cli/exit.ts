import type { Diagnostic } from "../grammar/diagnostic.js";
import type { Status } from "../runtime/methods/result.js";
import { HULL_UNPROVED } from "../runtime/solution/settlement-keys.js";

export const EXIT = {
  done: 0,
  /** Infeasible, invalid, or errors found. */
  no: 1,
  unusable: 2,
  /** Stopped before the gap was proved. */
  unproved: 3,
};

export function exitCodeOf(status: Status, warnings: Diagnostic[] = []): number {
  if (status === "optimal") return warnings.some(({ code }) => code === HULL_UNPROVED) ? EXIT.unproved : EXIT.done;
  return status === "infeasible" || status === "unbounded" || status === "invalid" ? EXIT.no : EXIT.unproved;
}
