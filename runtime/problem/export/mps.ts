import { transposed } from "../matrix/lp.js";
import { OBJECTIVE_NAME, type Exported } from "./exported.js";
import type { Names } from "./names.js";
import type { Output } from "./output.js";

const [SPACE, NEWLINE] = [32, 10];

/** A line holds a column's name and two of its entries. */
function openEntry(out: Output, names: Names, column: number, written: number): void {
  if (written % 2 === 0) (written > 0 ? out.character(NEWLINE) : out).character(SPACE).name(names, column);
  out.character(SPACE);
}

function writeColumns(out: Output, { lp, columnNames, rowNames }: Exported, isFree: Uint8Array): void {
  const { start, index, value } = transposed(lp, lp.cost.length);
  let inIntegers = 0;
  const mark = (integer: number): void => {
    if (integer !== inIntegers) out.text(` MARKER 'MARKER' '${integer ? "INTORG" : "INTEND"}'\n`);
    inIntegers = integer;
  };
  for (let column = 0; column < lp.cost.length; column++) {
    mark(lp.integer[column]);
    let written = 0;
    for (let k = start[column]; k < start[column + 1]; k++) {
      if (isFree[index[k]]) continue;
      openEntry(out, columnNames, column, written++);
      out.name(rowNames, index[k]).character(SPACE).number(value[k]);
    }
    // A column has to be listed to exist.
    if (lp.cost[column] !== 0 || written === 0) {
      openEntry(out, columnNames, column, written);
      out.text(OBJECTIVE_NAME).character(SPACE).number(lp.cost[column]);
    }
    out.character(NEWLINE);
  }
  mark(0);
}

function writeBounds(out: Output, { lp, columnNames }: Exported): void {
  const bound = (kind: string, column: number, value?: number): void => {
    out.text(kind).name(columnNames, column);
    (value === undefined ? out : out.character(SPACE).number(value)).character(NEWLINE);
  };
  for (let column = 0; column < lp.cost.length; column++) {
    const lower = lp.lower[column];
    const upper = lp.upper[column];
    // Readers disagree on the default bounds of an integer column, so it gets both.
    const isInteger = lp.integer[column] === 1;
    if (lower === upper) bound(" FX BND ", column, lower);
    else if (lower === -Infinity && upper === Infinity) bound(" FR BND ", column);
    else {
      if (lower === -Infinity) bound(" MI BND ", column);
      else if (lower !== 0 || isInteger) bound(" LO BND ", column, lower);
      if (upper < Infinity) bound(" UP BND ", column, upper);
      else if (isInteger) bound(" PL BND ", column);
    }
  }
}

/** Free MPS. */
export function writeMps(out: Output, exported: Exported): void {
  const { rowLower, rowUpper } = exported.lp;
  const { rowNames, notes } = exported;
  const isFree = new Uint8Array(rowLower.length);
  for (let row = 0; row < isFree.length; row++)
    if (rowLower[row] === -Infinity && rowUpper[row] === Infinity) isFree[row] = 1;
  const eachRow = (write: (row: number, lower: number, upper: number) => void): void => {
    for (let row = 0; row < isFree.length; row++) if (!isFree[row]) write(row, rowLower[row], rowUpper[row]);
  };
  for (const note of notes) out.comment("*", note);
  // Without the word FREE, CBC may take the file for fixed MPS.
  out.text(`NAME ucmc FREE\nROWS\n N ${OBJECTIVE_NAME}\n`);
  eachRow((row, lower, upper) =>
    out
      .text(lower === upper ? " E " : lower === -Infinity ? " L " : " G ")
      .name(rowNames, row)
      .character(NEWLINE),
  );
  out.text("COLUMNS\n");
  writeColumns(out, exported, isFree);
  out.text("RHS\n");
  eachRow((row, lower, upper) => {
    const side = lower === -Infinity ? upper : lower;
    if (side !== 0) out.text(" RHS ").name(rowNames, row).character(SPACE).number(side).character(NEWLINE);
  });
  let ranges = 0;
  eachRow((row, lower, upper) => {
    if (lower < upper && upper - lower < Infinity)
      out
        .text(ranges++ ? " RNG " : "RANGES\n RNG ")
        .name(rowNames, row)
        .character(SPACE)
        .number(upper - lower)
        .character(NEWLINE);
  });
  out.text("BOUNDS\n");
  writeBounds(out, exported);
  out.text("ENDATA\n");
}
