import type { Status } from "../runtime/methods/result.js";

export const EXIT = {
  done: 0,
  /** Infeasible, invalid, or errors found. */
  no: 1,
  unusable: 2,
  /** Stopped before the gap was proved. */
  unproved: 3,
};

export function exitCodeOf(status: Status): number {
  if (status === "optimal") return EXIT.done;
  return status === "infeasible" || status === "unbounded" || status === "invalid" ? EXIT.no : EXIT.unproved;
}
