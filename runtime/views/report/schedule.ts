import { type ModelIr, isFromLibrary } from "../../../compiler/ir.js";
import type { ScenarioData, Table } from "../../data/instance/data.js";
import { type Labels, labelsIn } from "../../data/instance/labels.js";
import { BUS } from "../../data/network/names.js";
import { tasksOf } from "../../problem/codegen/program.js";
import { entitiesOfKeys, injectionKeys, statusKeys } from "../../solution/model-keys.js";
import { kindOf, otherInjectionsIn } from "../../solution/other-injections.js";
import { LMP, LOAD_LOST_OPPORTUNITY, LOAD_PAYMENT, accountKeys } from "../../solution/settlement-keys.js";
import { virtualSign } from "../../solution/validate/operating-range.js";
import { type SolutionTable, looseGet } from "../../support/json/solution-table.js";
import type { Clock } from "./page/content.js";
import { type Values, addTo, seriesUnder, valuesOf } from "./series.js";

/** A unit, a store, a bus or a user's own device, with what the solution says of it. */
export interface Member extends Labels {
  /** Its place in `Schedule.members`. */
  position: number;
  name: string;
  /** The name, with its kind if another member has the same. */
  label: string;
  table: Table;
  index: number;
  /** As in "Thermal". */
  kind: string;
  isUsers: boolean;
  /** It is a bus itself, and not a device. */
  isLoad: boolean;
  bus?: string;
  /** What it puts into the grid, in MW. */
  output?: Values;
  /** Of a priced solution, in $ for each step. A load's revenue is negative. */
  revenue?: Values;
  cost?: Values;
  /** Null if it is not known. */
  lostOpportunity?: number | null;
  uplift?: number;
}

/** 1 at the steps at which something is on, and otherwise 0. */
interface Status {
  name: string;
  member?: Member;
  values: Values;
}

/** One scenario's solution beside its data, as the sections of a report read it. */
export class Schedule {
  readonly clock: Clock;
  readonly members: Member[] = [];
  readonly load: Values;
  /** By bus, in $/MWh. */
  readonly prices: Map<string, Values>;
  readonly statuses: Status[];
  private readonly byName = new Map<string, Member>();

  constructor(
    readonly ir: ModelIr,
    readonly data: ScenarioData,
    readonly table: SolutionTable,
    start = data.source.start,
  ) {
    const { steps, stepHours } = data;
    this.clock = { steps, stepMinutes: data.source.stepMinutes, start: start?.minutes };
    this.load = new Float64Array(steps);
    for (const bus of data.table(BUS).names.keys()) addTo(this.load, this.loadAt(bus));
    this.prices = new Map(
      [...this.series(LMP)].map(([bus, prices]) => [bus, prices.map((price) => price / stepHours)]),
    );
    const entities = new Set(tasksOf(ir).flatMap(({ participant }) => participant?.entity ?? []));
    for (const entity of entities) this.addMembers(data.table(entity), false);
    this.addMembers(data.table(BUS), true);
    const counts = new Map<string, number>();
    for (const { name } of this.members) counts.set(name, (counts.get(name) ?? 0) + 1);
    for (const member of this.members)
      if (counts.get(member.name) !== 1)
        member.label = `${member.name} (${member.isLoad ? "bus" : member.kind.toLowerCase()})`;
    this.statuses = this.readStatuses();
  }

  /** All but the buses. */
  get devices(): Member[] {
    return this.members.filter(({ isLoad }) => !isLoad);
  }

  member(entity: string | undefined, name: string): Member | undefined {
    return this.byName.get(`${entity}\n${name}`);
  }

  series(key: string): Map<string, Values> {
    return seriesUnder(this.table, key, this.data.steps);
  }

  loadAt(bus: number): Values {
    const loads = this.data.table(BUS).column("load");
    return new Float64Array(this.data.steps).map((_, at) => loads.get(bus, at + 1));
  }

  /** The mean over the buses, by their loads. Where there is no load, they count alike. */
  meanPrice(): Values {
    const { steps } = this.data;
    const [paid, served, all] = [0, 1, 2].map(() => new Float64Array(steps));
    this.data.table(BUS).names.forEach((name, bus) => {
      const prices = this.prices.get(name) ?? [];
      const load = this.loadAt(bus).map((power) => Math.max(0, power));
      addTo(
        paid,
        load.map((power, at) => power * prices[at]),
      );
      addTo(served, load);
      addTo(all, prices);
    });
    return paid.map((amount, at) => (served[at] > 0 ? amount / served[at] : all[at] / this.prices.size));
  }

  /** Each on-and-off series of the solution. One of any but an entity's first key is named with its key. */
  private readStatuses(): Status[] {
    const entities = entitiesOfKeys(this.ir);
    const keys = statusKeys(this.ir);
    return keys.flatMap((key) => {
      const isFirst = keys.find((other) => entities.get(other) === entities.get(key)) === key;
      return [...this.series(key)].map(([name, values]) => {
        const member = this.member(entities.get(key), name);
        return {
          name: isFirst ? (member?.label ?? name) : `${name} (${key})`,
          member,
          values: values.map((value) => Number(value > 0.5)),
        };
      });
    });
  }

  private addMembers(table: Table, isLoad: boolean): void {
    const { ir, data } = this;
    const { id, fields } = table.entity;
    const isBus = id === BUS;
    const kind = isLoad ? "Load" : isBus ? "Device at a bus" : kindOf(id);
    const keys = isLoad
      ? { revenue: LOAD_PAYMENT, lostOpportunity: LOAD_LOST_OPPORTUNITY, cost: "", uplift: "" }
      : accountKeys(id, ir);
    const busField = fields.find(
      ({ shape, value }) => shape === "one" && value.kind === "entity" && value.entity === BUS,
    );
    const outputs = this.outputsOf(table, isLoad);
    const isUsers = isBus
      ? !isLoad
      : !ir.statements.some((each) => each.participant?.entity === id && isFromLibrary(ir, each));
    table.names.forEach((name, index) => {
      const own = (key: string): Values | undefined => valuesOf(looseGet(looseGet(this.table, key), name), data.steps);
      const totalOf = (key: string): number | undefined => own(key)?.reduce((sum, value) => sum + value, 0);
      const lost = totalOf(keys.lostOpportunity);
      const member: Member = {
        ...labelsIn(table, name),
        position: this.members.length,
        name,
        label: name,
        table,
        index,
        kind,
        isUsers,
        isLoad,
        bus: isBus ? name : busField && data.table(BUS).names[table.column(busField.name).get(index)],
        output: isLoad
          ? addTo(outputs.get(name) ?? new Float64Array(data.steps), this.loadAt(index), -1)
          : outputs.get(name),
        revenue: isLoad ? own(keys.revenue)?.map((paid) => -paid) : own(keys.revenue),
        cost: own(keys.cost),
        uplift: totalOf(keys.uplift),
        lostOpportunity: Number.isNaN(lost) ? null : lost,
      };
      if ((isBus || !isUsers) && !member.output && !member.revenue) return;
      this.members.push(member);
      this.byName.set(`${id}\n${name}`, member);
    });
  }

  private outputsOf(table: Table, isLoad: boolean): Map<string, Values> {
    const outputs = new Map<string, Values>();
    const put = (name: string, values: ArrayLike<number | null>, sign: number): unknown =>
      outputs.set(name, addTo(outputs.get(name) ?? new Float64Array(this.data.steps), values, sign));
    const signs = new Map(
      injectionKeys(this.ir).flatMap(({ key, sign, entity }) =>
        entity === table.entity.id && isLoad === (entity === BUS) ? [[key, sign]] : [],
      ),
    );
    for (const [key, sign] of signs) {
      table.names.forEach((name, index) => {
        const values = looseGet(looseGet(this.table, key), name);
        if (Array.isArray(values)) put(name, values, virtualSign(table, index) ?? sign);
      });
    }
    for (const { kind, name, values } of otherInjectionsIn(this.table))
      if (kind === kindOf(table.entity.id) && !isLoad) put(name, values, 1);
    return outputs;
  }
}
