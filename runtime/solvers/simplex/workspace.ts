import { RatioTest } from "./ratio-test.js";
import { PackedVector } from "./sparse-lists.js";

/** Room for one iteration. A thread runs one at a time, so all its programs share this. */
export class Workspace {
  /** The leaving row of the inverse, and the entering column. */
  readonly inverseRow: PackedVector;
  readonly column: PackedVector;
  readonly other: PackedVector;
  /** The leaving row of the tableau, for each variable, and the variables that have an entry. */
  readonly tableauRow: Float64Array;
  readonly touched: Int32Array;
  /** Zero between uses. */
  readonly dense: Float64Array;
  readonly ratioTest: RatioTest;

  private constructor(private readonly size: number) {
    this.inverseRow = new PackedVector(size);
    this.column = new PackedVector(size);
    this.other = new PackedVector(size);
    this.tableauRow = new Float64Array(size);
    this.touched = new Int32Array(size);
    this.dense = new Float64Array(size);
    this.ratioTest = new RatioTest(size);
  }

  private static latest = new Workspace(0);

  static of(size: number): Workspace {
    if (Workspace.latest.size < size) Workspace.latest = new Workspace(2 * size);
    return Workspace.latest;
  }
}
