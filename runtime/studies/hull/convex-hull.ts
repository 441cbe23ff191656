// Convex hull prices maximise the Lagrangian bound, and so minimise the opportunity that is lost in all. Gribik, Hogan and
// Pope, "Market-clearing electricity prices and energy uplift", 2007. They are found by column generation in a box.
import type { CouplingRow } from "../../methods/auto/decomposition.js";
import { typicalPrice } from "../../methods/auto/pricing.js";
import { pointOf, type Result } from "../../methods/result.js";
import { relativeGap, standing } from "../../methods/search/gap.js";
import { DEFAULT_HULL_GAP, type Progress } from "../../methods/search/options.js";
import { ActiveRows } from "../../problem/lazy/active-rows.js";
import { idOf, type LazyRow } from "../../problem/lazy/family.js";
import { screen } from "../../problem/lazy/screen.js";
import { joined, objectiveAt, rowOf, type Lp } from "../../problem/matrix/lp.js";
import { Substitution } from "../../problem/matrix/substitution.js";
import { NOBODY } from "../../problem/participants.js";
import { Responses, type BestResponse } from "../responses/responses.js";
import { Split, charge, type RowPrices } from "../responses/split.js";
import { Master } from "./master.js";
import { conventionalPrices, startingPrices } from "./start.js";

export interface HullOptions {
  /** Stop once the bound is within this share of the convex hull's value. 0.0001 by default. */
  hullGap?: number;
  /** In seconds. It ends the search for convex hull prices with the best so far, as `signal` does. */
  timeLimit?: number;
  /** How many worker threads to use. By default, one for each core. */
  threads?: number;
  signal?: AbortSignal;
  /** The `objective` is the cheapest point of the convex hull so far. */
  onProgress?(progress: Progress): void;
}

/** @internal */
export interface HullPrices extends RowPrices {
  /** The Lagrangian bound at these prices. */
  bound: number;
  /** The hull's value is at most this far above the bound. */
  distance: number;
  isProved: boolean;
}

/** As near as a solver's tolerances let the bound come. */
const EXACT = 1e-9;
/** Past the gap, the rounds go on towards the exact prices until they have priced this many nonzeros. So a small problem gets them. */
const CHEAP_NONZEROS = 3e6;
/** The first box, as a share of each price. The relaxation's prices are mostly this near. */
const FIRST_WIDTH = 0.02;
/** A price near 0 gets the box of one that is this share of the price of energy. */
const LEAST_PRICE = 0.1;
const BOX_GROWTH = 2;
/** The box grows once a round gains this share of what the master promised, as the master is then right about it. */
const GOOD_GAIN = 0.3;
/** Rounds in a row that change nothing, after which only rounding is left. */
const MOST_IDLE_ROUNDS = 30;
/** Of a time limit. The relaxation takes longer than the rounds, which gain little before it is solved. */
const SHARE_FOR_START = 0.8;

class ColumnGeneration {
  /** The best bound so far, and the prices that give it. */
  bound = -Infinity;
  private centre: Float64Array = new Float64Array();
  /** The cost of the cheapest point that is known to be in the hull. */
  value: number;
  readonly responses: Responses;
  private readonly master: Master;
  private readonly substitution: Substitution;
  private readonly lp: Lp;
  /** The problem's number for each of the master's first rows. */
  private readonly originalRows: number[] = [];
  private readonly active: ActiveRows;
  private readonly widths: number[] = [];
  private typical = 1;

  constructor(
    private readonly split: Split,
    schedule: Float64Array,
    threads?: number,
  ) {
    const { integer, lower, upper } = split.lp;
    // A participant without an integer decision is its own convex hull, so its rows stand in the master.
    const programs = split.programs.filter(({ columns }) =>
      columns.some((column) => integer[column] && lower[column] < upper[column]),
    );
    const proposers = new Set(programs.map(({ owner }) => owner));
    this.responses = new Responses(split.lp, programs, { threads });
    this.substitution = new Substitution(split.lp, (column) => !proposers.has(split.ownership.owner[column]));
    const lp = (this.lp = this.substitution.program());
    this.value = objectiveAt(split.lp, schedule);
    this.master = new Master(
      lp,
      programs,
      schedule.map((value, column) => Math.min(lp.upper[column], Math.max(lp.lower[column], value))),
    );
    this.substitution.rows.forEach((original, row) => {
      if (proposers.has(split.rowOwner[original])) return;
      this.master.addRow(rowOf(lp, row));
      this.originalRows.push(original);
    });
    this.active = new ActiveRows(split.problem.scaling);
  }

  get gap(): number {
    return relativeGap(this.value, this.bound);
  }

  async start(first: RowPrices): Promise<void> {
    const { master } = this;
    this.centre = this.byId(first);
    this.typical = typicalPrice(this.centre, master.rows);
    const { reduced, answers } = await this.evaluate(this.centre);
    master.startFrom(answers);
    master.offer(answers, reduced);
    master.release(reduced);
  }

  /** Takes other prices if they give a better bound. */
  async consider(prices: RowPrices): Promise<void> {
    await this.evaluate(this.byId(prices));
  }

  /** One master and one answer to its prices. Says whether that changed anything. */
  async improve(tolerance: number): Promise<boolean> {
    const { master, widths, bound: before } = this;
    for (const row of master.rows) widths[row.id] ??= this.firstWidth(row);
    const optimum = await master.solve(this.responses, this.centre, widths);
    if (!optimum) return false;
    const { value, held, prices } = optimum;
    const { reduced, answers } = await this.evaluate(prices);
    const entered = master.offer(answers, reduced) + master.release(reduced);

    const isBoxSolved = entered === 0 || relativeGap(value, this.bound) <= tolerance / 2;
    if (isBoxSolved || this.bound - before > GOOD_GAIN * (value - before))
      for (const id of held) widths[id] *= BOX_GROWTH;
    const added = this.separate(optimum.x);
    if (held.length === 0 && added === 0) this.value = Math.min(this.value, value);
    return entered + added > 0 || this.bound > before;
  }

  /** The best prices so far, on the problem's own rows. */
  prices(): RowPrices {
    const { split, centre } = this;
    const own = new Float64Array(split.lp.rowLower.length);
    this.originalRows.forEach((row, id) => (own[row] = centre[id]));
    const lazy = this.master.rows.filter((row) => row.lazy && centre[row.id]);
    const prices = {
      duals: joined(
        own,
        lazy.map(({ id }) => centre[id]),
      ),
      lazyRows: lazy.flatMap((row) => row.lazy ?? []),
    };
    this.substitution.completeDuals(prices.duals, split.reducedCosts(prices));
    return prices;
  }

  /** Prices by the ids of the master's rows, which gains any lazy row that it lacks. */
  private byId({ duals, lazyRows }: RowPrices): Float64Array {
    const { master, split } = this;
    const known = new Map(master.rows.flatMap(({ lazy, id }) => (lazy ? [[idOf(lazy), id]] : [])));
    const given = this.originalRows.map((row) => duals[row]);
    lazyRows.forEach((row, at) => {
      const id =
        split.ownerOf(row) === NOBODY && this.active.include(row) ? this.addLazyRow(row) : known.get(idOf(row));
      if (id !== undefined) given[id] = duals[split.lp.rowLower.length + at];
    });
    const prices = new Float64Array((master.rows.at(-1)?.id ?? 0) + 1);
    for (const { id, lower, upper } of master.rows)
      if (given[id] && Number.isFinite(given[id] > 0 ? lower : upper)) prices[id] = given[id];
    return prices;
  }

  /** Only a row that some proposal is in needs a box, as the master knows all about the others. */
  private firstWidth({ id, columns }: CouplingRow): number {
    const isProposed = Array.from(columns).some((column) => this.master.programOf[column] >= 0);
    return isProposed ? FIRST_WIDTH * Math.max(Math.abs(this.centre[id] ?? 0), LEAST_PRICE * this.typical) : Infinity;
  }

  /** Works out the Lagrangian bound at some prices, and moves the box there if it is the best so far. */
  private async evaluate(prices: Float64Array): Promise<{ reduced: Float64Array; answers: BestResponse[] }> {
    const { lp, master } = this;
    const reduced = lp.cost.slice();
    let bound = lp.offset;
    for (const row of master.rows) {
      const price = prices[row.id] ?? 0;
      if (price === 0) continue;
      charge(reduced, row, price);
      bound += price * (price > 0 ? row.lower : row.upper);
    }
    const answers = await this.responses.at(reduced);
    for (const answer of answers) bound += answer.bound;
    reduced.forEach((cost, column) => {
      const best = (cost > 0 ? lp.lower : lp.upper)[column];
      const isNoise = !Number.isFinite(best) && Math.abs(cost) < 100 * EXACT * this.typical;
      if (master.programOf[column] < 0 && cost !== 0 && !isNoise) bound += cost * best;
    });
    // Of prices that are as good but for rounding, the later come from a better master.
    if (bound >= this.bound - 1e-12 * Math.abs(this.bound)) {
      this.bound = bound;
      this.centre = prices;
    }
    return { reduced, answers };
  }

  /** Adds the worst of the lazy rows that a point breaks, and gives their number. */
  private separate(x: Float64Array): number {
    const { problem } = this.split;
    const violations = screen(problem, problem.scaling.unscaledPoint(this.substitution.complete(x)));
    const added = this.active.add(violations, { perLine: 1, perStep: 20 });
    for (const row of added) this.addLazyRow(row);
    return added.length;
  }

  private addLazyRow(lazy: LazyRow): number {
    const row = this.split.scaledRow(lazy);
    const { columns, coefficients, count, constant } = this.substitution.termsOf(row);
    const mapped = {
      columns: columns.slice(0, count),
      coefficients: coefficients.slice(0, count),
      lower: row.lower - constant,
      upper: row.upper - constant,
    };
    return this.master.addRow(mapped, lazy).id;
  }
}

/** @internal */
export async function convexHullPrices(result: Result, options: HullOptions): Promise<HullPrices> {
  const { hullGap = DEFAULT_HULL_GAP, timeLimit = Infinity, threads, signal, onProgress } = options;
  const { problem } = result;
  const { cost } = problem.scaling;
  const started = performance.now();
  const seconds = (): number => (performance.now() - started) / 1000;
  const start = await startingPrices(result, { threads, signal, onProgress, timeLimit: SHARE_FOR_START * timeLimit });
  const generation = new ColumnGeneration(new Split(problem), problem.scaling.scaledPoint(pointOf(result)), threads);
  try {
    await generation.start(start);
    const target = Math.max(hullGap, EXACT);
    for (let round = 1, idle = 0; idle < MOST_IDLE_ROUNDS && seconds() < timeLimit && !signal?.aborted; round++) {
      const tolerance = generation.gap <= target && round * problem.lp.index.length < CHEAP_NONZEROS ? EXACT : target;
      if (generation.gap <= tolerance) break;
      onProgress?.({
        seconds: seconds(),
        ...standing(cost * generation.value, cost * generation.bound, cost),
        phase: `convex hull prices, round ${round}`,
      });
      idle = (await generation.improve(tolerance)) ? 0 : idle + 1;
    }
    const isProved = generation.gap <= Math.max(target, 100 * EXACT);
    // A search that was cut short must not do worse than conventional prices.
    if (!isProved) await generation.consider(await conventionalPrices(result));
    const { bound, value } = generation;
    return {
      ...generation.prices(),
      bound: cost * bound,
      distance: cost * Math.max(0, value - bound),
      isProved,
    };
  } finally {
    generation.responses.close();
  }
}
