import { existsSync } from "node:fs";
import { join } from "node:path";
import { filesIn, isFolder } from "../../support/files/read.js";
import { Report } from "../../support/json/report.js";
import { normalKey } from "../../support/json/tree.js";
import { Sheet, type SheetRow } from "../sheets/sheet.js";

/** A row of a source table, whose cells are asked for by their headings. */
export class SourceRecord {
  constructor(
    private readonly sheet: Sheet,
    private readonly header: SheetRow,
    private readonly columns: Map<string, number>,
    private readonly row: SheetRow,
  ) {}

  at(heading?: string): number {
    return this.sheet.at(this.row, heading === undefined ? 0 : this.column(heading));
  }

  /** Whether the table has such a column, and this row a value in it. */
  has(heading: string): boolean {
    return this.columns.has(plain(heading)) && !/^(|NA|N\/A)$/i.test(this.text(heading));
  }

  text(heading: string): string {
    return this.sheet.name(this.row, this.column(heading));
  }

  number(heading: string): number {
    return this.sheet.number(this.row, this.column(heading), JSON.stringify(heading)) ?? 0;
  }

  /** 0 if it is not given. */
  optional(heading: string): number {
    return this.has(heading) ? this.number(heading) : 0;
  }

  /** The items of a cell such as "(1,2,3)". */
  list(heading: string): string[] {
    return this.text(heading)
      .replace(/^\(|\)$/g, "")
      .split(",")
      .map((item) => item.trim());
  }

  fail(heading: string, message: string, hint?: string): never {
    return this.sheet.abandon(this.row, this.column(heading), message, hint);
  }

  private column(heading: string): number {
    return (
      this.columns.get(plain(heading)) ?? this.sheet.abandon(this.header, 0, `this table needs a column "${heading}"`)
    );
  }
}

/** The tables say MBTU where their description says MMBTU, and both mean a million. */
function plain(heading: string): string {
  return normalKey(heading).replace("mmbtu", "mbtu");
}

/** The path of `relative` in `folder`, in whatever letter case it has there: the tables were written on Windows. */
export function pathIn(folder: string, relative: string): string {
  return relative.split(/[\\/]/).reduce((parent, part) => {
    const spelt =
      existsSync(join(parent, part)) || !isFolder(parent)
        ? undefined
        : filesIn(parent).find((name) => name.toLowerCase() === part.toLowerCase());
    return join(parent, spelt ?? part);
  }, folder);
}

/** The rows of a source table. With `isUnique`, no two may have the same `key`. */
export function readRecords(file: string, key: string, report: Report, isUnique = true): SourceRecord[] {
  const sheet = new Sheet(file, report);
  const { header, body, columns } = sheet.table((heading) => plain(heading) === plain(key));
  const byHeading = new Map<string, number>();
  for (const column of columns) {
    const heading = plain(sheet.name(header, column));
    if (byHeading.has(heading)) sheet.abandon(header, column, "this heading appears twice");
    byHeading.set(heading, column);
  }
  const seen = new Set<string>();
  return body.map((row) => {
    const record = new SourceRecord(sheet, header, byHeading, row);
    if (isUnique && seen.size === seen.add(record.text(key)).size)
      record.fail(key, `${JSON.stringify(record.text(key))} appears twice`);
    return record;
  });
}
