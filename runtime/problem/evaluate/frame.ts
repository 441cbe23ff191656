import type { DefinitionOf, IndexType, VariableDefinition } from "../../../compiler/ir.js";
import { indexTypesOf } from "../codegen/definitions.js";
import type { Range, Task } from "../codegen/program.js";
import type { Reference } from "../codegen/writer.js";
import type { Sum } from "../matrix/shared-sum.js";
import type { Evaluator } from "./evaluator.js";

export const EVERYTHING: Range = [-Infinity, Infinity];

/** A way to run a model on a part of its horizon, or without columns. Steps keep their numbers in it. */
export interface Frame {
  /** It covers the steps after `offset`, up to `last`. */
  offset: number;
  last: number;
  /** Time goes on after `T`, so a variable of a later step is unknown, and no error. */
  isOpenEnded?: boolean;
  /** Whether a task has nothing to do here. */
  skips?(task: Task): boolean;
  /** The part of one of a task's loops that is worth running, by the id of the loop's index. */
  rangeOf?(task: Task, binder: number, evaluator: Evaluator): Range;
  /** What to do with the members of a variable that have no column. */
  referenceTo(definition: VariableDefinition, evaluator: Evaluator): Reference;
  sumFor?(definition: DefinitionOf<"shared">): Sum;
  price?(name: string, types: IndexType[], key: number[]): number;
}

/** The step that a member belongs to: the latest of its time indices, held within the horizon. 0 if it has none. */
export function stepOf(types: IndexType[], key: ArrayLike<number>, steps: number): number {
  let step = 0;
  for (let axis = 0; axis < types.length; axis++)
    if (types[axis].kind === "time") step = Math.max(step, 1, Math.min(steps, key[axis]));
  return step;
}

export function typesOf(task: Task): IndexType[] {
  return task.kind === "var" ? indexTypesOf(task) : task.indexTypes;
}

export function hasStep(types: IndexType[]): boolean {
  return types.some(({ kind }) => kind === "time");
}
