import { impliedBounds } from "../../problem/matrix/implied-bounds.js";
import { compact, Integers, type Lp, marked, picked, placed } from "../../problem/matrix/lp.js";
import { integersIn } from "../../solvers/branching/counts.js";
import { Pool } from "../../solvers/pool/pool.js";
import { CANCELLED } from "../../solvers/simplex/simplex.js";
import { type CouplingRow, Decomposition } from "./decomposition.js";
import type { Unit } from "./structure.js";
import { Subspace } from "./subspace.js";

// Lagrangian relaxation: each unit answers prices on the coupling rows by itself, and any prices give a bound.
// Muckstadt and Koenig, Operations Research 25(3), 1977.

/** A column of no unit whose reduced cost is within this share of its cost may well move. */
const NEAR_MARGIN = 0.3;

/** What a unit is paid for following a target, as a share of what its least output is worth. */
const PULL = 0.5;

/** The decomposition cannot go on, for the reason that the message gives. */
export class NoOptimum extends Error {}

/** The costs and the constant that are left when the coupling rows are priced instead of enforced. */
export interface Priced {
  reduced: Float64Array;
  constant: number;
}

export interface Response extends Priced {
  /** What each unit does. The columns of no unit are as they rest without prices. */
  x: Float64Array;
  /** The Lagrangian bound, and each batch's units' parts of it. */
  bound: number;
  bounds: Float64Array[];
}

/** The units stay loaded, a batch to each lane. */
export class Pricing {
  private readonly batches: { units: Unit[]; columns: Int32Array }[];
  private readonly resting: Float64Array;
  private implied?: Pick<Lp, "lower" | "upper">;

  constructor(
    private readonly decomposition: Decomposition,
    private readonly pool: Pool,
  ) {
    const { lp, structure, parts } = decomposition;
    const units = structure.units.filter(({ columns }) => columns.length > 0);
    const isLeading = new Uint8Array(lp.cost.length);
    for (const column of integersIn(lp, structure.coupling)) isLeading[column] = 1;
    this.batches = Array.from({ length: pool.lanes }, (_, lane) => {
      const own = units.filter((_unit, at) => at % pool.lanes === lane);
      const programs = own.map(({ columns, rows }) => ({
        lp: compact(parts.take(columns, rows)),
        leading: marked(picked(isLeading, columns)).slice(),
      }));
      // A failure here is met again when the first prices are sent.
      pool.call(lane, "hold", lane, programs, lane > 0).catch(() => undefined);
      const columns = new Integers();
      for (const unit of own) for (const column of unit.columns) columns.push(column);
      return { units: own, columns: columns.view() };
    });
    this.resting = new Float64Array(lp.cost.length);
    for (const column of structure.unowned) {
      const cheapest = lp.cost[column] < 0 ? lp.upper[column] : lp.lower[column];
      this.resting[column] = Number.isFinite(cheapest) ? cheapest : NaN;
    }
  }

  priced(prices: Float64Array): Priced {
    const { lp, coupling } = this.decomposition;
    const reduced = lp.cost.slice();
    let constant = lp.offset;
    for (const { id, lower, upper, columns, coefficients } of coupling) {
      const price = prices[id] ?? 0;
      const limit = price > 0 ? lower : upper;
      if (price === 0 || !Number.isFinite(limit)) continue;
      constant += price * limit;
      for (let k = 0; k < columns.length; k++) {
        const term = price * coefficients[k];
        const rest = reduced[columns[k]] - term;
        reduced[columns[k]] = Math.abs(rest) <= CANCELLED * Math.abs(term) ? 0 : rest;
      }
    }
    return { reduced, constant };
  }

  /** Also raises the search's bound. */
  async respond(prices: Float64Array, precision?: "whole" | "polished"): Promise<Response> {
    const response = await this.answer(this.priced(prices), precision);
    this.decomposition.search.raiseBound(response.bound);
    return response;
  }

  /** Each unit's best commitment at these prices, if it is also paid for being on wherever `target` has at least a share of it on. */
  async commitNear(prices: Float64Array, target: Float64Array, least: number): Promise<Float64Array> {
    const { lp, coupling, structure } = this.decomposition;
    const priced = this.priced(prices);
    const typical = typicalPrice(prices, coupling);
    for (const { columns, coefficients } of coupling.slice(0, structure.coupling.length)) {
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        const pull = target[column] > least ? target[column] + PULL : -PULL / 10;
        if (lp.integer[column]) priced.reduced[column] -= typical * Math.abs(coefficients[k]) * pull;
      }
    }
    return (await this.answer(priced, "whole")).x;
  }

  private async answer({ reduced, constant }: Priced, precision?: "whole" | "polished"): Promise<Response> {
    const { lp, structure } = this.decomposition;
    const answers = await Promise.all(
      this.batches.map(({ columns }, lane) => this.pool.call(lane, "price", lane, picked(reduced, columns), precision)),
    );
    const x = this.resting.slice();
    let bound = constant;
    for (const column of structure.unowned) {
      const cost = reduced[column];
      const best = cost > 0 ? lp.lower[column] : lp.upper[column];
      if (cost !== 0) bound += cost * (Number.isFinite(best) ? best : this.impliedBound(column, cost));
    }
    this.batches.forEach(({ units, columns }, lane) => {
      placed(answers[lane].x, columns, x);
      answers[lane].bounds.forEach((own, at) => {
        if (Number.isNaN(own)) throw new NoOptimum("a unit's own rows could not be solved");
        bound += own;
        // Such a unit would go without end, so the master has to decide for it.
        if (own === -Infinity) for (const column of units[at].columns) x[column] = NaN;
      });
    });
    return { x, bound, bounds: answers.map(({ bounds }) => bounds), reduced, constant };
  }

  /** The responses to prices a `share` lower and higher. Between them lies whatever is near the margin. */
  async probe(prices: Float64Array, share: number): Promise<Float64Array[]> {
    const { coupling } = this.decomposition;
    const nudge = 1e-4 * typicalPrice(prices, coupling);
    const higher = prices.map((price) => price * (1 + share));
    // At a price of exactly zero, no unit would offer anything towards a requirement.
    for (const { id, lazy, upper } of coupling) if (!lazy && upper === Infinity) higher[id] += nudge;
    const responses = await Promise.all([
      this.respond(prices.map((price) => price * (1 - share))),
      this.respond(higher),
    ]);
    return responses.map(({ x }) => x);
  }

  /** The values that each unit's integer columns keep in every schedule within `slack` of a response's bound, or NaN. */
  async settle({ reduced, bounds }: Response, slack: number): Promise<Float64Array> {
    const settled = new Float64Array(reduced.length).fill(NaN);
    await Promise.all(
      this.batches.map(async ({ columns }, lane) => {
        const limits = bounds[lane].map((own) => own + slack);
        placed((await this.pool.call(lane, "probe", lane, picked(reduced, columns), limits)).settled, columns, settled);
      }),
    );
    return settled;
  }

  /**
   * The held columns of no unit that would gain from moving, or nearly so, the best first and at most `count` of them. A
   * grid has one for each bus and step, and at a high price all would come in together.
   */
  entering({ reduced }: Priced, { anchor, free }: Subspace, count: number, margin = NEAR_MARGIN): number[] {
    const { lp, structure } = this.decomposition;
    const gains: [column: number, gain: number][] = [];
    for (const column of structure.unowned) {
      if (free[column]) continue;
      const near = margin * Math.abs(lp.cost[column]) + (margin > 0 ? 1e-7 : -1e-6);
      const up =
        lp.upper[column] - anchor[column] > 1e-7 ? (near - reduced[column]) * (lp.upper[column] - anchor[column]) : 0;
      const down =
        anchor[column] - lp.lower[column] > 1e-7 ? (near + reduced[column]) * (anchor[column] - lp.lower[column]) : 0;
      if (up > 0 || down > 0) gains.push([column, Math.min(Number.MAX_VALUE, Math.max(up, down))]);
    }
    if (gains.length > count) gains.sort((a, b) => b[1] - a[1]).length = count;
    return gains.map(([column]) => column);
  }

  /** How far the rows let a column go where its own bounds do not stop it. If nothing does, the prices prove nothing. */
  private impliedBound(column: number, cost: number): number {
    this.implied ??= impliedBounds(this.decomposition.lp);
    return (cost > 0 ? this.implied.lower : this.implied.upper)[column];
  }
}

/** The median size of the prices on equations, which is about that of energy. */
export function typicalPrice(prices: Float64Array, coupling: CouplingRow[]): number {
  const sizes = coupling.flatMap(({ id, lower, upper }) =>
    prices[id] && lower === upper ? [Math.abs(prices[id])] : [],
  );
  return Float64Array.from(sizes).sort()[sizes.length >> 1] ?? 1;
}
