import { isFromLibrary } from "../../../compiler/ir.js";
import { needsPrices } from "../../../compiler/walk.js";
import { pricingSummary } from "../../solution/pricing-summary.js";
import { LOAD_PAYMENT, OPERATOR_LOST_OPPORTUNITY } from "../../solution/settlement-keys.js";
import { Solution } from "../../solution/solution.js";
import { grouped } from "../../support/numbers.js";
import type { Block, Cell, Column, Fact, Section } from "./page/content.js";
import { NO_PRICES } from "./prices.js";
import type { Member, Schedule } from "./schedule.js";
import { largestFirst, type SeriesPool, short, sizeOf, sumOf, totalUnder } from "./series.js";
import { chartOf, tableOf } from "./blocks.js";

const RULES: Record<string, string> = {
  lmp: "LMP, with the commitment fixed",
  aelmp: "Approximate extended LMP",
  "convex-hull": "Convex hull",
};

function totals(schedule: Schedule): Fact[] {
  const { table, devices } = schedule;
  const {
    rule,
    uplift = 0,
    lostOpportunity,
    bound,
    distance = 0,
  } = pricingSummary(new Solution(new Map([["", table]]))) ?? {};
  const dollars = (amount: number): string => `${grouped(amount, Math.abs(amount) < 1000 ? 2 : 0)} $`;
  const rents = [...table.keys()]
    .filter((key) => /^Rent of .* \(\$\)$/.test(key))
    .reduce((sum, key) => sum + totalUnder(table.get(key)), 0);
  const facts: Fact[] = [
    ["Pricing rule", rule === undefined ? "Not stated" : (RULES[rule] ?? rule)],
    ["Loads pay", dollars(totalUnder(table.get(LOAD_PAYMENT)))],
    ["Participants earn", dollars(sumOf(devices.map(({ revenue = [] }) => sumOf(revenue))))],
    ["Rents, less reserve payments", dollars(rents)],
  ];
  // It is an expected value, where the others are this scenario's.
  const expected = (name: string): string => (schedule.data.probability < 1 ? `${name}, over all scenarios` : name);
  if (devices.some((member) => member.uplift !== undefined)) facts.push(["Uplift", dollars(uplift)]);
  if (lostOpportunity !== undefined)
    facts.push([expected("Lost opportunity"), lostOpportunity === null ? "Not known" : dollars(lostOpportunity)]);
  if (table.has(OPERATOR_LOST_OPPORTUNITY))
    facts.push(["Of that, the operator's", dollars(totalUnder(table.get(OPERATOR_LOST_OPPORTUNITY)))]);
  if (bound !== undefined)
    facts.push([expected("Lagrangian bound"), dollars(bound)], ["Distance to the hull, at most", dollars(distance)]);
  return facts;
}

function accountTable(schedule: Schedule): Block[] {
  const total = (values: Member["cost"], sign = 1): Cell => (values ? short(sign * sumOf(values)) : null);
  const dollars = (title: string): Column => ({ title: `${title} ($)`, decimals: 0 });
  const all: [Column, (member: Member) => Cell | undefined][] = [
    [{ title: "Name" }, ({ name, position }) => ({ text: name, member: position })],
    [{ title: "Kind" }, ({ kind }) => kind],
    [{ title: "Fuel" }, ({ fuel }) => fuel],
    [{ title: "Bus" }, ({ bus }) => bus],
    [{ title: "Net energy (MWh)", decimals: 0 }, ({ output }) => total(output, schedule.data.stepHours)],
    [dollars("Load payment"), (member) => (member.isLoad ? total(member.revenue, -1) : null)],
    [dollars("Revenue"), (member) => (member.isLoad ? null : total(member.revenue))],
    [dollars("Cost"), ({ cost }) => total(cost)],
    [dollars("Profit"), ({ revenue, cost }) => revenue && cost && short(sumOf(revenue) - sumOf(cost))],
    [dollars("Uplift"), ({ uplift }) => uplift && short(uplift)],
    [dollars("Lost opportunity"), ({ lostOpportunity }) => lostOpportunity && short(lostOpportunity)],
  ];
  const loads = schedule.members.filter((member) => member.isLoad && sizeOf(schedule.loadAt(member.index)) > 0);
  const members = [schedule.devices, loads].flatMap((some) =>
    largestFirst(some, ({ revenue, output = [] }) => Math.abs(sumOf(revenue ?? output))),
  );
  const rows = members.map((member) => all.map(([, cellOf]) => cellOf(member) ?? null));
  const note = schedule.data.probability < 1 ? "Lost opportunity is the expected value over all scenarios." : undefined;
  return tableOf({ title: "Participants", note, columns: all.map(([column]) => column), rows });
}

function reservePrices(schedule: Schedule, pool: SeriesPool): Block[] {
  const { ir, data } = schedule;
  const keys = new Set(
    ir.statements.filter((each) => needsPrices(each) && isFromLibrary(ir, each)).map(({ name }) => name),
  );
  const products = [...keys].flatMap((key) =>
    [...schedule.series(key)].map(([name, prices]) => ({
      name: `${name} (${key.replace(/ price$/, "").toLowerCase()})`,
      prices,
    })),
  );
  const curves = products
    .filter(({ prices }) => sizeOf(prices) > 0)
    .map(({ name, prices }) =>
      pool.curve(
        name,
        prices.map((price) => price / data.stepHours),
      ),
    );
  const free = products.filter(({ prices }) => sizeOf(prices) === 0).map(({ name }) => name);
  const note = free.length > 0 ? `The price is 0 throughout for ${free.join(", ")}.` : undefined;
  if (curves.length === 0) return note ? [{ kind: "text", text: note }] : [];
  const title = `Reserve prices ($/MW for an hour)${curves.length === 1 ? `: ${curves[0].name}` : ""}`;
  return [chartOf(title, curves, { note })];
}

export function accountSection(schedule: Schedule, pool: SeriesPool): Section {
  const lead: Block = schedule.prices.size > 0 ? { kind: "facts", facts: totals(schedule) } : NO_PRICES;
  return {
    title: "Who pays and who earns?",
    blocks: [lead, ...accountTable(schedule), ...reservePrices(schedule, pool)],
  };
}
