export type CsvCell = string | number | boolean | null | undefined;

function cellText(cell: CsvCell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet runs text that starts like a formula. The apostrophe makes it text.
  const inert = /^[\s\p{Cc}]*[=+\-@＝＋－＠]|^[\t\r]/u.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

export function* csvLines(rows: Iterable<CsvCell[]>): Generator<string> {
  for (const row of rows) yield `${row.map(cellText).join(",")}\n`;
}
