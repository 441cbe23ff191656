// Gaussian elimination that picks each pivot for the least fill, among those large enough to be stable.
// Markowitz, Management Science 3(3), 1957; Suhl and Suhl, ORSA Journal on Computing 2(4), 1990.

/** A pivot is at least this share of the largest entry in its column. */
const THRESHOLD = 0.1;
/** Looking at more rows and columns than this seldom finds a better pivot. */
const SEARCHED = 4;
export const SMALLEST_PIVOT = 1e-10;

/** Lists that grow and shrink, grouped by length so that the shortest are found at once. */
class Lines {
  readonly start: Int32Array;
  readonly length: Int32Array;
  /** The first line of each length, and the next of the same length. */
  readonly first: Int32Array;
  readonly next: Int32Array;
  index: Int32Array;
  value: Float64Array;
  private readonly previous: Int32Array;
  private readonly room: Int32Array;
  private used = 0;

  constructor(count: number, longest: number, entries: number) {
    this.start = new Int32Array(count);
    this.length = new Int32Array(count);
    this.room = new Int32Array(count);
    this.next = new Int32Array(count);
    this.previous = new Int32Array(count);
    this.first = new Int32Array(longest + 1).fill(-1);
    this.index = new Int32Array(4 * entries + 8 * count);
    this.value = new Float64Array(this.index.length);
  }

  append(line: number, index: number, value: number): void {
    if (this.length[line] === this.room[line]) this.move(line, 2 * this.length[line] + 4);
    const at = this.start[line] + this.length[line]++;
    this.index[at] = index;
    this.value[at] = value;
  }

  find(line: number, wanted: number): number {
    let at = this.start[line];
    while (this.index[at] !== wanted) at++;
    return at;
  }

  /** Takes an entry out, and gives its value. */
  remove(line: number, wanted: number): number {
    const at = this.find(line, wanted);
    const last = this.start[line] + --this.length[line];
    const value = this.value[at];
    this.index[at] = this.index[last];
    this.value[at] = this.value[last];
    return value;
  }

  link(line: number): void {
    const head = this.first[this.length[line]];
    this.next[line] = head;
    this.previous[line] = -1;
    if (head >= 0) this.previous[head] = line;
    this.first[this.length[line]] = line;
  }

  unlink(line: number): void {
    const before = this.previous[line];
    const after = this.next[line];
    if (before >= 0) this.next[before] = after;
    else this.first[this.length[line]] = after;
    if (after >= 0) this.previous[after] = before;
  }

  private move(line: number, room: number): void {
    if (this.used + room > this.index.length) {
      const { index, value } = this;
      this.index = new Int32Array(2 * (this.used + room));
      this.value = new Float64Array(this.index.length);
      this.index.set(index);
      this.value.set(value);
    }
    const { index, value, used } = this;
    for (let k = 0, from = this.start[line]; k < this.length[line]; k++) {
      index[used + k] = index[from + k];
      value[used + k] = value[from + k];
    }
    this.start[line] = used;
    this.room[line] = room;
    this.used += room;
  }
}

/** The part of a basis that is not triangular. */
export class Kernel {
  /** The last pivot. */
  row = -1;
  column = -1;
  work = 0;
  /** Each column's entries in the rows that are not eliminated yet. */
  readonly active: Lines;
  /** Its entries in the others, which are its part of U. */
  readonly eliminated: Lines;
  private readonly rows: Lines;
  private readonly multiplier: Float64Array;
  private readonly seenIn: Int32Array;
  private visit = 0;

  constructor(
    private readonly rowCount: number,
    private readonly columnCount: number,
    entries: number,
  ) {
    const longest = Math.max(rowCount, columnCount);
    this.active = new Lines(columnCount, longest, entries);
    this.eliminated = new Lines(columnCount, 0, entries >> 1);
    this.rows = new Lines(rowCount, longest, entries);
    this.multiplier = new Float64Array(rowCount);
    this.seenIn = new Int32Array(rowCount);
  }

  add(row: number, column: number, value: number): void {
    this.active.append(column, row, value);
    this.rows.append(row, column, 0);
  }

  /** Once all entries are in. */
  begin(): void {
    for (let column = 0; column < this.columnCount; column++) this.active.link(column);
    for (let row = 0; row < this.rowCount; row++) this.rows.link(row);
  }

  /** Sets `row` and `column`. False if nothing is left that could be a pivot. */
  choosePivot(): boolean {
    const { active, rows } = this;
    let least = Infinity;
    let searched = 0;
    for (let count = 1; count < active.first.length; count++) {
      for (let column = active.first[count]; column >= 0; column = active.next[column]) {
        const floor = this.floorOf(column);
        for (let k = active.start[column], end = k + count; k < end; k++) {
          const fill = (count - 1) * (rows.length[active.index[k]] - 1);
          if (fill >= least || Math.abs(active.value[k]) < floor) continue;
          least = fill;
          this.row = active.index[k];
          this.column = column;
        }
        if (least < Infinity && (++searched >= SEARCHED || least <= (count - 1) * (count - 1))) return true;
      }
      for (let row = rows.first[count]; row >= 0; row = rows.next[row]) {
        for (let k = rows.start[row], end = k + count; k < end; k++) {
          const column = rows.index[k];
          const fill = (count - 1) * (active.length[column] - 1);
          if (fill >= least || Math.abs(active.value[active.find(column, row)]) < this.floorOf(column)) continue;
          least = fill;
          this.row = row;
          this.column = column;
        }
        if (least < Infinity && (++searched >= SEARCHED || least <= count * (count - 1))) return true;
      }
    }
    return least < Infinity;
  }

  /** Eliminates with the chosen pivot, and gives its value. What stays in its active column, over that, is L's. */
  eliminate(): number {
    const { active, rows, row, column, multiplier } = this;
    active.unlink(column);
    rows.unlink(row);
    const pivot = active.remove(column, row);
    rows.remove(row, column);
    const from = active.start[column];
    const to = from + active.length[column];
    for (let k = from; k < to; k++) {
      rows.unlink(active.index[k]);
      rows.remove(active.index[k], column);
      multiplier[active.index[k]] = active.value[k] / pivot;
    }
    for (let k = 0; k < rows.length[row]; k++) this.updateColumn(rows.index[rows.start[row] + k], from, to);
    for (let k = from; k < to; k++) {
      rows.link(active.index[k]);
      multiplier[active.index[k]] = 0;
    }
    return pivot;
  }

  private updateColumn(column: number, from: number, to: number): void {
    const { active, multiplier, seenIn } = this;
    active.unlink(column);
    const entry = active.remove(column, this.row);
    this.eliminated.append(column, this.row, entry);
    const visit = ++this.visit;
    const { index, value } = active;
    for (let k = active.start[column], end = k + active.length[column]; k < end; k++) {
      value[k] -= entry * multiplier[index[k]];
      seenIn[index[k]] = visit;
    }
    for (let k = from; k < to; k++) {
      const row = index[k];
      if (seenIn[row] !== visit) this.add(row, column, -entry * multiplier[row]);
    }
    this.work += 10 + active.length[column];
    active.link(column);
  }

  private floorOf(column: number): number {
    const { start, length, value } = this.active;
    let largest = 0;
    for (let k = start[column], end = k + length[column]; k < end; k++) largest = Math.max(largest, Math.abs(value[k]));
    return Math.max(THRESHOLD * largest, SMALLEST_PIVOT);
  }
}
