import { marked } from "../../problem/matrix/lp.js";
import { Arm } from "./arms.js";
import type { Context, Landmarks } from "./context.js";
import { Subspace } from "./subspace.js";

// RINS: frees commitments on which a schedule and a relaxation differ. Danna, Rothberg and Le Pape, Mathematical
// Programming 102, 2005. A part of them is picked by time or by unit, and the units' responses count as relaxations too.

/** How many steps from the centre weigh as much as the whole order of the units: a few hours, half a day, or all. */
export const BREADTHS = [4, 12, 1000];
/** Output has to be free to take up a change of commitment, but only this many steps around it. */
const RAMPING_STEPS = 2;

/** Around a schedule: about `size` commitments that prices cast doubt on. */
export function aroundSchedule(
  { decomposition, cells }: Context,
  marks: Landmarks,
  x: Float64Array,
  { size, breadth }: Arm,
  random: () => number,
): Subspace {
  const { lp, structure } = decomposition;
  const { probes, feedback } = marks;
  const { width } = cells;
  const pick = <Item>(items: ArrayLike<Item>): Item => items[Math.floor(random() * items.length)];
  const relaxed = marks.node && random() < 0.5 ? marks.node : marks.x;
  const witnesses = [relaxed, ...pick(probes), ...feedback.slice(0, Math.floor(random() * (feedback.length + 1)))];
  const doubted = cells.differing(x, witnesses, pick([1, 3]));
  const strongly = cells.differing(x, [relaxed], 0);
  const mildly = cells.differing(x, [...probes[0], ...feedback.slice(0, 1)], 0);
  const cellsOf = (table: Uint8Array): Int32Array => marked(table).filter((cell) => cell % width > 0);
  const suspects = cellsOf(pick([strongly, mildly]));
  const centre = suspects.length > 0 ? pick(suspects) % width : 1 + random() * (width - 1);
  const unitRank = structure.units.map(
    (_, unit) => random() - 0.5 * strongly[unit * width] - 0.25 * mildly[unit * width],
  );
  const rank = (cell: number): number =>
    Math.abs((cell % width) - centre) / breadth + unitRank[Math.floor(cell / width)];
  const chosen = new Uint8Array(doubted.length);
  const isActive = new Uint8Array(width).fill(1, 0, 1);
  for (const cell of cellsOf(doubted)
    .sort((a, b) => rank(a) - rank(b))
    .subarray(0, Math.round(size))) {
    const step = cell % width;
    chosen[cell] = chosen[cell - step] = 1;
    isActive.fill(1, Math.max(0, step - RAMPING_STEPS), step + RAMPING_STEPS + 1);
  }
  const wider = probes[Math.min(breadth < width ? 2 : 1, probes.length - 1)];
  const subspace = new Subspace(decomposition, x, [relaxed, ...probes[0], ...wider, ...feedback.slice(0, 1)]);
  const { free } = subspace;
  for (let column = 0; column < x.length; column++) {
    if (!isActive[structure.step[column]]) free[column] = 0;
    else if (lp.integer[column]) free[column] = Number(structure.unit[column] < 0);
  }
  cells.release(subspace, chosen);
  return subspace;
}

/** Crossover: where two schedules differ. Rothberg, INFORMS Journal on Computing 19(4), 2007. */
export function betweenSchedules(
  { decomposition, cells }: Context,
  marks: Landmarks,
  x: Float64Array,
  other: Float64Array,
): Subspace {
  const subspace = new Subspace(decomposition, x, [other, ...marks.probes[0]]);
  for (const column of cells.integers) subspace.free[column] = 0;
  cells.release(subspace, cells.differing(x, [other], 0));
  return subspace;
}
