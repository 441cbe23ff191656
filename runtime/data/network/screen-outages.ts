import type { Flows } from "./network.js";
import { FAINT } from "./outage-index.js";

/** The flow that each line may carry after an outage, laid out as `Flows.base` is. */
export interface FlowWindow {
  lower: Float64Array;
  upper: Float64Array;
}

type Found = (contingency: number, line: number, step: number, flow: number) => void;

/** Flows that differ by less than this are the same, as those of a radial line are after any outage. */
const SAME_FLOW = 1e-9;

/** Most pairs of an outage and a line are cleared for all steps at once: what can move onto the line is less than its margin. */
class OutageScreen {
  private readonly margin: Float64Array;
  private readonly peak: Float64Array;

  /** `beyond` may widen the window at the cell that it is told of. */
  constructor(
    private readonly flows: Flows,
    private readonly window: FlowWindow,
    private readonly beyond: (contingency: number, cell: number, flow: number) => void,
  ) {
    const { base, steps, network } = flows;
    this.margin = new Float64Array(network.grid.lines).map((_, line) => this.marginOf(line));
    this.peak = new Float64Array(network.grid.lines);
    for (let line = 0, at = 0; line < this.peak.length; line++)
      for (let step = 0; step < steps; step++) this.peak[line] = Math.max(this.peak[line], Math.abs(base[at++]));
  }

  run(contingencies: number[]): void {
    const { margin, peak } = this;
    const { network } = this.flows;
    const watched = Int32Array.from(margin.keys()).filter((line) => margin[line] < Infinity);
    if (watched.length === 0) return;
    const single = contingencies.filter((contingency) => network.lost(contingency).length === 1);
    const losses = Int32Array.from(single, (contingency) => network.lost(contingency)[0]);
    losses.forEach((lost, at) => {
      const { lines, factors } = network.outageIndex.reachOf(lost);
      for (let k = 0; k < lines.length; k++)
        if (Math.abs(factors[k]) * peak[lost] > margin[lines[k]])
          this.check(single[at], lines[k], [lost], [factors[k]]);
      if (peak[lost] > margin[lost]) this.check(single[at], lost, [lost], [-1]);
    });
    // A line with so little margin that even a faint share could matter meets the other outages too.
    const faint = FAINT * losses.reduce((most, lost) => Math.max(most, peak[lost]), 0);
    for (const line of watched.filter((each) => margin[each] < faint)) {
      const factorOf = network.outageIndex.onto(line);
      for (let at = 0; at < losses.length; at++) {
        const lost = losses[at];
        if (FAINT * peak[lost] <= margin[line] || lost === line) continue;
        const factor = factorOf(lost);
        const isFaint = Math.abs(factor) <= FAINT * (1 + 1e-6);
        if (isFaint && Math.abs(factor) * peak[lost] > margin[line]) this.check(single[at], line, [lost], [factor]);
      }
    }
    for (const contingency of contingencies)
      if (network.lost(contingency).length > 1) this.checkMultiple(contingency, watched);
  }

  private checkMultiple(contingency: number, watched: Int32Array): void {
    const { network } = this.flows;
    const lost = network.lost(contingency);
    const factors = network.grid.outageFactors(lost);
    for (const line of watched) {
      const own = factors.map((column) => column[line]);
      const reach = own.reduce((sum, factor, k) => sum + Math.abs(factor) * this.peak[lost[k]], 0);
      if (reach > this.margin[line]) this.check(contingency, line, lost, own);
    }
  }

  private check(contingency: number, line: number, lost: ArrayLike<number>, factors: number[]): void {
    const { base, steps } = this.flows;
    const { lower, upper } = this.window;
    let isBeyond = false;
    for (let step = 0, at = line * steps; step < steps; step++, at++) {
      let flow = base[at];
      for (let k = 0; k < factors.length; k++) flow += factors[k] * base[lost[k] * steps + step];
      if (flow <= upper[at] && flow >= lower[at]) continue;
      this.beyond(contingency, at, flow);
      isBeyond = true;
    }
    if (isBeyond) this.margin[line] = this.marginOf(line);
  }

  private marginOf(line: number): number {
    const { base, steps } = this.flows;
    const { lower, upper } = this.window;
    let margin = Infinity;
    for (let at = line * steps; at < (line + 1) * steps; at++)
      margin = Math.min(margin, upper[at] - base[at], base[at] - lower[at]);
    return margin;
  }
}

/** Finds each flow after one of the `contingencies` that lies outside its window. */
export function screenOutages(flows: Flows, contingencies: number[], window: FlowWindow, found: Found): void {
  const { offset, steps } = flows;
  new OutageScreen(flows, window, (contingency, cell, flow) =>
    found(contingency, Math.floor(cell / steps), offset + (cell % steps) + 1, flow),
  ).run(contingencies);
}

/** Finds only the furthest above and below for each line and step, which on an overloaded grid is far quicker. */
export function worstOutages(flows: Flows, contingencies: number[], { lower, upper }: FlowWindow, found: Found): void {
  const { offset, steps } = flows;
  const window = { lower: lower.slice(), upper: upper.slice() };
  const worst = new Map<number, [contingency: number, flow: number]>();
  new OutageScreen(flows, window, (contingency, cell, flow) => {
    const isAbove = flow > window.upper[cell];
    if (isAbove) window.upper[cell] = flow + SAME_FLOW;
    else window.lower[cell] = flow - SAME_FLOW;
    worst.set(2 * cell + Number(isAbove), [contingency, flow]);
  }).run(contingencies);
  for (const [side, [contingency, flow]] of worst)
    found(contingency, Math.floor((side >> 1) / steps), offset + ((side >> 1) % steps) + 1, flow);
}
