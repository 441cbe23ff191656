import { BUS } from "../../data/network/names.js";
import type { Sources } from "../../support/errors.js";
import { grouped, money } from "../../support/numbers.js";
import { chartOf } from "./blocks.js";
import { bindingLimits, loadedLines } from "./limits.js";
import { stepText } from "./page/clock.js";
import type { Block, Curve, Fact, Section } from "./page/content.js";
import type { Schedule } from "./schedule.js";
import { largestFirst, type SeriesPool, sumOf, type Values } from "./series.js";

/** So many buses get a line each. */
const FEW_BUSES = 6;
/** The map of a larger grid has this many buses from each end of the order, and as many from between. */
const BUSES_AT_AN_END = 8;
/** In $/MWh. Buses whose prices differ by less have one price. */
const SAME_PRICE = 0.005;

export const NO_PRICES: Block = {
  kind: "text",
  text: "This solution has no prices. Solve with --prices lmp or --prices convex-hull to get them.",
};

/** The highest or the lowest price at each step, and the bus that has it. */
interface Envelope {
  prices: Values;
  buses: string[];
  /** The position of the step at which it goes furthest. */
  peak: number;
}

function envelope({ prices: all, data }: Schedule, sign: number): Envelope {
  const prices = new Float64Array(data.steps).fill(-sign * Infinity);
  const buses: string[] = [];
  for (const [bus, values] of all) {
    values.forEach((price, at) => {
      if (!(sign * price > sign * prices[at])) return;
      prices[at] = price;
      buses[at] = bus;
    });
  }
  return {
    prices,
    buses,
    peak: prices.reduce((best, price, at) => (sign * price > sign * prices[best] ? at : best), 0),
  };
}

function priceMap(schedule: Schedule, pool: SeriesPool, extremes: string[]): Block {
  const order = largestFirst(schedule.prices, ([, prices]) => sumOf(prices));
  const stride = Math.ceil(order.length / (BUSES_AT_AN_END + 1));
  const isShown = (bus: string, rank: number): boolean =>
    order.length <= 3 * BUSES_AT_AN_END ||
    Math.min(rank, order.length - 1 - rank) < BUSES_AT_AN_END ||
    rank % stride === 0 ||
    extremes.includes(bus);
  const strips = order.flatMap(([name, prices], rank) =>
    isShown(name, rank) ? [{ name, member: schedule.member(BUS, name)?.position, values: pool.add(prices) }] : [],
  );
  const part =
    strips.length < order.length
      ? ` These are the dearest and the cheapest of ${grouped(order.length)}, and some from between.`
      : "";
  return { kind: "strips", title: "Prices by bus ($/MWh)", note: `The dearest on average comes first.${part}`, strips };
}

function priceBlocks(schedule: Schedule, pool: SeriesPool): Block[] {
  const { prices, clock } = schedule;
  const [highest, lowest] = [1, -1].map((sign) => envelope(schedule, sign));
  const isUniform = highest.prices.every((price, at) => price - lowest.prices[at] < SAME_PRICE);
  const mean = schedule.meanPrice();
  const extreme = (name: string, { prices: values, buses, peak }: Envelope): Fact => [
    `${name}: ${isUniform ? "" : `bus ${buses[peak]}, `}${stepText(clock, peak)}`,
    `${money(values[peak])} $/MWh`,
  ];
  const load = sumOf(schedule.load);
  const paid = load > 0 ? sumOf(mean.map((price, at) => price * schedule.load[at])) / load : sumOf(mean) / mean.length;
  const facts: Block = {
    kind: "facts",
    facts: [["Mean price, by load", `${money(paid)} $/MWh`], extreme("Highest", highest), extreme("Lowest", lowest)],
  };
  const edge = (name: string, { prices: values, buses }: Envelope, colour: string): Curve => ({
    ...pool.curve(name, values, "line", colour),
    holders: pool.add(Float64Array.from(buses, (bus) => schedule.member(BUS, bus)?.position ?? -1)),
  });
  if (isUniform)
    return [facts, chartOf(`Price${prices.size > 1 ? " at every bus" : ""} ($/MWh)`, [pool.curve("Price", mean)])];
  if (prices.size <= FEW_BUSES)
    return [
      facts,
      chartOf(
        "Prices ($/MWh)",
        [...prices].map(([bus, values]) => pool.curve(bus, values)),
      ),
    ];
  return [
    facts,
    chartOf("Prices ($/MWh)", [
      edge("Lowest bus", lowest, "#2c6fad"),
      edge("Highest bus", highest, "#b2182b"),
      pool.curve("Mean, by load", mean, "line", "#111111"),
    ]),
    priceMap(
      schedule,
      pool,
      [highest, lowest].map(({ buses, peak }) => buses[peak]),
    ),
  ];
}

export function priceSection(schedule: Schedule, pool: SeriesPool, sources: Sources, more: Block[]): Section {
  const blocks =
    schedule.prices.size > 0 ? [...priceBlocks(schedule, pool), ...bindingLimits(schedule, sources)] : [NO_PRICES];
  return { title: "Why is it dear here?", blocks: [...blocks, ...more, ...loadedLines(schedule)] };
}
