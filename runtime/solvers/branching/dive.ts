import { marked } from "../../problem/matrix/lp.js";
import { Simplex } from "../simplex/simplex.js";
import type { Snapshot } from "../simplex/vertex.js";
import { isFractional } from "./branch-and-bound.js";

// Fractional diving: rounds the relaxation a batch of columns at a time, and takes a batch back if it costs too much.
// Berthold, "Primal heuristics for mixed integer programs", thesis, 2006.

/** Less of a unit than this is tried off first. Rounding up is the safer way, so the line is below a half. */
const WORTH_ROUNDING_UP = 0.3;
const FIRST_BATCH_SHARE = 0.1;
const LARGEST_BATCH_SHARE = 0.3;

export interface DiveRequest {
  /** These are rounded first, and the other integer columns mostly follow. */
  leading: Int32Array;
  /** What all roundings together may cost without the other way being tried. */
  allowance: number;
  /** After this much it rounds up in large batches and compares nothing, and after some more it gives up. */
  work: number;
  cutoff?: number;
}

/** Starts from an optimum, and leaves the columns fixed. It proves nothing. */
export function dive(
  simplex: Simplex,
  { leading, allowance, work, cutoff = Infinity }: DiveRequest,
): Float64Array | undefined {
  const integers = marked(simplex.lp.integer);
  const started = simplex.work;
  const lastWork = started + 2 * work + 5 * Math.max(started, 1e8);
  const fractionOf = (column: number): number => simplex.value(column) - Math.floor(simplex.value(column));
  const isOpen = (column: number): boolean => isFractional(simplex.value(column));
  const tolerance = allowance / Math.max(1, leading.filter(isOpen).length);
  let snapshot: Snapshot | undefined;

  /** Gives the objective with the batch rounded, or Infinity, and a way to take that back. */
  const tryRounding = (batch: Int32Array, isUp: (column: number) => boolean, limit: number): [number, () => void] => {
    const before = Array.from(batch, (column) => [
      column,
      simplex.lower(column),
      simplex.upper(column),
      Math.floor(simplex.value(column)),
      Number(isUp(column)),
    ]);
    for (const [column, lower, upper, floor, up] of before)
      simplex.setBounds(column, up ? floor + 1 : lower, up ? upper : floor);
    const status = simplex.solve({ cutoff: Math.min(limit, cutoff), work: lastWork - simplex.work });
    const undo = (): void => {
      for (const [column, lower, upper] of before) simplex.setBounds(column, lower, upper);
      simplex.restore(snapshot as Snapshot);
    };
    return [status === "optimal" ? simplex.objective : Infinity, undo];
  };

  for (let share = FIRST_BATCH_SHARE; simplex.work < lastWork;) {
    snapshot = simplex.save(snapshot);
    let open = leading.filter(isOpen);
    if (open.length === 0) open = integers.filter(isOpen);
    if (open.length === 0) return simplex.point();
    open.sort((a, b) => fractionOf(b) - fractionOf(a));
    const { objective } = simplex;
    const isLate = simplex.work - started >= work;
    const batch = open.subarray(0, Math.ceil(open.length * share));
    const isUp = (column: number): boolean => isLate || fractionOf(column) >= WORTH_ROUNDING_UP;
    const wasUp = isUp(batch[0]);
    const limit = isLate ? Infinity : objective + tolerance * batch.length;
    const [first, undoFirst] = tryRounding(batch, isUp, batch.length > 1 ? limit : Infinity);
    if (first < limit) {
      share = Math.min(LARGEST_BATCH_SHARE, (isLate ? 4 : 2) * share);
      continue;
    }
    undoFirst();
    if (batch.length > 1) {
      share /= 4;
      continue;
    }
    const [second, undoSecond] = tryRounding(batch, () => !wasUp, first);
    if (second < Infinity) continue;
    if (first === Infinity) return undefined;
    undoSecond();
    if (tryRounding(batch, () => wasUp, Infinity)[0] === Infinity) return undefined;
  }
  return undefined;
}
