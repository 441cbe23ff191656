import { isFromLibrary, type VariableDefinition } from "../../../compiler/ir.js";
import { Network } from "../../data/network/network.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import type { Evaluator } from "../../problem/evaluate/evaluator.js";
import { Tally } from "../../problem/tally.js";
import { plainOutputs, stockKeys } from "../../solution/model-keys.js";
import { operatingRange } from "../../solution/validate/operating-range.js";
import { looseGet } from "../../support/json/solution-table.js";
import { figure, grouped } from "../../support/numbers.js";
import { chartOf } from "./blocks.js";
import type { Block, Curve, Fact, Section, View } from "./page/content.js";
import type { Member, Schedule } from "./schedule.js";
import { addTo, largestFirst, type SeriesPool, sizeOf, sumOf, type Values, valuesOf } from "./series.js";

const LIMIT_COLOUR = "#1d2733";

type Range = (step: number) => readonly [least: number, most: number] | undefined;

function chart(title: string, curves: Curve[]): Block {
  return chartOf(title, curves, { isHalf: true });
}

/** Draws the charts of each member of one schedule. */
class MemberCharts {
  private readonly evaluator: Evaluator;
  /** The outputs with a series for each member that are worth a chart: a user's own, and the library's stocks. */
  private readonly outputs: { key: string; entity: string; variable?: VariableDefinition }[];
  private readonly statuses: Map<Member | undefined, Values>;

  constructor(
    private readonly schedule: Schedule,
    private readonly pool: SeriesPool,
  ) {
    const { ir, data } = schedule;
    this.evaluator = new Tally(ir, new Network(data), () => () => 0).evaluator;
    const stocks = stockKeys(ir);
    const plain = plainOutputs(ir);
    this.outputs = ir.statements.flatMap((output) => {
      const [member, step, more] = output.indexTypes;
      const isSeries = output.kind === "output" && member?.kind === "entity" && step?.kind === "time" && !more;
      if (!isSeries || (isFromLibrary(ir, output) && !stocks.includes(output.name))) return [];
      const shown = plain.find((each) => each.output === output)?.shown;
      const isAlike =
        shown?.kind === "var" && JSON.stringify(indexTypesOf(shown)) === JSON.stringify(output.indexTypes);
      return [{ key: output.name, entity: member.entity, variable: isAlike ? shown : undefined }];
    });
    this.statuses = new Map(schedule.statuses.map(({ member, values }) => [member, values] as const).reverse());
  }

  blocksOf(member: Member): Block[] {
    const { schedule, pool } = this;
    const { table, index, name, output, revenue, cost, bus } = member;
    const blocks: Block[] = [{ kind: "facts", facts: this.factsOf(member) }];
    if (member.isLoad) blocks.push(chart("Load (MW)", [pool.curve("Load", schedule.loadAt(index), "stack")]));
    if (output && !member.isLoad)
      blocks.push(
        chart("Output (MW)", [
          pool.curve("Output", output, "stack"),
          ...this.limits((step) => operatingRange(table, index, step)),
        ]),
      );
    const prices = bus === undefined ? undefined : schedule.prices.get(bus);
    if (prices) blocks.push(chart(`Price at ${bus} ($/MWh)`, [pool.curve("Price", prices)]));
    if (revenue && cost)
      blocks.push(
        chart("Profit in each step, before uplift ($)", [
          pool.curve("Profit", addTo(revenue.slice(), cost, -1), "stack", "#59a14f"),
        ]),
      );
    for (const { key, entity, variable } of this.outputs) {
      const values =
        entity === table.entity.id
          ? valuesOf(looseGet(looseGet(schedule.table, key), name), schedule.data.steps)
          : undefined;
      const isOutput = output && values?.every((value, at) => Math.abs(value - output[at]) < 1e-6) && !variable;
      if (values && !isOutput)
        blocks.push(
          chart(key, [
            pool.curve(key, values),
            ...this.limits((step) => variable && this.evaluator.boundsOf(variable, [index, step])),
          ]),
        );
    }
    return blocks;
  }

  /** A limit that is 0 or infinite throughout says nothing. */
  private limits(rangeAt: Range): Curve[] {
    const { steps } = this.schedule.data;
    if (!rangeAt(1)) return [];
    const sides = [new Float64Array(steps), new Float64Array(steps)];
    for (let at = 0; at < steps; at++)
      rangeAt(at + 1)?.forEach((limit, side) => (sides[side][at] = Number.isFinite(limit) ? limit : NaN));
    return ["Minimum", "Maximum"].flatMap((name, side) =>
      sizeOf(sides[side]) > 0 ? this.pool.curve(name, sides[side], "limit", LIMIT_COLOUR) : [],
    );
  }

  private factsOf(member: Member): Fact[] {
    const { kind, name, technology, fuel, output, revenue, cost, uplift, lostOpportunity } = member;
    const { stepHours } = this.schedule.data;
    const status = this.statuses.get(member);
    const amount = (value: number | null | undefined, unit: string): string | undefined =>
      typeof value === "number" ? `${grouped(value, Math.abs(value) < 100 && value !== 0 ? 2 : 0)} ${unit}` : undefined;
    const facts: [string, string | undefined][] = [
      [kind, name],
      ["Technology", technology],
      ["Fuel", fuel],
      ["On for", status && `${figure(sumOf(status) * stepHours).replace(/\.00$/, "")} h`],
      ["Net energy", amount(output && sumOf(output) * stepHours, "MWh")],
      cost
        ? ["Profit", amount(sumOf(revenue ?? []) - sumOf(cost), "$")]
        : ["Load payment", amount(revenue && -sumOf(revenue), "$")],
      ["Uplift", amount(uplift, "$")],
      ["Lost opportunity", amount(lostOpportunity, "$")],
    ];
    return facts.filter((fact): fact is Fact => fact[1] !== undefined);
  }
}

/** The section opens on the device whose output varies most, as it has most to show. */
export function memberSection(schedule: Schedule, pool: SeriesPool): { section: Section; members: View["members"] } {
  const charts = new MemberCharts(schedule, pool);
  const swingOf = ({ output }: Member): number =>
    output ? sizeOf(output.map((value, at) => value - output[at - 1])) + 1e-6 * sizeOf(output) : -1;
  const [first] = [...largestFirst(schedule.devices, swingOf), ...schedule.members];
  return {
    section: { title: "What about this unit?", blocks: first ? [{ kind: "members", first: first.position }] : [] },
    members: schedule.members.map((member) => ({ name: member.label, blocks: charts.blocksOf(member) })),
  };
}
