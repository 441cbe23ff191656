import type { Expr, Origin, Statement } from "../../../compiler/ir.js";
import { bindersOf, bodyOf, descendants } from "../../../compiler/walk.js";
import { expand, scaleOfLazyRow, type LazyFamily, type LazyRow } from "../../problem/lazy/family.js";
import { rowOf, type Lp, type Row } from "../../problem/matrix/lp.js";
import { NOBODY, ownershipOf, soleOwner, type Ownership } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { Locality } from "../../problem/window/locality.js";

/** Whether a row gathers from many members by its nature, even if only one happens to take part. */
export function pools(statement: Statement, locality: Locality): boolean {
  const gathers = (expr: Expr): boolean =>
    expr.kind === "aggregate" &&
    expr.linear === true &&
    bindersOf(expr.clauses).some(({ type }) => type.kind === "entity");
  return locality.sumsReadBy(statement).size > 0 || bodyOf(statement).some((expr) => descendants(expr).some(gathers));
}

/** What a participant decides by itself: its columns, and the rows that are its own business. */
export interface OwnProgram {
  owner: number;
  columns: number[];
  rows: number[];
  /** Its own lazy rows, all of them. */
  lazyRows: Row[];
}

/** The price of each of a problem's rows, and then of `lazyRows`, as the duals of the scaled program. */
export interface RowPrices {
  duals: Float64Array;
  lazyRows: LazyRow[];
}

/** A scaled problem as participants that meet in coupling rows. These are the rows that a settlement pays. */
export class Split {
  readonly ownership: Ownership;
  /** By participant. */
  readonly programs: OwnProgram[];
  /** The participant whose own each row is, or `NOBODY`. */
  readonly rowOwner: Int32Array;
  private readonly locality: Locality;
  private readonly isPooling = new Map<Origin, boolean>();

  /** `lp` is the problem's program, perhaps within tighter bounds. */
  constructor(
    readonly problem: Problem,
    readonly lp: Lp = problem.scaling.program(problem.lp),
  ) {
    this.ownership = ownershipOf(problem);
    this.locality = new Locality(problem.ir);
    const { participants, owner } = this.ownership;
    this.programs = participants.all.map((_, number) => ({ owner: number, columns: [], rows: [], lazyRows: [] }));
    owner.forEach((number, column) => number !== NOBODY && this.programs[number].columns.push(column));
    this.rowOwner = new Int32Array(lp.rowLower.length).fill(NOBODY);
    for (const { origin, first, count } of problem.matrix.rowBlocks) {
      for (let row = first; row < first + count; row++) {
        const sole = soleOwner(lp, row, owner);
        if (!this.keepsPrivate(origin, sole)) continue;
        this.rowOwner[row] = sole;
        this.programs[sole].rows.push(row);
      }
    }
    for (const family of problem.lazy) this.addPrivateRows(family);
  }

  /** The participant whose own a lazy row is, or `NOBODY`. */
  ownerOf({ columns, flows, family }: LazyRow): number {
    const { owner } = this.ownership;
    const sole = flows.length === 0 && columns.length > 0 ? owner[columns[0]] : NOBODY;
    const isSole = Array.from(columns).every((column) => owner[column] === sole);
    return isSole && this.keepsPrivate(family.statement, sole) ? sole : NOBODY;
  }

  scaledRow(row: LazyRow): Row {
    const { scaling } = this.problem;
    return scaling.scaledRow(expand(row), scaleOfLazyRow(scaling, row));
  }

  /** What is left of each column's cost once the rows are priced. */
  reducedCosts({ duals, lazyRows }: RowPrices): Float64Array {
    const { lp } = this;
    const rows = lp.rowLower.length;
    const reduced = lp.cost.slice();
    duals.forEach((dual, row) => {
      if (dual !== 0) charge(reduced, row < rows ? rowOf(lp, row) : this.scaledRow(lazyRows[row - rows]), dual);
    });
    return reduced;
  }

  /** A requirement is a market even if only one participant can meet it. */
  private keepsPrivate(origin: Origin, sole: number): boolean {
    if (sole === NOBODY || !("relation" in origin)) return sole !== NOBODY;
    const statement = origin as Statement;
    if (!this.isPooling.has(origin)) this.isPooling.set(origin, pools(statement, this.locality));
    return (
      !this.isPooling.get(origin) || statement.participant?.entity === this.ownership.participants.all[sole].entity
    );
  }

  private addPrivateRows(family: LazyFamily): void {
    const own: LazyRow[] = [];
    family.each((lower, upper) => {
      const row = family.capture(lower, upper);
      if (this.ownerOf(row) !== NOBODY) own.push(row);
      // A family of flow limits is far too large to go through, and has no private row.
      return row.flows.length === 0;
    });
    for (const row of own) this.programs[this.ownerOf(row)].lazyRows.push(this.scaledRow(row));
  }
}

/** Prices are rounded to nine digits or so, and a margin below that must not send a free column off to infinity. */
const ROUNDING = 1e-9;

/** Takes what a row pays at its `dual` off the costs of its columns. */
export function charge(costs: Float64Array, { columns, coefficients }: Row, dual: number): void {
  for (let k = 0; k < columns.length; k++) {
    const payment = dual * coefficients[k];
    const rest = costs[columns[k]] - payment;
    costs[columns[k]] = Math.abs(rest) <= ROUNDING * Math.abs(payment) ? 0 : rest;
  }
}
