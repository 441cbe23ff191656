import type { Context } from "./context.js";
import type { Response } from "./pricing.js";
import { Subspace } from "./subspace.js";

// To prove the gap it is enough to rule out the schedules below a cutoff, and those can differ from the relaxation only
// where that costs a unit little at its prices. The rest is fixed: Lagrangian reduced-cost fixing, as in Beasley,
// "Lagrangean relaxation", in Modern Heuristic Techniques for Combinatorial Problems, 1993.

/** The part of the problem that holds every schedule below `cutoff`. */
export interface Core {
  cutoff: number;
  subspace: Subspace;
}

export async function coreBelow(
  { decomposition, pricing }: Context,
  response: Response,
  cutoff: number,
): Promise<Core> {
  const slack = cutoff - response.bound + 1e-7 * Math.abs(cutoff) + 1e-6;
  const settled = slack > 0 && slack < Infinity ? await pricing.settle(response, slack) : response.x.map(() => NaN);
  const subspace = new Subspace(decomposition, settled);
  return { cutoff, subspace };
}
