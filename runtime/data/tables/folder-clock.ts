import { basename } from "node:path";
import { PARAMETERS } from "../../../compiler/ir.js";
import { Report } from "../../support/json/report.js";
import { numberIn } from "../../support/json/scalars.js";
import { JsonObject } from "../../support/json/tree.js";
import { MINUTES_A_DAY, type Moment, momentText } from "../../support/moments.js";
import { counted } from "../../support/numbers.js";
import { HEADER_KEYS, setHorizon, startIn } from "../instance/scenario.js";
import { Sheet } from "../sheets/sheet.js";
import { readTimeAxis, type TimeAxis } from "../sheets/time-axis.js";
import { fileNameOf } from "./layout.js";

/** Holds a folder's tables of series to one horizon: that of its parameters, or else that of the first table. */
export class FolderClock {
  private readonly stepMinutes: number;
  private steps?: { count: number; source: string };
  private start?: { moment?: Moment; ofDay: number; source: string };

  constructor(private readonly parameters: JsonObject) {
    const source = fileNameOf(PARAMETERS);
    const [hours, minutes, step] = [HEADER_KEYS.hours, HEADER_KEYS.minutes, HEADER_KEYS.step].map((key) =>
      numberIn(parameters.get(key)),
    );
    this.stepMinutes = step && step > 0 ? step : 60;
    const total = minutes ?? (hours && hours * 60);
    if (total) this.steps = { count: Math.round(total / this.stepMinutes), source: `the horizon in ${source}` };
    const moment = startIn(parameters, new Report(""));
    if (moment)
      this.start = { moment, ofDay: moment.minutes % MINUTES_A_DAY, source: `"${HEADER_KEYS.start}" in ${source}` };
  }

  check(sheet: Sheet, table: ReturnType<Sheet["table"]>, isData: (heading: string) => boolean): TimeAxis {
    const { body, columns } = table;
    const axis = readTimeAxis(sheet, table, isData, { stepMinutes: this.stepMinutes, start: this.start?.moment });
    const source = basename(sheet.file);
    const { count, source: counter } = (this.steps ??= { count: body.length, source });
    if (body.length !== count) {
      const hint = `to change the horizon, change every series, and "${HEADER_KEYS.hours}" if it is given`;
      sheet.abandon(
        body[Math.min(count, body.length - 1)],
        columns[0],
        `this table has ${counted(body.length, "step")}, but ${counter} has ${count}`,
        hint,
      );
    }
    if (axis.startOfDay === undefined) return axis;
    const known = (this.start ??= { moment: axis.start, ofDay: axis.startOfDay, source });
    if (!startsAlike(known, axis)) {
      const text = (moment: Moment | undefined, ofDay = 0): string =>
        moment ? momentText(moment) : momentText({ minutes: ofDay }).slice(11);
      sheet.abandon(
        body[0],
        columns[0],
        `this table starts at ${text(axis.start, axis.startOfDay)}, but ${known.source} at ${text(known.moment, known.ofDay)}`,
      );
    }
    known.moment ??= axis.start;
    return axis;
  }

  /** Gives the parameters what they leave to the tables. */
  complete(parameters: JsonObject): void {
    if (this.steps && !this.parameters.find(HEADER_KEYS.hours) && !this.parameters.find(HEADER_KEYS.minutes))
      setHorizon(parameters, this.steps.count * this.stepMinutes);
    if (this.start?.moment && !this.parameters.find(HEADER_KEYS.start))
      parameters.replace(HEADER_KEYS.start, momentText(this.start.moment, "T"));
  }
}

function startsAlike({ moment, ofDay }: { moment?: Moment; ofDay: number }, { start, startOfDay }: TimeAxis): boolean {
  if (!moment || !start) return ofDay === startOfDay;
  return moment.minutes - start.minutes === (moment.offset ?? start.offset ?? 0) - (start.offset ?? moment.offset ?? 0);
}
