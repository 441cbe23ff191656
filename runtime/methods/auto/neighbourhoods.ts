import type { Decomposition } from "./decomposition.js";
import { isFractional, Subspace } from "./subspace.js";

/** What the relaxation says of where good schedules lie. */
export interface Guide {
  /** Its optimum, or the nearest to it so far. */
  x: Float64Array;
  /** The units' responses to prices near its duals, in pairs from the nearest outwards. */
  probes: Float64Array[][];
  prices: Float64Array;
  /** Their responses to prices between those and the best schedule's, from the nearest outwards. */
  feedback: Float64Array[];
}

const FEW_LOOSE = 500;

/** Small parts of the problem that may hold a good schedule, or a better one. */
export class Neighbourhoods {
  private readonly steps: number;
  private readonly integers: Int32Array;
  private readonly roomiest: number[];
  private seed = 1;

  constructor(
    private readonly decomposition: Decomposition,
    private readonly guide: Guide,
  ) {
    const { lp, search } = decomposition;
    // Those without a bound, such as overflows, come last: they are many, and their prices tell when they are needed.
    const room = (column: number): number =>
      lp.upper[column] - lp.lower[column] < Infinity ? lp.upper[column] - lp.lower[column] : 0;
    this.roomiest = decomposition.structure.loose.toSorted((a, b) => room(b) - room(a));
    this.steps = search.problem.steps;
    this.integers = Int32Array.from(lp.integer.keys()).filter((column) => lp.integer[column] === 1);
  }

  /** Near the relaxation, and further from it at each `depth`. It holds the schedule `including`, if one is given. */
  nearRelaxation(depth: number, including?: Float64Array): Subspace {
    const { x, probes, feedback } = this.guide;
    const subspace = new Subspace(this.decomposition.lp, x, probes.slice(0, depth + 1).flat());
    this.freeCells(
      subspace,
      this.cells((column) => isFractional(x[column]), 1 + 2 * depth ** 2),
    );
    for (const point of including ? [including, ...feedback.slice(0, depth)] : []) {
      subspace.include(point);
      this.freeCells(
        subspace,
        this.cells((column) => Math.abs(x[column] - point[column]) > 1e-6, 1),
      );
    }
    this.freeLoose(subspace, FEW_LOOSE * (including ? 1 : 4 ** depth));
    return subspace;
  }

  /** The commitment of `x`, with every unit's output free. */
  dispatch(x: Float64Array): Subspace {
    const { lp, structure } = this.decomposition;
    const subspace = new Subspace(lp, x, [this.guide.x, ...this.guide.probes[0]]);
    structure.unit.forEach((unit, column) => (subspace.free[column] ||= Number(unit >= 0)));
    this.freeLoose(subspace, FEW_LOOSE);
    for (const column of this.integers) subspace.free[column] = 0;
    return subspace;
  }

  /** Where two schedules differ. */
  between(x: Float64Array, other: Float64Array): Subspace {
    const subspace = new Subspace(this.decomposition.lp, x, [other, ...this.guide.probes[0]]);
    for (const column of this.integers) subspace.free[column] = Number(Math.abs(x[column] - other[column]) > 0.5);
    this.freeCells(
      subspace,
      this.cells((column) => subspace.free[column] === 1, 0),
    );
    return subspace;
  }

  /** Around a schedule: about `size` commitments that prices cast doubt on, picked by time or by unit. */
  around(x: Float64Array, size: number): Subspace {
    const { lp, structure } = this.decomposition;
    const { probes, feedback } = this.guide;
    const width = this.steps + 1;
    const differing = (points: Float64Array[], reach: number): Uint8Array =>
      this.cells((column) => points.some((point) => Math.abs(x[column] - point[column]) > 1e-6), reach);
    const depth = Math.floor(this.random() * probes.length);
    const voices = [
      this.guide.x,
      ...probes[depth],
      ...feedback.slice(0, Math.floor(this.random() * (feedback.length + 1))),
    ];
    const doubted = differing(voices, this.random() < 0.5 ? 1 : 3);
    const [strongly, mildly] = [differing([this.guide.x], 0), differing([...probes[0], ...feedback.slice(0, 1)], 0)];
    const cellsOf = (marks: Uint8Array): Int32Array =>
      Int32Array.from(marks.keys()).filter((cell) => marks[cell] === 1 && cell % width > 0);
    const suspects = cellsOf(this.random() < 0.5 ? strongly : mildly);
    const centre =
      suspects.length > 0
        ? suspects[Math.floor(this.random() * suspects.length)] % width
        : 1 + this.random() * this.steps;
    const unitRank = structure.units.map(
      (_, unit) => this.random() - 0.5 * strongly[unit * width] - 0.25 * mildly[unit * width],
    );
    // How many steps from the centre weigh as much as the whole order of the units.
    const breadth = [4, 12, 1000][Math.floor(this.random() * 3)];
    const rank = (cell: number): number =>
      Math.abs((cell % width) - centre) / breadth + unitRank[Math.floor(cell / width)];
    const chosen = cellsOf(doubted)
      .sort((a, b) => rank(a) - rank(b))
      .subarray(0, size);

    const marks = new Uint8Array(doubted.length);
    const isActive = new Uint8Array(width + 3).fill(1, 0, 1);
    for (const cell of chosen) {
      marks[cell] = marks[cell - (cell % width)] = 1;
      isActive.fill(1, Math.max(0, (cell % width) - 2), (cell % width) + 3);
    }
    // Output has to be free to take up a change of commitment, but only near that change.
    const subspace = new Subspace(lp, x, [
      this.guide.x,
      ...probes[0],
      ...probes[Math.min(breadth < 1000 ? 2 : 1, probes.length - 1)],
      ...feedback.slice(0, 1),
    ]);
    this.freeLoose(subspace, FEW_LOOSE);
    for (let column = 0; column < x.length; column++) {
      if (!isActive[this.clamped(structure.step[column])] || (lp.integer[column] && structure.unit[column] >= 0))
        subspace.free[column] = 0;
      else if (lp.integer[column]) subspace.free[column] = 1;
    }
    this.freeCells(subspace, marks);
    return subspace;
  }

  /**
   * Frees the `count` loose columns with the most room. Without a way to pay for what a commitment leaves unmet, there
   * might be no schedule at all. Says whether any was held.
   */
  freeLoose({ free }: Subspace, count: number): boolean {
    const held = this.roomiest.slice(0, count).filter((column) => !free[column]);
    for (const column of held) free[column] = 1;
    return held.length > 0;
  }

  /** Marks, for each unit and step, whether an integer column within `reach` steps passes the test. */
  private cells(test: (column: number) => boolean, reach: number): Uint8Array {
    const { unit, step, units } = this.decomposition.structure;
    const width = this.steps + 1;
    const marks = new Uint8Array(units.length * width);
    for (const column of this.integers) {
      if (unit[column] < 0 || !test(column)) continue;
      const [first, at] = [unit[column] * width, this.clamped(step[column])];
      marks[first] = 1;
      marks.fill(1, first + Math.max(0, at - reach), first + Math.min(width, at + reach + 1));
    }
    return marks;
  }

  /** Frees the marked cells, and the continuous columns beside them, which ramping ties to them. */
  private freeCells({ free }: Subspace, marks: Uint8Array): void {
    const { lp, structure } = this.decomposition;
    const width = this.steps + 1;
    for (let column = 0; column < free.length; column++) {
      if (structure.unit[column] < 0) continue;
      const at = this.clamped(structure.step[column]);
      const cell = structure.unit[column] * width + at;
      const isBeside = (at > 1 && marks[cell - 1] === 1) || (at < this.steps && marks[cell + 1] === 1);
      if (marks[cell] || (isBeside && !lp.integer[column])) free[column] = 1;
    }
  }

  private clamped(step: number): number {
    return Math.max(0, Math.min(this.steps, step));
  }

  /** The same numbers in every run. */
  private random(): number {
    this.seed = (this.seed * 48_271) % 2_147_483_647;
    return this.seed / 2_147_483_647;
  }
}
