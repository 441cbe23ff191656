import type { Names } from "../../problem/export/names.js";

/** CBC's `saveSolution`: two counts, the cost, then values and duals of the rows and of the columns. */
export function cbcBinaryPoint(bytes: Buffer, columns: number): Float64Array | undefined {
  if (bytes.length < 16) return undefined;
  const [rows, stored] = [bytes.readInt32LE(0), bytes.readInt32LE(4)];
  if (stored < columns || bytes.length !== 16 * (1 + rows + stored)) return undefined;
  return Float64Array.from({ length: columns }, (_, column) => bytes.readDoubleLE(16 * (1 + rows) + 8 * column));
}

/** GLPK's `--write`, which numbers the columns. */
function glpkPoint(text: string, columns: number): Float64Array {
  const x = new Float64Array(columns);
  for (const [, number, value] of text.matchAll(/^j (\d+) (?:[a-z] )?(\S+)/gm)) x[Number(number) - 1] = Number(value);
  return x;
}

/** A name and then its value, as most solvers write. Between them may stand GLPK's marks or CPLEX's attributes. */
const NAMED_VALUE =
  /(?<![^\s"])([A-Za-z_][\w.%(),~]*)(?:"[^<>]*?\svalue="|\s+(?:(?:\*|B|N[LUFS])\s+)?)([-+]?\.?\d[\d.eE+-]*)/g;

/** The first `columns` values in a solver's text file, if it has any of them. Solvers leave out zeros. */
export function textPoint(text: string, names: Names, columns: number): Float64Array | undefined {
  if (/^s (mip|bas|ipt) \d+ \d+ /m.test(text)) return glpkPoint(text, columns);
  const unseen = new Map(Array.from({ length: columns }, (_, column) => [names.text(column), column]));
  const x = new Float64Array(columns);
  for (const [, name, value] of text.matchAll(NAMED_VALUE)) {
    const column = unseen.get(name);
    if (column !== undefined) x[column] = Number(value);
    // A later mention is a dual, or another solution.
    unseen.delete(name);
  }
  return unseen.size < columns ? x : undefined;
}
