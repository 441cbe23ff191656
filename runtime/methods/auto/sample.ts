import { compact, type Lp, relaxed } from "../../problem/matrix/lp.js";
import { part } from "../../problem/matrix/part.js";
import { Pool } from "../../solvers/pool/pool.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { centred } from "./box-step.js";
import { Decomposition } from "./decomposition.js";
import type { Structure } from "./structure.js";

/** More groups give better first prices, but soon cost more than the rounds that they save. */
const FEWEST_GROUPS = 8;
const MOST_GROUPS = 20;
const UNITS_PER_GROUP = 12;
/** The duals of a sample that is not finished by then are still better than none. */
const SAMPLE_WORK = 4 * WORK_PER_SECOND;
/** How much each unit can put into the coupling equations, and roughly what that costs it. */
function meritOrder(lp: Lp, { units, unit, coupling }: Structure): { id: number; size: number; price: number }[] {
  const range = (column: number): number => Math.min(lp.upper[column] - lp.lower[column], 1e6);
  const sizes = new Float64Array(units.length);
  const couples = new Uint8Array(lp.cost.length);
  for (const row of coupling.filter((each) => lp.rowLower[each] === lp.rowUpper[each])) {
    for (let k = lp.start[row]; k < lp.start[row + 1]; k++) {
      couples[lp.index[k]] = 1;
      if (unit[lp.index[k]] >= 0) sizes[unit[lp.index[k]]] += Math.abs(lp.value[k]) * range(lp.index[k]);
    }
  }
  const priced = units.map(({ columns }, id) => {
    const running = columns.filter((column) => couples[column] || !lp.integer[column]);
    return {
      id,
      size: sizes[id],
      price: running.reduce((sum, column) => sum + Math.max(0, lp.cost[column]) * range(column), 0) / sizes[id],
    };
  });
  return priced.filter(({ size }) => size > 0).sort((a, b) => a.price - b.price);
}

/** Cuts the merit order into groups of equal size. The middle unit of each is scaled up to stand for its group. */
function weights(lp: Lp, structure: Structure): Float64Array {
  const order = meritOrder(lp, structure);
  const groups = Math.max(FEWEST_GROUPS, Math.min(MOST_GROUPS, order.length / UNITS_PER_GROUP));
  const groupSize = order.reduce((sum, { size }) => sum + size, 0) / groups;
  const weight = new Float64Array(structure.units.length);
  let [group, filled]: [typeof order, number] = [[], 0];
  const close = (): void => {
    let before = 0;
    const middle = group.find(({ size }) => (before += size) >= filled / 2);
    if (middle) weight[middle.id] = filled / middle.size;
    [group, filled] = [[], 0];
  };
  for (const unit of order) {
    if (unit.size > groupSize) weight[unit.id] = 1;
    else if (group.push(unit) && (filled += unit.size) >= groupSize) close();
  }
  close();
  return weight;
}

/** The columns of no unit that are in some row. Like ones, such as the curtailment at each bus, are merged into the first. */
function distinctColumns({ start, index, value, cost, lower, upper }: Lp, { unit, coupling }: Structure): number[] {
  const rowsWith = new Int32Array(cost.length);
  for (const row of coupling) for (let k = start[row]; k < start[row + 1]; k++) rowsWith[index[k]]++;
  const distinct = new Set<number>();
  for (const row of coupling) {
    const firstAt = new Map<number, number>();
    for (let k = start[row]; k < start[row + 1]; k++) {
      const column = index[k];
      if (unit[column] >= 0) continue;
      const first = rowsWith[column] === 1 ? firstAt.get(cost[column]) : undefined;
      if (first !== undefined && value[first] === value[k]) {
        lower[index[first]] += lower[column];
        upper[index[first]] += upper[column];
        continue;
      }
      if (rowsWith[column] === 1) firstAt.set(cost[column], k);
      distinct.add(column);
    }
  }
  return [...distinct];
}

/** First prices for the coupling rows: the duals of a small fleet that resembles the real one. */
export async function samplePrices({ lp, structure, dearest }: Decomposition, pool: Pool): Promise<Float64Array> {
  const { units, coupling, unit } = structure;
  const weight = weights(lp, structure);
  const chosen = units.filter((_, id) => weight[id] > 0);
  const columns = chosen.flatMap((each) => each.columns);
  const merged = { ...lp, lower: lp.lower.slice(), upper: lp.upper.slice() };
  for (const column of distinctColumns(merged, structure)) columns.push(column);
  const sample = relaxed(part(merged, columns, [...coupling, ...chosen.flatMap(({ rows }) => rows)]));
  const scale = columns.map((column) => weight[unit[column]] ?? 1);
  sample.cost = sample.cost.map((cost, column) => cost * scale[column]);
  for (let k = 0; k < sample.start[coupling.length]; k++) sample.value[k] *= scale[sample.index[k]];
  // The small fleet may be unable to meet rows that the real one can.
  const penalty = 10 * dearest;
  const softened = centred(
    sample,
    coupling.map(() => 0),
    coupling.map(() => penalty),
  ).lp;
  const { duals } = await pool.call(0, "solveLinear", compact(softened), { work: SAMPLE_WORK });
  return duals.slice(0, coupling.length);
}
