import type { Diagnostic } from "../../compiler/index.js";
import type { Variable } from "../problem/edits.js";
import type { LazyRow } from "../problem/lazy/family.js";
import type { Index } from "../problem/names.js";
import type { Problem } from "../problem/problem.js";
import type { Solution } from "../solution/solution.js";
import type { Validation } from "../solution/validate/validate.js";
import { refusal } from "../support/errors.js";
import type { Conflict } from "./conflict/conflict.js";

/**
 * `optimal` is within the gap that was asked for. `time-limit`, `interrupted` and `unproved` (the method has no more
 * to try) end before that is proved, with or without a schedule. `invalid` is a schedule that the validator refuses.
 */
export type Status = "optimal" | "time-limit" | "interrupted" | "unproved" | "infeasible" | "unbounded" | "invalid";

/** What any way of solving gives. */
export interface Outcome {
  status: Status;
  /** The expected cost of the schedule, if there is one. */
  objective: number | null;
  /** No schedule costs less. */
  bound: number | null;
  gap: number | null;
  seconds: number;
  /** The objective by `cost` statement. */
  costs: Record<string, number>;
  solution?: Solution;
  /**
   * Of the solution's scenarios.
   * @internal
   */
  probabilities?: number[];
  /** The standard validator's findings. They fail the run only if the model is the standard problem. */
  validation?: Validation;
  /** Whether this was the standard problem, and not a custom one. */
  standard: boolean;
  /** About the run. */
  warnings?: Diagnostic[];
  /** What was repaired or ignored in the instance. */
  instanceWarnings?: Diagnostic[];
  /** Why the problem is infeasible, if that was found in time. */
  conflict?: Conflict;
}

export interface Result extends Outcome {
  problem: Problem;
  /** A variable's value: `value("is_on", "g1", 1)`. */
  value(variable: string | Variable, ...index: Index): number;
  /** @internal */ x?: Float64Array;
  /** @internal */ lazyRows: LazyRow[];
}

/** @internal */
export function pointOf({ x, status }: Pick<Result, "x" | "status">): Float64Array {
  if (!x) throw refusal("no-schedule", `there is no schedule, as the status is ${status}`);
  return x;
}
