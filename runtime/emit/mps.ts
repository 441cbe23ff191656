import { transposed } from "../problem/lp.js";
import { OBJECTIVE_NAME, type Exported } from "./exported.js";
import type { Output } from "./output.js";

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
    const entry = (): Output =>
      (written++ % 2 === 0 ? out.text(written > 1 ? "\n " : " ").name(columnNames, column) : out).text(" ");
    for (let k = start[column]; k < start[column + 1]; k++)
      if (!isFree[index[k]]) entry().name(rowNames, index[k]).text(" ").number(value[k]);
    // A column has to be listed to exist.
    if (lp.cost[column] !== 0 || written === 0) entry().text(OBJECTIVE_NAME).text(" ").number(lp.cost[column]);
    out.text("\n");
  }
  mark(0);
}

function writeBounds(out: Output, { lp, columnNames }: Exported): void {
  const bound = (kind: string, column: number, value?: number): void => {
    out.text(kind).name(columnNames, column);
    (value === undefined ? out : out.text(" ").number(value)).text("\n");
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
  const isFree = new Uint8Array(rowLower.length).map((_, row) =>
    Number(rowLower[row] === -Infinity && rowUpper[row] === Infinity),
  );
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
      .text("\n"),
  );
  out.text("COLUMNS\n");
  writeColumns(out, exported, isFree);
  out.text("RHS\n");
  eachRow((row, lower, upper) => {
    const side = lower === -Infinity ? upper : lower;
    if (side !== 0) out.text(" RHS ").name(rowNames, row).text(" ").number(side).text("\n");
  });
  let ranges = 0;
  eachRow((row, lower, upper) => {
    if (lower < upper && upper - lower < Infinity)
      out
        .text(ranges++ ? " RNG " : "RANGES\n RNG ")
        .name(rowNames, row)
        .text(" ")
        .number(upper - lower)
        .text("\n");
  });
  out.text("BOUNDS\n");
  writeBounds(out, exported);
  out.text("ENDATA\n");
}
