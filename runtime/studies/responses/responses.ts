import { type Lp, compact, objectiveAt, picked } from "../../problem/matrix/lp.js";
import { Parts } from "../../problem/matrix/part.js";
import { type Restriction, restrict } from "../../problem/matrix/restrict.js";
import { isFractional } from "../../solvers/branching/branch-and-bound.js";
import { HighsSolver } from "../../solvers/highs/highs.js";
import { Pool } from "../../solvers/pool/pool.js";
import type { LinearAnswer, PoolService } from "../../solvers/pool/service.js";
import type { OwnProgram } from "./split.js";

/** An answer is exact if it is this near its bound, as a share of all its costs. That is the simplex method's tolerance. */
const EXACT = 1e-7;
/** For a participant's program that our own branching cannot finish. */
const HIGHS_SECONDS = 10;

/** A participant's cheapest plan at some costs. */
export interface BestResponse {
  /** On its own columns. Undefined if no plan was found. */
  x?: Float64Array;
  /** No plan costs less. It is below the cost of `x` only if the program is unbounded or too hard. */
  bound: number;
}

/** Solves each participant's own integer program, again and again at other costs. The programs stay in the workers. */
export class Responses {
  private readonly pool: Pool;
  private readonly highs: HighsSolver;
  private readonly presolved: Restriction[];
  /** The positions of the programs that each lane holds. */
  private readonly batches: number[][];

  constructor(
    lp: Lp,
    readonly programs: OwnProgram[],
    { threads, signal }: { threads?: number; signal?: AbortSignal },
  ) {
    this.pool = new Pool({ threads, signal: signal ?? new AbortController().signal });
    this.highs = new HighsSolver(signal);
    const parts = new Parts(lp);
    this.presolved = programs.map(({ columns, rows, lazyRows }) =>
      presolve(parts.take(columns, rows, undefined, lazyRows)),
    );
    const open = [...programs.keys()].filter((at) => this.presolved[at].columns.length > 0);
    this.batches = Array.from({ length: this.pool.lanes }, (_, lane) => {
      const batch = open.filter((_at, position) => position % this.pool.lanes === lane);
      const units = batch.map((at) => ({
        lp: compact({ ...this.presolved[at].lp, offset: 0 }),
        leading: new Int32Array(),
      }));
      // A failure here is met again when the first costs are sent.
      this.pool.call(lane, "hold", lane, units, false).catch(() => undefined);
      return batch;
    });
  }

  /** The answer of each program to the costs of all columns. */
  async at(costs: Float64Array): Promise<BestResponse[]> {
    const own = this.programs.map(({ columns }) => picked(costs, columns));
    const open = this.presolved.map(({ project }, at) => project(own[at]));
    const answers: BestResponse[] = open.map(() => ({ x: new Float64Array(), bound: 0 }));
    await Promise.all(
      this.batches.map(async (batch, lane) => {
        const joined = new Float64Array(batch.reduce((sum, at) => sum + open[at].length, 0));
        const firsts = [0];
        for (const at of batch) {
          joined.set(open[at], firsts[firsts.length - 1]);
          firsts.push(firsts[firsts.length - 1] + open[at].length);
        }
        const { x, bounds } = await this.pool.call(lane, "price", lane, joined, "exact");
        batch.forEach((at, k) => (answers[at] = { x: x.subarray(firsts[k], firsts[k + 1]), bound: bounds[k] }));
      }),
    );
    const responses: BestResponse[] = [];
    for (const [at, { lp, lift }] of this.presolved.entries()) {
      const { x, bound } = await this.finished({ ...lp, cost: open[at], offset: 0 }, answers[at]);
      const settledCost = objectiveAt({ cost: own[at], offset: 0 }, lift(new Float64Array(open[at].length)));
      responses.push({ x: x && lift(x), bound: bound + settledCost });
    }
    return responses;
  }

  /** A linear program, on a thread of the same pool. */
  solveLinear(...args: Parameters<PoolService["solveLinear"]>): Promise<LinearAnswer> {
    return this.pool.call(0, "solveLinear", ...args);
  }

  close(): void {
    this.pool.close();
    this.highs.close();
  }

  /** Hands a program to HiGHS unless the answer to it is exact. */
  private async finished(lp: Lp, { x = new Float64Array(), bound }: BestResponse): Promise<BestResponse> {
    const isPlan = !Number.isNaN(bound) && x.every((value, column) => !lp.integer[column] || !isFractional(value));
    const gross = x.reduce((sum, value, column) => sum + Math.max(1, Math.abs(value)) * Math.abs(lp.cost[column]), 1);
    // An unbounded program has gone as far as the simplex method lets any column go, which shows the direction.
    if (isPlan && (bound === -Infinity || objectiveAt(lp, x) - bound <= EXACT * gross)) return { x, bound };
    const answer = await this.highs.solve(lp, { gap: 0, seconds: HIGHS_SECONDS });
    const proved = answer.status === "infeasible" ? -Infinity : answer.bound;
    return { x: answer.x ?? (isPlan ? x : undefined), bound: Number.isNaN(bound) ? proved : Math.max(bound, proved) };
  }
}

/** Only the participant's own rows tighten its bounds. A coupling row would cut off plans that it is free to choose. */
function presolve(lp: Lp): Restriction {
  const same = (x: Float64Array): Float64Array => x;
  const whole = {
    lp,
    columns: Int32Array.from(lp.cost.keys()),
    rows: Int32Array.from(lp.rowLower.keys()),
    lift: same,
    project: same,
  };
  return restrict(lp, lp.lower.slice(), lp.upper.slice(), { keepUnused: true }) ?? whole;
}
