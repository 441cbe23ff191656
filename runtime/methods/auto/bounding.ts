import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { DEFAULT_GAP } from "../search/options.js";
import { congestionPrices } from "./congestion.js";
import type { Context, Landmarks } from "./context.js";
import { NoOptimum } from "./pricing.js";
import { Relaxation } from "./relaxation.js";
import { PROBES, ScheduleFinder } from "./schedules.js";

const MOST_ROUNDS = 1000;
/** The relaxation is solved to this share of the gap that is asked for. */
const PRECISION = 0.04;
/** Cuts go on while a round of them closes this share of that gap. */
const WORTH_CUTTING = 0.1;
/** If the relaxation takes more work than this, a schedule is made from it as it stands. */
const PATIENCE = 1.5 * WORK_PER_SECOND;
/** With so many broken limits in a step, finding those that bind takes more rounds than masters can pay for. */
const HEAVY_CONGESTION = 100;
/** The rest of a time limit is kept for the schedule. */
const SHARE_OF_LIMIT = 0.7;

function landmarksOf({ x, prices, memory, isNearlySecure }: Relaxation): Landmarks {
  return { x, prices, isNearlySecure, memory: memory.copy(), probes: [], feedback: [] };
}

/** Makes schedules while a slow relaxation is being solved, so that any stop has one. */
class EarlySchedules {
  private running?: Promise<unknown>;
  private hasGuessed = false;
  private isOver = false;

  constructor(
    private readonly context: Context,
    private readonly finder: ScheduleFinder,
  ) {}

  /** After a round that took so much `work`. */
  consider(relaxation: Relaxation, work: number): void {
    const { search, pool } = this.context;
    const isLate = search.work > PATIENCE || search.shareOfLimit > 1 / 3;
    const isNearlySolved = relaxation.objective < Infinity && !search.best;
    if (this.running || !(isLate || isNearlySolved)) return;
    if (relaxation.isBalanced && (!search.best || (relaxation.isNearlySecure && work > 2 * PATIENCE))) {
      this.run(this.finder.round(isLate ? pool.spareLane : 1, landmarksOf(relaxation), 0));
    } else if (!search.best && !this.hasGuessed && !relaxation.isNearlyBalanced) {
      this.hasGuessed = true;
      this.run(this.finder.guess(pool.spareLane, landmarksOf(relaxation)));
    }
  }

  /** Keeps a lane on the schedule for as long as the relaxation takes. */
  improveFrom(marks: Landmarks): void {
    const { finder, context } = this;
    const improve = async (): Promise<void> => {
      await finder.roundByUnit(1, marks);
      await finder.widen(marks, PROBES.length - 2);
      while (!this.isOver && context.search.best) await finder.improve(1, marks);
    };
    this.run(Promise.resolve(this.running).then(improve));
  }

  close(): void {
    this.isOver = true;
  }

  /** Whatever makes it fail ends the next round too. */
  private run(work: Promise<unknown>): void {
    const running: Promise<unknown> = work
      .catch(() => undefined)
      .then(() => this.running === running && (this.running = undefined));
    this.running = running;
  }
}

/** Solves the relaxation, and cuts it for as long as that pays. */
export async function solveRelaxation(
  context: Context,
  finder: ScheduleFinder,
  prices: Float64Array,
): Promise<Landmarks> {
  const { search, decomposition, pricing, pool } = context;
  const { relax } = search.options;
  const relaxation = new Relaxation(decomposition, pricing, pool, prices);
  const early = new EarlySchedules(context, finder);
  let congested: Landmarks | undefined;
  let beforeCuts = -Infinity;
  for (let round = 1; round <= MOST_ROUNDS; round++) {
    const rows = search.active.lazyRows.length;
    search.enter(`relaxation, round ${round}${rows > 0 ? `, ${rows} lazy rows` : ""}`);
    const before = search.work;
    if (await relaxation.improve(PRECISION * search.targetGap)) {
      const paid =
        search.bound - beforeCuts >
        WORTH_CUTTING * Math.max(search.targetGap, DEFAULT_GAP / 10) * Math.abs(search.bound);
      beforeCuts = search.bound;
      if (relax || !paid || !relaxation.cut()) break;
    }
    if (relax || relaxation.x.length === 0) continue;
    if (search.shareOfLimit > SHARE_OF_LIMIT) break;
    early.consider(relaxation, search.work - before);
    if (congested || decomposition.broken < HEAVY_CONGESTION * search.problem.steps * search.problem.scenarios.length)
      continue;
    relaxation.restartAt(await congestionPrices(context, relaxation.prices));
    congested = { ...landmarksOf(relaxation), isSlow: true };
    early.improveFrom(congested);
  }
  early.close();
  if (relaxation.x.length === 0) throw new NoOptimum("the master program could not be solved");
  if (!congested) return landmarksOf(relaxation);
  return relaxation.isNearlySecure ? { ...landmarksOf(relaxation), isSlow: true } : congested;
}
