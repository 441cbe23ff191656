import type { IndexType } from "../../../compiler/ir.js";
import type { Lp } from "../../problem/matrix/lp.js";
import type { Problem } from "../../problem/problem.js";

/** What the indices of its variable say about each column. */
export interface Tags {
  /** The device that it belongs to, or -1. A device is a member of an entity that has integer variables. */
  unit: Int32Array;
  /** From 1, or 0 if it has no time index. */
  step: Int32Array;
}

export function tagColumns({ matrix, scenarios, lp }: Problem, columns: Int32Array): Tags {
  const integers = new Map<string, number>();
  const entityOf = (type: IndexType): string => (type.kind === "entity" ? type.entity : "");
  for (const { indexTypes, first, count } of matrix.columnBlocks) {
    for (const entity of lp.integer[first] ? indexTypes.map(entityOf) : [])
      if (entity) integers.set(entity, (integers.get(entity) ?? 0) + count);
  }
  const all = { unit: new Int32Array(lp.cost.length).fill(-1), step: new Int32Array(lp.cost.length) };
  const units = new Map<string, number>();
  for (const { indexTypes, first, count, keys, scenario } of matrix.columnBlocks) {
    const weights = indexTypes.map((type) => integers.get(entityOf(type)) ?? 0);
    const unitAxis = weights.some((weight) => weight > 0) ? weights.indexOf(Math.max(...weights)) : -1;
    const stepAxis = indexTypes.findIndex(({ kind }) => kind === "time");
    const entity = unitAxis < 0 ? undefined : entityOf(indexTypes[unitAxis]);
    const ids = (entity === undefined ? [] : scenarios[scenario].table(entity).names).map((name) => {
      const key = `${entity} ${name}`;
      return units.get(key) ?? units.set(key, units.size).size - 1;
    });
    for (let position = 0, at = 0; position < count; position++, at += indexTypes.length) {
      if (unitAxis >= 0) all.unit[first + position] = ids[keys[at + unitAxis]];
      if (stepAxis >= 0) all.step[first + position] = keys[at + stepAxis];
    }
  }
  return { unit: columns.map((column) => all.unit[column]), step: columns.map((column) => all.step[column]) };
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
  loose: number[];
}

export function structureOf({ start, index, rowLower }: Lp, tags: Tags): Structure {
  const units: Unit[] = Array.from({ length: tags.unit.reduce((most, unit) => Math.max(most, unit), -1) + 1 }, () => ({
    columns: [],
    rows: [],
  }));
  const [coupling, loose]: number[][] = [[], []];
  tags.unit.forEach((unit, column) => (unit < 0 ? loose : units[unit].columns).push(column));
  for (let row = 0; row < rowLower.length; row++) {
    let unit = tags.unit[index[start[row]]] ?? -1;
    for (let k = start[row] + 1; unit >= 0 && k < start[row + 1]; k++) if (tags.unit[index[k]] !== unit) unit = -1;
    (unit < 0 ? coupling : units[unit].rows).push(row);
  }
  return { ...tags, units, coupling, loose };
}

/** Some columns and rows of a program. Entries in other columns are left out. */
export function part(lp: Lp, columns: ArrayLike<number>, rows: ArrayLike<number>, cost = lp.cost): Lp {
  const position = new Int32Array(lp.cost.length).fill(-1);
  const pick = (all: Float64Array, ids: ArrayLike<number>): Float64Array => {
    const picked = new Float64Array(ids.length);
    for (let at = 0; at < ids.length; at++) picked[at] = all[ids[at]];
    return picked;
  };
  const integer = new Uint8Array(columns.length);
  for (let at = 0; at < columns.length; at++) [position[columns[at]], integer[at]] = [at, lp.integer[columns[at]]];
  let most = 0;
  for (let at = 0; at < rows.length; at++) most += lp.start[rows[at] + 1] - lp.start[rows[at]];
  const [start, index, value] = [new Int32Array(rows.length + 1), new Int32Array(most), new Float64Array(most)];
  let count = 0;
  for (let at = 0; at < rows.length; start[++at] = count) {
    for (let k = lp.start[rows[at]], end = lp.start[rows[at] + 1]; k < end; k++) {
      if (position[lp.index[k]] < 0) continue;
      index[count] = position[lp.index[k]];
      value[count++] = lp.value[k];
    }
  }
  return {
    start,
    index: index.slice(0, count),
    value: value.slice(0, count),
    rowLower: pick(lp.rowLower, rows),
    rowUpper: pick(lp.rowUpper, rows),
    lower: pick(lp.lower, columns),
    upper: pick(lp.upper, columns),
    cost: pick(cost, columns),
    integer,
    offset: 0,
  };
}
