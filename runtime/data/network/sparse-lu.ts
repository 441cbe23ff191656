/** A pivot on the diagonal keeps the factors sparse, and is taken unless it is this much smaller than its column. */
const PIVOT_THRESHOLD = 0.01;

export class SingularMatrix extends Error {
  constructor(readonly column: number) {
    super("singular matrix");
  }
}

/** A triangular factor: elimination step `k` has the entries `start[k]` to `start[k + 1] - 1`. */
class Factor {
  private readonly start = [0];
  private readonly index: number[] = [];
  private readonly value: number[] = [];

  add(entries: Iterable<[number, number]>): void {
    for (const [index, value] of entries) {
      this.index.push(index);
      this.value.push(value);
    }
    this.start.push(this.index.length);
  }

  packed(): { start: Int32Array; index: Int32Array; value: Float64Array } {
    return {
      start: Int32Array.from(this.start),
      index: Int32Array.from(this.index),
      value: Float64Array.from(this.value),
    };
  }
}

/**
 * LU factors of a sparse matrix, by least degree with threshold pivoting. A grid's matrix is symmetric, but negative
 * susceptances make it indefinite, so Cholesky will not do.
 */
export class SparseLu {
  private readonly pivotRow: Int32Array;
  private readonly pivotColumn: Int32Array;
  private readonly inversePivot: Float64Array;
  private readonly lower: ReturnType<Factor["packed"]>;
  private readonly upper: ReturnType<Factor["packed"]>;

  /** `rows[i]` maps a column to its value, and is used up. `scale[j]` is the size of what was summed into column j. */
  constructor(rows: Map<number, number>[], scale: Float64Array) {
    const size = rows.length;
    const columns = rows.map(() => new Set<number>());
    rows.forEach((row, i) => row.forEach((_, j) => columns[j].add(i)));
    [this.pivotRow, this.pivotColumn] = [new Int32Array(size), new Int32Array(size)];
    this.inversePivot = new Float64Array(size);
    const [lower, upper] = [new Factor(), new Factor()];

    // A column is queued again whenever its degree may have changed, and stale entries are skipped.
    const byDegree: number[][] = [];
    const done = new Uint8Array(size);
    let least = 0;
    const enqueue = (j: number): void => {
      (byDegree[columns[j].size] ??= []).push(j);
      least = Math.min(least, columns[j].size);
    };
    const sparsest = (): number => {
      for (;;) {
        const j = byDegree[least]?.pop();
        if (j === undefined) least++;
        else if (!done[j] && columns[j].size === least) return j;
      }
    };
    for (let j = size - 1; j >= 0; j--) enqueue(j);

    for (let step = 0; step < size; step++) {
      const j = sparsest();
      const magnitude = (i: number): number => Math.abs(rows[i]?.get(j) ?? 0);
      let p = -1;
      for (const i of columns[j]) if (magnitude(i) > magnitude(p)) p = i;
      if (magnitude(p) <= 1e-13 * scale[j]) throw new SingularMatrix(j);
      if (columns[j].has(j) && magnitude(j) >= PIVOT_THRESHOLD * magnitude(p)) p = j;
      const pivotRow = rows[p];
      const pivot = pivotRow.get(j) ?? 0;
      pivotRow.delete(j);
      columns[j].delete(p);
      const multipliers = [...columns[j]].map((i): [number, number] => [i, (rows[i].get(j) ?? 0) / pivot]);
      for (const [i, multiplier] of multipliers) {
        rows[i].delete(j);
        for (const [k, value] of pivotRow) {
          rows[i].set(k, (rows[i].get(k) ?? 0) - multiplier * value);
          columns[k].add(i);
        }
      }
      done[j] = 1;
      for (const k of pivotRow.keys()) {
        columns[k].delete(p);
        enqueue(k);
      }
      [this.pivotRow[step], this.pivotColumn[step], this.inversePivot[step]] = [p, j, 1 / pivot];
      lower.add(multipliers);
      upper.add(pivotRow);
    }
    [this.lower, this.upper] = [lower.packed(), upper.packed()];
  }

  /** Solves for `x`, and uses up `rhs`. */
  solve(rhs: Float64Array, x: Float64Array): void {
    const { pivotRow, pivotColumn, inversePivot, lower, upper } = this;
    for (let step = 0; step < pivotRow.length; step++) {
      const value = rhs[pivotRow[step]];
      if (value === 0) continue;
      for (let k = lower.start[step]; k < lower.start[step + 1]; k++) rhs[lower.index[k]] -= lower.value[k] * value;
    }
    const { start, index, value } = upper;
    for (let step = pivotRow.length - 1; step >= 0; step--) {
      let sum = rhs[pivotRow[step]];
      for (let k = start[step], end = start[step + 1]; k < end; k++) sum -= value[k] * x[index[k]];
      x[pivotColumn[step]] = sum * inversePivot[step];
    }
  }
}
