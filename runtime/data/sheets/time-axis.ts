import { shown } from "../../support/json/tree.js";
import { later, MINUTES_A_DAY, type Moment, momentText, readClock, readMoment } from "../../support/moments.js";
import { counted } from "../../support/numbers.js";
import { HEADER_KEYS } from "../instance/scenario.js";
import { Sheet, type SheetRow } from "./sheet.js";

/** What the first columns of a table of series say. */
export interface TimeAxis {
  /** How many of the columns they are. */
  width: number;
  /** When the first step begins, if there are dates. */
  start?: Moment;
  /** The same as a time of day, in minutes, if there are times. */
  startOfDay?: number;
  stepMinutes: number;
}

type Expected = Partial<Pick<TimeAxis, "start" | "stepMinutes">>;
type Table = ReturnType<Sheet["table"]>;

const HOURS = /^(h|hr|he|hours?|stunde|heure|hora|ora|uur)\b|^hour|\((h|hours?)\)$/i;
const ENDING = /^he\b|\bend|_end|hourend/i;
const TIME_HEADING =
  /^(t|h|hr|he|year|month|day|date|time|datetime|date.time|timestamp|hours?|hour.?(ending|beginning|of.day)|minute|period|interval|step|datum|zeit|uhrzeit|stunde|heure|hora|fecha|ora|uur)(\s*\(.*\))?$/i;
const COUNT = /^(?:t|h|he|hr|hour|step|period|stunde)?[\s._]*(\d+(?:[.,]\d+)?)\s*h?$/i;

/** A spreadsheet that has lost a date's format shows the days since 1900. These are the years 1954 to 2119. */
const SERIAL_DAYS = { least: 20_000, most: 80_000, of1970: 25_569 };

export function isTimeHeading(heading: string): boolean {
  return TIME_HEADING.test(heading);
}

function countIn(text: string): number | undefined {
  const digits = COUNT.exec(text)?.[1];
  return digits === undefined ? undefined : Number(digits.replace(",", "."));
}

function momentsIn(text: string): (Moment | undefined)[] {
  const days = countIn(text) ?? 0;
  if (days < SERIAL_DAYS.least || days > SERIAL_DAYS.most) return readMoment(text);
  const moment = { minutes: Math.round((days - SERIAL_DAYS.of1970) * MINUTES_A_DAY) };
  return [moment, moment];
}

/** The first row that does not follow the one before it by `step`. */
function firstBreak(times: number[], step: number): number {
  return times.findIndex((time, at) => at > 0 && Math.abs(time - times[at - 1] - step) > 0.5);
}

function usualStep(times: number[]): number {
  const counts = new Map<number, number>();
  for (const step of times.slice(1).map((time, at) => Math.round(time - times[at])))
    if (step > 0) counts.set(step, (counts.get(step) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0] ?? 60;
}

/** Times of day that start again each day, as minutes since the first midnight. */
function unwrapped(times: number[]): number[] {
  let days = 0;
  return times.map((time, at) => time + MINUTES_A_DAY * (days += Number(times[at - 1] - time > MINUTES_A_DAY / 2)));
}

function instantOf({ minutes, offset = 0 }: Moment): number {
  return minutes - offset;
}

class AxisReader {
  private readonly body: SheetRow[];
  private readonly headings: string[];

  constructor(
    private readonly sheet: Sheet,
    { header, body }: Table,
    private readonly columns: number[],
    private readonly expected: Expected,
  ) {
    this.body = body;
    this.headings = columns.map((column) => sheet.cell(header, column));
  }

  read(): TimeAxis {
    const texts = this.texts();
    const hasDates = momentsIn(texts[0][0]).some(Boolean) || /\d[-/.]\w+[-/.]\d/.test(texts[0][0]);
    const [dates, times, extra] = hasDates ? texts : [undefined, ...texts];
    const days = dates ? undefined : extra && times;
    if (dates ? extra : texts.length > 2) this.fail(0, "too many columns tell the time", "keep a date and a time");
    const ofDay = days ? extra : times;
    const clocks = ofDay ? this.minutesOf(ofDay, texts.length > 1) : this.body.map(() => 0);
    const written = this.body.map((_, at) => texts.map((column) => column[at]).join(" "));
    const readings = dates
      ? this.readingsOf(dates, clocks)
      : [this.withDays(clocks, days).map((minutes) => ({ minutes }))];
    const { moments, stepMinutes } = this.chosen(readings, written);
    const isCounted = ofDay !== undefined && readClock(ofDay[0]) === undefined;
    const isEnding =
      !isCounted &&
      (this.headings.some((heading) => ENDING.test(heading)) ||
        (written.some((text) => /(^|\D)24:00(:00)?$/.test(text) && !/[-–]\s*24:00$/.test(text)) &&
          moments[0].minutes % MINUTES_A_DAY > 0));
    const start = later(moments[0], isEnding ? -stepMinutes : 0);
    const startOfDay = dates || !isCounted || start.minutes > 0 ? start.minutes % MINUTES_A_DAY : undefined;
    return { width: this.columns.length, start: dates && start, startOfDay, stepMinutes };
  }

  /** A list of texts for each column, with year, month and day as one, and hour and minute too. */
  private texts(): string[][] {
    const texts = this.columns.map((column) => this.body.map((row) => this.sheet.name(row, column)));
    const take = (...names: string[]): string[][] | undefined => {
      const found = names.map((name) => texts[this.headings.findIndex((heading) => heading.toLowerCase() === name)]);
      return found.every(Boolean) ? found : undefined;
    };
    const [date, clock] = [take("year", "month", "day"), take("hour", "minute")];
    const merged = [
      ...(date ? [date[0].map((year, at) => `${year}-${date[1][at]}-${date[2][at]}`)] : []),
      ...texts.filter((column) => !date?.includes(column) && !clock?.includes(column)),
      ...(clock ? [clock[0].map((hour, at) => `${hour}:${clock[1][at].padStart(2, "0")}`)] : []),
    ];
    // Beside a column of hours, a date may stand only in its day's first row.
    for (let at = 1; merged.length > 1 && at < this.body.length; at++) merged[0][at] ||= merged[0][at - 1];
    return merged;
  }

  /** When each row begins, in minutes, from times of day or from a count that starts at 0 or 1. */
  private minutesOf(texts: string[], isDaily: boolean): number[] {
    const isClock = readClock(texts[0]) !== undefined;
    const values = texts.map(
      (text, at) => (isClock ? readClock(text) : countIn(text)) ?? this.unreadable(at, text, this.columns.length - 1),
    );
    if (isClock) return values;
    const [least, most] = [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b)));
    const isHours =
      HOURS.test(this.headings[this.headings.length - 1]) || /h/i.test(texts[0]) || !values.every(Number.isInteger);
    const perDay = isDaily && most > 24 ? MINUTES_A_DAY / (most + Number(least === 0)) : 60;
    const unit = isHours ? 60 : (this.expected.stepMinutes ?? Math.max(1, Math.round(perDay)));
    if (!isHours && !isDaily && values[0] > 1)
      this.fail(0, `the steps start at ${values[0]}, so the first are missing`, "number them from 1");
    return values.map((value) => (value - Math.min(1, least)) * unit);
  }

  private withDays(clocks: number[], days?: string[]): number[] {
    if (!days) return unwrapped(clocks);
    const counts = days.map((text, at) => countIn(text) ?? this.unreadable(at, text, 0));
    return clocks.map((clock, at) => clock + (counts[at] - counts[0]) * MINUTES_A_DAY);
  }

  /** The rows' times with the day read first, and with the month read first, as far as those are dates. */
  private readingsOf(dates: string[], clocks: number[]): Moment[][] {
    const both = dates.map(momentsIn);
    const readings = [0, 1].map((order) =>
      both.map((moments, at) => moments[order] && later(moments[order], clocks[at])),
    );
    const whole = readings.filter((moments): moments is Moment[] => moments.every(Boolean));
    const last = Math.max(...readings.map((moments) => moments.indexOf(undefined)));
    return whole.length > 0 ? whole : this.unreadable(last, dates[last], 0);
  }

  /** The one reading whose rows follow each other evenly. */
  private chosen(readings: Moment[][], written: string[]): { moments: Moment[]; stepMinutes: number } {
    const judged = readings.map((moments) => {
      const times = moments.map(instantOf);
      const stepMinutes = this.expected.stepMinutes ?? usualStep(times);
      return { moments, times, stepMinutes, at: firstBreak(times, stepMinutes) };
    });
    const [even, rival] = judged.filter(({ at }) => at < 0);
    if (!even) {
      const { times, stepMinutes, at } = judged.reduce((a, b) => (b.at > a.at ? b : a));
      return this.uneven(times, stepMinutes, at, written);
    }
    if (!rival || rival.times[0] === even.times[0]) return even;
    const isExpected = ({ moments }: typeof even): boolean =>
      Math.abs(moments[0].minutes - (this.expected.start?.minutes ?? NaN)) <= MINUTES_A_DAY;
    const [one, other] = [even, rival].map(({ moments }) => momentText(moments[0]).slice(0, 10));
    return (
      [even, rival].find(isExpected) ??
      this.fail(0, `${shown(written[0])} may be ${one} or ${other}`, `write dates as in ${one}`)
    );
  }

  private uneven(times: number[], stepMinutes: number, at: number, written: string[]): never {
    const [here, before] = [at, at - 1].map((row) => shown(written[row]));
    const apart = Math.round(times[at] - times[at - 1]);
    const daylight =
      "if the clocks changed, use one offset from UTC throughout, or give each row's, as in 2020-10-25T02:00+01:00";
    const twin = times.indexOf(times[at]);
    if (twin < at) this.fail(at, `${here} is given twice: row ${this.body[twin].number} has that time too`, daylight);
    if (apart < 0 || (apart > stepMinutes && times.indexOf(times[at - 1] + stepMinutes) > at))
      this.fail(at, `${here} follows ${before}, so the rows are out of order`);
    if (apart % stepMinutes !== 0 || (times.length > 2 && firstBreak(times, apart) < 0))
      this.fail(
        at,
        `${here} is ${apart} minutes after ${before}, but a step is ${stepMinutes} minutes`,
        `"${HEADER_KEYS.step}" sets the step, and costs are for one step`,
      );
    return this.fail(
      at,
      `${here} follows ${before}, so there is a gap of ${counted(apart / stepMinutes - 1, "step")}`,
      daylight,
    );
  }

  private unreadable(at: number, text: string, position: number): never {
    const message =
      text === ""
        ? "this row has no time"
        : `${shown(text)} is not ${at === 0 ? "a step, an hour or a date" : "a time like those above it"}`;
    return this.sheet.abandon(
      this.body[at],
      this.columns[position],
      message,
      "write steps from 1, or times as in 2020-07-05 00:00",
    );
  }

  private fail(at: number, message: string, hint?: string): never {
    return this.sheet.abandon(this.body[at], this.columns[0], message, hint);
  }
}

/** Reads the columns that tell the time, and checks that a row follows at each step. There may be no such column. */
export function readTimeAxis(
  sheet: Sheet,
  table: Table,
  isData: (heading: string) => boolean,
  expected: Expected,
): TimeAxis {
  const { header, body, columns } = table;
  if (body.length === 0) sheet.abandon(header, columns[0], "there are no rows under this header");
  const isTime = (column: number, at: number): boolean =>
    !isData(sheet.name(header, column)) && (at === 0 || isTimeHeading(sheet.cell(header, column)));
  const firstData = columns.findIndex((column, at) => !isTime(column, at));
  const timeColumns = firstData < 0 ? columns : columns.slice(0, firstData);
  if (timeColumns.length > 0) return new AxisReader(sheet, table, timeColumns, expected).read();
  const afterGap = body.find(({ number }, at) => at > 0 && number > body[at - 1].number + 1);
  if (afterGap)
    sheet.abandon(afterGap, columns[0], "the row above is empty, and with no column of times that may be a gap");
  return { width: 0, stepMinutes: expected.stepMinutes ?? 60 };
}
