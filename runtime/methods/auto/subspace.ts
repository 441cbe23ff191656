import type { Lp } from "../../problem/matrix/lp.js";
import { restrict, type Restriction } from "../../problem/matrix/restrict.js";

/** The columns on which some points disagree are free, and all others are held where the points agree. */
export class Subspace {
  readonly free: Uint8Array;

  constructor(
    private readonly lp: Lp,
    private readonly anchor: Float64Array,
    others: Float64Array[] = [],
  ) {
    this.free = new Uint8Array(anchor.length);
    for (let column = 0; column < anchor.length; column++) {
      if (Number.isNaN(anchor[column]) || (lp.integer[column] && isFractional(anchor[column]))) this.free[column] = 1;
    }
    for (const point of others) this.include(point);
  }

  get size(): number {
    return this.free.reduce((count, isFree) => count + isFree, 0);
  }

  /** Says whether that freed any column. */
  include(point: Float64Array): boolean {
    const { free, anchor } = this;
    let grew = false;
    for (let column = 0; column < anchor.length; column++) {
      if (free[column] || Math.abs(point[column] - anchor[column]) <= 1e-7) continue;
      free[column] = 1;
      grew = true;
    }
    return grew;
  }

  /** `program`, which may have more columns at its end, with the held ones taken out. */
  restrict(program: Lp): Restriction | undefined {
    const { free, anchor, lp } = this;
    const [lower, upper] = [program.lower.slice(), program.upper.slice()];
    for (let column = 0; column < anchor.length; column++) {
      if (!free[column])
        lower[column] = upper[column] = lp.integer[column] ? Math.round(anchor[column]) : anchor[column];
    }
    return restrict(program, lower, upper);
  }
}

export function isFractional(value: number): boolean {
  return Math.abs(value - Math.round(value)) > 1e-6;
}
