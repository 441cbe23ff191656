// The restricted master of a Dantzig-Wolfe decomposition: each participant's plan is a convex combination of those that it
// has proposed. Dantzig and Wolfe, Operations Research 8(1), 1960.
import { BasisMemory } from "../../methods/auto/basis-memory.js";
import { boxedProgram } from "../../methods/auto/box-step.js";
import type { CouplingRow } from "../../methods/auto/decomposition.js";
import { MOST_ENTERING } from "../../methods/auto/relaxation.js";
import type { LazyRow } from "../../problem/lazy/family.js";
import { type Lp, type Row, joined, marked, objectiveAt, picked, placed, RowList } from "../../problem/matrix/lp.js";
import { Terms } from "../../problem/matrix/terms.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import type { BestResponse, Responses } from "../responses/responses.js";
import type { OwnProgram } from "../responses/split.js";

/** A plan that no master has used for so many rounds is forgotten. */
const IDLE_ROUNDS = 12;
/** A master that needs more is taken up again in the next round, so that a time limit is noticed. */
const MASTER_WORK = 5 * WORK_PER_SECOND;
/** A smaller difference between two plans is a solver's noise. */
const NOISE = 1e-9;

/** A plan, as its difference from the participant's first. Most steps agree, which keeps the master sparse. */
interface Proposal {
  id: number;
  change: Float64Array;
  cost: number;
  idleRounds: number;
  /** The schedule's own plans are kept, as together they meet every row. */
  isScheduled: boolean;
}

export interface MasterOptimum {
  /** The most that the Lagrangian bound can be within the box. */
  value: number;
  x: Float64Array;
  /** By the rows' ids. */
  prices: Float64Array;
  /** The ids of the rows whose prices the box held back. With none, `x` meets every row of the master. */
  held: number[];
}

export class Master {
  rows: CouplingRow[] = [];
  /** Which of the columns outside `programs` are in the master. The others rest where the schedule has them. */
  readonly isFree: Uint8Array;
  /** The position of the program that each column is in, or -1. */
  readonly programOf: Int32Array;
  private readonly placeOf: Int32Array;
  private readonly base: Float64Array;
  private readonly proposals: Proposal[][];
  private memory = new BasisMemory();
  /** Rows and proposals share one count, so that the basis memory can tell all of them apart. */
  private ids = 0;

  constructor(
    private readonly lp: Lp,
    private readonly programs: OwnProgram[],
    private readonly schedule: Float64Array,
  ) {
    this.isFree = new Uint8Array(lp.cost.length);
    this.programOf = new Int32Array(lp.cost.length).fill(-1);
    this.placeOf = new Int32Array(lp.cost.length);
    programs.forEach(({ columns }, at) =>
      columns.forEach((column, place) => {
        this.programOf[column] = at;
        this.placeOf[column] = place;
      }),
    );
    this.base = schedule.slice();
    this.proposals = programs.map(() => []);
  }

  /** A column that has no bound comes in with its row, as it is what keeps the row's price finite. */
  addRow(row: Row, lazy?: LazyRow): CouplingRow {
    const { lower, upper } = this.lp;
    for (const column of Array.from(row.columns))
      if (this.programOf[column] < 0 && upper[column] - lower[column] === Infinity) this.isFree[column] = 1;
    const added = { ...row, lazy, id: this.ids++ };
    this.rows.push(added);
    return added;
  }

  /** Takes the responses to the first prices as the plans that all later ones are measured from. */
  startFrom(responses: BestResponse[]): void {
    responses.forEach(({ x, bound }, at) => {
      const { columns } = this.programs[at];
      if (x && bound > -Infinity) placed(x, columns, this.base);
      this.propose(at, picked(this.schedule, columns), true);
    });
  }

  /** Adds each response that is cheaper at these costs than all its participant's plans so far, and gives their number. */
  offer(responses: BestResponse[], reduced: Float64Array): number {
    return responses.filter(({ x }, at) => {
      if (!x) return false;
      const { columns } = this.programs[at];
      const costs = { cost: picked(reduced, columns), offset: 0 };
      const first = objectiveAt(costs, picked(this.base, columns));
      const cheapest = first + Math.min(0, ...this.proposals[at].map(({ change }) => objectiveAt(costs, change)));
      return objectiveAt(costs, x) < cheapest - NOISE * (1 + Math.abs(cheapest)) && this.propose(at, x, false);
    }).length;
  }

  /** Frees the resting columns that would gain most at these costs, and gives their number. */
  release(reduced: Float64Array): number {
    const { lp, base, isFree, programOf } = this;
    const gains: { column: number; gain: number }[] = [];
    for (let column = 0; column < base.length; column++) {
      if (isFree[column] || programOf[column] >= 0 || reduced[column] === 0) continue;
      const gain = reduced[column] * (base[column] - (reduced[column] > 0 ? lp.lower : lp.upper)[column]);
      if (gain > NOISE) gains.push({ column, gain: Math.min(gain, Number.MAX_VALUE) });
    }
    const entering = gains.sort((a, b) => b.gain - a.gain).slice(0, MOST_ENTERING);
    for (const { column } of entering) isFree[column] = 1;
    return entering.length;
  }

  /** Each price stays within its width of `centre`. Undefined if the master is not solved yet. */
  async solve(responses: Responses, centre: Float64Array, widths: number[]): Promise<MasterOptimum | undefined> {
    const free = marked(this.isFree);
    const proposals = this.proposals.flat();
    const choosing = [...this.proposals.keys()].filter((at) => this.proposals[at].length > 1);
    const couplingFrom = this.base.length + this.programs.length;
    const boxed = boxedProgram(
      this.program(free, choosing),
      this.rows,
      centre,
      this.rows.map(({ id }) => widths[id]),
      {
        columns: joined(
          free,
          proposals.map(({ id }) => couplingFrom + 2 * id),
        ),
        rows: choosing.map((at) => this.base.length + at),
        couplingFrom,
      },
    );
    const answer = await responses.solveLinear(boxed.lp, {
      basis: this.memory.recall(boxed),
      work: MASTER_WORK,
      polished: true,
    });
    if (answer.status === "failed" || answer.status === "infeasible") this.memory = new BasisMemory();
    else this.memory.remember(boxed, answer.basis);
    if (answer.status !== "optimal") return undefined;
    return {
      value: objectiveAt(boxed.lp, answer.x),
      x: this.combine(
        placed(answer.x.subarray(0, free.length), free, this.base.slice()),
        answer.x.subarray(free.length),
      ),
      prices: boxed.pricesOf(answer.duals),
      held: boxed.breaking.filter(({ column }) => answer.x[column] > 100 * NOISE).map(({ id }) => id),
    };
  }

  private propose(at: number, x: Float64Array, isScheduled: boolean): boolean {
    const { columns } = this.programs[at];
    const change = x.map((value, place) => {
      const difference = value - this.base[columns[place]];
      return Math.abs(difference) > NOISE ? difference : 0;
    });
    if (change.every((difference) => difference === 0)) return false;
    const cost = objectiveAt({ cost: picked(this.lp.cost, columns), offset: 0 }, change);
    this.proposals[at].push({ id: this.ids++, change, cost, idleRounds: 0, isScheduled });
    return true;
  }

  /** Its columns are the free ones and then the proposals' weights. Its rows are the coupling rows and then those of convexity. */
  private program(free: Int32Array, choosing: number[]): Lp {
    const { lp, base, programOf, placeOf, proposals } = this;
    const position = placed(
      free.map((_, at) => at),
      free,
      new Int32Array(base.length).fill(-1),
    );
    const firsts = [free.length];
    for (const own of proposals) firsts.push(firsts[firsts.length - 1] + own.length);
    const terms = new Terms();
    terms.allow(firsts[proposals.length]);
    const rows = new RowList();
    for (const { columns, coefficients, lower, upper } of this.rows) {
      terms.reset();
      let resting = 0;
      for (let k = 0; k < columns.length; k++) {
        const column = columns[k];
        const at = programOf[column];
        if (position[column] >= 0) terms.add(position[column], coefficients[k]);
        else resting += coefficients[k] * base[column];
        for (let p = 0; at >= 0 && p < proposals[at].length; p++)
          terms.add(firsts[at] + p, coefficients[k] * proposals[at][p].change[placeOf[column]]);
      }
      terms.finish();
      rows.add(lower - resting, upper - resting, terms.columns, terms.coefficients, terms.count);
    }
    for (const at of choosing) {
      for (let column = firsts[at]; column < firsts[at + 1]; column++) rows.entry(column, 1);
      rows.close(-Infinity, 1);
    }
    const all = proposals.flat();
    const cost = picked(lp.cost, free);
    return {
      ...rows.view(),
      lower: joined(
        picked(lp.lower, free),
        all.map(() => 0),
      ),
      upper: joined(
        picked(lp.upper, free),
        all.map(() => 1),
      ),
      cost: joined(
        cost,
        all.map((proposal) => proposal.cost),
      ),
      integer: new Uint8Array(free.length + all.length),
      offset: objectiveAt(lp, base) - objectiveAt({ cost, offset: 0 }, picked(base, free)),
    };
  }

  /** Adds the weighted proposals to `x`, and forgets those that have long had no weight. */
  private combine(x: Float64Array, weights: Float64Array): Float64Array {
    let next = 0;
    this.programs.forEach(({ columns }, at) => {
      for (const proposal of this.proposals[at]) {
        const weight = weights[next++];
        proposal.idleRounds = weight > 0 ? 0 : proposal.idleRounds + 1;
        if (weight > 0) columns.forEach((column, place) => (x[column] += weight * proposal.change[place]));
      }
      this.proposals[at] = this.proposals[at].filter(
        ({ idleRounds, isScheduled }) => isScheduled || idleRounds < IDLE_ROUNDS,
      );
    });
    return x;
  }
}
