import { LIMITS } from "../limits.js";
import type { Block } from "../problem/blocks.js";
import { Floats, Integers, RowList, type Lp } from "../problem/lp.js";
import { Fault } from "./evaluator.js";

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
  readonly rows = new RowList();
  readonly columnBlocks: Block[] = [];
  readonly rowBlocks: Block[] = [];
  offset = 0;

  get columns(): number {
    return this.lower.length;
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
    for (let k = 0; k < count; k++) rows.entry(columns[k], coefficients[k]);
    return rows.close(lower, upper);
  }

  view(): Lp {
    const { lower, upper, cost, integer, offset } = this;
    return {
      ...this.rows.view(),
      lower: lower.view(),
      upper: upper.view(),
      cost: cost.view(),
      integer: Uint8Array.from(integer.view()),
      offset,
    };
  }
}
