import type { ScenarioData } from "../instance/data.js";
import { candidateLines, Detours } from "./detours.js";
import { type Grid, gridOf } from "./grid.js";
import { LINE } from "./names.js";
import { OutageIndex } from "./outage-index.js";

/** The contingency of a flow with all lines in service. */
export const BASE_CASE = -1;

/** `coefficient` times the flow on a line. */
export interface FlowTerm {
  contingency: number;
  line: number;
  step: number;
  coefficient: number;
}

/** Shift and outage factors that are not to be computed. Lines and buses are in the file's order. */
export interface PrecomputedFactors {
  /** `isf[line][bus]`. */
  isf?: ArrayLike<number>[];
  /** `lodf[line][lost line]`, used for outages of one line. */
  lodf?: ArrayLike<number>[];
}

export interface Approximation extends PrecomputedFactors {
  isfCutoff: number;
  lodfCutoff: number;
}

/** Keeps what was computed last, up to a number of values. */
class Recent<Value> {
  private readonly values = new Map<number, Value>();

  constructor(
    private readonly capacity: number,
    private readonly compute: (key: number) => Value,
  ) {}

  get(key: number): Value {
    const known = this.values.get(key);
    if (known !== undefined) return known;
    if (this.values.size >= this.capacity) this.values.delete(this.values.keys().next().value ?? 0);
    const value = this.compute(key);
    this.values.set(key, value);
    return value;
  }
}

const CACHED_NUMBERS = 2_000_000;

export function shiftedLines(data: ScenarioData): number[] {
  const lines = data.table(LINE);
  const angles = ["shift_angle", "min_shift", "max_shift"].map((field) => lines.column(field));
  const isShifted = (line: number): boolean =>
    angles.some(({ start, stride, values }) =>
      values.subarray(start[line], start[line] + (stride[line] ? data.steps : 1)).some((angle) => angle !== 0),
    );
  return [...lines.names.keys()].filter(isShifted);
}

/** A grid with its contingencies, as the model's built-in flow operators see it. */
export class Network {
  readonly grid: Grid;
  /** The lines whose phase is a variable: phase shifters, and candidates. */
  readonly shifted: number[];
  private knownDetours?: Detours;
  readonly outageIndex: OutageIndex;
  private readonly shifts: Recent<Float64Array>;
  private readonly outages: Recent<Float64Array[]>;
  private readonly splitting = new Map<number, boolean>();

  constructor(readonly data: ScenarioData) {
    const grid = (this.grid = gridOf(data));
    this.shifted = [...shiftedLines(data), ...candidateLines(data)];
    this.outageIndex = new OutageIndex(grid);
    const capacity = Math.ceil(CACHED_NUMBERS / (grid.lines + grid.topology.buses + 1));
    this.shifts = new Recent(capacity, (line) => grid.shiftFactors(line));
    this.outages = new Recent(capacity, (contingency) => grid.outageFactors(this.lost(contingency)));
  }

  get detours(): Detours {
    return (this.knownDetours ??= new Detours(this.data, this.grid.topology));
  }

  lost(contingency: number): Int32Array {
    return this.data.table("Contingency").column("lines").members(contingency);
  }

  splits(contingency: number): boolean {
    const splits = this.splitting.get(contingency) ?? this.grid.topology.splits(this.lost(contingency));
    this.splitting.set(contingency, splits);
    return splits;
  }

  shiftFactor(line: number, bus: number): number {
    const factor = this.shifts.get(line)[bus];
    return Math.abs(factor) < 1e-10 ? 0 : factor;
  }

  outageFactor(contingency: number, line: number, lostLine: number): number {
    const position = this.lost(contingency).indexOf(lostLine);
    return position < 0 ? 0 : this.outages.get(contingency)[position][line];
  }

  /** A flow as a weighted sum of base-case flows. */
  baseFlows(
    { contingency, line }: Pick<FlowTerm, "contingency" | "line">,
    approximation?: Approximation,
  ): [number, number][] {
    const parts: [number, number][] = [[line, 1]];
    if (contingency === BASE_CASE) return parts;
    const lost = this.lost(contingency);
    lost.forEach((lostLine, position) => {
      const given = lost.length === 1 ? approximation?.lodf?.[line][lostLine] : undefined;
      const factor = given ?? this.outages.get(contingency)[position][line];
      if (Math.abs(factor) >= (approximation?.lodfCutoff ?? 0)) parts.push([lostLine, factor]);
    });
    return parts;
  }

  /** What a degree of each phase shifter adds to a flow whose `shiftFactors` are given. */
  phaseFactors(term: FlowTerm, factors: Float64Array, approximation?: Approximation): [line: number, factor: number][] {
    const { source, target, susceptance } = this.grid.topology;
    const weights = new Map(this.shifted.length > 0 ? this.baseFlows(term, approximation) : []);
    const own = (line: number): number => term.coefficient * (weights.get(line) ?? 0);
    return this.shifted
      .map((line): [number, number] => [
        line,
        -susceptance[line] * (own(line) - factors[source[line]] + factors[target[line]]),
      ])
      .filter(([line, factor]) => Math.abs(factor) > 1e-9 * Math.abs(term.coefficient * susceptance[line]));
  }

  /** A flow as a weighted sum of the buses' net injections. */
  shiftFactors(term: FlowTerm, approximation?: Approximation): Float64Array {
    const { reference } = this.grid.topology;
    const sum = new Float64Array(reference.length);
    const cutoff = approximation?.isfCutoff ?? 0;
    for (const [line, weight] of this.baseFlows(term, approximation)) {
      const factors = approximation?.isf?.[line] ?? this.shifts.get(line);
      for (let bus = 0; bus < sum.length; bus++) {
        const factor = factors[bus] - factors[reference[bus]];
        if (Math.abs(factor) >= cutoff) sum[bus] += term.coefficient * weight * factor;
      }
    }
    return sum;
  }
}

/** The flows that one set of injections causes. */
export class Flows {
  /** The base-case flow of line `l` at step `t` is at `l * steps + t - offset - 1`. */
  readonly base: Float64Array;

  /** For `steps` steps after `offset`. */
  constructor(
    readonly network: Network,
    injection: (bus: number, step: number) => number,
    angle: (line: number, step: number) => number = () => 0,
    readonly offset = 0,
    readonly steps = network.data.steps,
  ) {
    const { grid } = network;
    this.base = new Float64Array(grid.lines * steps);
    const injections = new Float64Array(grid.topology.buses);
    const flows = new Float64Array(grid.lines);
    for (let at = 0; at < steps && grid.lines > 0; at++) {
      for (let bus = 0; bus < injections.length; bus++) injections[bus] = injection(bus, offset + at + 1);
      grid.shiftedFlows(
        injections,
        network.shifted.map((line) => [line, angle(line, offset + at + 1)]),
        flows,
      );
      for (let line = 0; line < flows.length; line++) this.base[line * steps + at] = flows[line];
    }
  }

  value(term: FlowTerm): number {
    const at = (line: number): number => this.base[line * this.steps + term.step - this.offset - 1];
    if (term.contingency === BASE_CASE) return term.coefficient * at(term.line);
    return term.coefficient * this.network.baseFlows(term).reduce((sum, [line, weight]) => sum + weight * at(line), 0);
  }
}
