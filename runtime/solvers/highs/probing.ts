import type { Highs } from "highs";
import { relaxed, type Lp } from "../../problem/matrix/lp.js";
import { loadModel, runModel } from "./highs-model.js";

/**
 * The integer columns of `lp` that cannot leave their values at its relaxed optimum without costing more than `slack`
 * extra. Gives those values, and NaN for the rest. Reduced costs settle many; the binaries marked in `worthProbing`
 * are then flipped one by one, until the `deadline`.
 */
export function settledColumns(
  highs: Highs,
  lp: Lp,
  worthProbing: Uint8Array,
  slack: number,
  deadline: number,
): Float64Array {
  const settled = new Float64Array(lp.cost.length).fill(NaN);
  const model = loadModel(highs, relaxed(lp));
  try {
    model.options.set({ presolve: "off" });
    const first = runModel(highs, model, false);
    if (first === "either" || first.status !== "optimal" || !first.x) return settled;
    const { x, bound } = first;
    const settle = (column: number): void => {
      settled[column] = Math.round(x[column]);
      model.changeColBounds(column, settled[column], settled[column]);
    };
    const whole = [...x.keys()].filter(
      (column) => lp.integer[column] && Math.abs(x[column] - Math.round(x[column])) < 1e-9,
    );
    const { colDual } = model.getSolution();
    for (const column of whole) if (Math.abs(colDual[column]) > slack) settle(column);

    const canFlip = new Uint8Array(x.length);
    for (const column of whole) {
      const isBinary = lp.lower[column] === 0 && lp.upper[column] === 1;
      if (!isBinary || !worthProbing[column] || canFlip[column] || !Number.isNaN(settled[column])) continue;
      if (performance.now() > deadline) break;
      model.changeColBounds(column, 1 - Math.round(x[column]), 1 - Math.round(x[column]));
      const flipped = runModel(highs, model, false);
      if (flipped !== "either" && flipped.bound > bound + slack) settle(column);
      else {
        model.changeColBounds(column, 0, 1);
        if (flipped !== "either")
          flipped.x?.forEach((value, other) => (canFlip[other] ||= Number(Math.abs(value - x[other]) > 1 - 1e-6)));
      }
    }
    return settled;
  } finally {
    model.dispose();
  }
}
