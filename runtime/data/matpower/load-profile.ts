import { Report } from "../../support/json/report.js";
import { normalKey } from "../../support/json/tree.js";
import type { Moment } from "../../support/moments.js";
import { rounded } from "../instance/building.js";
import { Sheet } from "../sheets/sheet.js";
import { isTimeHeading, readTimeAxis } from "../sheets/time-axis.js";

export interface CaseBus {
  name: string;
  number: number;
  area: number;
  load: number;
}

export interface LoadProfile {
  steps: number;
  stepMinutes: number;
  start?: Moment;
  /** The series of the buses that the profile covers. */
  loads: Map<CaseBus, number[]>;
}

const IN_PERCENT = /%|per ?cent/i;
const AS_FACTOR = /factor|scal|multipl|share|ratio|\bp\.?u\b/i;
const IN_MW = /\b([kMG])Wh?\b/i;
const MW_PER_PREFIX: Record<string, number> = { k: 1e-3, m: 1, g: 1e3 };

/** With no unit in its heading, a column whose values stay below this holds factors. */
const LARGEST_FACTOR = 5;

/** Finds the buses that a heading names: one by its name or its number, or those of an area. */
function busFinder(buses: CaseBus[]): (heading: string) => CaseBus[] | undefined {
  const byName = new Map<string, CaseBus[]>();
  for (const bus of buses) {
    for (const prefix of ["", "b", "bus"]) byName.set(`${prefix}${bus.number}`, [bus]);
    const area = byName.get(`area${bus.area}`) ?? [];
    byName.set(`area${bus.area}`, area);
    area.push(bus);
  }
  for (const bus of buses) byName.set(normalKey(bus.name), [bus]);
  return (heading) => byName.get(normalKey(heading)) ?? byName.get(normalKey(heading.replace(/[([].*[)\]]$|_/g, "")));
}

/** Reads loads from a table with a row for each step: one column for the whole system, or one for each bus or area. */
export function readLoadProfile(file: string, buses: CaseBus[], report: Report): LoadProfile {
  const sheet: Sheet = new Sheet(file, report);
  const named = busFinder(buses);
  const isWord = (heading: string): boolean => typeof sheet.numbers.read(heading) !== "number";
  const isLoad = (heading: string): boolean =>
    /load|demand|last/i.test(heading) || [IN_PERCENT, AS_FACTOR, IN_MW].some((unit) => unit.test(heading));
  const table = sheet.table(
    (heading) => isTimeHeading(heading) || (isWord(heading) && (isLoad(heading) || named(heading) !== undefined)),
  );
  const { header, body } = table;
  const headings = table.columns.map((column) => sheet.name(header, column));
  if (!headings.some((heading) => isTimeHeading(heading) || (isWord(heading) && !/^\d/.test(heading))))
    sheet.abandon(header, table.columns[0], "the first row must name the columns", 'as in "Hour,Load (MW)"');
  const axis = readTimeAxis(sheet, table, (heading) => headings.length === 1 || named(heading) !== undefined, {});
  if (60 % axis.stepMinutes !== 0)
    sheet.abandon(
      body[1],
      table.columns[0],
      `the rows are ${axis.stepMinutes} minutes apart, but a step must divide an hour`,
    );
  const columns = table.columns.slice(axis.width);
  if (columns.length === 0) sheet.abandon(header, table.columns[0], "there is no column of loads");
  const loads = new Map<CaseBus, number[]>();
  for (const column of columns) {
    const heading = sheet.name(header, column);
    const subject = heading.replace(/[([].*[)\]]$/, "").trim();
    const isWhole = !named(heading) && columns.length === 1 && !/^(b|bus|area)?[\s_]*\d+$/i.test(subject);
    const covered = isWhole ? buses : named(heading);
    if (isWhole && subject !== "" && !isLoad(subject) && !/total|system/i.test(subject)) {
      const message = `${JSON.stringify(heading)} is no bus or area of the case, so it is read as the whole system's load`;
      report.warn({
        code: "guessed",
        message,
        at: sheet.at(header, column),
        hint: 'head it "Load (MW)" if that is meant',
      });
    }
    if (!covered)
      sheet.abandon(
        header,
        column,
        `${JSON.stringify(heading)} is no bus or area of the case`,
        'give one column for the whole load, or head each with a bus, or as in "Area 1"',
      );
    const twice = covered.find((bus) => loads.has(bus));
    if (twice) sheet.abandon(header, column, `the load of bus ${twice.number} is given twice`);
    const values = body.map((row) => sheet.number(row, column, JSON.stringify(heading)) ?? 0);
    const total = covered.reduce((sum, { load }) => sum + load, 0);
    const prefix = IN_MW.exec(heading)?.[1].toLowerCase();
    const hasUnit = prefix !== undefined || IN_PERCENT.test(heading) || AS_FACTOR.test(heading);
    const isGuessed = !hasUnit && covered.length > 1;
    const isFactor = isGuessed ? values.every((value) => Math.abs(value) <= LARGEST_FACTOR) : hasUnit && !prefix;
    const isPercent = IN_PERCENT.test(heading) && !sheet.cell(body[0], column).endsWith("%");
    const scale = isFactor
      ? isPercent
        ? 0.01
        : 1
      : MW_PER_PREFIX[prefix ?? "m"] * (/wh\b/i.test(heading) ? 60 / axis.stepMinutes : 1);
    if (isGuessed) {
      const message = `${JSON.stringify(heading)} is read as ${isFactor ? "factors on the case's load" : "MW"}`;
      report.warn({
        code: "guessed",
        message,
        at: sheet.at(header, column),
        hint: 'end the heading in "(MW)" or "(factor)" to be sure',
        kind: "",
      });
    }
    if (!isFactor && covered.length > 1 && !(total > 0))
      sheet.abandon(header, column, "the case has no load there, by which to share this among the buses");
    for (const bus of covered) {
      const share = isFactor ? bus.load : covered.length === 1 ? 1 : bus.load / total;
      loads.set(
        bus,
        values.map((value) => rounded(value * scale * share)),
      );
    }
  }
  const constant = buses.filter((bus) => !loads.has(bus) && bus.load !== 0);
  if (constant.length > 0) {
    const message = `there is no column for bus ${constant[0].number}${constant.length > 1 ? ` and ${constant.length - 1} more` : ""}, so the case's load holds there at every step`;
    report.warn({ code: "table", message, at: sheet.at(header, table.columns[0]) });
  }
  return { steps: body.length, stepMinutes: axis.stepMinutes, start: axis.start, loads };
}
