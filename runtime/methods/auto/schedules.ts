import { randomLcg } from "d3-random";
import { objectiveAt } from "../../problem/matrix/lp.js";
import type { SubMipRequest } from "../../solvers/branching/sub-mip.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { DEFAULT_GAP } from "../search/options.js";
import { Arm, chooseArm } from "./arms.js";
import { type Context, type Landmarks, turnWork } from "./context.js";
import { Dispatcher } from "./dispatch.js";
import { DEPTHS, nearRelaxation } from "./rens.js";
import { aroundSchedule, betweenSchedules, BREADTHS } from "./rins.js";
import { Subspace } from "./subspace.js";
/** The units are asked what they would do at prices so far from the relaxation's. */
export const PROBES = [0.01, 0.04, 0.15, 0.5];
/** And at prices so far towards those of the best schedule. */
const FEEDBACK = [0.1, 0.6];
/** Too few units on may leave reserve short, and too many may leave no room for their minimum output. */
const MARKUPS = [1.05, 1.5, 0.8];
/** A unit that is missing costs far more than one too many, so at first a small share of it is enough to have it on. */
const SHARES_FOR_ON = [0.05, 0.15, 0.3];
const MOST_WORK = 15 * WORK_PER_SECOND;
/** After so many neighbourhoods in a row that gave nothing, each gets more work. */
const PATIENCE = 6;
const WORK_GROWTH = 1.5;
/** A gain counts if it closes this share of the gap. */
const WORTH_HAVING = 0.01;
/** A dive may lose this share of the gap that is asked for without looking for better. */
const ALLOWANCE = 0.5;

interface Effort {
  finished: boolean;
  work: number;
}

/** Finds schedules by solving neighbourhoods. Several lanes can use one finder at once. */
export class ScheduleFinder {
  readonly dispatcher: Dispatcher;
  /** Neighbourhoods in a row that gave nothing worth having. */
  failures = 0;
  private readonly arms = BREADTHS.map((breadth) => new Arm(breadth));
  private work: number;
  private askedAt?: Float64Array;
  private readonly random = randomLcg(1);

  constructor(private readonly context: Context) {
    this.dispatcher = new Dispatcher(context);
    this.work = turnWork(context);
  }

  /** A Lagrangian heuristic: dispatches what the units would commit by themselves, at prices a little above the given ones. */
  async guess(lane: number, marks: Landmarks): Promise<void> {
    const { search, pricing } = this.context;
    for (const markup of MARKUPS) {
      const { x } = await pricing.respond(
        marks.prices.map((price) => price * markup),
        "whole",
      );
      await this.dispatcher.dispatch(lane, x, marks, true);
      if (search.best) return;
    }
  }

  /** Rounds the relaxation a unit at a time, which takes no program of all of them but the dispatch. */
  async roundByUnit(lane: number, marks: Landmarks): Promise<void> {
    const { search, pricing } = this.context;
    for (const share of SHARES_FOR_ON) {
      const before = search.best;
      await this.dispatcher.dispatch(lane, await pricing.commitNear(marks.prices, marks.x, share), marks);
      if (search.best === before) return;
    }
  }

  /** Rounds the relaxation, looking further and further from it until that gives a schedule. Without `work` it is hasty. */
  async round(lane: number, marks: Landmarks, work: number, depth = 0): Promise<boolean> {
    const { context, dispatcher } = this;
    for (; depth < DEPTHS; depth++) {
      await this.widen(marks, depth);
      const { x } = await this.solve(lane, nearRelaxation(context, dispatcher, marks, depth), marks, {
        diveWork: work,
        treeWork: 0,
        cutoff: Infinity,
      });
      if (!x) continue;
      if (!context.search.best || objectiveAt(context.decomposition.lp, x) <= this.enough)
        context.decomposition.offer(x, work > 0);
      if (work > 0 || !context.search.best || marks.isNearlySecure) await dispatcher.dispatch(lane, x, marks);
      if (context.search.best) return true;
    }
    return false;
  }

  /** Makes sure of the units' responses to prices out to this `depth`. */
  async widen({ probes, prices }: Landmarks, depth: number): Promise<void> {
    const known = probes.length;
    const wider = await Promise.all(
      PROBES.slice(known, depth + 1).map((share) => this.context.pricing.probe(prices, share)),
    );
    wider.forEach((pair, at) => (probes[known + at] = pair));
  }

  /** Searches all that is in doubt at one `depth`. */
  async solveCore(lane: number, marks: Landmarks, depth: number, work: number): Promise<void> {
    const { context, dispatcher } = this;
    await this.widen(marks, depth);
    await this.explore(
      lane,
      nearRelaxation(context, dispatcher, marks, depth, context.decomposition.incumbent),
      marks,
      work,
    );
  }

  /** Tries one small neighbourhood of the best schedule. */
  async improve(lane: number, marks: Landmarks): Promise<void> {
    const { context, dispatcher } = this;
    const { search, decomposition } = context;
    await this.askUnits(marks);
    const before = search.best?.objective ?? Infinity;
    const arm = chooseArm(this.arms, this.random);
    const subspace = aroundSchedule(context, marks, decomposition.incumbent as Float64Array, arm, this.random);
    dispatcher.releasePenalties(subspace);
    const { finished, work } = await this.explore(
      lane,
      subspace,
      { ...marks, ...(marks.isSlow && dispatcher.start) },
      this.work,
    );
    const gain = before - (search.best?.objective ?? before);
    arm.record(gain, work + turnWork(context), finished, context.cells.integers.length);
    this.failures = gain > WORTH_HAVING * (before - search.bound) ? 0 : this.failures + 1;
    if (this.failures % PATIENCE === PATIENCE - 1) this.work = Math.min(MOST_WORK, WORK_GROWTH * this.work);
  }

  /** Looks for a schedule in a subspace that is cheaper than the best. */
  async explore(lane: number, subspace: Subspace, marks: Landmarks, work: number): Promise<Effort> {
    const { context, dispatcher } = this;
    const { search, decomposition } = context;
    const before = search.best;
    const budget = { diveWork: work, treeWork: work };
    const { x, ...effort } = await this.solve(lane, subspace, marks, budget);
    if (!x) return effort;
    // Another lane may have gained elsewhere meanwhile, and one schedule can have both gains.
    const other = search.best === before ? undefined : decomposition.incumbent;
    const merged = other && (await this.solve(lane, betweenSchedules(context, marks, other, x), marks, budget)).x;
    const cheaper = merged && objectiveAt(decomposition.lp, merged) < objectiveAt(decomposition.lp, x) ? merged : x;
    if (objectiveAt(decomposition.lp, cheaper) <= this.enough) decomposition.offer(cheaper);
    await dispatcher.dispatch(lane, cheaper, marks);
    return effort;
  }

  /** A point this cheap ends the run, if it breaks no lazy row. */
  private get enough(): number {
    const { bound, targetGap } = this.context.search;
    return Number.isFinite(bound) ? bound + targetGap * Math.abs(bound) : -Infinity;
  }

  /** Where a schedule's prices are far from the relaxation's, the units that respond are those that could mend it. */
  private async askUnits(marks: Landmarks): Promise<void> {
    const { prices } = this.dispatcher;
    if (!prices || prices === this.askedAt || this.failures === 0) return;
    this.askedAt = prices;
    const blend = (weight: number): Float64Array =>
      prices.map((price, id) => weight * price + (1 - weight) * (marks.prices[id] ?? 0));
    // Waiting for the other lanes' answers would leave this one idle.
    Promise.all(FEEDBACK.map((weight) => this.context.pricing.respond(blend(weight)))).then(
      (responses) => (marks.feedback = responses.map(({ x }) => x)),
      () => undefined,
    );
  }

  private async solve(
    lane: number,
    subspace: Subspace,
    { memory, prices }: Landmarks,
    budget: Pick<SubMipRequest, "diveWork" | "treeWork"> & { cutoff?: number },
  ): Promise<Effort & { x?: Float64Array }> {
    const { search, pool } = this.context;
    const program = subspace.subproblem(prices);
    // Every turn waits for its lane, so that timers and signals get theirs.
    if (!program) return pool.call(lane, "rest").then(({ work }) => ({ finished: true, work }));
    const gap = Math.min(DEFAULT_GAP, Math.max(search.targetGap / 50, (WORTH_HAVING * (search.progress.gap ?? 0)) / 3));
    const best = search.best?.objective;
    const { x, finished, work } = await pool.call(lane, "solveSubMip", program.lp, {
      coupling: program.coupling,
      basis: memory.recall(program),
      cutoff: best === undefined ? Infinity : best - gap * Math.abs(best),
      allowance: Number.isFinite(search.bound)
        ? ALLOWANCE * Math.max(search.targetGap, DEFAULT_GAP / 10) * Math.abs(search.bound)
        : 0,
      gap,
      enough: this.enough,
      ...budget,
    });
    return { x: x && program.lift(x), finished, work };
  }
}
