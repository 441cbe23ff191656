import { RowList, type SparseRows } from "../../problem/matrix/lp.js";
import type { Context } from "./context.js";

/** The units are asked what they would do at these multiples of the prices without congestion. */
const LEVELS = [-1, 0.5, 0.85, 0.96, 1.04, 1.15, 1.5, 3, 30];
/** Stands in for the range of a column without a bound, such as an overflow. */
const WIDE = 1e5;

/** Offers to move from `base`, each of which may be taken up in any share, whatever the others do. */
export interface Bids extends SparseRows {
  base: Float64Array;
  cost: Float64Array;
}

/**
 * Supply curves for each unit and step, read off its responses to rising prices, and a bid for each column of no unit.
 * They leave out what ties the steps together, so they prove nothing.
 */
export async function collectBids(
  { decomposition, pricing }: Pick<Context, "decomposition" | "pricing">,
  prices: Float64Array,
): Promise<Bids> {
  const { lp, structure, coupling } = decomposition;
  const own = prices.slice(0, structure.coupling.length);
  const { reduced } = pricing.priced(own);
  const isCoupled = new Uint8Array(lp.cost.length);
  for (const { columns } of coupling.slice(0, own.length))
    for (let k = 0; k < columns.length; k++) isCoupled[columns[k]] = 1;
  const cells = structure.units.flatMap(({ columns }) => {
    const byStep: number[][] = [];
    for (const column of columns) (byStep[structure.step[column]] ??= []).push(column);
    return byStep.filter(Boolean);
  });
  const bids = new RowList();
  const add = (cost: number): number => bids.close(cost, cost);
  const respondAt = async (level: number): Promise<Float64Array> =>
    (
      await pricing.respond(
        own.map((price, id) => (level < 0 && coupling[id].lower < coupling[id].upper ? 0 : level * price)),
      )
    ).x.map((value) => value || 0);
  const base = await respondAt(LEVELS[0]);
  let before = base;
  for (let level = 1; level < LEVELS.length; level++) {
    const after = await respondAt(LEVELS[level]);
    for (const columns of cells) {
      let cost = 0;
      let worth = 0;
      const entries = bids.index.length;
      for (const column of columns) {
        const change = after[column] - before[column];
        cost += lp.cost[column] * change;
        worth += (lp.cost[column] - reduced[column]) * change;
        if (isCoupled[column] && Math.abs(change) > 1e-7) bids.entry(column, change);
      }
      // A start falls into one step and serves many, so the cost is held to the prices between which the unit moved.
      const [low, high] = [LEVELS[level - 1] * worth, LEVELS[level] * worth].sort((a, b) => a - b);
      if (bids.index.length > entries) add(Math.min(high, Math.max(low, cost)));
    }
    before = after;
  }
  for (const column of structure.unowned) {
    const range = Math.min(WIDE, lp.upper[column] - lp.lower[column]);
    base[column] = Number.isFinite(lp.lower[column]) ? lp.lower[column] : Math.min(lp.upper[column], WIDE / 2) - range;
    bids.entry(column, range);
    add(lp.cost[column] * range);
  }
  const { rowLower: cost, ...moves } = bids.view();
  return { ...moves, base, cost };
}
