import type { Diagnostic } from "../../../compiler/index.js";
import type { Approximation } from "../../data/network/network.js";
import { optionValue } from "../../problem/codegen/definitions.js";
import { ActiveRows, type Filter } from "../../problem/lazy/active-rows.js";
import { Repairer } from "../../problem/lazy/repair.js";
import { screen, type ViolatedRow } from "../../problem/lazy/screen.js";
import { brokenRow, rounded, satisfies } from "../../problem/matrix/feasible.js";
import { type Lp, objectiveAt, packRows, relaxed, withRows } from "../../problem/matrix/lp.js";
import type { Scaling } from "../../problem/matrix/scaling.js";
import { nameOf } from "../../problem/names.js";
import type { Problem } from "../../problem/problem.js";
import { withCommitmentOf } from "../../solution/commitment.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { Stopped } from "../../solvers/solver.js";
import { refusal } from "../../support/errors.js";
import { withinSeconds } from "../../support/time-box.js";
import { refutes, relativeGap, standing } from "./gap.js";
import { DEFAULT_GAP, type Progress, type SolveOptions } from "./options.js";

/** How a method ends when nothing stops it. `exhausted` means that it has nothing more to try. */
export type Verdict = "optimal" | "infeasible" | "unbounded" | "exhausted";

/** A relaxation is solved to its optimum, as nearly as a solver's tolerances let that be proved. */
const RELAXATION_GAP = 1e-9;
/** The work that a second of a time limit buys. It is a third of what two cores can do, to be spent before the clock runs out. */
const BUDGET_PER_SECOND = (2 * WORK_PER_SECOND) / 3;
const HEARTBEAT_MS = 500;
/** The longest delay that a timer takes. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

function approximationFor({ ir, scenarios }: Problem, { factors }: SolveOptions): Approximation | undefined {
  const [isfCutoff, lodfCutoff] = ["isf_cutoff", "lodf_cutoff"].map((name) => {
    const option = ir.definitions.find((definition) => definition.name === name && !definition.id.startsWith("user "));
    return option?.kind === "option" ? Number(optionValue(option)) : 0;
  });
  for (const data of scenarios) {
    const [lines, buses] = [data.table("Line").size, data.table("Bus").size];
    for (const [name, matrix, width] of [
      ["isf", factors?.isf, buses],
      ["lodf", factors?.lodf, lines],
    ] as const) {
      const fits = (row: ArrayLike<number>): boolean => row.length === width && Array.from(row).every(Number.isFinite);
      if (matrix && !(matrix.length === lines && matrix.every(fits))) {
        throw refusal("bad-option", `factors.${name} must have ${lines} rows of ${width} numbers`);
      }
    }
  }
  return isfCutoff > 0 || lodfCutoff > 0 || factors ? { isfCutoff, lodfCutoff, ...factors } : undefined;
}

function programFor(problem: Problem, { fixCommitment, held }: SolveOptions): Lp {
  const lp = fixCommitment ? withCommitmentOf(problem, fixCommitment) : problem.lp;
  if (!held) return lp;
  const { firstStage, columnBlocks } = problem.matrix;
  const holding = (bounds: Float64Array): Float64Array =>
    bounds.map((bound, column) =>
      firstStage.items[column] ? (held.get(nameOf(columnBlocks, column, problem.scenarios)) ?? bound) : bound,
    );
  return { ...lp, lower: holding(lp.lower), upper: holding(lp.upper) };
}

/**
 * What every method shares: the clock, the best valid point, the proved bound and the lazy rows added so far. Its
 * programs, points and costs are all scaled.
 */
export class Search {
  readonly lp: Lp;
  /** The same program in the model's own units. */
  readonly unscaled: Lp;
  readonly scaling: Scaling;
  readonly active: ActiveRows;
  readonly filter: Filter;
  readonly targetGap: number;
  readonly hasLazyRows: boolean;
  best?: { x: Float64Array; objective: number };
  bound = -Infinity;
  /** A bound that a valid schedule has shown to be wrong. From then on no bound is believed. */
  voidedBound?: number;
  stoppedBy?: "time-limit" | "interrupted";
  /** The row for which a point was last turned down, or -1. */
  lastBrokenRow = -1;
  /** What a method has to say about its own run. */
  readonly warnings: Diagnostic[] = [];
  /** What the workers have done so far. */
  work = 0;
  private phase = "starting";
  private readonly stopper = new AbortController();
  private readonly started = performance.now();
  private readonly timers: NodeJS.Timeout[] = [];
  private repairer?: Repairer;

  constructor(
    readonly problem: Problem,
    readonly options: SolveOptions,
  ) {
    const { relax, gap = DEFAULT_GAP, timeLimit = Infinity, signal } = options;
    const lp = programFor(problem, options);
    this.scaling = problem.scaling;
    this.unscaled = relax ? relaxed(lp) : lp;
    this.lp = this.scaling.program(this.unscaled);
    this.targetGap = relax ? RELAXATION_GAP : gap;
    this.hasLazyRows = problem.lazy.some((family) => family.count(1) > 0);
    this.active = new ActiveRows(this.scaling, approximationFor(problem, options));
    this.filter = { perLine: options.maxViolationsPerLine ?? 1, perStep: options.maxViolationsPerStep ?? 5 };
    if (1000 * timeLimit < LONGEST_TIMER_MS)
      this.timers.push(setTimeout(() => this.stop("time-limit"), 1000 * timeLimit));
    if (options.onProgress) this.timers.push(setInterval(() => this.report(), HEARTBEAT_MS));
    if (signal?.aborted) this.interrupt();
    signal?.addEventListener("abort", this.interrupt);
  }

  /** Fires when the run has to end: at a limit, or once the gap is proved. */
  get signal(): AbortSignal {
    return this.stopper.signal;
  }

  get seconds(): number {
    return (performance.now() - this.started) / 1000;
  }

  get secondsLeft(): number {
    return (this.options.timeLimit ?? Infinity) - this.seconds;
  }

  /** How much of the time limit is gone. A deterministic run counts work, and the clock only as a last resort. */
  get shareOfLimit(): number {
    const { timeLimit = Infinity, budgetSeconds = timeLimit, deterministic } = this.options;
    return deterministic ? this.work / BUDGET_PER_SECOND / budgetSeconds : this.seconds / timeLimit;
  }

  get proved(): boolean {
    return this.best !== undefined && relativeGap(this.best.objective, this.bound) <= this.targetGap + 1e-10;
  }

  get progress(): Progress {
    const { cost } = this.scaling;
    const objective = this.best ? cost * this.best.objective : null;
    return { seconds: this.seconds, ...standing(objective, cost * this.bound, cost), phase: this.phase };
  }

  /** The best point, in the model's own units. */
  get point(): Float64Array | undefined {
    return this.best && this.scaling.unscaledPoint(this.best.x);
  }

  /** `lp` with the lazy rows added so far. */
  withActiveRows(lp = this.lp): Lp {
    return withRows(lp, packRows(this.active.rows));
  }

  enter(phase: string): void {
    this.phase = phase;
    this.report();
  }

  screen(x: Float64Array): ViolatedRow[] {
    return this.hasLazyRows ? screen(this.problem, this.scaling.unscaledPoint(x), this.filter.perLine) : [];
  }

  /** Takes a bound that holds for the problem with the active rows. */
  raiseBound(bound: number): void {
    if (!this.active.exact || this.voidedBound !== undefined || !(bound > this.bound && bound < Infinity)) return;
    this.bound = bound;
    this.improved();
  }

  /** Keeps a point if it is, or can be made, valid and the cheapest so far. Gives the lazy rows that it breaks. */
  offer(point: Float64Array): ViolatedRow[] {
    const { lp } = this;
    const x = rounded(lp, point);
    const violations = this.screen(x);
    if (!satisfies(lp, x)) {
      this.lastBrokenRow = brokenRow(lp, x);
      return violations;
    }
    const valid = this.hasLazyRows ? this.repaired(x, violations) : x;
    const objective = valid ? objectiveAt(lp, valid) : Infinity;
    if (valid && objective < (this.best?.objective ?? Infinity)) {
      this.best = { x: valid, objective };
      this.improved();
    }
    return violations;
  }

  /** Runs a long step that has no pause in it, and that the time limit may cut off anywhere. */
  inTime<Value>(work: () => Value): Value {
    const done = this.signal.aborted ? undefined : withinSeconds(this.secondsLeft, () => ({ value: work() }));
    if (done) return done.value;
    this.stop("time-limit");
    throw new Stopped();
  }

  spend(work: number): void {
    this.work += work;
    if (this.options.deterministic && this.shareOfLimit >= 1) this.stop("time-limit");
  }

  stop(reason: NonNullable<Search["stoppedBy"]>): void {
    if (!this.signal.aborted) this.stoppedBy = reason;
    this.stopper.abort();
  }

  close(): void {
    this.timers.forEach(clearTimeout);
    this.options.signal?.removeEventListener("abort", this.interrupt);
    this.stopper.abort();
  }

  private readonly interrupt = (): void => this.stop("interrupted");

  private repaired(x: Float64Array, violations: ViolatedRow[]): Float64Array | undefined {
    this.repairer ??= new Repairer(this.unscaled, this.problem);
    const valid = this.repairer.repair(this.scaling.unscaledPoint(x), violations);
    return valid && this.scaling.scaledPoint(valid);
  }

  private improved(): void {
    if (this.best && refutes(this.best.objective, this.bound)) {
      this.voidedBound = this.bound;
      this.bound = -Infinity;
    }
    this.report();
    if (this.proved) this.stopper.abort();
  }

  private report(): void {
    this.options.onProgress?.(this.progress);
  }
}
