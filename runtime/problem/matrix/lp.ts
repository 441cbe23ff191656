/** A matrix by rows: row `r` has the entries `start[r]` to `start[r + 1] - 1`. */
export interface SparseRows {
  start: Int32Array;
  index: Int32Array;
  value: Float64Array;
}

export interface Rows extends SparseRows {
  rowLower: Float64Array;
  rowUpper: Float64Array;
}

/** A mixed-integer program, to be minimised. It is only arrays, so it can be sent to a worker. */
export interface Lp extends Rows {
  lower: Float64Array;
  upper: Float64Array;
  cost: Float64Array;
  integer: Uint8Array;
  offset: number;
}

export interface Row {
  lower: number;
  upper: number;
  columns: ArrayLike<number>;
  coefficients: ArrayLike<number>;
}

type NumberArray = Float64Array | Int32Array | Uint8Array;

/** A typed array that grows as it is pushed to. */
export class Growing<Items extends NumberArray> {
  length = 0;
  items: Items;

  constructor(private readonly Items: new (length: number) => Items) {
    this.items = new Items(64);
  }

  /** Makes room for `count` more items. */
  reserve(count: number): void {
    if (this.length + count <= this.items.length) return;
    // Pages that are never written cost no memory, so growing in large steps only saves copying.
    const grown = new this.Items(
      Math.max((this.items.length < 1 << 24 ? 4 : 2) * this.items.length, this.length + count),
    );
    grown.set(this.items);
    this.items = grown;
  }

  view(): Items {
    return this.items.subarray(0, this.length) as Items;
  }
}

// One class for each kind of item keeps `push` fast, as the engine then sees a single kind of array in it.
export class Floats extends Growing<Float64Array> {
  constructor() {
    super(Float64Array);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = value;
  }
}

export class Integers extends Growing<Int32Array> {
  constructor() {
    super(Int32Array);
  }

  push(value: number): void {
    if (this.length === this.items.length) this.reserve(1);
    this.items[this.length++] = value;
  }
}

export class RowList {
  readonly start = new Integers();
  readonly index = new Integers();
  readonly value = new Floats();
  readonly lower = new Floats();
  readonly upper = new Floats();

  constructor() {
    this.start.push(0);
  }

  get length(): number {
    return this.lower.length;
  }

  /** Adds an entry to the row that the next `close` ends. */
  entry(column: number, coefficient: number): void {
    this.index.push(column);
    this.value.push(coefficient);
  }

  close(lower: number, upper: number): number {
    this.start.push(this.index.length);
    this.lower.push(lower);
    this.upper.push(upper);
    return this.lower.length - 1;
  }

  add(
    lower: number,
    upper: number,
    columns: ArrayLike<number>,
    coefficients: ArrayLike<number>,
    count = columns.length,
  ): number {
    this.index.reserve(count);
    this.value.reserve(count);
    const { items: index, length: first } = this.index;
    const { items: value } = this.value;
    for (let k = 0; k < count; k++) {
      index[first + k] = columns[k];
      value[first + k] = coefficients[k];
    }
    this.index.length = this.value.length = first + count;
    return this.close(lower, upper);
  }

  view(): Rows {
    const { start, index, value, lower, upper } = this;
    return {
      start: start.view(),
      index: index.view(),
      value: value.view(),
      rowLower: lower.view(),
      rowUpper: upper.view(),
    };
  }
}

export function rowOf({ start, index, value, rowLower, rowUpper }: Rows, row: number): Row {
  const [from, to] = [start[row], start[row + 1]];
  return {
    lower: rowLower[row],
    upper: rowUpper[row],
    columns: index.subarray(from, to),
    coefficients: value.subarray(from, to),
  };
}

export function packRows(rows: Iterable<Row>): Rows {
  const list = new RowList();
  for (const { lower, upper, columns, coefficients } of rows) list.add(lower, upper, columns, coefficients);
  return list.view();
}

export function joined<Items extends NumberArray>(first: Items, second: ArrayLike<number>): Items {
  const all = new (first.constructor as new (length: number) => Items)(first.length + second.length);
  all.set(first);
  all.set(second, first.length);
  return all;
}

export function withRows(lp: Lp, more: Rows): Lp {
  if (more.rowLower.length === 0) return lp;
  return {
    ...lp,
    start: joined(
      lp.start,
      more.start.subarray(1).map((at) => at + lp.index.length),
    ),
    index: joined(lp.index, more.index),
    value: joined(lp.value, more.value),
    rowLower: joined(lp.rowLower, more.rowLower),
    rowUpper: joined(lp.rowUpper, more.rowUpper),
  };
}

/** The same matrix by columns, with `spare` room for more entries. */
export function transposed({ start, index, value }: SparseRows, columns: number, spare = 0): SparseRows {
  const result = {
    start: new Int32Array(columns + 1),
    index: new Int32Array(index.length + spare),
    value: new Float64Array(index.length + spare),
  };
  for (let k = 0; k < index.length; k++) result.start[index[k] + 1]++;
  for (let column = 0; column < columns; column++) result.start[column + 1] += result.start[column];
  const next = result.start.slice(0, columns);
  for (let row = 0; row + 1 < start.length; row++) {
    for (let k = start[row]; k < start[row + 1]; k++) {
      const at = next[index[k]]++;
      result.index[at] = row;
      result.value[at] = value[k];
    }
  }
  return result;
}

export function activity(
  { columns, coefficients }: Pick<Row, "columns" | "coefficients">,
  x: Float64Array,
  count = columns.length,
): number {
  let sum = 0;
  for (let k = 0; k < count; k++) sum += coefficients[k] * x[columns[k]];
  return sum;
}

export function objectiveAt({ cost, offset }: Pick<Lp, "cost" | "offset">, x: Float64Array): number {
  let sum = offset;
  for (let column = 0; column < cost.length; column++) sum += cost[column] * x[column];
  return sum;
}

/** With no array that is a view of a larger one, all of which would be copied to a worker. */
export function compact(lp: Lp): Lp {
  const own = (value: unknown): unknown =>
    ArrayBuffer.isView(value) && value.byteLength < value.buffer.byteLength ? (value as NumberArray).slice() : value;
  return Object.fromEntries(Object.entries(lp).map(([name, value]) => [name, own(value)])) as unknown as Lp;
}

export function relaxed(lp: Lp): Lp {
  return { ...lp, integer: new Uint8Array(lp.integer.length) };
}

/** The positions that are not 0. */
export function marked(marks: Uint8Array): Int32Array {
  const positions = new Integers();
  for (let at = 0; at < marks.length; at++) if (marks[at]) positions.push(at);
  return positions.view();
}

/** The items at some positions. */
export function picked<Items extends NumberArray>(all: Items, positions: ArrayLike<number>): Items {
  const some = new (all.constructor as new (length: number) => Items)(positions.length);
  for (let at = 0; at < positions.length; at++) some[at] = all[positions[at]];
  return some;
}

/** Writes items to their positions in `all`, and gives that. */
export function placed<Items extends NumberArray>(some: Items, positions: ArrayLike<number>, all: Items): Items {
  for (let at = 0; at < positions.length; at++) all[positions[at]] = some[at];
  return all;
}
