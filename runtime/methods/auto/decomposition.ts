import type { ViolatedRow } from "../../problem/lazy/screen.js";
import { packRows, rowOf, withRows, type Lp, type Row } from "../../problem/matrix/lp.js";
import type { Search } from "../search/search.js";
import { Reduction } from "./reduction.js";
import { structureOf, tagColumns, type Structure } from "./structure.js";

/** A round may add this many line limits for a step. Its programs are small, so more rows cost less than more rounds. */
const LIMITS_PER_STEP = 12;

/** The problem, reduced, as units and the rows that couple them. Lazy rows join the coupling rows as they are found. */
export class Decomposition {
  readonly structure: Structure;
  /** The program's own coupling rows, and then the lazy rows. */
  private readonly rows: Row[];
  private whole: Lp;

  private constructor(
    readonly search: Search,
    private readonly reduction: Reduction,
    readonly lp: Lp,
  ) {
    this.structure = structureOf(lp, tagColumns(search.problem, reduction.columns));
    this.rows = this.structure.coupling.map((row) => rowOf(lp, row));
    this.whole = lp;
  }

  /** Undefined if the problem is plainly infeasible. */
  static of(search: Search): Decomposition | undefined {
    const reduction = new Reduction(search.lp);
    return reduction.lp && new Decomposition(search, reduction, reduction.lp);
  }

  get coupling(): Row[] {
    const added = this.search.active.rows
      .slice(this.rows.length - this.structure.coupling.length)
      .map((row) => this.reduction.mapRow(row));
    if (added.length > 0) this.whole = withRows(this.whole, packRows(added));
    for (const row of added) this.rows.push(row);
    return this.rows;
  }

  /** The program with the lazy rows so far, and the number in it of each coupling row. */
  current(): { lp: Lp; coupling: number[] } {
    const own = this.structure.coupling;
    const coupling = this.coupling.map(
      (_, position) => own[position] ?? this.lp.rowLower.length + position - own.length,
    );
    return { lp: this.whole, coupling };
  }

  get incumbent(): Float64Array | undefined {
    return this.search.best && this.reduction.project(this.search.best.x);
  }

  /** Adds the worst of the lazy rows that `x` breaks, and gives their number. */
  separate(x: Float64Array): number {
    return this.search.hasLazyRows ? this.add(this.search.screen(this.reduction.lift(x))) : 0;
  }

  /** The same for a point that may be a schedule. */
  offer(x: Float64Array): number {
    return this.add(this.search.offer(this.reduction.lift(x)));
  }

  private add(violations: ViolatedRow[]): number {
    const { active, filter, options } = this.search;
    return active.add(violations, { ...filter, perStep: options.maxViolationsPerStep ?? LIMITS_PER_STEP }).length;
  }
}
