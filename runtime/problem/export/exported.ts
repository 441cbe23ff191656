import type { IndexType, Origin } from "../../../compiler/ir.js";
import { PHASE_SHIFT } from "../../data/network/names.js";
import type { FlowTerm } from "../../data/network/network.js";
import type { LazyFamily, LazyRow } from "../lazy/family.js";
import type { Block } from "../matrix/blocks.js";
import { Integers, joined, RowList, withRows, type Lp, type Row } from "../matrix/lp.js";
import { Terms } from "../matrix/terms.js";
import type { Problem } from "../problem.js";
import { Names, type FileFormat } from "./names.js";

/** A program with names, as it goes into a file. It has no constant, as readers disagree on its sign. */
export interface Exported {
  lp: Lp;
  columnNames: Names;
  rowNames: Names;
  notes: string[];
}

export const OBJECTIVE_NAME = "total.cost";

/** A dot keeps these names apart from any that a model can declare. */
function runtimeOrigin(name: string): Origin {
  return { name, owner: "", span: { file: "", start: 0, end: 0 } };
}

/** A program whose rows and columns have only numbers for names. A last column, fixed at 1, holds any constant. */
export function numberedExport(lp: Lp): Exported {
  const numbered = (name: string, count: number): Names => {
    const keys = Int32Array.from({ length: count }, (_, id) => id);
    return new Names(
      [
        {
          origin: runtimeOrigin(name),
          indexTypes: [{ kind: "time" }],
          scenario: 0,
          shared: true,
          first: 0,
          count,
          keys,
        },
      ],
      [],
    );
  };
  const extended = <Items extends Float64Array | Uint8Array>(items: Items, value: number): Items =>
    lp.offset === 0 ? items : joined(items, [value]);
  const cost = extended(lp.cost, lp.offset);
  return {
    lp: {
      ...lp,
      cost,
      lower: extended(lp.lower, 1),
      upper: extended(lp.upper, 1),
      integer: extended(lp.integer, 0),
      offset: 0,
    },
    columnNames: numbered("x", cost.length),
    rowNames: numbered("r", lp.rowLower.length),
    notes: [],
  };
}

const BUS_AND_STEP: IndexType[] = [{ kind: "entity", entity: "Bus" }, { kind: "time" }];

/** Adds lazy rows to a problem for export. Their flows are written on bus angles, which keeps them sparse. */
export class Exporter {
  private readonly rows = new RowList();
  private readonly columnBlocks: Block[];
  private readonly rowBlocks: Block[];
  private readonly extra = { lower: [] as number[], upper: [] as number[], cost: [] as number[] };
  private readonly firstAngle = new Map<number, number>();
  private readonly terms = new Terms();

  constructor(private readonly problem: Problem) {
    this.terms.hasOwnUnit = (column): boolean =>
      column < problem.lp.cost.length && problem.evaluators[0].terms.hasOwnUnit(column);
    this.columnBlocks = [...problem.matrix.columnBlocks];
    this.rowBlocks = [...problem.matrix.rowBlocks];
  }

  /** Adds `rows` of a family, or all of them. */
  addLazy(family: LazyFamily, rows?: LazyRow[]): void {
    const { statement, scenario, evaluator } = family;
    const [keys, first] = [new Integers(), this.nextRow];
    const add = (row: Row, count: number, flows: FlowTerm[], key: Int32Array): void => {
      this.addRow(family, row, count, flows);
      for (let axis = 0; axis < statement.indexTypes.length; axis++) keys.push(key[axis]);
    };
    const { terms, key } = evaluator;
    if (rows) for (const row of rows) add(row, row.columns.length, row.flows, row.key);
    else
      family.each((lower, upper) =>
        add({ lower, upper, columns: terms.columns, coefficients: terms.coefficients }, terms.count, terms.flows, key),
      );
    const count = this.nextRow - first;
    if (count > 0)
      this.rowBlocks.push({
        origin: statement,
        indexTypes: statement.indexTypes,
        scenario,
        shared: false,
        first,
        count,
        keys: keys.view(),
      });
  }

  finish(notes: string[], format: FileFormat): Exported {
    const { lp, scenarios } = this.problem;
    for (const scenario of this.firstAngle.keys()) this.addBusRows(scenario);
    if (lp.offset !== 0 || this.nextColumn === 0) {
      const block = {
        origin: runtimeOrigin("fixed.cost"),
        indexTypes: [],
        scenario: 0,
        shared: true,
        keys: new Int32Array(),
      };
      this.columnBlocks.push({ ...block, first: this.addColumn(1, 1, lp.offset), count: 1 });
    }
    const { lower, upper, cost } = this.extra;
    const columns = { lower: joined(lp.lower, lower), upper: joined(lp.upper, upper), cost: joined(lp.cost, cost) };
    return {
      lp: {
        ...withRows(lp, this.rows.view()),
        ...columns,
        integer: joined(lp.integer, new Uint8Array(cost.length)),
        offset: 0,
      },
      columnNames: new Names(this.columnBlocks, scenarios, format),
      rowNames: new Names(this.rowBlocks, scenarios, format),
      notes,
    };
  }

  private get nextRow(): number {
    return this.problem.lp.rowLower.length + this.rows.length;
  }

  private get nextColumn(): number {
    return this.problem.lp.cost.length + this.extra.cost.length;
  }

  private addColumn(lower: number, upper: number, cost: number): number {
    this.extra.lower.push(lower);
    this.extra.upper.push(upper);
    this.extra.cost.push(cost);
    return this.nextColumn - 1;
  }

  /** The first of a scenario's angle columns, which go by bus and then by step. */
  private anglesOf(scenario: number): number {
    const known = this.firstAngle.get(scenario);
    if (known !== undefined) return known;
    const { network, offset, last } = this.problem.evaluators[scenario];
    const [keys, first] = [new Integers(), this.nextColumn];
    network.grid.topology.reference.forEach((reference, bus) => {
      const range = reference === bus ? 0 : Infinity;
      for (let step = offset + 1; step <= last; step++) {
        this.addColumn(0 - range, range, 0);
        for (const index of [bus, step]) keys.push(index);
      }
    });
    const block = { origin: runtimeOrigin("dc.angle"), indexTypes: BUS_AND_STEP, scenario, shared: false };
    this.columnBlocks.push({ ...block, first, count: this.nextColumn - first, keys: keys.view() });
    this.firstAngle.set(scenario, first);
    return first;
  }

  private addFlow(scenario: number, line: number, step: number, factor: number): void {
    const { network, offset, last } = this.problem.evaluators[scenario];
    const { source, target, susceptance } = network.grid.topology;
    const first = this.anglesOf(scenario) + step - offset - 1;
    this.terms.allow(this.nextColumn);
    this.terms.add(first + source[line] * (last - offset), factor * susceptance[line]);
    this.terms.add(first + target[line] * (last - offset), -factor * susceptance[line]);
    if (network.shifted.length === 0) return;
    const shift = this.problem.evaluators[scenario].variable(PHASE_SHIFT).find(line, step);
    if (shift >= 0) this.terms.add(shift, -factor * susceptance[line]);
  }

  private addRow({ scenario, evaluator }: LazyFamily, row: Row, count: number, flows: FlowTerm[]): void {
    const { terms } = this;
    if (flows.length > 0) this.anglesOf(scenario);
    terms.reset();
    terms.allow(this.nextColumn);
    for (const flow of flows) {
      for (const [line, weight] of evaluator.network.baseFlows(flow)) {
        if (Math.abs(weight) > 1e-11) this.addFlow(scenario, line, flow.step, flow.coefficient * weight);
      }
    }
    for (let k = 0; k < count; k++) terms.add(row.columns[k], row.coefficients[k]);
    this.store(row.lower, row.upper);
  }

  private store(lower: number, upper: number): void {
    const { terms } = this;
    terms.finish();
    this.rows.add(lower, upper, terms.columns, terms.coefficients, terms.count);
  }

  /** What the lines carry away from a bus is its net injection. */
  private addBusRows(scenario: number): void {
    const evaluator = this.problem.evaluators[scenario];
    const { source, target, reference } = evaluator.network.grid.topology;
    const incident = Array.from(reference, (): [number, number][] => []);
    source.forEach((bus, line) => incident[bus].push([line, 1]));
    target.forEach((bus, line) => incident[bus].push([line, -1]));
    const [keys, first] = [new Integers(), this.nextRow];
    incident.forEach((lines, bus) => {
      for (let step = evaluator.offset + 1; reference[bus] !== bus && step <= evaluator.last; step++) {
        this.terms.reset();
        for (const [line, sign] of lines) this.addFlow(scenario, line, step, sign);
        this.terms.add(evaluator.variable("net_injection").find(bus, step), -1);
        this.store(0, 0);
        for (const index of [bus, step]) keys.push(index);
      }
    });
    const block = { origin: runtimeOrigin("dc.balance"), indexTypes: BUS_AND_STEP, scenario, shared: false };
    this.rowBlocks.push({ ...block, first, count: this.nextRow - first, keys: keys.view() });
  }
}
