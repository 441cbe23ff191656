import { OBJECTIVE_NAME, type Exported } from "./exported.js";
import type { Output } from "./output.js";

/** A term or a limit after this column would risk the 255 characters that some readers stop at. */
const WRAP_AT = 100;

/** CPLEX's LP format, in the part that all readers share. */
export function writeLp(out: Output, { lp, columnNames, rowNames, notes }: Exported): void {
  const { start, index, value, rowLower, rowUpper, cost } = lp;
  let lineStart = 0;
  const newLine = (): Output => {
    lineStart = out.text("\n").position;
    return out;
  };
  const term = (coefficient: number, column: number): void => {
    if (out.position - lineStart > WRAP_AT) newLine().text("  ");
    out.text(coefficient < 0 ? " - " : " + ");
    if (Math.abs(coefficient) !== 1) out.number(Math.abs(coefficient)).text(" ");
    out.name(columnNames, column);
  };
  const isUsed = new Uint8Array(cost.length);
  rowLower.forEach((lower, row) => {
    for (let k = start[row]; (lower > -Infinity || rowUpper[row] < Infinity) && k < start[row + 1]; k++)
      isUsed[index[k]] = 1;
  });

  for (const note of notes) out.comment("\\", note);
  out.text("Minimize");
  newLine().text(` ${OBJECTIVE_NAME}:`);
  // A column has to be in the objective or a row to exist, and the objective cannot be empty.
  cost.forEach((price, column) => (price !== 0 || !isUsed[column] || column === 0) && term(price, column));

  out.text("\nSubject To");
  const row = (id: number, suffix: string, relation: string, side: number): void => {
    newLine().text(" ").name(rowNames, id).text(suffix);
    for (let k = start[id]; k < start[id + 1]; k++) term(value[k], index[k]);
    if (start[id] === start[id + 1]) term(0, 0);
    out.text(relation).number(side);
  };
  rowLower.forEach((lower, id) => {
    const upper = rowUpper[id];
    if (lower === upper) return row(id, ":", " = ", lower);
    const isRange = lower > -Infinity && upper < Infinity;
    if (lower > -Infinity) row(id, isRange ? "~lower:" : ":", " >= ", lower);
    if (upper < Infinity) row(id, isRange ? "~upper:" : ":", " <= ", upper);
  });

  out.text("\nBounds\n");
  lp.lower.forEach((lower, column) => {
    const upper = lp.upper[column];
    if (lower === upper) out.text(" ").name(columnNames, column).text(" = ").number(lower).text("\n");
    else if (lower === -Infinity && upper === Infinity) out.text(" ").name(columnNames, column).text(" free\n");
    else if (upper < Infinity) {
      (lower === -Infinity ? out.text(" -inf") : out.text(" ").number(lower)).text(" <= ");
      out.name(columnNames, column).text(" <= ").number(upper).text("\n");
    } else if (lower !== 0 || lp.integer[column])
      out.text(" ").name(columnNames, column).text(" >= ").number(lower).text("\n");
  });
  if (lp.integer.includes(1)) out.text("Generals\n");
  lp.integer.forEach((isInteger, column) => isInteger && out.text(" ").name(columnNames, column).text("\n"));
  out.text("End\n");
}
