import { type Lp, objectiveAt, picked, type Row, RowList } from "./lp.js";

/** Takes parts out of one program, each in time that follows its own size. */
export class Parts {
  /** One more than each column's place in the part that is being taken. */
  private readonly position: Int32Array;

  constructor(private readonly lp: Lp) {
    this.position = new Int32Array(lp.cost.length);
  }

  /** Some columns and rows. The other columns are held at their values in `rest`, or else left out. `more` rows go first. */
  take(columns: ArrayLike<number>, rows: ArrayLike<number>, rest?: Float64Array, more: Row[] = []): Lp {
    const { lp, position } = this;
    for (let at = 0; at < columns.length; at++) position[columns[at]] = at + 1;
    const list = new RowList();
    for (const row of more)
      this.append(list, row.columns, row.coefficients, 0, row.columns.length, row.lower, row.upper, rest);
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      this.append(list, lp.index, lp.value, lp.start[row], lp.start[row + 1], lp.rowLower[row], lp.rowUpper[row], rest);
    }
    for (let at = 0; at < columns.length; at++) position[columns[at]] = 0;
    const [lower, upper, cost] = [lp.lower, lp.upper, lp.cost].map((all) => picked(all, columns));
    const offset = rest ? objectiveAt(lp, rest) - objectiveAt({ cost, offset: 0 }, picked(rest, columns)) : 0;
    return { ...list.view(), lower, upper, cost, integer: picked(lp.integer, columns), offset };
  }

  private append(
    list: RowList,
    index: ArrayLike<number>,
    value: ArrayLike<number>,
    from: number,
    to: number,
    lower: number,
    upper: number,
    rest?: Float64Array,
  ): void {
    const { position } = this;
    let fixed = 0;
    for (let k = from; k < to; k++) {
      const column = index[k];
      if (position[column] > 0) list.entry(position[column] - 1, value[k]);
      else if (rest) fixed += value[k] * rest[column];
    }
    list.close(lower - fixed, upper - fixed);
  }
}

/** Some columns and rows of a program. Entries in other columns are left out. */
export function part(lp: Lp, columns: ArrayLike<number>, rows: ArrayLike<number>): Lp {
  return new Parts(lp).take(columns, rows);
}
