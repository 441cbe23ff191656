import { BUS } from "../../data/network/names.js";
import { injectionKeys, stockKeys } from "../../solution/model-keys.js";
import { grouped } from "../../support/numbers.js";
import { chartOf } from "./blocks.js";
import type { Block, Curve, Section, Strip } from "./page/content.js";
import type { Member, Schedule } from "./schedule.js";
import { addTo, largestFirst, type SeriesPool, short, sizeOf, sumOf, type Values } from "./series.js";

/** More bands than this cannot be told apart by colour. */
const MOST_NAMED = 10;
/** In MW. */
const NOISE = 0.01;
/** A base unit never falls below this share of its peak. */
const BASE_SHARE = 0.8;
/** A peaking unit runs in at most this share of the steps. */
const PEAKING_SHARE = 0.25;

const COLOURS: [RegExp, string][] = [
  [/curtail/i, "#d62728"],
  [/^losses/i, "#bab0ac"],
  [/nuclear/i, "#8e6bb0"],
  [/coal|lignite/i, "#5b5551"],
  [/gas|^ng$/i, "#f28e2b"],
  [/oil|diesel/i, "#9c5b3f"],
  [/hydro|water/i, "#4e79a7"],
  [/wind/i, "#76b7b2"],
  [/solar|pv\b/i, "#edc948"],
  [/stor|batter/i, "#59a14f"],
  [/^Base$/, "#3d5a80"],
  [/^Cycling$/, "#7fb2d6"],
  [/^Peaking$/, "#f28e2b"],
  [/^Profiled$/, "#8cd17d"],
];
/** For bands that have no usual colour, or whose colour is taken. */
const SPARE_COLOURS =
  "#4e79a7 #f28e2b #b07aa1 #499894 #b6992d #ff9da7 #a0cbe8 #9c755f #d4a6c8 #ffbe7d #86bcb6 #f1ce63 #79706e #d37295".split(
    " ",
  );

const ON_COLOUR = "#4e79a7";
export const OFF_COLOUR = "#eef1f4";

function roleOf(output: Values): string {
  const peak = output.reduce((most, value) => Math.max(most, value), 0);
  if (output.every((value) => value >= BASE_SHARE * peak)) return "Base";
  return output.filter((value) => value > NOISE).length <= PEAKING_SHARE * output.length ? "Peaking" : "Cycling";
}

type Producer = Member & { output: Values };

/** The ways to group the producers, the most telling first. A user's own devices keep their names in all. */
function groupingsOf(schedule: Schedule, producers: Producer[]): Map<string, (member: Producer) => string> {
  const committed = new Set(schedule.statuses.map(({ member }) => member));
  const largest = (some: Producer[]): Set<Member> =>
    new Set(some.slice(0, some.length > MOST_NAMED ? MOST_NAMED - 1 : MOST_NAMED));
  const [named, namedOwn] = [producers, producers.filter(({ isUsers }) => isUsers)].map(largest);
  const others = ({ table }: Member): string => `Other ${table.noun}s`;
  const own = (member: Member): string | undefined =>
    !member.isUsers ? undefined : namedOwn.has(member) ? member.label : others(member);
  const groupings = new Map<string, (member: Producer) => string>();
  for (const label of ["fuel", "technology"] as const)
    if (producers.some((member) => member[label]))
      groupings.set(label, (member) => member[label] ?? own(member) ?? member.kind);
  const byName = (member: Member): string => (named.has(member) ? member.label : others(member));
  if (producers.length <= MOST_NAMED) groupings.set("name", byName);
  groupings.set("role", (member) => own(member) ?? (committed.has(member) ? roleOf(member.output) : member.kind));
  return groupings.set("name", byName);
}

interface Band {
  name: string;
  values: Values;
  count: number | null;
}

/** The steadiest band lies lowest. What the buses themselves do, such as curtailment, lies on top. */
function bandsOf(schedule: Schedule, producers: Producer[], groupOf: (member: Producer) => string): Band[] {
  const zeros = (): Values => new Float64Array(schedule.data.steps);
  const groups = new Map<string, Band>();
  for (const member of producers) {
    const name = groupOf(member);
    const { values = zeros(), count } = groups.get(name) ?? {};
    groups.set(name, { name, values: addTo(values, member.output), count: (count ?? 0) + 1 });
  }
  const bands = largestFirst(
    groups.values(),
    ({ values }) => sumOf(values) / values.reduce((most, value) => Math.max(most, Math.abs(value)), NOISE),
  );
  for (const { key, sign } of injectionKeys(schedule.ir).filter(({ entity }) => entity === BUS))
    bands.push({
      name: key.replace(" (MW)", ""),
      count: null,
      values: [...schedule.series(key).values()].reduce((total, values) => addTo(total, values, sign), zeros()),
    });
  // Links lose power, and a file of another tool does not say what a user's devices put in.
  bands.push({
    name: "Losses and others",
    count: null,
    values: bands.reduce<Values>((rest, { values }) => addTo(rest, values, -1), schedule.load.slice()),
  });
  return bands.filter(({ values }) => values.some((value) => Math.abs(value) > NOISE));
}

function curvesOf(bands: Band[], pool: SeriesPool): Curve[] {
  const taken = new Set<string | undefined>();
  const usual = bands.map(({ name }) => {
    const colour = COLOURS.find(([words]) => words.test(name))?.[1];
    return taken.size < taken.add(colour).size ? colour : undefined;
  });
  const spare = SPARE_COLOURS.filter((colour) => !taken.has(colour));
  let next = 0;
  return bands.map(({ name, values }, at) =>
    pool.curve(name, values, "stack", usual[at] ?? spare[next++ % spare.length]),
  );
}

function changesOf(values: Values): number {
  return values.reduce((count, value, at) => count + Number(at > 0 && value !== values[at - 1]), 0);
}

function commitmentBlocks(schedule: Schedule, pool: SeriesPool): Block[] {
  const all = schedule.statuses;
  const changing = largestFirst(
    all.filter(({ values }) => changesOf(values) > 0),
    ({ values }) => sumOf(values),
  );
  const steady = all.filter(({ values }) => values.every((value) => value === 1));
  const idle = all.length - changing.length - steady.length;
  const strips = [...changing, ...steady].map(({ name, member, values }): Strip => ({
    name,
    member: member?.position,
    values: pool.add(values),
  }));
  const note = `Units that change status, listed first: ${grouped(changing.length)}. On throughout: ${grouped(steady.length)}. Never on, and not listed: ${grouped(idle)}.`;
  const states = [
    { name: "off", colour: OFF_COLOUR },
    { name: "on", colour: ON_COLOUR },
  ];
  return strips.length > 0 ? [{ kind: "strips", title: "Commitment", note, strips, states }] : [];
}

function stockBlocks(schedule: Schedule, pool: SeriesPool): Block[] {
  return stockKeys(schedule.ir).flatMap((key): Block[] => {
    const stores = largestFirst(schedule.series(key), ([, values]) => sizeOf(values));
    const curves = stores.slice(0, MOST_NAMED).map(([name, values]) => pool.curve(name, values));
    const note = stores.length > MOST_NAMED ? `The ${MOST_NAMED} largest of ${grouped(stores.length)}.` : undefined;
    const title = key + (curves.length === 1 ? `: ${curves[0].name}` : "");
    return curves.length > 0 ? [chartOf(title, curves, { note, isHalf: true })] : [];
  });
}

export function dispatchSection(schedule: Schedule, pool: SeriesPool): Section {
  const running = schedule.devices.filter(
    (member): member is Producer => member.output !== undefined && sizeOf(member.output) > NOISE,
  );
  const producers = largestFirst(running, ({ output }) => sizeOf(output));
  const groupings = [...groupingsOf(schedule, producers)].map(([label, groupOf]) => ({
    label,
    bands: bandsOf(schedule, producers, groupOf),
  }));
  const choices = groupings.map(({ label, bands }) => ({
    label,
    curves: [...curvesOf(bands, pool), pool.curve("Load", schedule.load, "line", "#111111")],
  }));
  const [{ label, bands }] = groupings;
  const load = sumOf(schedule.load);
  const rows = largestFirst(bands, ({ values }) => sumOf(values)).map(({ name, count, values }) => [
    name,
    count,
    short(sumOf(values) * schedule.data.stepHours),
    load > 0 ? short((100 * sumOf(values)) / load) : null,
  ]);
  const roles = `A base unit stays above ${100 * BASE_SHARE}% of its peak, a peaking unit runs at most ${100 * PEAKING_SHARE}% of the time, and the others cycle.`;
  const columns = [
    { title: label[0].toUpperCase() + label.slice(1) },
    { title: "Units", decimals: 0 },
    { title: "Net energy (MWh)", decimals: 0 },
    { title: "Share of load (%)", decimals: 1 },
  ];
  return {
    title: "What ran?",
    blocks: [
      { kind: "curves", title: "Dispatch against load (MW)", choices },
      ...commitmentBlocks(schedule, pool),
      {
        kind: "table",
        title: `Energy by ${label}`,
        note: label === "role" ? roles : undefined,
        isHalf: true,
        columns,
        rows,
      },
      ...stockBlocks(schedule, pool),
    ],
  };
}
