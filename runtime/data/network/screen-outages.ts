import type { Flows } from "./network.js";

/** The flow that each line may carry after an outage, laid out as `Flows.base` is. */
export interface FlowWindow {
  lower: Float64Array;
  upper: Float64Array;
}

/**
 * Finds each flow after one of the `contingencies` that lies outside its window. Most pairs of an outage and a line
 * are cleared for all steps at once: the most that can move onto the line is less than its least margin.
 */
export function screenOutages(
  { network, base, offset, steps }: Flows,
  contingencies: Iterable<number>,
  { lower, upper }: FlowWindow,
  found: (contingency: number, line: number, step: number, flow: number) => void,
): void {
  const { lines } = network.grid;
  const margin = new Float64Array(lines).fill(Infinity);
  const peak = new Float64Array(lines);
  for (let line = 0, at = 0; line < lines; line++) {
    for (let step = 0; step < steps; step++, at++) {
      margin[line] = Math.min(margin[line], upper[at] - base[at], base[at] - lower[at]);
      peak[line] = Math.max(peak[line], Math.abs(base[at]));
    }
  }
  const watched = Int32Array.from(margin.keys()).filter((line) => margin[line] < Infinity);
  if (watched.length === 0) return;
  const scratch = new Float64Array(lines);
  for (const contingency of contingencies) {
    const lost = network.lost(contingency);
    const factors = network.grid.outageFactors(lost, scratch);
    const [first, firstPeak] = [factors[0], peak[lost[0]]];
    for (let position = 0; position < watched.length; position++) {
      const line = watched[position];
      let reach = Math.abs(first[line]) * firstPeak;
      for (let k = 1; k < lost.length; k++) reach += Math.abs(factors[k][line]) * peak[lost[k]];
      if (reach <= margin[line]) continue;
      for (let step = 0, at = line * steps; step < steps; step++, at++) {
        let flow = base[at];
        for (let k = 0; k < lost.length; k++) flow += factors[k][line] * base[lost[k] * steps + step];
        if (flow > upper[at] || flow < lower[at]) found(contingency, line, offset + step + 1, flow);
      }
    }
  }
}
