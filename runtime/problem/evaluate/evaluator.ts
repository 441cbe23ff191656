import type { Span } from "../../../compiler/index.js";
import { isFromLibrary, type ModelIr } from "../../../compiler/ir.js";
import { bindersOf } from "../../../compiler/walk.js";
import { roundDown, roundUp, type ScenarioData } from "../../data/instance/data.js";
import { Flows, Network, type Approximation } from "../../data/network/network.js";
import { shortPath, UcmcError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { indexTypesOf } from "../codegen/definitions.js";
import type { OutagePattern } from "../codegen/outage-pattern.js";
import { compiledModel, type CompiledModel, type Emit, type Task } from "../codegen/program.js";
import type { LinkTarget } from "../codegen/writer.js";
import { IndexTable } from "../matrix/index-table.js";
import type { Integers } from "../matrix/lp.js";
import { ExpressionList, SharedSum } from "../matrix/shared-sum.js";
import { LARGEST, LARGEST_FOR_SOLVERS, Terms } from "../matrix/terms.js";

/** HiGHS drops what is smaller. */
const SMALLEST_SHIFT_FACTOR = 1e-9;

/** A statement cannot be carried out on this data. The evaluator adds where it had got to. */
export class Fault {
  constructor(
    readonly message: string,
    readonly span?: Span,
    readonly code = "bad-model",
  ) {}
}

/** Runs a model's statements on one scenario's data. */
export class Evaluator implements LinkTarget {
  /** The indices of the member that is being emitted. */
  readonly key = new Int32Array(64);
  readonly data: ScenarioData;
  /** This scenario's costs, not weighted by its probability, with the step of each part, or 0. */
  readonly costs: { name: string; owner: string; parts: ExpressionList; steps: Integers }[] = [];
  private readonly at = new Float64Array(64);
  private readonly pins = new Float64Array(6);
  private readonly variables = new Map<string, IndexTable>();
  private readonly sums = new Map<string, SharedSum>();
  private readonly model: CompiledModel;
  private readonly functions: ((emit: Emit) => void)[];
  private turnsLeft = 0;
  /** No coefficient or limit of the statement that is running may reach this. */
  largest = LARGEST;

  constructor(
    readonly ir: ModelIr,
    readonly network: Network,
    readonly terms: Terms,
  ) {
    const { data } = network;
    this.data = data;
    for (const definition of ir.definitions) {
      if (definition.kind === "var") this.variables.set(definition.id, new IndexTable());
      if (definition.kind === "shared") this.sums.set(definition.id, new SharedSum(indexTypesOf(definition).length));
    }
    this.model = compiledModel(ir);
    const fail = (site: number, ...values: number[]): never => {
      const { describe, span } = this.model.sites[site];
      throw new Fault(describe(data, values), span);
    };
    const { at, key, pins } = this;
    this.functions = this.model.link(
      {
        T: data.steps,
        H: data.stepHours,
        terms,
        at,
        key,
        pins,
        fail,
        roundUp,
        roundDown,
        defined: (site, value) => (value === value ? value : fail(site)),
        spend: (site, from, to) => {
          this.turnsLeft -= to - from + 1;
          if (!(this.turnsLeft >= 0 && from > -(2 ** 31) && to < 2 ** 31)) fail(site, from, to);
        },
      },
      this,
    );
  }

  variable(id: string): IndexTable {
    const table = this.variables.get(id);
    if (!table) throw new Fault(`this needs the variable \`${id}\`, which the model does not have`);
    return table;
  }

  sum(id: string): SharedSum {
    return this.sums.get(id) as SharedSum;
  }

  addOtherCosts(asker: string, factor: number): void {
    for (const { owner, parts } of this.costs) {
      for (let part = 0; owner !== asker && part < parts.end.length; part++) parts.addTo(this.terms, part, factor);
    }
  }

  /** Calls `emit` for each member of `task`. A lazy row's indices can be held at `pins`. */
  run(task: Task, emit: Emit, pins: ArrayLike<number> = []): void {
    this.pins.fill(NaN).set(pins);
    this.call(this.model.entries.get(task)?.run ?? -1, task, task.scope, emit);
  }

  patternOf(task: Task): OutagePattern | undefined {
    return this.model.entries.get(task)?.pattern;
  }

  /** Emits a lazy row once for all contingencies. */
  runPattern(task: Task, emit: Emit): void {
    const pattern = this.model.entries.get(task)?.pattern;
    this.pins.fill(NaN);
    if (pattern) this.call(pattern.run, task, pattern.scope, emit);
  }

  /** Turns the flows in `terms` into terms on net injections. */
  expandFlows(approximation?: Approximation): void {
    const { terms } = this;
    for (const flow of terms.flows.splice(0)) {
      const factors = this.network.shiftFactors(flow, approximation);
      const injection = this.variable("net_injection");
      factors.forEach((factor, bus) => {
        if (!(Math.abs(factor) <= SMALLEST_SHIFT_FACTOR * Math.abs(flow.coefficient)))
          terms.add(injection.find(bus, flow.step), factor);
      });
    }
  }

  /** Makes `terms` ready to store, or says what is wrong with it. */
  finishTerms(): void {
    const { terms } = this;
    const bad = terms.finish(this.largest);
    const flow =
      terms.flows.length > 0
        ? terms.flows.find(({ coefficient }) => !(Math.abs(coefficient) < this.largest))
        : undefined;
    const coefficient = bad >= 0 ? terms.coefficients[bad] : flow?.coefficient;
    if (coefficient !== undefined) {
      const size = Number.isFinite(coefficient) ? `${coefficient}, which a solver takes for infinite` : "infinite";
      throw new Fault(`a coefficient is ${Number.isNaN(coefficient) ? "not a number" : size}`);
    }
    if (Number.isNaN(terms.constant))
      throw new Fault("a constant is not a number, as with 0 / 0, 0 * inf or inf - inf");
  }

  flowsAt(x: Float64Array): Flows {
    const injection = this.variables.get("net_injection");
    return new Flows(this.network, (bus, step) => x[injection?.find(bus, step) ?? -1]);
  }

  private call(position: number, task: Task, scope: Task["scope"], emit: Emit): void {
    this.at[0] = NaN;
    this.largest = isFromLibrary(this.ir, task) ? LARGEST_FOR_SOLVERS : LARGEST;
    // Lazy rows are meant to be too many to build.
    this.turnsLeft = LIMITS.loopTurns * (task.kind === "row" && task.lazy ? 100 : 1);
    try {
      this.functions[position](emit);
    } catch (error) {
      throw error instanceof Fault ? this.explain(error, task, scope) : error;
    }
  }

  private explain({ message, span, code }: Fault, task: Task, scope: Task["scope"]): UcmcError {
    const indices = bindersOf(scope)
      .slice(0, this.at.findIndex(Number.isNaN))
      .map(({ name, type }, depth) => {
        const label = this.data.label(type, this.at[depth]);
        return `${name} = ${type.kind === "entity" ? JSON.stringify(label) : label}`;
      });
    const place = [
      task.name && `in ${task.name}`,
      indices.length > 0 && `for ${indices.join(", ")}`,
      `with ${shortPath(this.data.source.file)}`,
    ];
    const inside = span?.file === task.span.file && span.start >= task.span.start && span.end <= task.span.end;
    const labels = [...(span ? [{ span }] : []), ...(inside ? [] : [{ span: task.span }])];
    const diagnostic = {
      severity: "error",
      code,
      message: `${message} (${place.filter(Boolean).join(", ")})`,
      labels,
    } as const;
    return new UcmcError([diagnostic], new Map(Object.entries(this.ir.sources)));
  }
}
