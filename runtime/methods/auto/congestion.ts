import { marked, objectiveAt, picked, placed, RowList, type SparseRows, transposed } from "../../problem/matrix/lp.js";
import { Terms } from "../../problem/matrix/terms.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { BasisMemory } from "./basis-memory.js";
import { type Bids, collectBids } from "./bids.js";
import { boxedProgram } from "./box-step.js";
import type { Context } from "./context.js";

// First prices for a heavily congested grid, from a market of supply curves that is cleared by sifting. Its programs have
// only the coupling rows, so the many rounds that it takes to find the limits that bind are cheap.

const MOST_ROUNDS = 60;
/** For each step: bids that a round may bring in, and those nearest the margin that it keeps. */
const ENTERING_PER_STEP = 250;
const KEPT_PER_STEP = 150;
/** The market is only an estimate, so it is cleared to this share of its cost. */
const PRECISION = 0.002;
/** Flows are worth screening once the market is cleared to this share. */
const SCREENING_PRECISION = 0.1;
/** A free bid stays so while its profit is within this share of its size. */
const STILL_NEAR = 0.2;
/** Once a screening adds no more than this share of the rows, the masters can find the rest. */
const FEW_ADDED = 0.03;
const IDLE_ROUNDS = 2;
const CLEARING_WORK = 20 * WORK_PER_SECOND;

class Market {
  /** How much of each bid is taken. */
  private readonly shares: Float64Array;
  private readonly isFree: Uint8Array;
  private readonly memory = new BasisMemory();
  private readonly bidsOn: SparseRows;
  x: Float64Array;

  constructor(
    private readonly context: Context,
    private readonly bids: Bids,
    public prices: Float64Array,
  ) {
    this.bidsOn = transposed(bids, bids.base.length);
    this.isFree = new Uint8Array(bids.cost.length);
    this.shares = this.margins().profit.map((profit) => Number(profit > 0));
    this.x = this.point();
  }

  get cost(): number {
    return (
      objectiveAt({ cost: this.bids.cost, offset: 0 }, this.shares) +
      objectiveAt(this.context.decomposition.lp, this.bids.base)
    );
  }

  /** Chooses the free bids for the next clearing. Gives what all bids together could still gain at the present prices. */
  sift(): number {
    const { shares, isFree } = this;
    const { steps } = this.context.search.problem;
    const { profit, size } = this.margins();
    const gain = profit.map((each, bid) => each * (each > 0 ? 1 - shares[bid] : -shares[bid]));
    const distance = profit.map((each, bid) => Math.abs(each) / size[bid]);
    const leastGain = Math.max(1e-6, gain.toSorted()[Math.max(0, gain.length - ENTERING_PER_STEP * steps)]);
    const near = distance.toSorted()[Math.min(gain.length - 1, KEPT_PER_STEP * steps)];
    for (let bid = 0; bid < gain.length; bid++) {
      const isStill = isFree[bid] && distance[bid] < STILL_NEAR;
      isFree[bid] = Number(gain[bid] >= leastGain || distance[bid] < near || isFractional(shares[bid]) || isStill);
    }
    return gain.reduce((sum, each) => sum + each, 0);
  }

  async clear(): Promise<boolean> {
    const { bids, shares, isFree, bidsOn, x } = this;
    const { decomposition, pool } = this.context;
    const { coupling } = decomposition;
    for (const { penalties = [] } of coupling)
      for (const column of penalties) isFree[bidsOn.index[bidsOn.start[column]]] = 1;
    const free = marked(isFree);
    const position = placed(
      free.map((_, at) => at),
      free,
      new Int32Array(isFree.length).fill(-1),
    );
    const isMoved = new Uint8Array(x.length);
    for (const bid of free) for (let k = bids.start[bid]; k < bids.start[bid + 1]; k++) isMoved[bids.index[k]] = 1;
    const terms = new Terms();
    terms.allow(free.length);
    const rows = new RowList();
    for (const { columns, coefficients, lower, upper } of coupling) {
      terms.reset();
      let held = 0;
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        held += coefficients[k] * x[column];
        if (!isMoved[column]) continue;
        for (let entry = bidsOn.start[column]; entry < bidsOn.start[column + 1]; entry++) {
          const bid = bidsOn.index[entry];
          if (position[bid] < 0) continue;
          terms.add(position[bid], coefficients[k] * bidsOn.value[entry]);
          held -= coefficients[k] * bidsOn.value[entry] * shares[bid];
        }
      }
      rows.add(lower - held, upper - held, terms.columns, terms.coefficients, terms.count);
    }
    const columns = {
      lower: new Float64Array(free.length),
      upper: new Float64Array(free.length).fill(1),
      cost: picked(bids.cost, free),
    };
    const program = { ...rows.view(), ...columns, integer: new Uint8Array(free.length), offset: 0 };
    const master = boxedProgram(
      program,
      coupling,
      this.prices,
      coupling.map(() => 2 * decomposition.dearest),
      { columns: free, rows: [], couplingFrom: isFree.length },
    );
    const answer = await pool.call(0, "solveLinear", master.lp, {
      basis: this.memory.recall(master),
      work: CLEARING_WORK,
    });
    if (answer.status !== "optimal") return false;
    this.memory.remember(master, answer.basis);
    placed(answer.x, free, shares);
    this.x = this.point();
    this.prices = master.pricesOf(answer.duals);
    return true;
  }

  /** What each bid would earn beyond its cost, and the size of the two. */
  private margins(): { profit: Float64Array; size: Float64Array } {
    const { start, index, value, cost } = this.bids;
    const { reduced } = this.context.pricing.priced(this.prices);
    const { lp } = this.context.decomposition;
    const earnings = new Float64Array(cost.length);
    for (let bid = 0; bid < cost.length; bid++)
      for (let k = start[bid]; k < start[bid + 1]; k++)
        earnings[bid] += value[k] * (lp.cost[index[k]] - reduced[index[k]]);
    return {
      profit: earnings.map((each, bid) => each - cost[bid]),
      size: earnings.map((each, bid) => Math.abs(each) + Math.abs(cost[bid]) + 1e-9),
    };
  }

  private point(): Float64Array {
    const { start, index, value, base } = this.bids;
    const x = base.slice();
    this.shares.forEach((share, bid) => {
      for (let k = start[bid]; share > 0 && k < start[bid + 1]; k++) x[index[k]] += share * value[k];
    });
    return x;
  }
}

/** Gives prices for all coupling rows, and leaves the decomposition with the lazy rows that bind at them. */
export async function congestionPrices(
  context: Context,
  prices: Float64Array,
): Promise<{ prices: Float64Array; x: Float64Array }> {
  const { search, decomposition } = context;
  search.enter("estimating congestion");
  const market = new Market(
    context,
    await collectBids(context, prices),
    prices.slice(0, decomposition.structure.coupling.length),
  );
  const idleRounds: number[] = [];
  market.sift();
  for (let round = 0; round < MOST_ROUNDS && search.shareOfLimit < 0.5 && (await market.clear()); round++) {
    const left = market.sift() / Math.abs(market.cost);
    if (left > SCREENING_PRECISION) continue;
    for (const { id } of decomposition.coupling) idleRounds[id] = market.prices[id] ? 0 : (idleRounds[id] ?? 0) + 1;
    const added = decomposition.separate(market.x);
    decomposition.drop(({ id }) => idleRounds[id] >= IDLE_ROUNDS);
    if (left < PRECISION && added < FEW_ADDED * decomposition.coupling.length) break;
  }
  return market;
}
