import type { Context, Landmarks } from "./context.js";
import { Dispatcher } from "./dispatch.js";
import { MOST_ENTERING } from "./relaxation.js";
import { Subspace } from "./subspace.js";

// RENS: solves the part of the problem that the relaxation leaves in doubt. Berthold, Mathematical Programming
// Computation 6(1), 2014. Here doubt also covers what would change at slightly different prices.

export const DEPTHS = 4;

/** Near the relaxation, and further from it at each `depth`. It holds the schedule `including`, if one is given. */
export function nearRelaxation(
  context: Context,
  dispatcher: Dispatcher,
  marks: Landmarks,
  depth: number,
  including?: Float64Array,
): Subspace {
  const { decomposition, cells, pricing } = context;
  const { x, probes, feedback, prices } = marks;
  const subspace = new Subspace(decomposition, x, probes.slice(0, depth + 1).flat());
  cells.release(subspace, cells.differing(x, [], 1 + 2 * depth ** 2));
  if (including) {
    const points = [including, ...feedback.slice(0, depth)];
    for (const point of points) subspace.include(point);
    cells.release(subspace, cells.differing(x, points, 1));
  }
  subspace.release(pricing.entering(pricing.priced(prices), subspace, MOST_ENTERING));
  dispatcher.releasePenalties(subspace, including ? 0 : depth);
  return subspace;
}
