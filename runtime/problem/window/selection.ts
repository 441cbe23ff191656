import type { StatementOf } from "../../../compiler/ir.js";
import { orderContributions } from "../../../compiler/sum-order.js";
import { tasksOf, type Range, type Task } from "../codegen/program.js";
import { EVERYTHING, hasStep } from "../evaluate/frame.js";
import { OTHER_COSTS, stepBinderOf } from "./locality.js";
import { Extent, type Survey } from "./survey.js";

/** Which members of each task can touch some steps, as a range for each of its loops. */
export class Selection {
  /** By the id of the loop's index. A task that is not here has no such member. */
  private readonly ranges = new Map<Task, Map<number, Range>>();
  /** The steps at which each shared sum is read. */
  private readonly wanted = new Map<string, Extent>();

  constructor(
    private readonly survey: Survey,
    steps: Range,
  ) {
    const { ir, locality } = survey;
    const { order } = orderContributions(ir.statements, ir.definitions);
    const needsAllCosts = ir.statements.some((statement) => locality.sumsReadBy(statement).has(OTHER_COSTS));
    for (const task of tasksOf(ir)) {
      if (task.kind === "add" || task.kind === "drop" || task.kind === "require") continue;
      this.select(task, task.kind === "cost" && needsAllCosts ? EVERYTHING : steps);
    }
    // A part of one sum may read another, which comes before it in the order.
    for (const add of order.toReversed()) {
      const wanted = add.kind === "add" ? this.wanted.get(add.id) : undefined;
      if (wanted) this.select(add, hasStep(add.indexTypes) ? wanted.range : EVERYTHING);
    }
    for (const drop of ir.statements) if (drop.kind === "drop") this.selectDrop(drop);
  }

  skips(task: Task): boolean {
    return !this.ranges.has(task);
  }

  rangeOf(task: Task, binder: number): Range {
    return this.ranges.get(task)?.get(binder) ?? EVERYTHING;
  }

  private select(task: Task, steps: Range): void {
    const { locality, tasks } = this.survey;
    const reach = tasks.get(task);
    if (reach && !reach.whole.needed.meets(steps)) return;
    const ranges = new Map<number, Range>();
    let sumsRead = reach?.whole.sums.range ?? steps;
    if (!reach) ranges.set(stepBinderOf(task)?.id ?? -1, steps);
    for (const [binder, byValue] of reach?.loops ?? []) {
      const values = new Extent();
      const sums = new Extent();
      for (const [value, { needed }] of byValue) if (needed.meets(steps)) values.include(value);
      for (let value = values.first; value <= values.last; value++)
        sums.include(...(byValue.get(value)?.sums ?? sums).range);
      ranges.set(binder, values.range);
      sumsRead = [Math.max(sumsRead[0], sums.first), Math.min(sumsRead[1], sums.last)];
    }
    this.ranges.set(task, ranges);
    for (const id of locality.sumsReadBy(task)) {
      const wanted = this.wanted.get(id) ?? new Extent();
      wanted.include(...sumsRead);
      this.wanted.set(id, wanted);
    }
  }

  /** A drop is needed at the steps of the members that it can remove. */
  private selectDrop(drop: StatementOf<"drop">): void {
    const steps = new Extent();
    for (const target of this.survey.ir.statements) {
      const binder = stepBinderOf(target);
      if (target.kind === drop.of && target.name === drop.name && !this.skips(target))
        steps.include(...(binder ? this.rangeOf(target, binder.id) : EVERYTHING));
    }
    this.ranges.set(drop, new Map([[stepBinderOf(drop)?.id ?? -1, steps.range]]));
  }
}
