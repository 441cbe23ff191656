// Steps as people name them. Positions count from 0, and the steps that people see from 1.
import type { Clock } from "./content.js";

const DAY = 1440;
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
/** The minutes between an axis's labels. */
const STRIDES = [5, 10, 15, 30, 60, 120, 180, 360, 720, DAY, 2 * DAY, 7 * DAY, 14 * DAY, 28 * DAY];
/** A horizon of more days is offered a week at a time. */
const MOST_DAYS_LISTED = 31;

/** The positions from `from` up to, but without, `to`. */
export interface Period {
  from: number;
  to: number;
}

export interface Tick {
  position: number;
  label: string;
  startsDay: boolean;
}

function minuteOf({ start = 0, stepMinutes }: Clock, position: number): number {
  return start + position * stepMinutes;
}

function dateOf(clock: Clock, position: number): Date {
  return new Date(60_000 * minuteOf(clock, position));
}

function dayText(clock: Clock, position: number): string {
  const date = dateOf(clock, position);
  return clock.start === undefined
    ? `Day ${Math.floor(minuteOf(clock, position) / DAY) + 1}`
    : `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

function timeText(clock: Clock, position: number): string {
  return dateOf(clock, position).toISOString().slice(11, 16);
}

export function stepNoun({ stepMinutes }: Clock): string {
  return stepMinutes === 60 ? "hour" : "step";
}

/** "5 Jul 17:00", or "hour 18" without a start time. */
export function stepText(clock: Clock, position: number): string {
  return clock.start === undefined
    ? `${stepNoun(clock)} ${position + 1}`
    : `${dayText(clock, position)} ${timeText(clock, position)}`;
}

export function periodText(clock: Clock, { from, to }: Period): string {
  if (clock.start === undefined)
    return to - from === 1 ? stepText(clock, from) : `${stepNoun(clock)}s ${from + 1}–${to}`;
  const isOneDay = dayText(clock, from) === dayText(clock, to - 1);
  return `${stepText(clock, from)}–${isOneDay ? timeText(clock, to).replace("00:00", "24:00") : stepText(clock, to)}`;
}

/** At most about `most` labels, at round times. The start of each day has a tick while there is room. */
export function ticksOf(clock: Clock, { from, to }: Period, most: number): Tick[] {
  const minutes = (to - from) * clock.stepMinutes;
  const stride = STRIDES.find((each) => each % clock.stepMinutes === 0 && minutes / each <= most);
  const firstDay = Math.floor(minuteOf(clock, from) / DAY) * DAY;
  const ticks: Tick[] = [];
  for (let position = from; position < to; position++) {
    const minute = minuteOf(clock, position) - firstDay;
    const startsDay = minute % DAY < clock.stepMinutes;
    const date = dateOf(clock, position);
    const startsMonth =
      startsDay && date.getUTCDate() === 1 && date.getUTCMonth() % Math.ceil(minutes / (30 * DAY * most)) === 0;
    const isByMonth = (stride ?? Infinity) >= 14 * DAY && clock.start !== undefined;
    const isLabelled = isByMonth
      ? startsMonth
      : minute % (stride ?? Math.ceil(minutes / most / DAY) * DAY) < clock.stepMinutes;
    if (!isLabelled && !(startsDay && minutes <= MOST_DAYS_LISTED * DAY)) continue;
    const namesDay = startsDay && (clock.start !== undefined || minutes > 2 * DAY);
    const within = clock.start === undefined ? String(position + 1) : timeText(clock, position);
    ticks.push({ position, label: !isLabelled ? "" : namesDay ? dayText(clock, position) : within, startsDay });
  }
  return ticks;
}

/** The parts of a horizon that can be looked at by themselves. There are none in one of two days or less. */
export function periodsOf(clock: Clock): (Period & { name: string })[] {
  const { steps, stepMinutes } = clock;
  const days = (steps * stepMinutes) / DAY;
  if (days <= 2) return [];
  const isByWeek = days > MOST_DAYS_LISTED;
  const length = ((isByWeek ? 7 : 1) * DAY) / stepMinutes;
  const early = Math.floor((minuteOf(clock, 0) % DAY) / stepMinutes);
  return Array.from({ length: Math.ceil((steps + early) / length) }, (_, at) => {
    const from = Math.max(0, at * length - early);
    const to = Math.min(steps, (at + 1) * length - early);
    return { from, to, name: dayText(clock, from) + (isByWeek ? ` to ${dayText(clock, to - 1)}` : "") };
  });
}

/** How many steps one point of a chart stands for, so that it has no more than `most`. */
export function stepsPerPoint({ stepMinutes }: Clock, { from, to }: Period, most: number): number {
  if (to - from <= most) return 1;
  const sizes = [60, DAY, 7 * DAY].map((minutes) => minutes / stepMinutes);
  return sizes.find((size) => (to - from) / size <= most) ?? Math.ceil((to - from) / most);
}
