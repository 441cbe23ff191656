import { type ModelIr, PARAMETERS } from "../../../compiler/ir.js";
import type { ScenarioData, Table } from "../../data/instance/data.js";
import { looseGet, type SolutionTable, type SolutionValue } from "../../support/json/solution-table.js";
import { normalKey } from "../../support/json/tree.js";

/** In MW or MWh. UnitCommitment.jl's validator allows the same. */
export const TOLERANCE = 0.01;

export interface Violation {
  /** Which limit is broken, such as `ramp-up`. */
  kind: string;
  scenario: string;
  /** The unit, bus, line or product. */
  name?: string;
  step?: number;
  message: string;
}

export function amount(value: number): string {
  return String(Number(value.toFixed(3)));
}

/** A number that is worked out from many others has all of their rounding, as a share of itself. */
const ROUNDING_SHARE = 1e-4;

export function agrees(stated: number, actual: number, scale = 1): boolean {
  return Math.abs(stated - actual) <= TOLERANCE * scale + ROUNDING_SHARE * Math.abs(actual);
}

export type OnOverstated = (key: string, name: string, step: number, cost: number) => void;

/** One unit, bus, line or product under audit: its data, its part of the schedule, and where to report. */
export class Member {
  readonly name: string;
  private readonly statements = new Map<string, number[] | undefined>();

  constructor(
    private readonly audit: Audit,
    readonly table: Table,
    readonly position: number,
  ) {
    this.name = table.names[position];
  }

  data(field: string, step = 1): number {
    return this.table.column(field).get(this.position, step);
  }

  list(field: string, step = 1): number[] {
    return this.table.column(field).list(this.position, step);
  }

  /** What a table has for it. Another member's name may differ from this one only in letter case. */
  entryIn(parent: SolutionValue | undefined): SolutionValue | undefined {
    const isAnothers =
      parent instanceof Map &&
      !parent.has(this.name) &&
      this.table.names.some((name) => parent.has(name) && normalKey(name) === normalKey(this.name));
    return isAnothers ? undefined : looseGet(parent, this.name);
  }

  /** Its series under `path`, by step, with a 0 before the first. Undefined if the solution has none that fits. */
  optional(...path: string[]): number[] | undefined {
    const { steps } = this.audit.data;
    const parent = path.reduce(looseGet, this.audit.solution as SolutionValue | undefined);
    const value = this.entryIn(parent);
    const series = typeof value === "number" && steps === 1 ? [value] : value;
    if (series === undefined) return undefined;
    if (Array.isArray(series) && series.length === steps && series.every(Number.isFinite))
      return [0, ...(series as number[])];
    this.flag("shape", undefined, `"${path[0]}" must have a number for each step, ${steps} in all`);
    return undefined;
  }

  orZero(...path: string[]): number[] {
    return this.optional(...path) ?? new Array<number>(this.audit.data.steps + 1).fill(0);
  }

  required(key: string): number[] | undefined {
    const before = this.audit.violations.length;
    const series = this.optional(key);
    if (!series && this.audit.violations.length === before)
      this.flag("shape", undefined, `the solution has no "${key}" for it`);
    return series;
  }

  /** How many of it there are: what the solution builds of a candidate, which is charged for, and otherwise 1. */
  built(key: string, term: string, most = 1): number {
    const cost = this.data("investment");
    if (!(cost > 0)) return 1;
    const stated = this.entryIn(looseGet(this.audit.solution, key));
    if (typeof stated !== "number") {
      this.flag("shape", undefined, `the solution has no "${key}" for it`);
      return 1;
    }
    const count = Math.min(most, Math.max(0, Math.round(stated)));
    if (Math.abs(stated - count) > 1e-4)
      this.flag("investment", undefined, `"${key}" is ${stated}, not a whole number from 0 to ${most}`);
    this.audit.charge(term, this.audit.parameter("investment_weight") * cost * count);
    return count;
  }

  flag(kind: string, step: number | undefined, cause: string): void {
    const where = `${this.table.describe(this.position)}${step === undefined ? "" : `, step ${step}`}`;
    this.audit.violations.push({
      kind,
      scenario: this.audit.data.name,
      name: this.name,
      step,
      message: `${where}: ${cause}`,
    });
  }

  atMost(kind: string, step: number, what: string, value: number, limit: number): void {
    if (value > limit + TOLERANCE)
      this.flag(kind, step, `${what} is ${amount(value)}, above the limit of ${amount(limit)}`);
  }

  atLeast(kind: string, step: number, what: string, value: number, limit: number): void {
    if (value < limit - TOLERANCE)
      this.flag(kind, step, `${what} is ${amount(value)}, below the limit of ${amount(limit)}`);
  }

  /** Charges for going without something, which a negative balance penalty forbids. */
  unserved(kind: string, step: number, what: string, value: number, term: string): void {
    const penalty = this.audit.parameter("balance_penalty", step);
    this.atLeast(kind, step, what, value, 0);
    if (penalty < 0) this.atMost(kind, step, `${what}, which the negative penalty forbids,`, value, 0);
    this.audit.charge(term, Math.max(0, penalty) * value);
  }

  /** Checks a number that follows from the schedule, if the solution states it. */
  stated(kind: "stated-cost" | "stated-flow", key: string, step: number, actual: number): void {
    if (!this.statements.has(key)) this.statements.set(key, this.optional(key));
    const given = this.statements.get(key)?.[step];
    if (given === undefined || agrees(given, actual)) return;
    if (kind === "stated-cost" && given > actual && this.audit.onOverstated)
      this.audit.onOverstated(key, this.name, step, actual);
    else this.flag(kind, step, `"${key}" is given as ${amount(given)}, but is ${amount(actual)}`);
  }

  /** A series of 0 and 1, as truth values. */
  binary(key: string, series: number[]): boolean[] {
    series.forEach((value, step) => {
      if (Math.min(Math.abs(value), Math.abs(value - 1)) > 1e-4)
        this.flag("binary", step, `"${key}" is ${value}, not 0 or 1`);
    });
    return series.map((value) => value > 0.5);
  }
}

/** The check of one scenario, as it goes. */
export class Audit {
  readonly violations: Violation[] = [];
  readonly costs = new Map<string, number>();
  readonly steps: number[];
  /** By step and then by bus. */
  readonly injection: Float64Array[];

  constructor(
    private readonly ir: ModelIr,
    readonly data: ScenarioData,
    readonly solution: SolutionTable,
    /** Hears of a stated cost that is too high, which is then no violation. */
    readonly onOverstated?: OnOverstated,
  ) {
    this.steps = Array.from({ length: data.steps }, (_, position) => position + 1);
    this.injection = [0, ...this.steps].map(() => new Float64Array(data.table("Bus").size));
  }

  /** Some components change the problem, and not only how it is written. */
  uses(component: string): boolean {
    return this.ir.components.some(({ name }) => name === component);
  }

  parameter(name: string, step = 1): number {
    return this.data.table(PARAMETERS).column(name).get(0, step);
  }

  members(entity: string): Member[] {
    const table = this.data.table(entity);
    return table.names.map((_, position) => new Member(this, table, position));
  }

  charge(term: string, cost: number): void {
    this.costs.set(term, (this.costs.get(term) ?? 0) + cost);
  }

  /** A name that the instance does not have means that the solution is for another one. */
  onlyMembersOf(entity: string, ...path: string[]): void {
    const table = this.data.table(entity);
    const listed = path.reduce(looseGet, this.solution as SolutionValue | undefined);
    const strangers = listed instanceof Map ? [...listed.keys()].filter((name) => !table.index.has(name)) : [];
    const known = new Set(strangers.length > 0 ? table.names.map(normalKey) : []);
    for (const name of strangers.filter((each) => !known.has(normalKey(each)))) {
      const message = `"${path[0]}" has ${JSON.stringify(name)}, which is not a ${table.noun} of the instance`;
      this.violations.push({ kind: "shape", scenario: this.data.name, name, message });
    }
  }
}
