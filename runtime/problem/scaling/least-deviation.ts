import { Floats, Integers } from "../matrix/lp.js";

const REWEIGHTINGS = 5;
const MOST_STEPS = 80;
/** Only whole powers of two are wanted in the end. */
const PRECISION = 0.01;
/** Draws an unknown that nothing else decides to 0. */
const RIDGE = 1e-6;

/** The unknown that is always 0. */
export const ANCHOR = 0;

/**
 * Fits unknowns to wishes of the form `a + b = target`. It minimises the weighted sum of deviations and not of their
 * squares, so that one odd number, such as a loose bound, does not move the rest.
 */
export class LeastDeviation {
  private readonly firsts = new Integers();
  private readonly seconds = new Integers();
  private readonly targets = new Floats();
  private readonly weights = new Floats();
  private unknowns = ANCHOR + 1;

  addUnknown(): number {
    return this.unknowns++;
  }

  wish(first: number, second: number, target: number, weight: number): void {
    if (first === second || !Number.isFinite(target)) return;
    this.firsts.push(first);
    this.seconds.push(second);
    this.targets.push(target);
    this.weights.push(weight);
  }

  /** By iteratively reweighted least squares. */
  solve(): Float64Array {
    const x = new Float64Array(this.unknowns);
    const weights = this.weights.view().slice();
    for (let round = 0; round < REWEIGHTINGS; round++) {
      this.leastSquares(x, weights);
      for (let k = 0; k < weights.length; k++)
        weights[k] = this.weights.items[k] / Math.max(1, Math.abs(this.deviation(x, k)));
    }
    return x;
  }

  private deviation(x: Float64Array, k: number): number {
    return this.targets.items[k] - x[this.firsts.items[k]] - x[this.seconds.items[k]];
  }

  /** Conjugate gradients on the normal equations, preconditioned by their diagonal. */
  private leastSquares(x: Float64Array, weights: Float64Array): void {
    const firsts = this.firsts.items;
    const seconds = this.seconds.items;
    const gather = (sums: Float64Array, amount: (k: number) => number): Float64Array => {
      for (let k = 0; k < weights.length; k++) {
        const share = weights[k] * amount(k);
        sums[firsts[k]] += share;
        sums[seconds[k]] += share;
      }
      return sums;
    };
    const dot = (a: Float64Array, b: Float64Array): number => a.reduce((sum, value, at) => sum + value * b[at], 0);
    const diagonal = gather(
      x.map(() => RIDGE),
      () => 1,
    );
    diagonal[ANCHOR] = Infinity;
    const residual = gather(
      x.map((value) => -RIDGE * value),
      (k) => this.deviation(x, k),
    );
    const direction = new Float64Array(x.length);
    for (let step = 0, last = Infinity; step < MOST_STEPS; step++) {
      const descent = residual.map((value, at) => value / diagonal[at]);
      if (descent.every((value) => Math.abs(value) < PRECISION)) return;
      const size = dot(residual, descent);
      for (let at = 0; at < x.length; at++) direction[at] = descent[at] + (size / last) * direction[at];
      last = size;
      const change = gather(
        direction.map((value) => RIDGE * value),
        (k) => direction[firsts[k]] + direction[seconds[k]],
      );
      const length = size / dot(direction, change);
      for (let at = 0; at < x.length; at++) {
        x[at] += length * direction[at];
        residual[at] -= length * change[at];
      }
    }
  }
}
