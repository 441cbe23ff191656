import type { Approximation } from "../../data/network/network.js";
import type { Row } from "../matrix/lp.js";
import type { Scaling } from "../matrix/scaling.js";
import { expand, idOf, scaleOfLazyRow, type LazyRow } from "./family.js";
import { worstFirst, type ViolatedRow } from "./screen.js";

/** How many violated line limits are added in one round, as in Xavier, Qiu, Wang and Thimmapuram (2019). */
export interface Filter {
  perLine: number;
  perStep: number;
}

/** Other lazy rows are added this many at a time. */
const OTHERS_PER_ROUND = 20_000;

function differs(a: Row, b: Row): boolean {
  const difference = new Map(Array.from(a.columns, (column, k) => [column, a.coefficients[k]]));
  Array.from(b.columns, (column, k) => difference.set(column, (difference.get(column) ?? 0) - b.coefficients[k]));
  return [...difference.values()].some((value) => Math.abs(value) > 1e-7);
}

/** The lazy rows that have joined the model. */
export class ActiveRows {
  lazyRows: LazyRow[] = [];
  /** False once a row has approximate factors, after which a solver's bound proves nothing. */
  exact = true;
  private readonly ids = new Set<string>();
  private expanded: Row[] = [];

  constructor(
    private readonly scaling: Scaling,
    private readonly approximation?: Approximation,
  ) {}

  /** The same rows as solvers see them. */
  get rows(): Row[] {
    for (const row of this.lazyRows.slice(this.expanded.length)) this.expanded.push(this.expand(row));
    return this.expanded;
  }

  /** On net injections, and scaled. */
  expand(row: LazyRow, isExact = false): Row {
    return this.scaling.scaledRow(
      expand(row, isExact ? undefined : this.approximation),
      scaleOfLazyRow(this.scaling, row),
    );
  }

  /** Adds the worst of the violations that are not in yet, and gives their rows. */
  add(violations: ViolatedRow[], { perLine, perStep }: Filter): LazyRow[] {
    const counts = new Map<string, number>();
    const countOf = (group: string): number => counts.get(group) ?? 0;
    const before = this.lazyRows.length;
    for (const { row } of violations.toSorted(worstFirst)) {
      const { scenario, lineAxis, stepAxis } = row.family;
      const step = `${scenario} ${row.key[stepAxis]}`;
      const limits: [string, number][] =
        lineAxis < 0 || stepAxis < 0
          ? [["others", OTHERS_PER_ROUND]]
          : [
              [step, perStep],
              [`${step} ${row.key[lineAxis]}`, perLine],
            ];
      if (limits.some(([group, limit]) => countOf(group) >= limit) || !this.include(row)) continue;
      for (const [group] of limits) counts.set(group, countOf(group) + 1);
    }
    return this.lazyRows.slice(before);
  }

  /** Adds one row, and says whether it was new. */
  include(row: LazyRow): boolean {
    if (this.ids.has(idOf(row))) return false;
    if (this.approximation && this.exact && differs(this.expand(row), this.expand(row, true))) this.exact = false;
    this.ids.add(idOf(row));
    this.lazyRows.push(row);
    return true;
  }

  /** Screening finds them again if they are needed. */
  drop(rows: Set<LazyRow>): void {
    for (const row of rows) this.ids.delete(idOf(row));
    this.lazyRows = this.lazyRows.filter((row) => !rows.has(row));
    this.expanded = [];
  }
}
