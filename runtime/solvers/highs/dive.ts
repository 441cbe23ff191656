import type { Highs, Model } from "highs";
import { relaxed, type Lp } from "../../problem/matrix/lp.js";
import { loadModel, runModel } from "./highs-model.js";

export interface DiveRequest {
  /** A rounding that costs more than this is compared with rounding the other way. */
  tolerance: number;
  /** After this long, it rounds in large batches and compares nothing. */
  seconds: number;
}

interface Point {
  x: Float64Array;
  objective: number;
}

class Diver {
  constructor(
    private readonly highs: Highs,
    private readonly model: Model,
    private readonly lp: Lp,
  ) {}

  solve(): Point | undefined {
    const answer = runModel(this.highs, this.model, false);
    return answer !== "either" && answer.status === "optimal" && answer.x
      ? { x: answer.x, objective: answer.bound }
      : undefined;
  }

  hold(columns: number[], value: (column: number) => number): Point | undefined {
    for (const column of columns) this.model.changeColBounds(column, value(column), value(column));
    return this.solve();
  }

  release(columns: number[]): void {
    for (const column of columns) this.model.changeColBounds(column, this.lp.lower[column], this.lp.upper[column]);
  }
}

/** Rounds the relaxation a few columns at a time, those nearest to rounding up first. It is quick, and proves nothing. */
export function dive(highs: Highs, lp: Lp, { tolerance, seconds }: DiveRequest): Float64Array | undefined {
  const model = loadModel(highs, relaxed(lp));
  try {
    const diver = new Diver(highs, model, lp);
    const integers = [...lp.integer.keys()].filter((column) => lp.integer[column]);
    let point = diver.solve();
    const deadline = performance.now() + 1000 * seconds;
    // Exact edge weights would be worked out again for every short re-solve.
    model.options.set({ simplex_dual_edge_weight_strategy: 1 });
    for (let share = 0.1; point;) {
      const { x, objective }: Point = point;
      const fraction = (column: number): number => x[column] - Math.floor(x[column]);
      const open = integers
        .filter((column) => fraction(column) > 1e-6 && fraction(column) < 1 - 1e-6)
        .sort((a, b) => fraction(b) - fraction(a));
      if (open.length === 0) return x;
      const isLate = performance.now() > deadline;
      const batch = open.slice(0, Math.ceil(open.length * share));
      point = diver.hold(batch, (column) => Math.ceil(x[column]));
      if (point && (isLate || point.objective <= objective + tolerance)) {
        share = Math.min(0.3, (isLate ? 8 : 2) * share);
        continue;
      }
      diver.release(batch);
      if (batch.length > 1) {
        [point, share] = [{ x, objective }, share / 4];
        continue;
      }
      const [[first], up]: [number[], Point | undefined] = [batch, point];
      const down = diver.hold([first], () => Math.floor(x[first]));
      point =
        down && (!up || down.objective <= up.objective) ? down : up && diver.hold([first], () => Math.ceil(x[first]));
    }
    return undefined;
  } finally {
    model.dispose();
  }
}
