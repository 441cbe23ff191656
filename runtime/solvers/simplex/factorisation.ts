import type { SparseRows } from "../../problem/matrix/lp.js";
import { Kernel, SMALLEST_PIVOT } from "./markowitz.js";
import { SparseLists } from "./sparse-lists.js";

/** Entries below this are rounding. */
export const NEGLIGIBLE = 1e-14;

/**
 * A basis as L U. Both are triangular in the order of the pivots, and are indexed by position in that order. Nearly all
 * of a basis is triangular as it stands, and only the rest is eliminated.
 */
export class Factorisation {
  /** By columns. */
  readonly lower: SparseLists;
  readonly upper: SparseLists;
  readonly inverseDiagonal: Float64Array;
  /** The variable and the row at each position, and the position of each row. */
  readonly variableAt: Int32Array;
  readonly rowAt: Int32Array;
  readonly positionOfRow: Int32Array;
  /** Roughly how many entries the last run touched. */
  work = 0;
  /** The first so many positions are slacks'. */
  slacks = 0;
  private pivots = 0;

  /** `columns` has a unit column for each row after the `structurals`. There is room for so many `updates`. */
  constructor(
    private readonly columns: SparseRows,
    private readonly structurals: number,
    private readonly rows: number,
    updates: number,
  ) {
    this.lower = new SparseLists(rows);
    this.upper = new SparseLists(rows + updates);
    this.inverseDiagonal = new Float64Array(rows + updates);
    this.variableAt = new Int32Array(rows + updates);
    this.rowAt = new Int32Array(rows);
    this.positionOfRow = new Int32Array(rows);
  }

  /** Factorises the variables whose `position` is not negative. Any that depend on others give way to slacks. */
  run(position: Int32Array): void {
    const { structurals, rows, positionOfRow } = this;
    this.pivots = this.lower.size = this.upper.size = 0;
    positionOfRow.fill(-1);
    for (let row = 0; row < rows; row++) if (position[structurals + row] >= 0) this.close(structurals + row, row, 1);
    this.slacks = this.pivots;
    const basic: number[] = [];
    for (let column = 0; column < structurals; column++) if (position[column] >= 0) basic.push(column);
    this.work = rows + structurals;
    const rest = this.takeSingletons(basic);
    if (rest.length > 0) this.eliminate(rest);
    for (let row = 0; row < rows; row++) if (positionOfRow[row] < 0) this.close(structurals + row, row, 1);
    const { index, size } = this.lower;
    for (let k = 0; k < size; k++) index[k] = positionOfRow[index[k]];
    position.fill(-1);
    for (let at = 0; at < rows; at++) position[this.variableAt[at]] = at;
    this.work += 6 * (size + this.upper.size);
  }

  private close(variable: number, row: number, pivot: number): void {
    const at = this.pivots++;
    this.variableAt[at] = variable;
    this.rowAt[at] = row;
    this.positionOfRow[row] = at;
    this.inverseDiagonal[at] = 1 / pivot;
    this.lower.start[at + 1] = this.lower.size;
    this.upper.start[at + 1] = this.upper.size;
  }

  /** Pivots on each entry that is alone in its column or its row. Gives the columns that are left. */
  private takeSingletons(basic: number[]): number[] {
    const { start, index } = this.columns;
    const { rows, positionOfRow } = this;
    const inColumn = new Int32Array(basic.length);
    const inRow = new Int32Array(rows);
    for (let slot = 0; slot < basic.length; slot++) {
      for (let k = start[basic[slot]], end = start[basic[slot] + 1]; k < end; k++) {
        if (positionOfRow[index[k]] >= 0) continue;
        inColumn[slot]++;
        inRow[index[k]]++;
      }
    }
    const first = new Int32Array(rows + 2);
    for (let row = 0; row < rows; row++) first[row + 2] = first[row + 1] + inRow[row];
    const slots = new Int32Array(first[rows + 1]);
    const loneColumns: number[] = [];
    const loneRows: number[] = [];
    for (let slot = 0; slot < basic.length; slot++) {
      for (let k = start[basic[slot]], end = start[basic[slot] + 1]; k < end; k++)
        if (positionOfRow[index[k]] < 0) slots[first[index[k] + 1]++] = slot;
      if (inColumn[slot] === 1) loneColumns.push(slot);
    }
    for (let row = 0; row < rows; row++) if (inRow[row] === 1) loneRows.push(row);

    while (loneColumns.length > 0 || loneRows.length > 0) {
      let slot = -1;
      let row = -1;
      if (loneColumns.length > 0) {
        slot = loneColumns.pop() as number;
        if (inColumn[slot] !== 1) continue;
        for (let k = start[basic[slot]]; row < 0; k++) if (positionOfRow[index[k]] < 0) row = index[k];
      } else {
        row = loneRows.pop() as number;
        if (inRow[row] !== 1 || positionOfRow[row] >= 0) continue;
        for (let k = first[row]; slot < 0; k++) if (inColumn[slots[k]] > 0) slot = slots[k];
      }
      if (!this.pivotAsItStands(basic[slot], row)) continue;
      inColumn[slot] = 0;
      for (let k = first[row]; k < first[row + 1]; k++) if (--inColumn[slots[k]] === 1) loneColumns.push(slots[k]);
      const { lower } = this;
      for (let k = lower.start[this.pivots - 1]; k < lower.size; k++)
        if (--inRow[lower.index[k]] === 1) loneRows.push(lower.index[k]);
    }
    return basic.filter((_, slot) => inColumn[slot] > 0);
  }

  private pivotAsItStands(variable: number, row: number): boolean {
    const { start, index, value } = this.columns;
    const { lower, upper, positionOfRow } = this;
    const from = start[variable];
    const to = start[variable + 1];
    let at = from;
    while (index[at] !== row) at++;
    const pivot = value[at];
    if (Math.abs(pivot) < SMALLEST_PIVOT) return false;
    lower.reserve(to - from);
    upper.reserve(to - from);
    for (let k = from; k < to; k++) {
      if (positionOfRow[index[k]] >= 0) upper.push(positionOfRow[index[k]], value[k]);
      else if (k !== at) lower.push(index[k], value[k] / pivot);
    }
    this.close(variable, row, pivot);
    return true;
  }

  private eliminate(variables: number[]): void {
    const { start, index, value } = this.columns;
    const { lower, upper, positionOfRow } = this;
    const triangular = this.pivots;
    const open: number[] = [];
    const numberOf = new Int32Array(this.rows);
    for (let row = 0; row < this.rows; row++) if (positionOfRow[row] < 0) numberOf[row] = open.push(row) - 1;
    const kernel = new Kernel(open.length, variables.length, 3 * variables.length);
    variables.forEach((variable, column) => {
      for (let k = start[variable]; k < start[variable + 1]; k++)
        if (positionOfRow[index[k]] < 0) kernel.add(numberOf[index[k]], column, value[k]);
    });
    kernel.begin();
    while (kernel.choosePivot()) {
      const pivot = kernel.eliminate();
      const { column, active, eliminated } = kernel;
      const variable = variables[column];
      lower.reserve(active.length[column]);
      upper.reserve(start[variable + 1] - start[variable] + eliminated.length[column]);
      for (let k = start[variable]; k < start[variable + 1]; k++) {
        const at = positionOfRow[index[k]];
        if (at >= 0 && at < triangular) upper.push(at, value[k]);
      }
      for (let k = eliminated.start[column], end = k + eliminated.length[column]; k < end; k++)
        if (Math.abs(eliminated.value[k]) > NEGLIGIBLE)
          upper.push(positionOfRow[open[eliminated.index[k]]], eliminated.value[k]);
      for (let k = active.start[column], end = k + active.length[column]; k < end; k++)
        if (Math.abs(active.value[k]) > NEGLIGIBLE) lower.push(open[active.index[k]], active.value[k] / pivot);
      this.close(variable, open[kernel.row], pivot);
    }
    this.work += 2 * kernel.work + 40 * variables.length;
  }
}
