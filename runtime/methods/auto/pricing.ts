import { impliedBounds } from "../../problem/matrix/implied-bounds.js";
import type { Lp, Row } from "../../problem/matrix/lp.js";
import { part } from "../../problem/matrix/part.js";
import type { HighsSolver } from "../../solvers/highs/highs.js";
import type { Decomposition } from "./decomposition.js";
import type { Unit } from "./structure.js";

/** A simplex step costs in proportion to the program's size, and a call has a fixed cost, so units go in batches. */
const ROWS_PER_BATCH = 2000;
/** A loose column whose reduced cost is within this share of its cost may well move. */
const NEAR_MARGIN = 0.3;
/** A reduced cost this small beside the numbers that cancel in it is rounding. */
const CANCELLED = 1e-10;

/** Pricing cannot go on, as some unit has no optimum of its own. */
export class NoOptimum extends Error {}

/** What each column does at some prices. A loose column that is near the margin is NaN. */
export interface Response {
  x: Float64Array;
  /** The Lagrangian bound at those prices. */
  bound: number;
}

/** Lets each unit answer prices on the coupling rows by itself. The batches stay loaded, spread over the solvers. */
export class Pricing {
  private readonly shares: { solver: HighsSolver; columns: Int32Array }[];
  private readonly loaded: Promise<unknown>;
  private implied?: Pick<Lp, "lower" | "upper">;

  constructor(
    private readonly decomposition: Decomposition,
    solvers: HighsSolver[],
  ) {
    const { lp, structure } = decomposition;
    const batches: Unit[] = [];
    for (const { columns, rows } of structure.units.filter((unit) => unit.columns.length > 0)) {
      const last = batches.at(-1);
      if (last && last.rows.length < ROWS_PER_BATCH)
        batches[batches.length - 1] = { columns: last.columns.concat(columns), rows: last.rows.concat(rows) };
      else batches.push({ columns, rows });
    }
    const dealt = solvers.map((_, hand) => batches.filter((_batch, at) => at % solvers.length === hand));
    this.shares = solvers.map((solver, hand) => ({
      solver,
      columns: Int32Array.from(dealt[hand].flatMap(({ columns }) => columns)),
    }));
    this.loaded = Promise.all(
      solvers.map((solver, hand) =>
        solver.call("hold", [dealt[hand].map(({ columns, rows }) => part(lp, columns, rows))]),
      ),
    );
    // A failure here is met again when the first prices are sent.
    this.loaded.catch(() => undefined);
  }

  /** `x` with each loose column that would move at these prices marked as NaN. */
  looseResponse(prices: Float64Array, x: Float64Array): Float64Array {
    const { lp, structure } = this.decomposition;
    const [{ reduced }, response] = [this.priced(prices), x.slice()];
    for (const column of structure.loose) {
      const room = reduced[column] < 0 ? lp.upper[column] - x[column] : x[column] - lp.lower[column];
      if (Math.abs(reduced[column]) > 1e-5 && room > 1e-6) response[column] = NaN;
    }
    return response;
  }

  /** The costs and the constant that are left when the coupling rows are priced instead of enforced. */
  priced(prices: Float64Array): { reduced: Float64Array; constant: number } {
    const { lp, coupling } = this.decomposition;
    const reduced = lp.cost.slice();
    const gross = lp.cost.map(Math.abs);
    let constant = lp.offset;
    prices.forEach((price, position) => {
      const { lower, upper, columns, coefficients } = coupling[position];
      const limit = price > 0 ? lower : upper;
      if (price === 0 || !Number.isFinite(limit)) return;
      constant += price * limit;
      for (let k = 0; k < columns.length; k++) {
        reduced[columns[k]] -= price * coefficients[k];
        gross[columns[k]] += Math.abs(price * coefficients[k]);
      }
    });
    for (let column = 0; column < reduced.length; column++)
      if (Math.abs(reduced[column]) <= CANCELLED * gross[column]) reduced[column] = 0;
    return { reduced, constant };
  }

  /** Also raises the search's bound, which any prices of the right sign give. */
  async respond(prices: Float64Array): Promise<Response> {
    const { lp, structure, search } = this.decomposition;
    const { reduced, constant } = this.priced(prices);
    let bound = constant;
    const x = new Float64Array(reduced.length);
    for (const column of structure.loose) {
      const cost = reduced[column];
      const best = cost > 0 ? lp.lower[column] : lp.upper[column];
      if (cost !== 0) bound += cost * (Number.isFinite(best) ? best : this.impliedBound(column, cost));
      x[column] = Number.isFinite(best) && Math.abs(cost) > NEAR_MARGIN * Math.abs(lp.cost[column]) + 1e-7 ? best : NaN;
    }
    await this.loaded;
    const answers = await Promise.all(
      this.shares.map(({ solver, columns }) =>
        solver.call("reprice", [new Float64Array(columns.length).map((_, at) => reduced[columns[at]])]),
      ),
    );
    answers.forEach((answer, hand) => {
      if (!answer) throw new NoOptimum();
      this.shares[hand].columns.forEach((column, at) => (x[column] = answer.x[at]));
      bound += answer.objective;
    });
    search.raiseBound(bound);
    return { x, bound };
  }

  /** How far the rows let a column go where its own bounds do not stop it. If nothing does, the prices prove nothing. */
  private impliedBound(column: number, cost: number): number {
    this.implied ??= impliedBounds(this.decomposition.lp);
    return (cost > 0 ? this.implied.lower : this.implied.upper)[column];
  }

  /** The responses to prices a `share` lower and higher. Between them lies whatever is near the margin. */
  async probe(prices: Float64Array, share: number): Promise<Float64Array[]> {
    const { coupling, structure } = this.decomposition;
    const nudge = 1e-4 * typicalPrice(prices, coupling);
    // At a price of exactly zero, no unit would offer anything towards a requirement.
    const isRequirement = (position: number): boolean =>
      position < structure.coupling.length && coupling[position].upper === Infinity;
    const low = this.respond(prices.map((price) => price * (1 - share)));
    const high = this.respond(
      prices.map((price, position) => price * (1 + share) + (isRequirement(position) ? nudge : 0)),
    );
    return (await Promise.all([low, high])).map(({ x }) => x);
  }
}

/** The median size of the prices on equations, which is about that of energy. */
export function typicalPrice(prices: Float64Array, coupling: Row[]): number {
  const sizes = prices
    .filter((price, position) => price !== 0 && coupling[position].lower === coupling[position].upper)
    .map(Math.abs)
    .sort();
  return sizes[sizes.length >> 1] ?? 1;
}
