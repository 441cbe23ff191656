import { Integers, type SparseRows } from "../../problem/matrix/lp.js";
import { Factorisation, NEGLIGIBLE } from "./factorisation.js";
import { PackedVector, SparseLists } from "./sparse-lists.js";

// Solves with a basis that changes a column at a time. Forrest and Tomlin, Mathematical Programming 2, 1972.
// Only nonzeros are visited, which Hall and McKinnon call hyper-sparsity: a bit for each position says where they are.

/** A factorisation touches its entries several times, and the values have to be worked out again after it. */
const STALE = 3;
/** Most entries of a column this long fall on places that are marked already, so it pays to look first. */
const LONG = 12;

export class BasisInverse {
  readonly factors: Factorisation;
  readonly mostUpdates: number;
  updates = 0;
  /** Entries touched so far, and of those the ones that only updates have caused since the last factorisation. */
  work = 0;
  private updateWork = 0;
  private readonly lowerByRow: SparseLists;
  private readonly upperByRow: SparseLists;
  /** The row that each update eliminated. */
  private readonly etas: SparseLists;
  private readonly replaced: Int32Array;
  private readonly replacedDiagonal: Float64Array;
  /** Tells apart the states that the factors have been in. */
  private readonly stamps: Float64Array;
  private lastStamp = 0;
  /** The entries that updates have added to each row of U, as linked lists. */
  private readonly firstAdded: Int32Array;
  private readonly nextAdded = new Integers();
  private readonly columnOfAdded = new Integers();
  /** Where each column of U has its first entry that is not in a slack's row. */
  private readonly pastSlacks: Int32Array;
  private readonly dense: Float64Array;
  private readonly marks: Int32Array;

  constructor(
    columns: SparseRows,
    structurals: number,
    private readonly rows: number,
  ) {
    const most = (this.mostUpdates = Math.min(2000, 100 + (rows >> 3)));
    this.factors = new Factorisation(columns, structurals, rows, most);
    this.lowerByRow = new SparseLists(rows);
    this.upperByRow = new SparseLists(rows + most);
    this.etas = new SparseLists(most);
    this.replaced = new Int32Array(most);
    this.replacedDiagonal = new Float64Array(most);
    this.stamps = new Float64Array(most + 1);
    this.firstAdded = new Int32Array(rows + most);
    this.pastSlacks = new Int32Array(rows + most);
    this.dense = new Float64Array(rows + most);
    this.marks = new Int32Array(((rows + most) >> 5) + 1);
  }

  /** Whether the updates have cost as much as starting afresh would. */
  get isStale(): boolean {
    return this.updates >= this.mostUpdates || this.updateWork > STALE * this.factors.work + 5000;
  }

  get stamp(): number {
    return this.stamps[this.updates];
  }

  factorise(position: Int32Array): void {
    const { factors, rows } = this;
    factors.run(position);
    for (let at = factors.slacks; at < rows; at++) this.putSlacksFirst(at);
    this.lowerByRow.transpose(factors.lower, rows);
    this.upperByRow.transpose(factors.upper, rows);
    this.updates = this.updateWork = this.etas.size = this.nextAdded.length = this.columnOfAdded.length = 0;
    this.firstAdded.fill(-1);
    this.stamps[0] = ++this.lastStamp;
    this.work += factors.work;
  }

  /** Adds to the right side of the next `solve`. */
  addInRow(row: number, value: number): void {
    this.addAt(this.factors.positionOfRow[row], value);
  }

  /** Adds to the right side of the next `solveTransposed`. */
  addAt(position: number, value: number): void {
    this.dense[position] += value;
    this.marks[position >> 5] |= 1 << position;
  }

  /** Gives the result by position. With `entering`, the column is kept for `update`. */
  solve(result: PackedVector, entering = false): void {
    this.forwardThroughLower();
    this.forwardThroughEtas();
    if (entering) this.keepSpike();
    const { dense, marks } = this;
    const { inverseDiagonal } = this.factors;
    const { start, index, value } = this.factors.upper;
    let count = 0;
    let work = 0;
    for (let word = (this.rows + this.updates) >> 5; word >= 0; word--) {
      for (let bits = marks[word]; bits !== 0; bits = marks[word]) {
        const at = (word << 5) + 31 - Math.clz32(bits);
        marks[word] = bits ^ (1 << at);
        const entry = dense[at] * inverseDiagonal[at];
        dense[at] = 0;
        if (Math.abs(entry) < NEGLIGIBLE) continue;
        result.index[count] = at;
        result.value[count++] = entry;
        const end = start[at + 1];
        work += end - start[at];
        subtract(dense, marks, entry, index, value, start[at], end);
      }
    }
    result.count = count;
    this.work += work + 4 * count + (marks.length >> 1);
  }

  /**
   * Gives the result only at the positions that `wanted` has, in that order. Most of U is in the slacks' rows, on which
   * nothing else depends, so only the wanted ones of those are worked out.
   */
  solveAt(wanted: PackedVector, result: PackedVector): void {
    this.forwardThroughLower();
    this.forwardThroughEtas();
    const { dense, marks, pastSlacks, firstAdded, upperByRow } = this;
    const { inverseDiagonal, slacks } = this.factors;
    const { start, index, value } = this.factors.upper;
    const lastWord = (this.rows + this.updates) >> 5;
    let work = 0;
    for (let word = lastWord; word >= slacks >> 5; word--) {
      for (let bits = marks[word], seen = 0; bits !== 0; bits = marks[word] & ~seen) {
        const at = (word << 5) + 31 - Math.clz32(bits);
        seen |= 1 << at;
        if (at < slacks) break;
        const entry = (dense[at] *= inverseDiagonal[at]);
        if (Math.abs(entry) < NEGLIGIBLE) continue;
        const end = start[at + 1];
        work += 4 + end - pastSlacks[at];
        subtract(dense, marks, entry, index, value, pastSlacks[at], end);
      }
    }
    const addedFrom = start[this.rows];
    const nextAdded = this.nextAdded.items;
    const columnOfAdded = this.columnOfAdded.items;
    for (let item = 0; item < wanted.count; item++) {
      const at = wanted.index[item];
      let entry = dense[at];
      if (at < slacks) {
        const end = upperByRow.start[at + 1];
        work += 2 + ((end - upperByRow.start[at]) >> 1);
        for (let k = upperByRow.start[at]; k < end; k++) entry -= upperByRow.value[k] * dense[upperByRow.index[k]];
        for (let k = firstAdded[at]; k >= 0; k = nextAdded[k]) entry -= value[addedFrom + k] * dense[columnOfAdded[k]];
      }
      result.value[item] = entry;
    }
    for (let word = 0; word <= lastWord; word++) {
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) dense[(word << 5) + 31 - Math.clz32(bits & -bits)] = 0;
      marks[word] = 0;
    }
    this.work += work + marks.length;
  }

  /** Gives the result by row. With `leaving`, the position whose unit vector is solved for, it prepares `update`. */
  solveTransposed(result: PackedVector, leaving = -1): void {
    this.forwardThroughUpperRows(leaving);
    const { dense, marks, rows, etas, replaced } = this;
    for (let update = this.updates - 1; update >= 0; update--) {
      const entry = dense[rows + update];
      if (entry === 0) continue;
      dense[rows + update] = 0;
      this.addAt(replaced[update], entry);
      const end = etas.start[update + 1];
      for (let k = etas.start[update]; k < end; k++) this.addAt(etas.index[k], entry * etas.value[k]);
      this.updateWork += end - etas.start[update];
    }
    const { start, index, value } = this.lowerByRow;
    const { rowAt } = this.factors;
    let count = 0;
    let work = 0;
    for (let word = (rows + this.updates) >> 5; word >= 0; word--) {
      for (let bits = marks[word]; bits !== 0; bits = marks[word]) {
        const at = (word << 5) + 31 - Math.clz32(bits);
        marks[word] = bits ^ (1 << at);
        const entry = dense[at];
        dense[at] = 0;
        if (Math.abs(entry) < NEGLIGIBLE) continue;
        result.index[count] = rowAt[at];
        result.value[count++] = entry;
        const end = start[at + 1];
        work += end - start[at];
        subtract(dense, marks, entry, index, value, start[at], end);
      }
    }
    result.count = count;
    this.work += work + 4 * count + marks.length;
  }

  /** Puts the entering variable in place of the leaving position, and gives its own. `pivot` is from its column. */
  update(leaving: number, variable: number, pivot: number): number {
    const { upper, inverseDiagonal, variableAt } = this.factors;
    const { firstAdded, nextAdded, etas } = this;
    const update = this.updates++;
    const at = this.rows + update;
    upper.size = upper.start[at + 1];
    this.putSlacksFirst(at);
    for (let k = upper.start[at]; k < upper.size; k++) {
      nextAdded.push(firstAdded[upper.index[k]]);
      this.columnOfAdded.push(at);
      firstAdded[upper.index[k]] = nextAdded.length - 1;
    }
    etas.size = etas.start[update + 1];
    this.replaced[update] = leaving;
    this.replacedDiagonal[update] = inverseDiagonal[leaving];
    inverseDiagonal[at] = inverseDiagonal[leaving] / pivot;
    // The old row and column stay where they are, and with this they count for nothing.
    inverseDiagonal[leaving] = 0;
    variableAt[at] = variable;
    this.stamps[this.updates] = ++this.lastStamp;
    return at;
  }

  /** Undoes updates, back to an earlier `stamp`. False if that state is gone. */
  rollBack(stamp: number): boolean {
    const kept = this.stamps.lastIndexOf(stamp, this.updates);
    if (kept < 0) return false;
    const { upper, inverseDiagonal } = this.factors;
    const { firstAdded, nextAdded } = this;
    while (this.updates > kept) {
      const update = --this.updates;
      inverseDiagonal[this.replaced[update]] = this.replacedDiagonal[update];
      while (upper.size > upper.start[this.rows + update])
        firstAdded[upper.index[--upper.size]] = nextAdded.items[--nextAdded.length];
    }
    this.columnOfAdded.length = nextAdded.length;
    this.etas.size = this.etas.start[kept];
    this.updateWork = 0;
    return true;
  }

  private putSlacksFirst(column: number): void {
    const { start, index, value } = this.factors.upper;
    const { slacks } = this.factors;
    let next = start[column];
    for (let k = next, end = start[column + 1]; k < end; k++) {
      const row = index[k];
      if (row >= slacks) continue;
      const entry = value[k];
      index[k] = index[next];
      value[k] = value[next];
      index[next] = row;
      value[next++] = entry;
    }
    this.pastSlacks[column] = next;
  }

  private forwardThroughLower(): void {
    const { dense, marks, rows } = this;
    const { start, index, value, size } = this.factors.lower;
    if (size === 0) return;
    let work = 0;
    for (let word = 0; word <= rows >> 5; word++) {
      for (let bits = marks[word], seen = 0; bits !== 0; bits = marks[word] & ~seen) {
        const lowest = bits & -bits;
        seen |= lowest;
        const at = (word << 5) + 31 - Math.clz32(lowest);
        const entry = dense[at];
        const end = start[at + 1];
        if (Math.abs(entry) < NEGLIGIBLE) continue;
        work += 2 + end - start[at];
        subtract(dense, marks, entry, index, value, start[at], end);
      }
    }
    this.work += work;
  }

  private forwardThroughEtas(): void {
    const { dense, rows, replaced, updates } = this;
    const { start, index, value, size } = this.etas;
    for (let update = 0, k = 0; update < updates; update++) {
      let entry = dense[replaced[update]];
      dense[replaced[update]] = 0;
      for (const end = start[update + 1]; k < end; k++) entry += value[k] * dense[index[k]];
      if (Math.abs(entry) >= NEGLIGIBLE) this.addAt(rows + update, entry);
    }
    this.updateWork += size + 2 * updates;
    this.work += (size >> 1) + updates;
  }

  /** Writes the column as it is before the solve with U behind U's last, where `update` finds it. */
  private keepSpike(): void {
    const { dense, marks } = this;
    const { upper } = this.factors;
    const next = this.rows + this.updates;
    upper.reserve(next);
    let size = upper.size;
    for (let word = 0; word <= next >> 5; word++) {
      for (let bits = marks[word]; bits !== 0; bits &= bits - 1) {
        const at = (word << 5) + 31 - Math.clz32(bits & -bits);
        if (Math.abs(dense[at]) < NEGLIGIBLE) continue;
        upper.index[size] = at;
        upper.value[size++] = dense[at];
      }
    }
    upper.start[next + 1] = size;
  }

  private forwardThroughUpperRows(leaving: number): void {
    const { dense, marks, firstAdded, etas } = this;
    const { inverseDiagonal, upper } = this.factors;
    const { start, index, value } = this.upperByRow;
    const nextAdded = this.nextAdded.items;
    const columnOfAdded = this.columnOfAdded.items;
    const addedFrom = upper.start[this.rows];
    const last = this.rows + this.updates;
    etas.reserve(last);
    let size = etas.size;
    let work = 0;
    let addedWork = 0;
    for (let word = Math.max(0, leaving) >> 5; word <= last >> 5; word++) {
      for (let bits = marks[word], seen = 0; bits !== 0; bits = marks[word] & ~seen) {
        const lowest = bits & -bits;
        seen |= lowest;
        const at = (word << 5) + 31 - Math.clz32(lowest);
        const entry = dense[at] * inverseDiagonal[at];
        if (Math.abs(entry) < NEGLIGIBLE) {
          dense[at] = 0;
          continue;
        }
        dense[at] = entry;
        if (leaving >= 0 && at !== leaving) {
          etas.index[size] = at;
          etas.value[size++] = entry / inverseDiagonal[leaving];
        }
        const end = start[at + 1];
        work += 4 + end - start[at];
        subtract(dense, marks, entry, index, value, start[at], end);
        for (let k = firstAdded[at]; k >= 0; k = nextAdded[k]) {
          const other = columnOfAdded[k];
          dense[other] -= entry * upper.value[addedFrom + k];
          marks[other >> 5] |= 1 << other;
          addedWork += 2;
        }
      }
    }
    if (leaving >= 0) etas.start[this.updates + 1] = size;
    this.work += work + addedWork;
    this.updateWork += addedWork;
  }
}

/** Takes a multiple of some entries from a dense vector, and marks where they are. */
function subtract(
  dense: Float64Array,
  marks: Int32Array,
  factor: number,
  index: Int32Array,
  value: Float64Array,
  from: number,
  to: number,
): void {
  const isLong = to - from > LONG;
  for (let k = from; k < to; k++) {
    const at = index[k];
    const before = dense[at];
    dense[at] = before - factor * value[k];
    if (!isLong || before === 0) marks[at >> 5] |= 1 << at;
  }
}
