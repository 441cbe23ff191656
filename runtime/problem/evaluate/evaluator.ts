import type { Span } from "../../../compiler/index.js";
import { isFromLibrary, type IndexType, type ModelIr, type VariableDefinition } from "../../../compiler/ir.js";
import { bindersOf } from "../../../compiler/walk.js";
import { roundDown, roundUp, type ScenarioData } from "../../data/instance/data.js";
import { NET_INJECTION, PHASE_SHIFT } from "../../data/network/names.js";
import { Flows, Network, type Approximation } from "../../data/network/network.js";
import { shortPath, UcmcError } from "../../support/errors.js";
import { LIMITS } from "../../support/limits.js";
import { MOST_REMEMBERED } from "../codegen/definitions.js";
import type { OutagePattern } from "../codegen/outage-pattern.js";
import {
  compiledModel,
  type CompiledModel,
  type Emit,
  type Environment,
  type Linked,
  type Range,
  type Task,
} from "../codegen/program.js";
import type { LinkTarget, Reference } from "../codegen/writer.js";
import { IndexTable } from "../matrix/index-table.js";
import type { Integers } from "../matrix/lp.js";
import { ExpressionList, SharedSum, type Sum } from "../matrix/shared-sum.js";
import { LARGEST, LARGEST_FOR_SOLVERS, Terms, UNKNOWN, type Outside } from "../matrix/terms.js";
import { EVERYTHING, stepOf, type Frame } from "./frame.js";

/** HiGHS drops what is smaller. */
const SMALLEST_SHIFT_FACTOR = 1e-9;

/** Memory must not grow with the horizon where a frame is in use. */
const MOST_REMEMBERED_IN_A_FRAME = 1 << 20;
/** Marks an expression that reads a value from before step 1. */
const INITIAL: Outside = { past: 0, least: 0, most: 0, firstStep: 0 };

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
  /** It runs on the steps after `offset`, up to `last`. */
  readonly offset: number;
  readonly last: number;
  /** The indices of the loops that are running, outermost first. */
  readonly at = new Float64Array(64);
  private readonly pins = new Float64Array(6);
  private readonly variables = new Map<string, IndexTable>();
  private readonly sums = new Map<string, Sum>();
  private readonly model: CompiledModel;
  private readonly linked: Linked[];
  private readonly references = new Map<string, Reference>();
  private running?: Task;
  private readonly parts = new Map<number, Parameters<Environment["offer"]>[1]>();
  private turnsLeft = 0;
  /** Those of all scenarios, this one among them. */
  peers: Evaluator[] = [this];
  /** What `terms` comes to in the schedule. A survey, which has none, only needs some number. */
  measure = (): number => 1;
  /** No coefficient or limit of the statement that is running may reach this. */
  largest = LARGEST;

  constructor(
    readonly ir: ModelIr,
    readonly network: Network,
    readonly terms: Terms,
    readonly frame?: Frame,
  ) {
    const { data } = network;
    this.data = data;
    this.offset = frame?.offset ?? 0;
    this.last = frame?.last ?? data.steps;
    for (const definition of ir.definitions) {
      if (definition.kind === "var") this.variables.set(definition.id, new IndexTable());
      if (definition.kind === "shared")
        this.sums.set(definition.id, frame?.sumFor?.(definition) ?? new SharedSum(definition.indexTypes.length));
    }
    this.model = compiledModel(ir);
    const fail = (site: number, ...values: number[]): never => {
      const { describe, span } = this.model.sites[site];
      throw new Fault(describe(data, values), span);
    };
    const { at, key, pins } = this;
    this.linked = this.model.link(
      {
        T: data.steps,
        H: data.stepHours,
        offset: this.offset,
        last: this.last,
        mostRemembered: frame ? MOST_REMEMBERED_IN_A_FRAME : MOST_REMEMBERED,
        isFramed: frame !== undefined,
        isOpenEnded: frame?.isOpenEnded === true,
        narrow: (binder) => frame?.rangeOf?.(this.running as Task, binder, this) ?? EVERYTHING,
        unknown: (factor) => terms.addOutside(UNKNOWN, factor),
        noteInitial: () => terms.addOutside(INITIAL, 1),
        offer: (position, part) => this.parts.set(position, part),
        expectation: (...call) => this.expectation(...call),
        valueOf: (build) =>
          terms.aside(() => {
            build();
            return this.measure();
          }),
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

  sum(id: string): Sum {
    return this.sums.get(id) as Sum;
  }

  referenceTo(definition: VariableDefinition): Reference | undefined {
    const reference = this.frame?.referenceTo(definition, this);
    if (reference) this.references.set(definition.id, reference);
    return reference;
  }

  price(name: string, types: IndexType[], key: number[]): number {
    return this.frame?.price?.(name, types, key) ?? this.measure();
  }

  covers(step: number): boolean {
    return step > this.offset && step <= this.last;
  }

  /** The step of the member that is being emitted, or 0. */
  stepIn(types: IndexType[]): number {
    return stepOf(types, this.key, this.data.steps);
  }

  /** The member that a task's `participant` names, for a variable's indices or those of a statement's loops. */
  participantOf(task: Task, indices: ArrayLike<number> = this.at): number {
    return this.explained(task, [], () => this.linkedTo(task).participant?.(indices) ?? -1);
  }

  boundsOf(definition: VariableDefinition, key: ArrayLike<number>): Range {
    const [lower, upper] = this.linkedTo(definition).bounds?.(key) ?? EVERYTHING;
    return definition.domain === "binary" ? [Math.max(0, lower), Math.min(1, upper)] : [lower, upper];
  }

  addOtherCosts(asker: string, factor: number): void {
    for (const { owner, parts } of this.costs) {
      for (let part = 0; owner !== asker && part < parts.end.length; part++) parts.addTo(this.terms, part, factor);
    }
  }

  /** Calls `emit` for each member of `task`. A lazy row's indices can be held at `pins`. */
  run(task: Task, emit: Emit, pins: ArrayLike<number> = []): void {
    this.pins.fill(NaN).set(pins);
    this.call(this.linkedTo(task).run, task, task.scope, emit);
  }

  patternOf(task: Task): OutagePattern | undefined {
    return this.model.entries.get(task)?.pattern;
  }

  /** Emits a lazy row once for all contingencies. */
  runPattern(task: Task, emit: Emit): void {
    const pattern = this.model.entries.get(task)?.pattern;
    this.pins.fill(NaN);
    const { runPattern } = this.linkedTo(task);
    if (pattern && runPattern) this.call(runPattern, task, pattern.scope, emit);
  }

  /** Turns the flows in `terms`, or some of them, into terms on net injections. */
  expandFlows(approximation?: Approximation, flows = this.terms.flows.splice(0)): void {
    for (const flow of flows) {
      const factors = this.network.shiftFactors(flow, approximation);
      this.variable(NET_INJECTION);
      factors.forEach((factor, bus) => {
        if (Math.abs(factor) <= SMALLEST_SHIFT_FACTOR * Math.abs(flow.coefficient)) return;
        this.addMember(NET_INJECTION, factor, bus, flow.step);
      });
      for (const [line, factor] of this.network.phaseFactors(flow, factors, approximation))
        this.addMember(PHASE_SHIFT, factor, line, flow.step);
    }
  }

  /** Flows are worked out only for the steps that are covered, so any other has to become terms. */
  expandOutsideFlows(): void {
    const { terms } = this;
    const outside = terms.flows.filter(({ step }) => !this.covers(step));
    if (outside.length === 0) return;
    terms.flows = terms.flows.filter(({ step }) => this.covers(step));
    this.expandFlows(undefined, outside);
  }

  /** Makes `terms` ready to store, or says what is wrong with it. */
  finishTerms(): void {
    const { terms } = this;
    if (this.frame) this.expandOutsideFlows();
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
    const [injection, shift] = [NET_INJECTION, PHASE_SHIFT].map((id) => this.variables.get(id));
    return this.flowsOf(
      (bus, step) => x[injection?.find(bus, step) ?? -1],
      (line, step) => x[shift?.find(line, step) ?? -1] ?? 0,
    );
  }

  flowsOf(injection: (bus: number, step: number) => number, angle: (line: number, step: number) => number): Flows {
    return new Flows(this.network, injection, angle, this.offset, this.last - this.offset);
  }

  private addMember(variable: string, factor: number, member: number, step: number): void {
    const column = this.variables.get(variable)?.find(member, step) ?? -1;
    if (column >= 0) this.terms.add(column, factor);
    else this.references.get(variable)?.(factor, [member, step]);
  }

  private expectation(position: number, isLinear: boolean, factor: number, indices: number[]): number {
    const { terms } = this;
    // Where the scenarios have no columns in common, each stands for its own part.
    const peers = this.peers.filter((peer) => !isLinear || peer.terms === terms);
    let sum = 0;
    for (const peer of peers) {
      const flows = terms.flows.length;
      if (peer !== this) peer.turnsLeft = this.turnsLeft;
      sum += peer.parts.get(position)?.(factor * (peers.length > 1 ? peer.data.probability : 1), ...indices) ?? NaN;
      // A flow does not say whose it is.
      if (isLinear && peers.length > 1) peer.expandFlows(undefined, terms.flows.splice(flows));
    }
    return sum;
  }

  private linkedTo(task: Task): Linked {
    return this.linked[this.model.entries.get(task)?.position ?? -1];
  }

  private call(run: Linked["run"], task: Task, scope: Task["scope"], emit: Emit): void {
    if (this.frame?.skips?.(task)) return;
    this.running = task;
    this.at[0] = NaN;
    this.largest = isFromLibrary(this.ir, task) ? LARGEST_FOR_SOLVERS : LARGEST;
    // Lazy rows are meant to be too many to build.
    this.turnsLeft = LIMITS.loopTurns * (task.kind === "row" && task.lazy ? 100 : 1);
    this.explained(task, scope, () => run(emit));
  }

  private explained<Value>(task: Task, scope: Task["scope"], work: () => Value): Value {
    try {
      return work();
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

/** Lets the evaluators of one problem's scenarios reach each other. */
export function asPeers(evaluators: Evaluator[]): Evaluator[] {
  for (const evaluator of evaluators) evaluator.peers = evaluators;
  return evaluators;
}
