import { Grid } from "./grid.js";

/** An outage moves less than this share of its flow onto all but a few lines nearby. */
export const FAINT = 0.002;
/** Dense rows are kept up to this many numbers. */
const MOST_KEPT = 4e6;

/** The lines that take more than a faint share of a lost line's flow, and those shares. */
export interface Reach {
  lines: Int32Array;
  factors: Float64Array;
}

/** The outage factors of single lines, kept sparse, so that only the first screening has to solve for them all. */
export class OutageIndex {
  private readonly reaches: (Reach | undefined)[] = [];
  /** For each line whose reach is known: one over the share of a transfer along it that takes other paths. */
  private readonly detour: Float64Array;
  private readonly scratch: Float64Array;
  private readonly found: Int32Array;
  private readonly shiftFactors = new Map<number, Float64Array>();

  constructor(private readonly grid: Grid) {
    this.detour = new Float64Array(grid.lines);
    this.scratch = new Float64Array(grid.lines);
    this.found = new Int32Array(grid.lines);
  }

  reachOf(lost: number): Reach {
    const known = this.reaches[lost];
    if (known) return known;
    const { found, scratch } = this;
    const detour = (this.detour[lost] = this.grid.transfer(lost, scratch));
    const least = FAINT / Math.abs(detour);
    let count = 0;
    for (let line = 0; line < scratch.length; line++)
      if (Math.abs(scratch[line]) > least && line !== lost) found[count++] = line;
    const lines = found.slice(0, count);
    return (this.reaches[lost] = {
      lines,
      factors: new Float64Array(count).map((_, at) => detour * scratch[lines[at]]),
    });
  }

  /** Gives the share of a lost line's flow that moves onto `line`, once the reach of the lost one has been asked for. */
  onto(line: number): (lost: number) => number {
    const { grid, shiftFactors, detour } = this;
    const { source, target, buses } = grid.topology;
    const factors = shiftFactors.get(line) ?? grid.shiftFactors(line);
    if (shiftFactors.size * buses > MOST_KEPT) shiftFactors.clear();
    shiftFactors.set(line, factors);
    return (lost) => detour[lost] * (factors[source[lost]] - factors[target[lost]]);
  }
}
