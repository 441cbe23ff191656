/** A vector as its nonzeros. */
export class PackedVector {
  count = 0;
  readonly index: Int32Array;
  readonly value: Float64Array;

  constructor(size: number) {
    this.index = new Int32Array(size);
    this.value = new Float64Array(size);
  }
}

/** Sparse vectors that are written one after the other, in storage that is used again. */
export class SparseLists {
  start: Int32Array;
  index = new Int32Array(64);
  value = new Float64Array(64);
  /** Entries so far. */
  size = 0;

  constructor(lists: number) {
    this.start = new Int32Array(lists + 2);
  }

  /** Makes room for `count` more entries. */
  reserve(count: number): void {
    if (this.size + count <= this.index.length) return;
    const { index, value } = this;
    this.index = new Int32Array(2 * (this.size + count));
    this.value = new Float64Array(this.index.length);
    this.index.set(index);
    this.value.set(value);
  }

  /** There has to be room. */
  push(index: number, value: number): void {
    this.index[this.size] = index;
    this.value[this.size++] = value;
  }

  /** Becomes the transpose of a square matrix. */
  transpose({ start: from, index: indices, value: values, size }: SparseLists, order: number): void {
    this.size = 0;
    this.reserve(size);
    this.size = size;
    const { start, index, value } = this;
    start.fill(0);
    for (let k = 0; k < size; k++) start[indices[k] + 2]++;
    for (let list = 2; list < start.length; list++) start[list] += start[list - 1];
    for (let list = 0; list < order; list++) {
      for (let k = from[list]; k < from[list + 1]; k++) {
        const at = start[indices[k] + 1]++;
        index[at] = list;
        value[at] = values[k];
      }
    }
  }
}
