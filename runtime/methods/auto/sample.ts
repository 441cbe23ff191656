import { relaxed, type Lp } from "../../problem/matrix/lp.js";
import { part } from "../../problem/matrix/part.js";
import { withSlacks } from "../../problem/matrix/slacks.js";
import type { HighsSolver } from "../../solvers/highs/highs.js";
import type { Structure } from "./structure.js";

const [FEWEST_GROUPS, MOST_GROUPS, UNITS_PER_GROUP] = [8, 30, 8];
const MANY_LOOSE = 2000;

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

/** First prices for the coupling rows: the duals of a small fleet that resembles the real one. */
export async function samplePrices(lp: Lp, structure: Structure, solver: HighsSolver): Promise<Float64Array> {
  const { units, coupling, loose, unit } = structure;
  const weight = weights(lp, structure);
  const chosen = units.filter((_, id) => weight[id] > 0);
  const dearest = lp.cost.reduce(
    (most, cost, column) => (lp.integer[column] ? most : Math.max(most, Math.abs(cost))),
    1,
  );
  // A grid has a penalty column for each bus and line. The slack columns below do for all of them.
  const isPenalty = (column: number): boolean =>
    loose.length > MANY_LOOSE && lp.lower[column] === 0 && lp.cost[column] >= dearest / 10;
  const columns = [...chosen.flatMap((each) => each.columns), ...loose.filter((column) => !isPenalty(column))];
  const sample = relaxed(part(lp, columns, [...coupling, ...chosen.flatMap(({ rows }) => rows)]));
  const scale = columns.map((column) => weight[unit[column]] ?? 1);
  sample.cost = sample.cost.map((cost, column) => cost * scale[column]);
  for (let k = 0; k < sample.start[coupling.length]; k++) sample.value[k] *= scale[sample.index[k]];
  // The small fleet may be unable to meet rows that the real one can.
  const penalty = loose.filter(isPenalty).reduce((least, column) => Math.min(least, lp.cost[column]), 10 * dearest);
  const softened = withSlacks(sample, [...coupling.keys()], () => [-penalty, penalty]);
  const { duals } = await solver.solve(softened, { gap: 0, seconds: Infinity, heuristic: true });
  return duals?.slice(0, coupling.length) ?? new Float64Array(coupling.length);
}
