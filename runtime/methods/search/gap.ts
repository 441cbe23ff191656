import type { Diagnostic } from "../../../compiler/index.js";
import { numberText } from "../../problem/row-text.js";
import { warning } from "../../support/errors.js";
import type { Progress } from "./options.js";

/** Costs that differ by less than this, in the scale that solvers see, are the same. */
const SAME_COST = 1e-6;
/** A schedule may undercut a true bound by this much, as it meets its rows only to a tolerance. */
const UNDERCUT = { absolute: 1e-3, relative: 1e-5 };

export function relativeGap(objective: number, bound: number, costScale = 1): number {
  const difference = objective - bound;
  const least = SAME_COST * costScale;
  return difference <= least ? 0 : difference / Math.max(Math.abs(objective), least);
}

/** Whether a valid schedule at this cost shows a bound to be wrong. */
export function refutes(objective: number, bound: number, costScale = 1): boolean {
  return bound - objective > UNDERCUT.absolute * costScale + UNDERCUT.relative * Math.abs(objective);
}

/** A cost and a bound as they are reported. A bound that is not finite, or that the cost refutes, is null. */
export function standing(
  objective: number | null,
  bound: number | null,
  costScale = 1,
): Pick<Progress, "objective" | "bound" | "gap"> {
  if (bound === null || !Number.isFinite(bound)) return { objective, bound: null, gap: null };
  if (objective === null) return { objective, bound, gap: null };
  if (refutes(objective, bound, costScale)) return { objective, bound: null, gap: null };
  return { objective, bound: Math.min(bound, objective), gap: relativeGap(objective, bound, costScale) };
}

export function voidBoundWarning(objective: number, bound: number): Diagnostic {
  return warning(
    "void-bound",
    `the solver claimed that no schedule costs less than ${numberText(bound)}, but a valid one costs ${numberText(objective)}, so there is no bound and nothing is proved`,
    "look for very large or very small numbers in the model, or try another method or solver",
  );
}
