// Dates and times of day, as spreadsheets spell them. No time zone's rules are applied.

/** A time on the wall clock, in minutes since 1970, and its offset from UTC if that is given. */
export interface Moment {
  minutes: number;
  offset?: number;
}

export const MINUTES_A_DAY = 1440;

/** The first three letters of each month in English, German, French, Spanish, Italian, Dutch and Portuguese. */
const MONTHS = [
  /^(jan|jän|ene|gen)/,
  /^(feb|f[eé]v)/,
  /^(m[aä]r|mrz|mrt|maa)/,
  /^(apr|avr|abr)/,
  /^(ma[yig]|mei)/,
  /^(jun|juin|giu)/,
  /^(jul|juil|lug)/,
  /^(aug|ao[uû]|ago)/,
  /^se[pt]/,
  /^(o[ckt]t|out)/,
  /^nov/,
  /^(d[eé]c|dez|dic)/,
];

const CLOCK =
  /(?:^|[\st_,]+)(\d{1,2})(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([ap]\.?m\.?)?|\s*([ap]\.?m\.?))\s*(?:h|uhr)?\s*(z|utc|gmt|(?:utc|gmt)?[+-]\d\d(?::?\d\d)?)?$/;

function offsetOf(zone: string): number {
  const [, sign = "+", hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) + 0;
}

/** The time of day that ends a text, and what stands before it. Of a span such as "00:00 - 01:00", its start. */
function splitClock(written: string): { date: string; clock?: Moment } {
  const text = written
    .trim()
    .toLowerCase()
    .replace(/(\d:\d\d(?:\s*[ap]m)?)\s+(?:[-–]|to)\s+\S.*$/, "$1")
    .replace(/^(\d+:\d\d)[-–]\d+:\d\d$/, "$1");
  const match = CLOCK.exec(text);
  if (!match) return { date: text };
  const [, hours, minutes = "0", seconds = "0", halfDay = match[5], , zone] = match;
  const hour = halfDay ? (Number(hours) % 12) + (halfDay[0] === "p" ? 12 : 0) : Number(hours);
  const total = Math.round(hour * 60 + Number(minutes) + parseFloat(seconds) / 60);
  const date = text.slice(0, match.index);
  // Alone it may be a spreadsheet's count of hours, which goes past 24.
  const isClock = Number(minutes) < 60 && (halfDay ? Number(hours) <= 12 : date === "" || total <= MINUTES_A_DAY);
  return isClock ? { date, clock: { minutes: total, offset: zone ? offsetOf(zone) : undefined } } : { date: text };
}

/** A time of day with no date, in minutes. */
export function readClock(text: string): number | undefined {
  const { date, clock } = splitClock(text);
  return date === "" ? clock?.minutes : undefined;
}

function midnight(year: string, month: number, day: number): number | undefined {
  const date = new Date(Date.UTC(year.length === 2 ? 2000 + Number(year) : Number(year), month - 1, day));
  const exists = /^(\d\d){1,2}$/.test(year) && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / 60_000 : undefined;
}

/** A date's midnight, with the day read before the month and then with the month first. */
function readDate(written: string): (number | undefined)[] {
  const text = written
    .replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]*\s+/, "")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  const parts = text
    .replace(/(\d)(st|nd|rd|th)\b/, "$1")
    .split(/[\s,./-]+/)
    .filter(Boolean);
  if (parts.length !== 3) return [];
  const named = parts.findIndex((part) => !/^\d+$/.test(part));
  const [first, second, third] = parts.map((part, at) =>
    at === named ? MONTHS.findIndex((month) => month.test(part)) + 1 : Number(part),
  );
  const only = (date?: number): (number | undefined)[] => [date, date];
  if (/^\d{4}$/.test(parts[0])) return only(midnight(parts[0], second, third));
  const [dayFirst, monthFirst] = [midnight(parts[2], second, first), midnight(parts[2], first, second)];
  if (named === 0) return only(monthFirst);
  // No one who writes dots puts the month first.
  return named > 0 || text.includes(".") ? only(dayFirst) : [dayFirst, monthFirst];
}

/** A date with or without a time, with the day read before the month and then with the month first. */
export function readMoment(text: string): (Moment | undefined)[] {
  const { date, clock } = splitClock(text);
  return readDate(date).map((day) => (day === undefined ? undefined : later(clock ?? { minutes: 0 }, day)));
}

export function distinctMoments(readings: (Moment | undefined)[]): Moment[] {
  const moments = readings.filter((moment) => moment !== undefined);
  return moments.filter(({ minutes }, at) => at === 0 || minutes !== moments[0].minutes);
}

export function later({ minutes, offset }: Moment, by: number): Moment {
  return { minutes: minutes + by, offset };
}

/** In the order of ISO 8601, to the minute. */
export function momentText({ minutes, offset }: Moment, separator = " "): string {
  const iso = (value: number): string => new Date(value * 60_000).toISOString();
  const zone = offset === undefined ? "" : `${offset < 0 ? "-" : "+"}${iso(Math.abs(offset)).slice(11, 16)}`;
  return iso(minutes).slice(0, 16).replace("T", separator) + zone;
}
