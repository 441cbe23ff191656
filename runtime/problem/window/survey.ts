import type { ModelIr } from "../../../compiler/ir.js";
import { orderContributions } from "../../../compiler/sum-order.js";
import { bindersOf } from "../../../compiler/walk.js";
import type { ScenarioData } from "../../data/instance/data.js";
import type { Network } from "../../data/network/network.js";
import { indexTypesOf } from "../codegen/definitions.js";
import { tasksOf, type Emit, type Range, type Task } from "../codegen/program.js";
import { asPeers, Evaluator } from "../evaluate/evaluator.js";
import { EVERYTHING, stepOf, typesOf, type Frame } from "../evaluate/frame.js";
import { Terms } from "../matrix/terms.js";
import { Locality, OTHER_COSTS } from "./locality.js";

/** The steps from `first` to `last`. It starts empty. */
export class Extent {
  first = Infinity;
  last = -Infinity;

  get range(): Range {
    return [this.first, this.last];
  }

  include(first: number, last = first): void {
    this.first = Math.min(this.first, first);
    this.last = Math.max(this.last, last);
  }

  meets([from, to]: Range): boolean {
    return this.first <= to && this.last >= from && this.first <= this.last && from <= to;
  }
}

/** Of some members of a task: the steps of the windows that need them, and the steps at which they read shared sums. */
export interface Reach {
  needed: Extent;
  sums: Extent;
}

/** A task's reach in all, and for each value of each loop that runs over numbers, by the id of its index. */
export interface TaskReach {
  whole: Reach;
  loops: Map<number, Map<number, Reach>>;
}

const newReach = (): Reach => ({ needed: new Extent(), sums: new Extent() });

/** What one member of a statement has read. */
class Reading {
  readonly steps = new Extent();
  readonly sums = new Extent();
  hasStepless = false;
  /** The latest step of a term with a positive coefficient, and of one with a negative. */
  lastAdded = 0;
  lastSubtracted = 0;

  /** A factor of 0 stands for one of either sign. */
  note(step: number, factor: number): void {
    if (step === 0) this.hasStepless = true;
    else this.steps.include(step);
    if (factor >= 0) this.lastAdded = Math.max(this.lastAdded, step);
    if (factor <= 0) this.lastSubtracted = Math.max(this.lastSubtracted, step);
  }
}

/**
 * One pass over the whole horizon that stores no row, and finds which members of each statement read which steps. With
 * it a window runs only the loops that can touch it.
 */
export class Survey {
  readonly locality: Locality;
  readonly tasks = new Map<Task, TaskReach>();
  /** How many steps ahead a row can count on a variable being other than idle. */
  lead = 0;
  private reading = new Reading();
  /** By shared sum and step, what its parts that reach beyond that step have read. */
  private readonly parts = new Map<string, Map<number, Reading>>();

  constructor(
    readonly ir: ModelIr,
    networks: Network[],
    isOpenEnded = false,
  ) {
    this.locality = new Locality(ir);
    const { order } = orderContributions(ir.statements, ir.definitions);
    const tasks = new Set([...order, ...tasksOf(ir)].filter((task) => task.kind !== "require" && task.kind !== "drop"));
    const evaluators = networks.map(
      (network) => new Evaluator(ir, network, new Terms(), this.frameFor(network.data, isOpenEnded)),
    );
    for (const evaluator of asPeers(evaluators))
      for (const task of tasks) if (!this.locality.isLocal(task)) this.visit(evaluator, task);
  }

  private frameFor({ steps }: ScenarioData, isOpenEnded: boolean): Frame {
    return {
      offset: 0,
      last: steps,
      isOpenEnded,
      referenceTo: (definition) => {
        const types = indexTypesOf(definition);
        return (factor, key) => void (factor === 0 || this.reading.note(stepOf(types, key, steps), factor));
      },
      sumFor: ({ id, indexTypes }) => ({
        add: () => undefined,
        addTo: (_terms, _factor, ...key) => this.readSum(id, stepOf(indexTypes, key, steps)),
      }),
    };
  }

  private readSum(id: string, step: number): void {
    const { reading } = this;
    const parts = this.parts.get(id)?.get(step);
    if (step > 0) reading.sums.include(step);
    for (const read of [step || NaN, parts?.steps.first, parts?.steps.last])
      if (read !== undefined && Number.isFinite(read)) reading.note(read, 0);
    reading.hasStepless ||= parts?.hasStepless === true;
  }

  private visit(evaluator: Evaluator, task: Task): void {
    const types = typesOf(task);
    const pattern = evaluator.patternOf(task);
    const binders = bindersOf(pattern?.scope ?? task.scope);
    const numbered = binders.filter(({ type }) => type.kind !== "entity");
    const reach = this.tasks.get(task) ?? {
      whole: newReach(),
      loops: new Map(numbered.map(({ id }) => [id, new Map()])),
    };
    const loops = [...reach.loops].map(([binder, byValue]) => ({
      depth: binders.findIndex(({ id }) => id === binder),
      byValue,
    }));
    this.tasks.set(task, reach);
    const record = ({ needed, sums }: Reach, range: Range): void => {
      needed.include(...range);
      sums.include(...this.reading.sums.range);
    };
    const emit: Emit = (lower, upper) => {
      const step = evaluator.stepIn(types);
      for (const flow of evaluator.terms.flows.splice(0)) this.reading.note(flow.step, 0);
      const range = this.neededFor(task, step);
      record(reach.whole, range);
      for (const { depth, byValue } of loops) {
        const value = evaluator.at[depth];
        record(byValue.get(value) ?? byValue.set(value, newReach()).get(value), range);
      }
      if (task.kind === "row") this.noteLead(step, lower, upper);
      if (task.kind === "add") this.notePart(task.id, step);
      this.reading = new Reading();
    };
    if (pattern) evaluator.runPattern(task, emit);
    else evaluator.run(task, emit);
  }

  private neededFor(task: Task, step: number): Range {
    const { steps, hasStepless } = this.reading;
    const isAlgebra = task.kind === "row" || task.kind === "cost";
    if (!isAlgebra && step > 0) return [step, step];
    const first = Math.min(steps.first, step || Infinity);
    if (first === Infinity || task.kind === "add" || this.locality.sumsReadBy(task).has(OTHER_COSTS)) return EVERYTHING;
    // A column without a step is in every window, with its whole cost and all that earlier rows ask of it.
    if (hasStepless) return task.kind === "cost" ? EVERYTHING : [first, Infinity];
    return [first, Math.max(steps.last, step)];
  }

  private noteLead(step: number, lower: number, upper: number): void {
    const { lastAdded, lastSubtracted } = this.reading;
    const helps = Math.max(lower > -Infinity ? lastAdded : 0, upper < Infinity ? lastSubtracted : 0);
    if (step > 0) this.lead = Math.max(this.lead, helps - step);
  }

  private notePart(id: string, step: number): void {
    const byStep = this.parts.get(id) ?? new Map<number, Reading>();
    const parts = byStep.get(step) ?? new Reading();
    parts.steps.include(...this.reading.steps.range);
    parts.hasStepless ||= this.reading.hasStepless;
    this.parts.set(id, byStep.set(step, parts));
  }
}
