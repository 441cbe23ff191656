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

/** The last whole point in HiGHS's file of improving solutions. A kill may have cut the one after it short. */
export function lastIncumbent(text: string): string {
  const isWhole = (block: string): boolean => {
    const [head, count] = /^# Columns -?(\d+)\r?\n/m.exec(block) ?? [];
    return head !== undefined && block.slice(block.indexOf(head) + head.length).split("\n").length > Number(count);
  };
  return text.split(/^(?=Objective )/m).findLast(isWhole) ?? "";
}

/** HiGHS's table of columns: index, perhaps a status, both bounds, the value, perhaps a dual and a type, and the name. */
const HIGHS_TABLE = /^Columns\r?\n +Index +Status +Lower +Upper +Primal\b.*\r?\n((?: +\d.*\r?\n)*)/m;
const HIGHS_TABLE_LINE = /^ *\d+ +(?:[A-Z]{2} +)?\S+ +\S+ +([-+]?\.?\d\S*) .*?(\S+)\s*$/gm;

function namedValues(text: string): [name: string, value: string][] {
  const table = HIGHS_TABLE.exec(text)?.[1];
  if (table !== undefined) return [...table.matchAll(HIGHS_TABLE_LINE)].map(([, value, name]) => [name, value]);
  return [...text.matchAll(NAMED_VALUE)].map(([, name, value]) => [name, value]);
}

/** The first `columns` values in a solver's text file, under any of their `spellings`. Solvers leave out zeros. */
export function textPoint(text: string, spellings: Names[], columns: number): Float64Array | undefined {
  if (/^s (mip|bas|ipt) \d+ \d+ /m.test(text)) return glpkPoint(text, columns);
  const byName = new Map<string, number>();
  for (const names of spellings)
    for (let column = 0; column < columns; column++) byName.set(names.text(column), column);
  const x = new Float64Array(columns);
  const isSeen = new Uint8Array(columns);
  for (const [name, value] of namedValues(text)) {
    const column = byName.get(name);
    // A later mention is a dual, or another solution.
    if (column === undefined || isSeen[column]) continue;
    x[column] = Number(value);
    isSeen[column] = 1;
  }
  return isSeen.includes(1) ? x : undefined;
}
