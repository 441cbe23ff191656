import { IndexTable } from "./index-table.js";
import { Floats, Integers } from "./lp.js";
import type { Outside, Terms } from "./terms.js";

/** Linear expressions, one after another. */
export class ExpressionList {
  readonly end = new Integers();
  readonly columns = new Integers();
  readonly coefficients = new Floats();
  readonly constants = new Floats();

  private outside?: Map<number, Outside>;

  push({ count, columns, coefficients, constant, outside }: Terms): void {
    if (outside) (this.outside ??= new Map()).set(this.end.length, outside);
    for (let k = 0; k < count; k++) {
      this.columns.push(columns[k]);
      this.coefficients.push(coefficients[k]);
    }
    this.end.push(this.columns.length);
    this.constants.push(constant);
  }

  valueAt(position: number, x: Float64Array): number {
    const { end, columns, coefficients } = this;
    let sum = this.constants.items[position];
    for (let k = position === 0 ? 0 : end.items[position - 1]; k < end.items[position]; k++)
      sum += coefficients.items[k] * x[columns.items[k]];
    return sum;
  }

  addTo(terms: Terms, position: number, factor: number): void {
    const end = this.end.items;
    const columns = this.columns.items;
    const coefficients = this.coefficients.items;
    for (let k = position === 0 ? 0 : end[position - 1]; k < end[position]; k++)
      terms.add(columns[k], factor * coefficients[k]);
    terms.constant += factor * this.constants.items[position];
    const outside = this.outside?.get(position);
    if (outside) terms.addOutside(outside, factor);
  }
}

export interface Sum {
  add(key: Int32Array, terms: Terms): void;
  addTo(terms: Terms, factor: number, ...key: number[]): void;
}

/** What the components have added to a `shared` sum. Reading a member costs only its own terms. */
export class SharedSum implements Sum {
  private readonly keys = new Integers();
  private readonly parts = new ExpressionList();
  private readonly first = new IndexTable();
  /** The next part with the same key, or -1. Made when the sum is first read, by when all its parts are in. */
  private next?: Int32Array;

  constructor(private readonly arity: number) {}

  add(key: Int32Array, terms: Terms): void {
    for (let axis = 0; axis < this.arity; axis++) this.keys.push(key[axis]);
    this.parts.push(terms);
  }

  addTo(terms: Terms, factor: number, a?: number, b?: number, c?: number, d?: number, e?: number, f?: number): void {
    const next = this.next ?? this.link();
    for (let part = this.first.find(a, b, c, d, e, f); part >= 0; part = next[part])
      this.parts.addTo(terms, part, factor);
  }

  private link(): Int32Array {
    const count = this.parts.end.length;
    const next = new Int32Array(count);
    this.first.shape(this.keys.items, this.arity, count);
    for (let part = count - 1; part >= 0; part--) next[part] = this.first.put(this.keys.items, part, part);
    return (this.next = next);
  }
}
