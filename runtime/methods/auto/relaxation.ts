import { objectiveAt } from "../../problem/matrix/lp.js";
import { Pool } from "../../solvers/pool/pool.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { BasisMemory } from "./basis-memory.js";
import { Decomposition } from "./decomposition.js";
import { MirSeparator } from "./mir-cuts.js";
import { NoOptimum, Pricing, typicalPrice } from "./pricing.js";
import { Subspace } from "./subspace.js";

// Solves the linear relaxation by sifting: only the columns on which the units' responses disagree go into a restricted
// master, whose duals are the next prices. Bixby, Gregory, Lustig, Marsten and Shanno, Operations Research 40(5), 1992.

/** How far the first prices are trusted, as a share of them. */
const TRUST = 0.04;
/** A box that held a price back grows by this much. */
const BOX_GROWTH = 3;
/** A price near 0 gets the box of one that is this share of the price of energy. */
const LEAST_PRICE = 0.3;
/** If a price of so many times the dearest cost does not get a row met, none is likely to. */
const HOPELESS = 1e6;
const FEW_BROKEN = 4;
/** With no more than this share of the prices held back, another round or two will free them all. */
const NEARLY = 0.2;
/** The subspace is started afresh once it is this many times its size after the last fresh start. */
const MOST_GROWTH = 2.5;
/** Each fresh start allows a little more, so that they come to an end. */
const FRESH_GROWTH = 1.2;
/** A smaller one is not worth starting afresh. */
const SMALL_SUBSPACE = 2000;
/** A lazy row is dropped after this many rounds without a price. */
const IDLE_ROUNDS = 3;
/** Columns of no unit that a round may bring in. */
export const MOST_ENTERING = 1500;
/** A master that needs more is taken up again in the next round, so the run never goes long without a bound. */
const MASTER_WORK = 25 * WORK_PER_SECOND;
/** After so many masters that could not be solved, a smaller one will not help. */
const MOST_FAILURES = 3;

export class Relaxation {
  /** The master's last optimum. */
  x: Float64Array = new Float64Array();
  /** Its cost, once it meets every row. */
  objective = Infinity;
  /** Whether it meets all but the lazy rows. */
  isBalanced = false;
  isNearlyBalanced = false;
  /** Whether it breaks few lazy rows, so that a schedule near it is worth having. */
  isNearlySecure = false;
  memory = new BasisMemory();
  subspace?: Subspace;
  private readonly widths: number[] = [];
  private readonly idleRounds: number[] = [];
  private freshSize = SMALL_SUBSPACE;
  private failures = 0;
  private lane = 0;
  /** The box of a row that has no price yet, as a share of the price of energy. */
  private newRowWidth = 1;
  private isScreened = false;
  private separator?: MirSeparator;

  constructor(
    private readonly decomposition: Decomposition,
    private readonly pricing: Pricing,
    private readonly pool: Pool,
    public prices: Float64Array,
  ) {}

  /** One round. Says whether there is nothing left to gain beyond a `tolerance` share of the cost. */
  async improve(tolerance: number): Promise<boolean> {
    const { decomposition, pricing } = this;
    const { search } = decomposition;
    const subspace = this.subspace ?? (await this.freshSubspace([], TRUST));
    const precision = search.options.relax ? "polished" : undefined;
    const broken = await this.solveMaster(subspace, precision !== undefined);
    if (!broken) return false;
    const { x } = this;
    const objective = objectiveAt(decomposition.lp, x);
    const responding = pricing.respond(this.prices, precision);
    responding.catch(() => undefined);
    const unbalanced = broken.filter((id) => id < decomposition.structure.coupling.length).length;
    // Until the prices are about right, the flows say little of which limits will bind.
    const isScreened = (this.isScreened ||= unbalanced <= FEW_BROKEN);
    const known = decomposition.coupling.length;
    if (search.options.relax && broken.length === 0) decomposition.offer(x);
    else if (isScreened) decomposition.separate(x);
    const added = decomposition.coupling.slice(known);
    const response = await responding;
    this.isNearlyBalanced = unbalanced <= NEARLY * decomposition.structure.coupling.length;
    this.isNearlySecure = added.length + broken.length <= NEARLY * known;
    this.isBalanced = unbalanced === 0;
    this.objective = broken.length > 0 || added.length > 0 || !isScreened ? Infinity : objective;
    const grew = [subspace.include(response.x), subspace.release(pricing.entering(response, subspace, MOST_ENTERING))];
    if (
      this.objective < Infinity &&
      (!grew.includes(true) || objective - search.bound <= tolerance * Math.abs(objective))
    )
      return true;
    decomposition.drop(({ id }) => this.idleRounds[id] >= IDLE_ROUNDS);
    if (subspace.size > MOST_GROWTH * this.freshSize) await this.freshSubspace([x, response.x], TRUST / 2);
    return false;
  }

  /** Goes on from other prices, which are trusted as the first were. */
  restartAt({ prices, x }: Pick<Relaxation, "prices" | "x">): void {
    this.x = x;
    this.isNearlySecure = false;
    // These masters take long, and the lanes that hold the units must stay free.
    this.lane = this.pool.spareLane;
    this.prices = prices;
    this.subspace = undefined;
    this.memory = new BasisMemory();
    this.widths.length = this.idleRounds.length = 0;
    this.freshSize = SMALL_SUBSPACE;
    this.newRowWidth = 0.1;
  }

  /** Adds the cuts that the master's optimum breaks, and says whether there were any. */
  cut(): boolean {
    this.separator ??= new MirSeparator(this.decomposition);
    const cuts = this.separator.separate(this.x, this.prices);
    this.decomposition.addCuts(cuts);
    return cuts.length > 0;
  }

  private async freshSubspace(points: Float64Array[], share: number): Promise<Subspace> {
    const { decomposition, pricing, prices } = this;
    const [anchor, ...others] = [...points, ...(await pricing.probe(prices, share))];
    const subspace = (this.subspace = new Subspace(decomposition, anchor, others));
    subspace.release(pricing.entering(pricing.priced(prices), subspace, MOST_ENTERING));
    this.freshSize = Math.max(subspace.size, FRESH_GROWTH * this.freshSize);
    return subspace;
  }

  /** Gives the ids of the rows whose prices the box held back, or undefined if the master is not solved yet. */
  private async solveMaster(subspace: Subspace, polished: boolean): Promise<number[] | undefined> {
    const { decomposition, widths, prices, idleRounds } = this;
    const { coupling } = decomposition;
    const typical = typicalPrice(prices, coupling);
    for (const row of coupling) {
      if (row.id in widths) continue;
      const least = row.id < decomposition.structure.coupling.length ? 2 * TRUST * LEAST_PRICE : this.newRowWidth;
      widths[row.id] = Math.max(2 * TRUST * Math.abs(prices[row.id] ?? 0), least * typical);
    }
    const master = subspace.subproblem(prices, widths);
    const answer =
      master &&
      (await this.pool.call(this.lane, "solveLinear", master.lp, {
        basis: this.memory.recall(master),
        work: MASTER_WORK,
        polished,
      }));
    if (!master || !answer || answer.status === "failed" || answer.status === "infeasible") return this.recover();
    this.memory.remember(master, answer.basis);
    if (answer.status !== "optimal") return void (await this.pricing.respond(master.pricesOf(answer.duals)));
    this.x = master.lift(answer.x);
    this.prices = master.pricesOf(answer.duals);
    for (const { id } of coupling)
      idleRounds[id] = Math.abs(this.prices[id]) < 1e-5 * typical ? (idleRounds[id] ?? 0) + 1 : 0;
    const broken = master.breaking.flatMap(({ column, id }) => (answer.x[column] > 1e-7 ? [id] : []));
    // A box that alone holds a price back, round after round, is far too small.
    for (const id of broken) widths[id] *= broken.length <= FEW_BROKEN ? BOX_GROWTH ** 2 : BOX_GROWTH;
    if (broken.some((id) => widths[id] > HOPELESS * decomposition.dearest))
      throw new NoOptimum("no prices let the coupling rows be met");
    return broken;
  }

  /** Starts again from the units' own responses, with a cold basis and a smaller subspace. */
  private async recover(): Promise<undefined> {
    if (++this.failures > MOST_FAILURES) throw new NoOptimum("the master program could not be solved");
    this.memory = new BasisMemory();
    await this.freshSubspace([], TRUST / 2 ** this.failures);
    return undefined;
  }
}
