import type { Origin } from "../../../compiler/ir.js";
import { LIMITS } from "../../support/limits.js";
import { Fault } from "../evaluate/evaluator.js";
import { hasStep } from "../evaluate/frame.js";
import { blockOf, type Block, type Repeats } from "../matrix/blocks.js";
import { Floats, Integers, RowList, type Lp } from "../matrix/lp.js";

function tooLarge(what: "columns" | "rows" | "nonzeros"): Fault {
  return new Fault(
    `the model has more than ${LIMITS[what]} ${what}, which is the limit; try --method rolling`,
    undefined,
    "too-large",
  );
}

/** The problem's matrix while it grows, with the blocks that name its columns and rows. */
export class Matrix {
  readonly lower = new Floats();
  readonly upper = new Floats();
  readonly cost = new Floats();
  readonly integer = new Integers();
  readonly firstStage = new Integers();
  rows = new RowList();
  readonly columnBlocks: Block[] = [];
  readonly rowBlocks: Block[] = [];
  readonly repeatedRows: Repeats[] = [];
  /** The `fix` statement behind a column's bounds. */
  readonly fixedBy = new Map<number, Origin>();
  /** In a window: the earliest step that a row reads outside it. */
  readonly reachesBack = new Map<number, number>();
  offset = 0;
  /** The rows in which a program has set a coefficient. */
  readonly changedRows = new Set<number>();
  /** Changed coefficients by row and column, which are merged in when the matrix is next read. */
  private readonly changes = new Map<number, Map<number, number>>();

  get columns(): number {
    return this.lower.length;
  }

  isStepless(column: number): boolean {
    return !hasStep(blockOf(this.columnBlocks, column).indexTypes);
  }

  addColumn(lower: number, upper: number, integer: boolean, firstStage: boolean): number {
    if (this.columns >= LIMITS.columns) throw tooLarge("columns");
    this.lower.push(lower);
    this.upper.push(upper);
    this.cost.push(0);
    this.integer.push(integer ? 1 : 0);
    this.firstStage.push(firstStage ? 1 : 0);
    return this.columns - 1;
  }

  addRow(
    lower: number,
    upper: number,
    columns: ArrayLike<number>,
    coefficients: ArrayLike<number>,
    count: number,
  ): number {
    const { rows } = this;
    if (rows.length >= LIMITS.rows) throw tooLarge("rows");
    if (rows.index.length + count > LIMITS.nonzeros) throw tooLarge("nonzeros");
    return rows.add(lower, upper, columns, coefficients, count);
  }

  setCoefficient(row: number, column: number, coefficient: number): void {
    this.changedRows.add(row);
    this.changes.set(row, (this.changes.get(row) ?? new Map<number, number>()).set(column, coefficient));
  }

  private mergeChanges(): void {
    const old = this.rows.view();
    this.rows = new RowList();
    old.rowLower.forEach((lower, row) => {
      const changes = this.changes.get(row);
      for (let k = old.start[row]; k < old.start[row + 1]; k++)
        if (!changes?.has(old.index[k])) this.rows.entry(old.index[k], old.value[k]);
      for (const [column, coefficient] of changes ?? []) if (coefficient !== 0) this.rows.entry(column, coefficient);
      this.rows.close(lower, old.rowUpper[row]);
    });
    this.changes.clear();
  }

  view(): Lp {
    if (this.changes.size > 0) this.mergeChanges();
    const { lower, upper, cost, integer, offset } = this;
    return {
      ...this.rows.view(),
      lower: lower.view(),
      upper: upper.view(),
      cost: cost.view(),
      integer: new Uint8Array(integer.view()),
      offset,
    };
  }
}
