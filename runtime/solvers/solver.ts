import type { Lp } from "../problem/matrix/lp.js";

export interface SolverOptions {
  gap: number;
  seconds: number;
  /** A feasible point to start from. */
  start?: Float64Array;
}

export interface SolverAnswer {
  /** `stopped` is a limit, or any other end without a proof. */
  status: "optimal" | "infeasible" | "unbounded" | "stopped";
  x?: Float64Array;
  /** Of the rows, for a linear program. */
  duals?: Float64Array;
  /** Proved for the program that was given; -Infinity if nothing is. */
  bound: number;
}

/** A better point or a better bound, found on the way. */
export interface SolverEvent {
  x?: Float64Array;
  bound?: number;
}

/** What a method needs of a solver. Once its signal fires, every call rejects with `Stopped`. */
export interface Solver {
  solve(lp: Lp, options: SolverOptions, onEvent?: (event: SolverEvent) => void): Promise<SolverAnswer>;
  close(): void;
}

export class Stopped extends Error {}
