import { objectiveAt } from "../../problem/matrix/lp.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { BasisMemory } from "./basis-memory.js";
import type { Context, Landmarks } from "./context.js";
import { MOST_ENTERING } from "./relaxation.js";
import { Subspace } from "./subspace.js";

/** Each round adds the lazy rows that the last broke. Any that are left are paid for as overflow. */
const MOST_ROUNDS = 12;
const DISPATCH_WORK = 10 * WORK_PER_SECOND;
/** Columns such as curtailment that are always free, or a commitment that is a little short would give no schedule. */
const FEW_UNOWNED = 300;

/** Economic dispatch: the best output under a given commitment. */
export class Dispatcher {
  /** The prices under the best schedule's commitment. */
  prices?: Float64Array;
  private readonly memory = new BasisMemory();
  /** The columns of no unit, those with the widest finite range first. */
  private readonly widest: Int32Array;
  /** Those that have been needed. */
  private readonly needed = new Set<number>();

  constructor(private readonly context: Context) {
    const { lp, structure } = context.decomposition;
    const range = (column: number): number =>
      lp.upper[column] - lp.lower[column] < Infinity ? lp.upper[column] - lp.lower[column] : 0;
    const ranges = Float64Array.from(structure.unowned, range).sort();
    const least = ranges[Math.max(0, ranges.length - 64 * FEW_UNOWNED)];
    this.widest = Int32Array.from(structure.unowned.filter((column) => range(column) >= least)).sort(
      (a, b) => range(b) - range(a),
    );
  }

  /** Where a program starts best if most of it is as in the best schedule. */
  get start(): Partial<Pick<Landmarks, "prices" | "memory">> {
    return this.prices ? { prices: this.prices, memory: this.memory } : {};
  }

  /** Frees ways to pay for what a commitment leaves unmet, four times as many at each `depth`. */
  releasePenalties(subspace: Subspace, depth = 0): boolean {
    subspace.release(this.needed);
    return subspace.release(this.widest.subarray(0, FEW_UNOWNED * 4 ** depth));
  }

  /** Offers each dispatch of the commitment of `start`, until one breaks no lazy row or cannot be the best. */
  async dispatch(lane: number, start: Float64Array, marks: Landmarks, isHasty = false): Promise<void> {
    const { search, decomposition, pricing, pool, cells } = this.context;
    const subspace = new Subspace(decomposition, start, [marks.x]);
    subspace.release(pricing.entering(pricing.priced(marks.prices), subspace, 2 * MOST_ENTERING));
    this.releasePenalties(subspace);
    cells.releaseOutput(subspace);
    let prices = this.prices ?? marks.prices;
    for (let round = 0, depth = 0; round < MOST_ROUNDS; round++) {
      const program = subspace.subproblem(prices);
      const answer =
        program &&
        (await pool.call(lane, "solveLinear", program.lp, {
          basis: this.memory.recall(program),
          work: DISPATCH_WORK,
          polished: true,
        }));
      if (program && answer?.status === "stopped") {
        this.memory.remember(program, answer.basis);
        continue;
      }
      if (!program || answer?.status !== "optimal") {
        if (this.releasePenalties(subspace, ++depth)) continue;
        return;
      }
      this.memory.remember(program, answer.basis);
      const x = program.lift(answer.x);
      prices = program.pricesOf(answer.duals);
      const entering = pricing.entering(pricing.priced(prices), subspace, 2 * MOST_ENTERING, 0);
      const cost = objectiveAt(decomposition.lp, x);
      const best = search.best?.objective ?? Infinity;
      if (cost > best + 1e-7 * Math.abs(best) && entering.length === 0) return;
      const added = cost < best - 1e-9 * Math.abs(cost) ? decomposition.offer(x, !isHasty || round > 0) : 0;
      if (isHasty && search.best) return;
      if (subspace.release(entering) || added > 0) continue;
      for (const column of decomposition.structure.unowned) if (x[column] !== marks.x[column]) this.needed.add(column);
      this.prices = prices;
      return;
    }
  }
}
