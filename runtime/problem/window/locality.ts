import type { Binder, Definition, Expr, ModelIr } from "../../../compiler/ir.js";
import { bodyOf, descendants, isBinder } from "../../../compiler/walk.js";
import { indexTypesOf } from "../codegen/definitions.js";
import type { Task } from "../codegen/program.js";
import { hasStep, typesOf } from "../evaluate/frame.js";

/** The loop index that is a task's only time index, if it has such a one. */
export function stepBinderOf(task: Task): Binder | undefined {
  const indices =
    task.kind === "var"
      ? task.params
      : task.indices.map((index) => (index.kind === "binder" ? index.binder : undefined));
  const times = indices.filter((_, axis) => typesOf(task)[axis].kind === "time");
  return times.length === 1 ? times[0] : undefined;
}

/** What can be told from a model's text about the steps that its statements read. */
export class Locality {
  private readonly definitions: Map<string, Definition>;
  private readonly known = new Map<string, boolean>();
  private readonly reads = new Map<Task, Set<string>>();

  constructor(private readonly ir: ModelIr) {
    this.definitions = new Map(ir.definitions.map((definition) => [definition.id, definition]));
  }

  /** Whether each member reads variables of its own step alone. */
  isLocal(task: Task): boolean {
    const step = stepBinderOf(task);
    return step !== undefined && (task.kind === "var" || bodyOf(task).every((expr) => this.staysAt(expr, step)));
  }

  /** The shared sums that a task reads, through any `let`, and `other_costs` if it reads that. */
  sumsReadBy(task: Task): Set<string> {
    const sums = this.reads.get(task) ?? new Set<string>();
    const pending = new Set(task.kind === "var" || this.reads.has(task) ? [] : bodyOf(task));
    for (const expr of pending) {
      for (const part of descendants(expr)) {
        const definition = part.kind === "ref" && part.linear ? this.definitions.get(part.id) : undefined;
        if (part.kind === "otherCosts") sums.add(OTHER_COSTS);
        else if (definition?.kind === "shared") sums.add(definition.id);
        else if (definition?.kind === "let") pending.add(definition.value);
      }
    }
    this.reads.set(task, sums);
    return sums;
  }

  private staysAt(expr: Expr, step: Binder): boolean {
    return descendants(expr).every((part) => {
      if (part.kind !== "ref" || !part.linear) return part.kind !== "otherCosts";
      const definition = this.definitions.get(part.id) as Definition;
      const isStep = (axis: number): boolean => isBinder(part.args[axis], step);
      if (definition.kind === "let") {
        return definition.params.some(
          (param, axis) =>
            isStep(axis) && this.remembered(`${part.id} ${axis}`, () => this.staysAt(definition.value, param)),
        );
      }
      const types = indexTypesOf(definition);
      if (!hasStep(types) || types.some(({ kind }, axis) => kind === "time" && !isStep(axis))) return false;
      const adds = this.ir.statements.filter((statement) => statement.kind === "add" && statement.id === part.id);
      return this.remembered(part.id, () => adds.every((add) => this.isLocal(add)));
    });
  }

  private remembered(question: string, answer: () => boolean): boolean {
    const known = this.known.get(question) ?? answer();
    this.known.set(question, known);
    return known;
  }
}

/** Stands among the sums, and can be the id of none. */
export const OTHER_COSTS = "other costs";
