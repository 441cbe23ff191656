import { counted, figure, grouped } from "../../support/numbers.js";
import { OFF_COLOUR } from "./dispatch.js";
import type { Block, Cell, Column, Section } from "./page/content.js";
import type { Member, Schedule } from "./schedule.js";
import { largestFirst, type SeriesPool, short, sumOf, type Values } from "./series.js";
import { chartOf, tableOf } from "./blocks.js";

const BEFORE_COLOUR = "#f28e2b";
const AFTER_COLOUR = "#2c6fad";
/** A smaller change is rounding, in MWh or in $/MWh. */
const NOISE = 0.005;

/** One of two schedules that stand side by side. */
export interface Side {
  name: string;
  schedule: Schedule;
  costs?: Record<string, number>;
}

/** Sets an earlier schedule beside a later one, on the later one's steps. */
class Comparison {
  /** `lag` is the minutes by which the later one starts after the earlier. */
  constructor(
    private readonly before: Side,
    private readonly after: Side,
    private readonly lag: number,
    private readonly pool: SeriesPool,
  ) {}

  costs(): Block[] {
    const {
      before: { costs: earlier },
      after: { costs: later },
    } = this;
    if (!earlier || !later) return [];
    const row = (term: string, from: number, to: number): Cell[] => [term, short(from), short(to), short(to - from)];
    const terms = [...new Set([...Object.keys(later), ...Object.keys(earlier)])];
    const rows = [
      ...terms.map((term) => row(term, earlier[term] ?? 0, later[term] ?? 0)),
      row("Total", sumOf(Object.values(earlier)), sumOf(Object.values(later))),
    ];
    return [{ kind: "table", title: "Cost by term ($)", columns: this.columns("Term", 2), rows }];
  }

  commitment(): Block {
    const { before, after, pool } = this;
    const earlier = new Map(before.schedule.statuses.map(({ name, values }) => [name, this.aligned(values)]));
    const later = new Map(after.schedule.statuses.map((each) => [each.name, each]));
    const off = new Float64Array(after.schedule.data.steps);
    const all = [...new Set([...later.keys(), ...earlier.keys()])].map((name) => ({
      name,
      member: later.get(name)?.member?.position,
      states: (earlier.get(name) ?? off).map((wasOn, at) => Math.round(wasOn) + 2 * (later.get(name)?.values[at] ?? 0)),
    }));
    const differences = ({ states }: (typeof all)[number]): number =>
      states.filter((state) => state === 1 || state === 2).length;
    const strips = largestFirst(
      all.filter((each) => differences(each) > 0),
      differences,
    ).map(({ states, ...rest }) => ({ ...rest, values: pool.add(states) }));
    if (strips.length === 0) return { kind: "text", text: "The commitment is the same in both." };
    const states = [
      { name: "off in both", colour: OFF_COLOUR },
      { name: `on only in ${before.name}`, colour: BEFORE_COLOUR },
      { name: `on only in ${after.name}`, colour: AFTER_COLOUR },
      { name: "on in both", colour: "#c3cbd4" },
    ];
    return {
      kind: "strips",
      title: "Commitments that differ",
      note: `${grouped(strips.length)} of ${counted(all.length, "unit")}.`,
      strips,
      states,
    };
  }

  energy(): Block[] {
    const { stepHours } = this.after.schedule.data;
    const energies = ({ devices }: Schedule, align: (values: Values) => Values): Map<string, number> =>
      new Map(devices.flatMap(({ label, output }) => (output ? [[label, sumOf(align(output)) * stepHours]] : [])));
    const earlier = energies(this.before.schedule, (values) => this.aligned(values));
    const later = energies(this.after.schedule, (values) => values);
    return this.changes(
      "Net energy that differs (MWh)",
      "Unit",
      1,
      earlier,
      later,
      new Map(this.after.schedule.devices.map((each) => [each.label, each])),
    );
  }

  prices(): Block[] {
    const { before, after, pool } = this;
    const unpriced = [before, after].filter(({ schedule }) => schedule.prices.size === 0);
    if (unpriced.length > 0)
      return [
        { kind: "text", text: `There are no prices in ${unpriced.map(({ name }) => name).join(" or ")} to compare.` },
      ];
    const means = ({ prices }: Schedule, align: (values: Values) => Values): Map<string, number> =>
      new Map(
        [...prices].map(([bus, values]) => {
          const known = align(values).filter((price) => !Number.isNaN(price));
          return [bus, sumOf(known) / known.length];
        }),
      );
    const buses = new Map(after.schedule.members.filter(({ isLoad }) => isLoad).map((bus) => [bus.name, bus]));
    const curves = [
      pool.curve(before.name, this.aligned(before.schedule.meanPrice()), "line", BEFORE_COLOUR),
      pool.curve(after.name, after.schedule.meanPrice(), "line", AFTER_COLOUR),
    ];
    return [
      ...this.changes(
        "Mean prices that differ ($/MWh)",
        "Bus",
        2,
        means(before.schedule, (values) => this.aligned(values)),
        means(after.schedule, (values) => values),
        buses,
      ),
      chartOf("Mean price, by load ($/MWh)", curves),
    ];
  }

  horizons(): Block[] {
    const [earlier, later] = [this.before, this.after].map(({ schedule: { data } }) => data.steps * data.stepHours);
    if (later + this.lag / 60 <= earlier + 1e-9 && (Math.abs(earlier - later) < 1e-9 || !this.before.costs)) return [];
    const lines = [
      `One has ${figure(earlier)} h and the other ${figure(later)} h, so their totals cannot be compared.`,
    ];
    return [{ kind: "banner", tone: "warning", title: "The two horizons differ", lines }];
  }

  /** The mean of an earlier series over each of the later schedule's steps. It is NaN beyond its own end. */
  private aligned(values: Values): Values {
    const { steps, stepMinutes } = this.after.schedule.clock;
    const length = this.before.schedule.clock.stepMinutes;
    return new Float64Array(steps).map((_, at) => {
      const from = this.lag + at * stepMinutes;
      let sum = 0;
      for (let step = Math.floor(from / length); step * length < from + stepMinutes; step++)
        sum += values[step] * (Math.min(from + stepMinutes, (step + 1) * length) - Math.max(from, step * length));
      return sum / stepMinutes;
    });
  }

  private columns(first: string, decimals: number): Column[] {
    return [{ title: first }, ...[this.before.name, this.after.name, "Change"].map((title) => ({ title, decimals }))];
  }

  private changes(
    title: string,
    noun: string,
    decimals: number,
    earlier: Map<string, number>,
    later: Map<string, number>,
    members: Map<string, Member>,
  ): Block[] {
    const changeOf = (name: string): number => (later.get(name) ?? 0) - (earlier.get(name) ?? 0);
    const names = [...new Set([...later.keys(), ...earlier.keys()])].filter((name) => Math.abs(changeOf(name)) > NOISE);
    const rows = largestFirst(names, (name) => Math.abs(changeOf(name))).map((name): Cell[] => [
      { text: name, member: members.get(name)?.position },
      ...[earlier.get(name), later.get(name), changeOf(name)].map((value) =>
        value === undefined ? null : short(value),
      ),
    ]);
    return tableOf({ title, isHalf: true, columns: this.columns(noun, decimals), rows });
  }
}

export function changeSection(title: string, before: Side, after: Side, pool: SeriesPool, lag = 0): Section {
  const comparison = new Comparison(before, after, lag, pool);
  return {
    title,
    blocks: [
      ...comparison.horizons(),
      ...comparison.costs(),
      comparison.commitment(),
      ...comparison.energy(),
      ...comparison.prices(),
    ],
  };
}
