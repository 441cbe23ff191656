import { readText } from "../../support/files/read.js";
import { Places } from "../../support/json/places.js";
import { Report } from "../../support/json/report.js";
import { counted } from "../../support/numbers.js";
import { type CaseField, type CaseValue, parseCase } from "./parse.js";

/** The columns of each table that bear on a DC optimal power flow, from 1 and under MATPOWER's names. */
const COLUMNS = {
  bus: { BUS_I: 1, BUS_TYPE: 2, PD: 3, GS: 5, BUS_AREA: 7 },
  gen: { GEN_BUS: 1, PG: 2, GEN_STATUS: 8, PMAX: 9, PMIN: 10 },
  branch: { F_BUS: 1, T_BUS: 2, BR_R: 3, BR_X: 4, RATE_A: 6, RATE_B: 7, RATE_C: 8, TAP: 9, SHIFT: 10, BR_STATUS: 11 },
  gencost: { MODEL: 1, STARTUP: 2, SHUTDOWN: 3, NCOST: 4 },
  dcline: { F_BUS: 1, T_BUS: 2, BR_STATUS: 3, PMIN: 10, PMAX: 11, LOSS0: 16, LOSS1: 17 },
};

type TableName = keyof typeof COLUMNS;

export type CaseRow<Name extends TableName> = Record<keyof (typeof COLUMNS)[Name], number> & {
  /** From 1. */
  number: number;
  /** All of its cells. */
  values: number[];
  at: number;
};

/** Fields that only describe the case, or that hold the results of a run. */
const DESCRIPTIVE = /^(version|areas|\w*name\w*|\w*geo\w*|\w*coord\w*|source\w*|description|f|et|success|iterations)$/i;

/** The tables of a MATPOWER case. It keeps track of which have been asked for. */
export class Case {
  private readonly unread: Set<string>;

  private constructor(
    private readonly fields: Map<string, CaseField>,
    readonly report: Report,
  ) {
    this.unread = new Set([...fields.keys()].filter((name) => !DESCRIPTIVE.test(name)));
  }

  static read(report: Report): Case | undefined {
    const text = readText(report.file);
    report.places?.sources.set(report.file, text);
    const fields = parseCase(text, (place, message, hint) =>
      report.error({ code: "matpower", message, hint, at: markOf(place, report) }),
    );
    return fields && new Case(fields, report);
  }

  /** The rows of a field, as they are written. */
  cells(name: string): (number | string)[][] {
    this.unread.delete(name);
    return this.fields.get(name)?.value.map((row) => row.map(({ value }) => value)) ?? [];
  }

  at(name: string): number {
    const field = this.fields.get(name);
    return field ? markOf(field, this.report) : 0;
  }

  /** One column of a table of names, if it has a row for each of `count` things. */
  texts(name: string, count: number, column = 0): string[] {
    const rows = this.cells(name);
    const cells = rows.length === 1 && count > 1 && column === 0 ? rows[0] : rows.map((row) => row.at(column));
    if (rows.length === 0 || cells.length === count) return cells.map((cell) => String(cell ?? "").trim());
    this.warn(this.at(name), `${name} has ${counted(cells.length, "row")} in place of ${count}, so it is not used`);
    return [];
  }

  table<Name extends TableName>(name: Name): CaseRow<Name>[] {
    this.unread.delete(name);
    const columns = Object.entries<number>(COLUMNS[name]);
    const rows = this.fields.get(name)?.value ?? [];
    const needed = Math.max(...columns.map(([, column]) => column));
    return rows.flatMap((cells, position) => {
      const at = markOf({ start: cells[0].start, end: cells[cells.length - 1].end }, this.report);
      const subject = `row ${position + 1} of ${name}`;
      // Costs are often written without the zeros that would fill their rows.
      const width = name === "gencost" ? cells.length : rows[0].length;
      if (cells.length < needed || cells.length !== width) {
        const wanted = cells.length < needed ? `${needed} are needed` : `row 1 has ${width}`;
        this.error(at, `${subject} has ${counted(cells.length, "column")}, but ${wanted}`, name);
        return [];
      }
      const values = cells.map(({ value }) => (typeof value === "number" ? value : NaN));
      const bad = columns.find(([, column]) => Number.isNaN(values[column - 1]));
      if (bad) this.error(markOf(cells[bad[1] - 1], this.report), `${subject}: ${bad[0]} must be a number`, name);
      const named = Object.fromEntries(columns.map(([key, column]) => [key, values[column - 1]]));
      return [{ ...named, number: position + 1, values, at } as CaseRow<Name>];
    });
  }

  error(at: number, message: string, kind?: string, hint?: string): void {
    this.report.error({ code: "matpower", message, at, kind, hint });
  }

  warn(at: number, message: string, kind?: string): void {
    this.report.warn({ code: "not-modelled", message, at, kind });
  }

  warnOfUnread(): void {
    const names = [...this.unread].filter((name) => this.fields.get(name)?.value.length);
    if (names.length > 0)
      this.warn(
        this.at(names[0]),
        `${names.join(", ")} ${names.length > 1 ? "are" : "is"} not modelled, and may bear on the optimum`,
      );
  }
}

function markOf({ start, end }: Omit<CaseValue, "value">, { file, places }: Report): number {
  return (places as Places).mark(() => ({ span: { file, start, end } }));
}
