import { Pool } from "../../solvers/pool/pool.js";
import { WORK_PER_SECOND } from "../../solvers/simplex/simplex.js";
import { Search } from "../search/search.js";
import { BasisMemory } from "./basis-memory.js";
import { Cells } from "./cells.js";
import { Decomposition } from "./decomposition.js";
import { Pricing } from "./pricing.js";

/** What the relaxation says of where good schedules lie. */
export interface Landmarks {
  /** Its optimum, or the nearest to it so far. */
  x: Float64Array;
  prices: Float64Array;
  memory: BasisMemory;
  /** Whether it meets nearly all the lazy rows. */
  isNearlySecure: boolean;
  /** Whether a program over the whole horizon takes too long to be worth rounding. */
  isSlow?: boolean;
  /** The units' responses to prices near its own, in pairs from the nearest outwards. */
  probes: Float64Array[][];
  /** Their responses to prices between those and the best schedule's, from the nearest outwards. */
  feedback: Float64Array[];
  /** The relaxation at a promising node of the tree. */
  node?: Float64Array;
}

/** What the techniques of one run share. */
export interface Context {
  search: Search;
  decomposition: Decomposition;
  pricing: Pricing;
  pool: Pool;
  cells: Cells;
}

/** A lane's turn lasts about as long as a few solves of the whole relaxation would, but no more than half a second. */
export function turnWork({ decomposition }: Context): number {
  return Math.min(0.5 * WORK_PER_SECOND, 600 * decomposition.lp.index.length);
}
