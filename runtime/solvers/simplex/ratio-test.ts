import { PRIMAL_TOLERANCE } from "./vertex.js";

// The long-step ratio test, which passes a breakpoint by flipping its variable to the other bound, with Harris's
// tolerance. Koberstein, "The dual simplex method: techniques for a fast and stable implementation", thesis, 2005.

/** How far a reduced cost may have the wrong sign, where a typical cost is 1. */
export const DUAL_TOLERANCE = 1e-9;
/** A pivot this much smaller than one that was passed is not worth the longer step. */
const STABLE_SHARE = 0.02;

export class RatioTest {
  /** After `choose`, the variables that were passed are `variable[passed[0 .. flips - 1]]`. */
  flips = 0;
  /** What was left of the infeasibility, if no variable was chosen. */
  shortfall = 0;
  readonly passed: Int32Array;
  readonly variable: Int32Array;
  private count = 0;
  private readonly pivot: Float64Array;
  private readonly ratio: Float64Array;
  private readonly heap: Int32Array;

  constructor(size: number) {
    this.variable = new Int32Array(size);
    this.pivot = new Float64Array(size);
    this.ratio = new Float64Array(size);
    this.heap = new Int32Array(size);
    this.passed = new Int32Array(size);
  }

  clear(): void {
    this.count = 0;
  }

  /** A variable whose reduced cost, of size `room`, shrinks by `pivot` for each unit of the step. */
  add(variable: number, pivot: number, room: number): void {
    const at = this.count++;
    this.variable[at] = variable;
    this.pivot[at] = pivot;
    this.ratio[at] = room / pivot;
    this.heap[at] = at;
  }

  /** The entering variable, or -1 if all flips together cannot make up for the `infeasibility`. */
  choose(infeasibility: number, lower: Float64Array, upper: Float64Array): number {
    const { variable, pivot, ratio, passed } = this;
    for (let at = (this.count >> 1) - 1; at >= 0; at--) this.siftDown(at);
    let slope = infeasibility;
    let largest = 0;
    let flips = 0;
    let best = -1;
    while (this.count > 0 && best < 0) {
      const next = this.pop();
      slope -= pivot[next] * (upper[variable[next]] - lower[variable[next]]);
      if (slope <= PRIMAL_TOLERANCE) best = next;
      else {
        passed[flips++] = next;
        largest = Math.max(largest, pivot[next]);
      }
    }
    this.shortfall = slope;
    if (best < 0) return -1;
    for (let limit = ratio[best] + DUAL_TOLERANCE / pivot[best]; this.count > 0 && ratio[this.heap[0]] <= limit;) {
      const next = this.pop();
      limit = Math.min(limit, ratio[next] + DUAL_TOLERANCE / pivot[next]);
      if (pivot[next] > pivot[best]) best = next;
    }
    while (pivot[best] < STABLE_SHARE * Math.min(1, largest)) best = passed[--flips];
    this.flips = flips;
    return variable[best];
  }

  private pop(): number {
    const first = this.heap[0];
    this.heap[0] = this.heap[--this.count];
    this.siftDown(0);
    return first;
  }

  private siftDown(from: number): void {
    const { heap, ratio, count } = this;
    const item = heap[from];
    let at = from;
    for (let child = 2 * at + 1; child < count; child = 2 * at + 1) {
      if (child + 1 < count && ratio[heap[child + 1]] < ratio[heap[child]]) child++;
      if (ratio[heap[child]] >= ratio[item]) break;
      heap[at] = heap[child];
      at = child;
    }
    heap[at] = item;
  }
}
