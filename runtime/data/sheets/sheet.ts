import Papa from "papaparse";
import { readText } from "../../support/files/read.js";
import { Places } from "../../support/json/places.js";
import { Report } from "../../support/json/report.js";
import { shown } from "../../support/json/tree.js";
import { AMBIGUITY_HINT, NumberStyle } from "./number-style.js";

export interface SheetRow {
  /** As a spreadsheet counts, from 1 and with the empty rows. */
  number: number;
  start: number;
  /** As they are written, with any spaces. */
  cells: string[];
}

/** Ends the reading of a sheet whose fault has been reported. */
export class Abandoned extends Error {}

/** Gives undefined if `read` abandons its sheet. */
export function unlessAbandoned<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof Abandoned) return undefined;
    throw error;
  }
}

const ROWS_SAMPLED = 50;

/** The separator that cuts most rows into the same number of cells. A comma comes last, as it may be a decimal mark. */
function delimiterOf(text: string, newline: "\n" | "\r"): string {
  const declared = /^"?sep=(.)"?\s*[\r\n]/i.exec(text)?.[1];
  if (declared) return declared;
  if (/^[^,;\t\n]*[a-z][^,;\t\n]*(\n\s*-?\d[\d.]*(,\d+)?\s*)+$/i.test(text.slice(0, 2000).replace(/\n[^\n]*$/, "")))
    return ";";
  const scores = ["\t", ";", ","].map((delimiter) => {
    const { data, errors } = Papa.parse<string[]>(text, {
      delimiter,
      newline,
      preview: ROWS_SAMPLED,
      skipEmptyLines: true,
    });
    const widths = data.map(({ length }) => length).filter((width) => width > 1);
    const alike = Math.max(0, ...widths.map((width) => widths.filter((other) => other === width).length));
    return { delimiter, score: errors.length > 0 ? alike / 2 : alike + (delimiter === "," ? 0 : widths.length / 2) };
  });
  const best = scores.reduce((a, b) => (b.score > a.score ? b : a));
  return best.score > 0 ? best.delimiter : ",";
}

export function columnName(column: number): string {
  return (column >= 26 ? columnName(Math.floor(column / 26) - 1) : "") + String.fromCharCode(65 + (column % 26));
}

/** A CSV file as a spreadsheet shows it, less its empty rows. */
export class Sheet {
  readonly rows: SheetRow[] = [];
  readonly delimiter: string;
  readonly text: string;
  private knownNumbers?: NumberStyle;

  constructor(
    readonly file: string,
    readonly report: Report,
  ) {
    const text = (this.text = readText(file, undefined, true));
    const newline = text.includes("\n") || !text.includes("\r") ? "\n" : "\r";
    this.places.sources.set(file, text);
    this.delimiter = delimiterOf(text, newline);
    let number = 0;
    let start = 0;
    Papa.parse<string[]>(text, {
      delimiter: this.delimiter,
      newline,
      step: ({ data: cells, errors, meta }) => {
        const row = { number: ++number, start, cells };
        start = meta.cursor;
        if (errors.length > 0)
          this.abandon(row, cells.length - 1, "a cell's quotation marks are not closed, or text follows them");
        if (text[start - 2] === "\r" && text[start - 3] !== '"') cells.push(cells.pop()?.replace(/\r$/, "") ?? "");
        if (cells.some((cell) => cell.trim() !== "") && !(number === 1 && /^sep=/i.test(cells[0]))) this.rows.push(row);
      },
    });
  }

  private get places(): Places {
    return this.report.places as Places;
  }

  get numbers(): NumberStyle {
    return (this.knownNumbers ??= new NumberStyle(
      this.rows.flatMap(({ cells }) => cells),
      this.delimiter,
    ));
  }

  cell(row: SheetRow, column: number): string {
    return row.cells[column]?.trim() ?? "";
  }

  /** A cell's text, less the apostrophe that keeps a spreadsheet from taking it for something else. */
  name(row: SheetRow, column: number): string {
    return row.cells[column]?.startsWith("'") ? row.cells[column].slice(1) : this.cell(row, column);
  }

  /** The number in a cell, or undefined after a report of why there is none. */
  number(row: SheetRow, column: number, what: string): number | undefined {
    const text = this.cell(row, column);
    const number = this.numbers.read(text);
    if (typeof number === "number") return number;
    if (text === "")
      this.error(row, column, `${what}: this cell is empty`, "a gap in the data is not read as zero; fill it in");
    else
      this.error(
        row,
        column,
        `${what}: ${number ?? `expected a number, but found ${shown(text)}`}`,
        number && AMBIGUITY_HINT,
      );
    return undefined;
  }

  /** The row that names the columns, the rows under it, and the columns that hold anything. Any title is left out. */
  table(isKnown: (heading: string) => boolean): { header: SheetRow; body: SheetRow[]; columns: number[] } {
    const sample = this.rows.slice(0, ROWS_SAMPLED);
    const filled = (row: SheetRow): string[] =>
      row.cells.flatMap((cell, column) => (cell.trim() === "" ? [] : [this.name(row, column)]));
    const widest = Math.max(...sample.map((row) => filled(row).length));
    const candidates = sample.filter((row) => filled(row).length >= Math.min(2, widest));
    // A row of data may hold a name too, so the first row that has one is taken. A title is narrower than the table.
    const isHeader = (row: SheetRow): boolean => filled(row).some(isKnown) && 2 * filled(row).length > widest;
    const header = candidates.find(isHeader) ?? candidates.find((row) => filled(row).some(isKnown)) ?? candidates[0];
    if (!header) return this.abandon({ number: 1, start: 0, cells: [] }, 0, "this file is empty");
    const above = this.rows.slice(0, this.rows.indexOf(header));
    const stray = above.find(
      (row) =>
        filled(row).length >= Math.max(2, widest) &&
        filled(row).some((text) => typeof this.numbers.read(text) === "number"),
    );
    if (stray)
      this.abandon(above[0], 0, `these rows look like data, but the columns are named only in row ${header.number}`);
    const body = this.rows.slice(above.length + 1);
    const width = body.reduce((most, { cells }) => Math.max(most, cells.length), header.cells.length);
    const columns = Array.from({ length: width }, (_, column) => column).filter(
      (column) => this.cell(header, column) !== "" || body.some((row) => this.cell(row, column) !== ""),
    );
    for (const column of columns.slice(1).filter((each) => this.cell(header, each) === "")) {
      const hint =
        this.delimiter === "," ? "a decimal comma needs quotation marks, or semicolons between the cells" : undefined;
      this.abandon(
        body.find((row) => this.cell(row, column) !== "") as SheetRow,
        column,
        "this column has no heading",
        hint,
      );
    }
    return { header, body, columns };
  }

  at(row: SheetRow, column: number): number {
    return this.places.mark(() => {
      let [start, end] = [row.start, row.start - 1];
      for (const cell of row.cells.slice(0, column + 1)) {
        start = end + 1;
        end = start + cell.length + (this.text[start] === '"' ? cell.split('"').length + 1 : 0);
      }
      return {
        span: { file: this.file, start, end: Math.max(start, end) },
        text: `row ${row.number}, column ${columnName(column)}`,
      };
    });
  }

  error(row: SheetRow, column: number, message: string, hint?: string): void {
    this.report.error({ code: "table", message, at: this.at(row, column), hint, kind: this.file });
  }

  abandon(row: SheetRow, column: number, message: string, hint?: string): never {
    this.error(row, column, message, hint);
    throw new Abandoned();
  }
}
