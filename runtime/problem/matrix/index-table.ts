/** Finds a number by its indices: in an array if they fill their box well enough, and in a map if not. */
export class IndexTable {
  private arity = 0;
  private readonly low = new Int32Array(6);
  private readonly size = new Float64Array(6);
  private dense: Int32Array | undefined = new Int32Array(0);
  private readonly sparse = new Map<number | string, number>();
  private exact = true;

  /** Sizes the table for `count` tuples. */
  shape(keys: Int32Array, arity: number, count: number): void {
    this.arity = arity;
    let cells = 1;
    for (let axis = 0; axis < 6; axis++) {
      let [low, high] = axis < arity && count > 0 ? [Infinity, -Infinity] : [0, 0];
      for (let at = axis; axis < arity && at < count * arity; at += arity) {
        low = Math.min(low, keys[at]);
        high = Math.max(high, keys[at]);
      }
      this.low[axis] = low;
      cells *= this.size[axis] = high - low + 1;
    }
    this.exact = cells < Number.MAX_SAFE_INTEGER;
    this.dense = cells <= Math.max(1 << 20, 32 * count) ? new Int32Array(cells).fill(-1) : undefined;
  }

  /** Stores `value` for tuple number `position` of the keys it was shaped for, and gives what was there, or -1. */
  put(keys: Int32Array, position: number, value: number): number {
    const { arity, low, size, dense } = this;
    let cell = 0;
    for (let axis = 0; axis < arity; axis++) cell = cell * size[axis] + keys[position * arity + axis] - low[axis];
    const key = this.exact ? cell : keys.subarray(position * arity, (position + 1) * arity).join();
    const previous = dense ? dense[cell] : (this.sparse.get(key) ?? -1);
    if (dense) dense[cell] = value;
    else this.sparse.set(key, value);
    return previous;
  }

  /** What is stored for a tuple, or -1. */
  find(a = 0, b = 0, c = 0, d = 0, e = 0, f = 0): number {
    const { low, size } = this;
    const i = a - low[0];
    const j = b - low[1];
    const k = c - low[2];
    if (!(i >= 0 && i < size[0] && j >= 0 && j < size[1] && k >= 0 && k < size[2])) return -1;
    const cell = (i * size[1] + j) * size[2] + k;
    return this.dense !== undefined && this.arity <= 3 ? this.dense[cell] : this.findRest(cell, [a, b, c, d, e, f]);
  }

  private findRest(firstAxes: number, key: number[]): number {
    let cell = firstAxes;
    for (let axis = 3; axis < this.arity; axis++) {
      const offset = key[axis] - this.low[axis];
      if (!(offset >= 0 && offset < this.size[axis])) return -1;
      cell = cell * this.size[axis] + offset;
    }
    return this.dense ? this.dense[cell] : (this.sparse.get(this.exact ? cell : key.slice(0, this.arity).join()) ?? -1);
  }
}
