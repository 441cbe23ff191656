import { idOf, type LazyRow } from "../../problem/lazy/family.js";
import type { ViolatedRow } from "../../problem/lazy/screen.js";
import { type Lp, marked, type Row, rowOf, type SparseRows, transposed } from "../../problem/matrix/lp.js";
import { Parts } from "../../problem/matrix/part.js";
import { Search } from "../search/search.js";
import { Reduction } from "./reduction.js";
import { type Structure, structureOf, tagColumns } from "./structure.js";

/** A round may add this many line limits for a step. Its programs are small, so more rows cost less than more rounds. */
const LIMITS_PER_STEP = 12;
/** On a grid with many more broken limits it adds this share of them, up to this many. */
const SHARE_OF_BROKEN = 0.15;
const MOST_PER_STEP = 30;

export interface CouplingRow extends Row {
  /** Where its price stands in a list of prices. No two rows ever have the same. */
  id: number;
  lazy?: LazyRow;
  /** Every schedule meets it anyway. */
  isCut?: boolean;
  /** An added row's columns that have no upper bound, such as its overflow. */
  penalties?: number[];
}

/** The problem, reduced, as units and the rows that couple them. Lazy rows join the coupling rows as they are found. */
export class Decomposition {
  readonly structure: Structure;
  readonly parts: Parts;
  /** The largest cost of a continuous column, which is mostly a penalty. */
  readonly dearest: number;
  /** The program's own coupling rows, and then the lazy rows. Each change makes a new list. */
  coupling: CouplingRow[];
  /** How many ids have been given. */
  ids: number;
  /** How many lazy rows the last point broke. */
  broken = 0;
  /** The rows that each column is in. */
  private readonly rowsOf: SparseRows;
  private readonly everDropped = new Set<string>();

  private constructor(
    readonly search: Search,
    private readonly reduction: Reduction,
    readonly lp: Lp,
  ) {
    this.structure = structureOf(lp, tagColumns(search.problem, reduction.columns));
    this.dearest = lp.cost.reduce(
      (most, cost, column) => (lp.integer[column] ? most : Math.max(most, Math.abs(cost))),
      1,
    );
    this.parts = new Parts(lp);
    this.coupling = this.structure.coupling.map((row, id) => ({ ...rowOf(lp, row), id }));
    this.ids = this.coupling.length;
    this.rowsOf = transposed(lp, lp.cost.length);
    this.join(search.active.lazyRows);
  }

  /** Undefined if the problem is plainly infeasible. */
  static of(search: Search): Decomposition | undefined {
    const reduction = new Reduction(search.lp);
    return reduction.lp && new Decomposition(search, reduction, reduction.lp);
  }

  get incumbent(): Float64Array | undefined {
    return this.search.best && this.reduction.project(this.search.best.x);
  }

  /** The problem's number for one of its own coupling rows. */
  originalRow(id: number): number {
    return this.reduction.originalRow(this.structure.coupling[id]);
  }

  /** The units' own rows that any of these columns is in, in order. */
  rowsWith(columns: Int32Array): Int32Array {
    const { start, index } = this.rowsOf;
    const isIn = new Uint8Array(this.lp.rowLower.length);
    for (const column of columns) for (let k = start[column]; k < start[column + 1]; k++) isIn[index[k]] = 1;
    for (const row of this.structure.coupling) isIn[row] = 0;
    return marked(isIn);
  }

  /** Adds the worst of the lazy rows that `x` breaks, and gives their number. */
  separate(x: Float64Array): number {
    return this.search.hasLazyRows ? this.add(this.search.screen(this.reduction.lift(x))) : 0;
  }

  /** The same for a point that may be a schedule. The rows that a hasty one breaks are not worth adding. */
  offer(x: Float64Array, addsRows = true): number {
    const violations = this.search.offer(this.reduction.lift(x));
    return addsRows ? this.add(violations) : 0;
  }

  addCuts(cuts: Row[]): void {
    this.coupling = [...this.coupling, ...cuts.map((cut) => ({ ...this.numbered(cut), isCut: true }))];
  }

  /** Drops cuts and lazy rows, but no lazy row a second time, so that the rounds come to an end. */
  drop(isIdle: (row: CouplingRow) => boolean): void {
    const mayGo = ({ lazy, isCut }: CouplingRow): boolean =>
      Boolean(isCut || (lazy && !this.everDropped.has(idOf(lazy))));
    const going = new Set(this.coupling.filter((row) => isIdle(row) && mayGo(row)));
    const lazyRows = [...going].flatMap(({ lazy }) => lazy ?? []);
    for (const row of lazyRows) this.everDropped.add(idOf(row));
    this.search.active.drop(new Set(lazyRows));
    this.coupling = this.coupling.filter((row) => !going.has(row));
  }

  private add(violations: ViolatedRow[]): number {
    const { active, filter, options, problem } = this.search;
    this.broken = violations.length;
    const share = Math.ceil((SHARE_OF_BROKEN * violations.length) / problem.steps / problem.scenarios.length);
    const perStep = options.maxViolationsPerStep ?? Math.max(LIMITS_PER_STEP, Math.min(MOST_PER_STEP, share));
    const added = active.add(violations, { ...filter, perStep });
    if (added.length > 0) this.join(added);
    return added.length;
  }

  private join(rows: LazyRow[]): void {
    const mapped = rows.map((lazy) => ({
      ...this.numbered(this.reduction.mapRow(this.search.active.expand(lazy))),
      lazy,
    }));
    this.coupling = [...this.coupling, ...mapped];
  }

  private numbered(row: Row): CouplingRow {
    const { upper } = this.lp;
    const { unit } = this.structure;
    const penalties: number[] = [];
    for (let k = 0; k < row.columns.length; k++) {
      const column = row.columns[k];
      if (upper[column] === Infinity && unit[column] < 0) penalties.push(column);
    }
    return { ...row, id: this.ids++, penalties };
  }
}
