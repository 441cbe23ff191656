import { refusal, shortPath, type UcmcError } from "../../support/errors.js";
import type { ScenarioData } from "../instance/data.js";
import { SingularMatrix, SparseLu } from "./sparse-lu.js";
import { Topology } from "./topology.js";

/** DC power flow on one scenario's lines. Factors are worked out a row or a column at a time, when asked for. */
export class Grid {
  readonly topology: Topology;
  readonly lines: number;
  private factors?: SparseLu;
  private readonly rhs: Float64Array;
  private readonly angles: Float64Array;

  constructor(
    private readonly data: ScenarioData,
    susceptance = data.table("Line").column("susceptance").values,
  ) {
    const lines = data.table("Line");
    const buses = data.table("Bus").size;
    const [source, target] = [lines.column("source").keys, lines.column("target").keys];
    this.topology = new Topology(buses, source, target, susceptance);
    this.lines = lines.size;
    [this.rhs, this.angles] = [new Float64Array(buses), new Float64Array(buses)];
  }

  /** Each line's flow. The first bus of each island takes up whatever does not balance. */
  flows(injection: ArrayLike<number>, flows: Float64Array = new Float64Array(this.lines)): Float64Array {
    const { reference } = this.topology;
    for (let bus = 0; bus < reference.length; bus++) this.rhs[bus] = reference[bus] === bus ? 0 : injection[bus];
    return this.solveFlows(flows);
  }

  /** The same with some lines' phases shifted, each by an angle that holds its flow back. */
  shiftedFlows(injection: Float64Array, angles: [line: number, angle: number][], flows?: Float64Array): Float64Array {
    const { source, target, susceptance } = this.topology;
    const equivalent = angles.length > 0 ? injection.slice() : injection;
    for (const [line, angle] of angles) {
      equivalent[source[line]] += susceptance[line] * angle;
      equivalent[target[line]] -= susceptance[line] * angle;
    }
    const result = this.flows(equivalent, flows);
    for (const [line, angle] of angles) result[line] -= susceptance[line] * angle;
    return result;
  }

  /** The flow on `line` for each MW that goes in at a bus and out at the first bus of its island. */
  shiftFactors(line: number): Float64Array {
    this.loadTransfer(line, this.topology.susceptance[line]);
    const factors = new Float64Array(this.rhs.length);
    this.factorised().solve(this.rhs, factors);
    return factors;
  }

  /** For each of the `lost` lines, the share of its flow that moves onto each line. They must not split the grid. */
  outageFactors(lost: ArrayLike<number>): Float64Array[] {
    const columns = Array.from(lost, (line) => {
      this.loadTransfer(line, 1);
      return this.solveFlows(new Float64Array(this.lines));
    });
    // The factors are these transfers times the inverse of (I - their rows for the lost lines). Column operations
    // that turn the second into I turn the first into the answer.
    const square = columns.map((column, j) => Array.from(lost, (line, i) => Number(i === j) - column[line]));
    for (let i = 0; i < columns.length; i++) {
      let best = i;
      for (let j = i + 1; j < columns.length; j++) if (Math.abs(square[j][i]) > Math.abs(square[best][i])) best = j;
      if (Math.abs(square[best][i]) < 1e-11)
        throw this.cancelling(`without ${this.data.table("Line").describe(lost[i])}`);
      for (const matrix of [square, columns]) [matrix[i], matrix[best]] = [matrix[best], matrix[i]];
      const inverse = 1 / square[i][i];
      scaleBy(columns[i], inverse);
      square[i] = square[i].map((value) => value * inverse);
      for (let j = 0; j < columns.length; j++) {
        if (j === i) continue;
        const factor = square[j][i];
        for (const matrix of [square, columns]) matrix[i].forEach((value, row) => (matrix[j][row] -= factor * value));
      }
    }
    columns.forEach((column, j) => Array.from(lost, (line, i) => (column[line] = i === j ? -1 : 0)));
    return columns;
  }

  /** Writes the flows of a MW that is sent between a line's ends. Gives the factor that turns them into its outage factors. */
  transfer(line: number, flows: Float64Array): number {
    this.loadTransfer(line, 1);
    const elsewhere = 1 - this.solveFlows(flows)[line];
    if (Math.abs(elsewhere) < 1e-11) throw this.cancelling(`without ${this.data.table("Line").describe(line)}`);
    return 1 / elsewhere;
  }

  private loadTransfer(line: number, amount: number): void {
    const { source, target, reference } = this.topology;
    this.rhs.fill(0);
    if (reference[source[line]] !== source[line]) this.rhs[source[line]] += amount;
    if (reference[target[line]] !== target[line]) this.rhs[target[line]] -= amount;
  }

  private solveFlows(flows: Float64Array): Float64Array {
    const { source, target, susceptance } = this.topology;
    const { angles, lines } = this;
    if (lines > 0) this.factorised().solve(this.rhs, angles);
    for (let line = 0; line < lines; line++)
      flows[line] = susceptance[line] * (angles[source[line]] - angles[target[line]]);
    return flows;
  }

  private factorised(): SparseLu {
    if (this.factors) return this.factors;
    const { source, target, susceptance, reference, buses } = this.topology;
    const rows = Array.from({ length: buses }, (_, bus) => new Map([[bus, Number(reference[bus] === bus)]]));
    const scale = new Float64Array(buses);
    const add = (i: number, j: number, value: number): void => {
      if (reference[i] === i || reference[j] === j) return;
      rows[i].set(j, (rows[i].get(j) ?? 0) + value);
      scale[j] += Math.abs(value);
    };
    susceptance.forEach((value, line) => {
      for (const [near, far] of [
        [source[line], target[line]],
        [target[line], source[line]],
      ]) {
        add(near, near, value);
        add(near, far, -value);
      }
    });
    try {
      return (this.factors = new SparseLu(rows, scale));
    } catch (error) {
      throw error instanceof SingularMatrix
        ? this.cancelling(`around ${this.data.table("Bus").describe(error.column)}`)
        : error;
    }
  }

  private cancelling(where: string): UcmcError {
    const cause = this.topology.susceptance.some((value) => value < 0)
      ? "positive and negative susceptances cancel"
      : "the susceptances are too far apart in size";
    const message = `${shortPath(this.data.source.file)}: ${where}, ${cause}, so flows are undetermined`;
    return refusal("singular-grid", message, 'check "Susceptance (S)" of the lines there');
  }
}

function scaleBy(values: Float64Array, factor: number): void {
  for (let at = 0; at < values.length; at++) values[at] *= factor;
}

const grids = new WeakMap<ScenarioData, Grid>();

export function gridOf(data: ScenarioData): Grid {
  const grid = grids.get(data) ?? new Grid(data);
  grids.set(data, grid);
  return grid;
}
