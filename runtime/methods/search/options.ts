import type { PrecomputedFactors } from "../../data/network/network.js";
import type { Solution } from "../../solution/solution.js";

export interface Progress {
  seconds: number;
  /** The cost of the best valid schedule so far. */
  objective: number | null;
  /** Proved for the whole problem. */
  bound: number | null;
  gap: number | null;
  /** What the method is doing, in a few words. */
  phase: string;
}

export interface SolveOptions {
  /** `plain` hands the whole model to the solver, and again after adding the lazy rows that its answer breaks. */
  method?: "auto" | "plain";
  /** A program to run in `plain`'s loop in place of the built-in HiGHS: cbc, glpsol, highs, scip, gurobi_cl or cplex. */
  solver?: string;
  /** Stop once the cost is proved to be within this share of the optimum. 0.001 by default. */
  gap?: number;
  /** In seconds. */
  timeLimit?: number;
  /** Solve the linear relaxation. */
  relax?: boolean;
  /** How many worker threads `auto` uses. By default, one for each core. */
  threads?: number;
  /** Gives the same schedule in every run, whatever the threads. A time limit then also sets a budget of work. */
  deterministic?: boolean;
  /**
   * The seconds that set that budget, where `timeLimit` is only what is left of them.
   * @internal
   */
  budgetSeconds?: number;
  /** Ends the run, which then gives the best valid schedule so far. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Most limits of one line to add for a step in one round. 1 by default. */
  maxViolationsPerLine?: number;
  /** Most line limits to add for a step in one round. 5 by default. */
  maxViolationsPerStep?: number;
  /** Solve to 1% until no limit is broken, and only then to `gap`. On by default. */
  twoPhaseGap?: boolean;
  factors?: PrecomputedFactors;
  /** A solution whose commitment is tried first. */
  start?: Solution;
  /** A solution whose commitment is kept. The bound and the gap are then for that commitment. */
  fixCommitment?: Solution;
  /**
   * Columns to hold, by name.
   * @internal
   */
  held?: Map<string, number>;
  /** How long to look for the rows in conflict if the problem is infeasible. 10 by default, and 0 does not look. */
  conflictSeconds?: number;
}

export const DEFAULT_GAP = 0.001;
export const DEFAULT_HULL_GAP = 0.0001;
