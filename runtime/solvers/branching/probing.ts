import { marked } from "../../problem/matrix/lp.js";
import { Simplex } from "../simplex/simplex.js";
import type { Snapshot } from "../simplex/vertex.js";
import { INTEGRALITY, isFractional } from "./branch-and-bound.js";

// Reduced-cost fixing, and probing where that is not enough. Savelsbergh, ORSA Journal on Computing 6(4), 1994.

/**
 * The integer columns that cannot leave their values at the relaxation's optimum without costing more than `limit`.
 * Gives those values, and NaN for the rest. The binaries among `leading` are flipped one by one, while `work` lasts.
 */
export function settledColumns(simplex: Simplex, leading: Int32Array, limit: number, work: number): Float64Array {
  const { lp } = simplex;
  const settled = new Float64Array(lp.cost.length).fill(NaN);
  const reduced = new Float64Array(lp.cost.length);
  const slack = limit - simplex.bound(reduced);
  const lastWork = simplex.work + work;
  const x = simplex.point();
  const integers = marked(lp.integer);
  const settle = (column: number): void => {
    settled[column] = Math.round(x[column]);
    simplex.setBounds(column, settled[column], settled[column]);
  };
  for (const column of integers) {
    const bound = reduced[column] > 0 ? lp.lower[column] : lp.upper[column];
    if (Math.abs(reduced[column]) > slack && x[column] === bound) settle(column);
  }
  const canFlip = new Uint8Array(x.length);
  let snapshot: Snapshot | undefined;
  for (const column of leading) {
    const isBinary = lp.lower[column] === 0 && lp.upper[column] === 1;
    const value = Math.round(x[column]);
    if (!isBinary || canFlip[column] || !Number.isNaN(settled[column]) || isFractional(x[column])) continue;
    if (simplex.work > lastWork) break;
    snapshot = simplex.save(snapshot);
    simplex.setBounds(column, 1 - value, 1 - value);
    const status = simplex.solve({ cutoff: limit + 1e-5 * Math.abs(limit), iterations: lp.cost.length });
    const isRuledOut = status === "infeasible" || (status === "cut off" && simplex.bound() > limit);
    if (status === "optimal")
      for (const other of leading)
        canFlip[other] ||= Number(Math.abs(simplex.value(other) - x[other]) > 1 - INTEGRALITY);
    simplex.setBounds(column, 0, 1);
    simplex.restore(snapshot);
    if (isRuledOut) settle(column);
  }
  for (const column of integers)
    if (!Number.isNaN(settled[column])) simplex.setBounds(column, lp.lower[column], lp.upper[column]);
  return settled;
}
