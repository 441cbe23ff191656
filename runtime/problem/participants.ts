import { isFromLibrary, type ModelIr, type VariableDefinition } from "../../compiler/ir.js";
import { bindersOf, isBinder } from "../../compiler/walk.js";
import type { ScenarioData, Table } from "../data/instance/data.js";
import { BUS, NET_INJECTION } from "../data/network/names.js";
import { tasksOf, type Task } from "./codegen/program.js";
import type { Evaluator } from "./evaluate/evaluator.js";
import { stepOf } from "./evaluate/frame.js";
import type { Block } from "./matrix/blocks.js";
import type { SparseRows } from "./matrix/lp.js";
import type { Problem } from "./problem.js";

/** The owner of a slack, a flow, or whatever else belongs to no participant. */
export const NOBODY = -1;

/** Numbers the participants of a problem. One that is in several scenarios has one number. */
export class Participants {
  /** A bus is its load. What a user's own variables do at a bus, such as an import, is another participant. */
  readonly all: { entity: string; name: string; isLoad?: boolean }[] = [];
  private readonly byName = new Map<string, number>();
  private readonly byTable = new Map<Table, Int32Array>();
  private readonly loadsByTable = new Map<Table, Int32Array>();

  constructor(
    private readonly ir: ModelIr,
    scenarios: ScenarioData[],
  ) {
    for (const task of tasksOf(ir)) {
      const entity = task.participant?.entity;
      const isLoad = this.isOfLoad(task);
      const known = isLoad ? this.loadsByTable : this.byTable;
      for (const table of entity === undefined ? [] : scenarios.map((data) => data.table(entity)))
        if (!known.has(table))
          known.set(
            table,
            Int32Array.from(table.names, (name) => this.numberFor(table.entity.id, name, isLoad)),
          );
    }
  }

  /** Gives the owner of a task's member: by a variable's indices, or else by those of the loops that are running. */
  finder(task: Task, evaluator: Evaluator): (indices?: ArrayLike<number>) => number {
    // Whoever declares it, a net injection only passes on what others put in.
    if (!task.participant || (task.kind === "var" && task.id === NET_INJECTION)) return () => NOBODY;
    const numbers = (this.isOfLoad(task) ? this.loadsByTable : this.byTable).get(
      evaluator.data.table(task.participant.entity),
    ) as Int32Array;
    const { member } = task.participant;
    const binders = task.kind === "var" ? task.params : bindersOf(task.scope);
    const axis = binders.findIndex((binder) => isBinder(member, binder));
    return (indices = evaluator.at) => numbers[axis >= 0 ? indices[axis] : evaluator.participantOf(task, indices)];
  }

  /** A constant that a user adds at a bus is more load. */
  private isOfLoad(task: Task): boolean {
    return task.participant?.entity === BUS && (task.kind === "add" || isFromLibrary(this.ir, task));
  }

  private numberFor(entity: string, name: string, isLoad: boolean): number {
    const key = `${entity}\n${isLoad}\n${name}`;
    const number = this.byName.get(key) ?? this.all.push({ entity, name, ...(isLoad && { isLoad }) }) - 1;
    this.byName.set(key, number);
    return number;
  }
}

/** The variable whose columns a block holds, unless a program added them. */
export function variableOf({ origin }: Block): VariableDefinition | undefined {
  return "domain" in origin ? (origin as VariableDefinition) : undefined;
}

/** Whose each column is, and its step in the whole horizon or 0. */
export interface Ownership {
  participants: Participants;
  owner: Int32Array;
  step: Int32Array;
}

export function ownershipOf({ ir, scenarios, evaluators, matrix }: Problem): Ownership {
  const participants = new Participants(ir, scenarios);
  const owner = new Int32Array(matrix.columns).fill(NOBODY);
  const step = new Int32Array(matrix.columns);
  for (const block of matrix.columnBlocks) {
    const { indexTypes, first, count, keys, scenario } = block;
    const variable = variableOf(block);
    if (!variable) continue;
    const ownerOf = participants.finder(variable, evaluators[scenario]);
    const key = new Int32Array(indexTypes.length);
    for (let position = 0; position < count; position++) {
      for (let axis = 0; axis < key.length; axis++) key[axis] = keys[position * key.length + axis];
      owner[first + position] = ownerOf(key);
      step[first + position] = stepOf(indexTypes, key, scenarios[scenario].steps);
    }
  }
  return { participants, owner, step };
}

/** The one participant that has all of a row's columns, which makes the row private. Otherwise `NOBODY`. */
export function soleOwner({ start, index }: SparseRows, row: number, owner: Int32Array): number {
  const first = start[row] < start[row + 1] ? owner[index[start[row]]] : NOBODY;
  for (let k = start[row] + 1; first !== NOBODY && k < start[row + 1]; k++)
    if (owner[index[k]] !== first) return NOBODY;
  return first;
}
