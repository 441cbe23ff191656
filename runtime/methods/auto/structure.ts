import type { Lp } from "../../problem/matrix/lp.js";
import { ownershipOf, soleOwner } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";

/** What the indices of its variable say about each column. */
export interface Tags {
  /** The device that it belongs to, or -1. A device is a participant that has integer variables. */
  unit: Int32Array;
  /** From 1, or 0 if it has no time index. */
  step: Int32Array;
}

export function tagColumns(problem: Problem, columns: Int32Array): Tags {
  const { participants, owner, step } = ownershipOf(problem);
  const { integer } = problem.lp;
  const unitOf = new Int32Array(participants.all.length).fill(-1);
  let units = 0;
  for (let column = 0; column < owner.length; column++)
    if (integer[column] && unitOf[owner[column]] < 0) unitOf[owner[column]] = units++;
  return {
    unit: columns.map((column) => unitOf[owner[column]] ?? -1),
    step: columns.map((column) => Math.min(problem.steps, Math.max(0, step[column] - problem.offset))),
  };
}

/** A device's columns, and the rows that hold no others. */
export interface Unit {
  columns: number[];
  rows: number[];
}

/** A program as devices that meet in coupling rows. */
export interface Structure extends Tags {
  units: Unit[];
  coupling: number[];
  /** Columns of no device, such as curtailment. */
  unowned: number[];
}

export function structureOf(lp: Lp, tags: Tags): Structure {
  const units: Unit[] = Array.from({ length: tags.unit.reduce((most, unit) => Math.max(most, unit), -1) + 1 }, () => ({
    columns: [],
    rows: [],
  }));
  const coupling: number[] = [];
  const unowned: number[] = [];
  tags.unit.forEach((unit, column) => (unit < 0 ? unowned : units[unit].columns).push(column));
  for (let row = 0; row < lp.rowLower.length; row++) {
    const unit = soleOwner(lp, row, tags.unit);
    (unit < 0 ? coupling : units[unit].rows).push(row);
  }
  return { ...tags, units, coupling, unowned };
}
