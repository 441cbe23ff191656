import { existsSync } from "node:fs";
import { refusal, shortPath } from "../../support/errors.js";
import { Report } from "../../support/json/report.js";
import { normalKey } from "../../support/json/tree.js";
import { MINUTES_A_DAY, momentText, readMoment } from "../../support/moments.js";
import { Sheet } from "../sheets/sheet.js";
import { isTimeHeading, readTimeAxis } from "../sheets/time-axis.js";
import { pathIn, readRecords, SourceRecord } from "./records.js";

/** The first and the last day, as minutes of their midnights. */
export interface Days {
  first: number;
  last: number;
}

const HOURS_A_DAY = 24;

interface SeriesFile {
  sheet: Sheet;
  table: ReturnType<Sheet["table"]>;
  /** When its first hour begins. */
  start: number;
  hours: number;
  /** It has a row for each day and a column for each hour, and so only one series. */
  isDaily: boolean;
}

function dayText(minutes: number): string {
  return momentText({ minutes }).slice(0, 10);
}

/** "2020-07-05..2020-07-18", or one day. */
export function parseDays(text: string): Days {
  const days = text
    .split("..")
    .map((part) => (/^\s*\d{4}-\d\d?-\d\d?\s*$/.test(part) ? readMoment(part)[0]?.minutes : undefined));
  const [first, last] = [days[0], days.at(-1)];
  if (first !== undefined && last !== undefined && first <= last && days.length <= 2) return { first, last };
  throw refusal(
    "bad-option",
    `${JSON.stringify(text)} is not a day, or a first and a last day`,
    "write it as in 2020-07-05..2020-07-18",
  );
}

/** The day-ahead series that `timeseries_pointers.csv` lists, cut to some days. */
export class SeriesFiles {
  private readonly files = new Map<string, SeriesFile>();
  private readonly pointers: SourceRecord[];
  private readonly unused: Set<SourceRecord>;
  readonly days: Days;

  constructor(
    private readonly folder: string,
    days: Days | undefined,
    private readonly report: Report,
  ) {
    const all = readRecords(pathIn(folder, "timeseries_pointers.csv"), "Simulation", report, false);
    this.pointers = all.filter((pointer) => normalKey(pointer.text("Simulation")) === "day_ahead");
    this.unused = new Set(this.pointers);
    if (this.pointers.length === 0)
      throw refusal(
        "unreadable",
        `cannot read ${shortPath(folder)}: timeseries_pointers.csv lists no DAY_AHEAD series`,
      );
    const { start, hours } = this.open(this.pointers[0]);
    this.days = days ?? { first: start, last: start };
    if (days || hours <= HOURS_A_DAY) return;
    const hint = `choose others with --dates, from ${dayText(start)}..${dayText(start + 60 * (hours - 1))}`;
    report.warn({ code: "guessed", message: `no dates are given, so only ${dayText(start)} is read`, at: 0, hint });
  }

  get hours(): number {
    return (this.days.last - this.days.first) / 60 + HOURS_A_DAY;
  }

  /** A parameter's series, if the pointers give one for any of an object's `names`. Its values are in MW as they stand. */
  find(parameter: string, ...names: string[]): number[] | undefined {
    const pointer = this.pointers.find(
      (each) => names.includes(each.text("Object")) && normalKey(each.text("Parameter")) === normalKey(parameter),
    );
    if (!pointer) return undefined;
    this.unused.delete(pointer);
    const { sheet, table, start, hours, isDaily } = this.open(pointer);
    const { header, body, columns } = table;
    const skipped = (this.days.first - start) / 60;
    if (skipped < 0 || skipped + this.hours > hours) {
      const message = `this table runs from ${dayText(start)} to ${dayText(start + 60 * (hours - 1))}, but ${dayText(this.days.first)} to ${dayText(this.days.last)} is asked for`;
      sheet.abandon(body[skipped < 0 ? 0 : body.length - 1], columns[0], message);
    }
    const column = isDaily
      ? 0
      : (columns.slice(1).find((each) => names.includes(sheet.name(header, each))) ??
        sheet.abandon(header, columns[0], `this table needs a column "${names[0]}"`));
    return Array.from({ length: this.hours }, (_, at) => {
      const hour = skipped + at;
      const row = body[isDaily ? Math.floor(hour / HOURS_A_DAY) : hour];
      return (
        sheet.number(
          row,
          isDaily ? columns[columns.length - HOURS_A_DAY + (hour % HOURS_A_DAY)] : column,
          JSON.stringify(names[0]),
        ) ?? 0
      );
    });
  }

  warnOfUnused(): void {
    for (const pointer of this.unused) {
      const message = `the series "${pointer.text("Parameter")}" of ${JSON.stringify(pointer.text("Object"))} is not modelled`;
      this.report.warn({ code: "not-modelled", message, at: pointer.at("Parameter"), kind: pointer.text("Parameter") });
    }
  }

  private open(pointer: SourceRecord): SeriesFile {
    const path = pathIn(this.folder, pointer.text("Data File"));
    const known = this.files.get(path);
    if (known) return known;
    if (!existsSync(path)) pointer.fail("Data File", `there is no file ${shortPath(path)}`);
    const sheet = new Sheet(path, this.report);
    const table = sheet.table(isTimeHeading);
    const headings = table.columns.map((column) => sheet.cell(table.header, column));
    const isDaily =
      headings.slice(-HOURS_A_DAY).every((heading, at) => heading === String(at + 1)) &&
      !headings.some((heading) => /period|hour/i.test(heading));
    const { start } = readTimeAxis(sheet, table, () => false, { stepMinutes: isDaily ? MINUTES_A_DAY : 60 });
    if (!start)
      return sheet.abandon(
        table.header,
        table.columns[0],
        "this table needs dates, as in the columns Year, Month and Day",
      );
    const file = {
      sheet,
      table,
      start: start.minutes,
      hours: table.body.length * (isDaily ? HOURS_A_DAY : 1),
      isDaily,
    };
    this.files.set(path, file);
    return file;
  }
}
