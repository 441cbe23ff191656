import { isFromLibrary } from "../../../compiler/ir.js";
import { roundDown, roundUp } from "../../data/instance/data.js";
import { hasStep } from "../../problem/evaluate/frame.js";
import type { Matrix } from "../../problem/instantiate/builder.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import { activity, rowOf, type Lp } from "../../problem/matrix/lp.js";
import { part } from "../../problem/matrix/part.js";
import { restrict } from "../../problem/matrix/restrict.js";
import { soleOwner, variableOf, type Ownership } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { seriesName } from "../../problem/window/series-store.js";
import type { Plan } from "./plan.js";
import type { Role } from "./roles.js";

/** A first-stage column of a real-time market, with what the day-ahead market decided for it. */
export interface Decision {
  column: number;
  name: string;
  owner: number;
  step: number;
  role: Role;
  planned: number;
  /** What the market's own data leaves it, if that is not the plan. */
  decreed?: number;
}

const TOLERANCE = 1e-6;

/** The bounds that rows of a single column, such as an outage, give each column. */
function ownBounds({ lp, matrix }: Problem): Pick<Lp, "lower" | "upper"> {
  const lower = lp.lower.slice();
  const upper = lp.upper.slice();
  for (const { indexTypes, first, count } of matrix.rowBlocks) {
    for (let row = first; hasStep(indexTypes) && row < first + count; row++) {
      const entry = lp.start[row];
      if (lp.start[row + 1] !== entry + 1 || matrix.reachesBack.has(row)) continue;
      const ends = [lp.rowLower[row] / lp.value[entry], lp.rowUpper[row] / lp.value[entry]];
      lower[lp.index[entry]] = Math.max(lower[lp.index[entry]], Math.min(...ends));
      upper[lp.index[entry]] = Math.min(upper[lp.index[entry]], Math.max(...ends));
    }
  }
  return { lower, upper };
}

/** `minuteOf` gives the minute of the day at which a step starts. */
export function decisionsIn(
  problem: Problem,
  { owner, step }: Ownership,
  plan: Plan,
  minuteOf: (step: number) => number,
): Decision[] {
  const { matrix, scenarios, lp } = problem;
  const { lower, upper } = ownBounds(problem);
  return matrix.columnBlocks.flatMap((block) => {
    const variable = variableOf(block);
    if (!variable || !block.shared) return [];
    const role = plan.roleOf(variable.id);
    return Array.from({ length: block.count }, (_, at): Decision => {
      const column = block.first + at;
      const name = seriesName(variable.id, block.indexTypes, keyOf(block, column), scenarios[0]);
      const planned = plan.valueAt(
        variable.id,
        name,
        step[column] > 0 ? { start: minuteOf(step[column]), end: minuteOf(step[column] + 1) } : undefined,
      );
      const nearest = Math.max(lower[column], Math.min(upper[column], planned));
      // A `fix` names a step of the day-ahead market, which has met it.
      const departs = role === "level" && Math.abs(nearest - planned) > TOLERANCE && !matrix.fixedBy.has(column);
      const whole = nearest > planned ? roundUp(nearest) : roundDown(nearest);
      const decreed = departs ? (lp.integer[column] ? whole : nearest) : undefined;
      return { column, name, owner: owner[column], step: step[column], role, planned, decreed };
    }).filter(({ planned }) => !Number.isNaN(planned));
  });
}

function waive({ rows }: Matrix, row: number): void {
  rows.lower.items[row] = -Infinity;
  rows.upper.items[row] = Infinity;
}

/**
 * A user's row on held columns alone was the day-ahead market's to meet. Here it may count steps of another length, or
 * end before the day does. Gives the names of those with a step that are then broken.
 */
export function waiveSettledRows({ matrix, lp, ir }: Problem, isHeld: Uint8Array): Set<string> {
  const broken = new Set<string>();
  for (const { origin, first, count, indexTypes } of matrix.rowBlocks) {
    for (let row = first; !isFromLibrary(ir, origin) && row < first + count; row++) {
      const columns = lp.index.subarray(lp.start[row], lp.start[row + 1]);
      if (columns.length === 0 || !columns.every((column) => isHeld[column])) continue;
      const value = activity(rowOf(lp, row), lp.lower);
      if (
        hasStep(indexTypes) &&
        Math.max(lp.rowLower[row] - value, value - lp.rowUpper[row]) > TOLERANCE * (1 + Math.abs(value))
      )
        broken.add(origin.name);
      waive(matrix, row);
    }
  }
  return broken;
}

/**
 * An outage waits for neither a ramp nor a minimum time. Waives the rows by which the steps before `trip` would keep a
 * participant from staying as the outage leaves it, with `levels` at 0.
 */
export function waiveAfterTrip(
  problem: Problem,
  { owner }: Ownership,
  plan: Plan,
  levels: Decision[],
  trip: number,
): void {
  const { matrix, lp } = problem;
  const participant = levels[0].owner;
  const kept: number[] = [];
  const doubtful: number[] = [];
  for (const block of matrix.rowBlocks) {
    for (let row = block.first; row < block.first + block.count; row++) {
      if (soleOwner(lp, row, owner) !== participant) continue;
      const step = block.indexTypes.reduce(
        (latest, { kind }, axis) => (kind === "time" ? keyOf(block, row)[axis] : latest),
        0,
      );
      const isEarlier = Math.min(step, matrix.reachesBack.get(row) ?? Infinity) < trip;
      if (isEarlier && !plan.links.has(block.origin.name)) doubtful.push(row);
      else if (lp.start[row + 1] - lp.start[row] > 1) kept.push(row);
    }
  }
  const off = { ...lp, lower: lp.lower.slice(), upper: lp.upper.slice() };
  for (const { column } of levels) off.lower[column] = off.upper[column] = 0;
  const columns = [...owner.keys()].filter((column) => owner[column] === participant);
  for (const row of doubtful) {
    const alone = part(off, columns, [...kept, row]);
    if (!restrict(alone, alone.lower.slice(), alone.upper.slice())) waive(matrix, row);
  }
}
