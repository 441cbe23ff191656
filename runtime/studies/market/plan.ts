import { stepOf } from "../../problem/evaluate/frame.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import { variableOf } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { seriesName } from "../../problem/window/series-store.js";
import { cleaned } from "../../support/numbers.js";
import { rolesIn, type Role } from "./roles.js";

/** The first-stage decisions of the day-ahead market, to be read at any minute. */
export class Plan {
  /** The names of the rows that tie changes to their levels. */
  readonly links: Set<string>;
  readonly stepMinutes: number;

  /** NaN at a step for which there is no such column. */
  private readonly series = new Map<string, Float64Array>();
  private readonly roles: Map<string, Role>;

  constructor(problem: Problem, x: Float64Array) {
    const { matrix, scenarios, steps, scaling } = problem;
    this.stepMinutes = problem.instance.stepMinutes;

    for (const block of matrix.columnBlocks) {
      const variable = variableOf(block);
      for (let column = block.first; variable && block.shared && column < block.first + block.count; column++) {
        const key = keyOf(block, column);
        const name = seriesName(variable.id, block.indexTypes, key, scenarios[block.scenario]);
        const series = this.series.get(name) ?? new Float64Array(steps + 1).fill(NaN);
        series[stepOf(block.indexTypes, key, steps)] = cleaned(x[column], scaling.column(column));
        this.series.set(name, series);
      }
    }
    ({ roles: this.roles, links: this.links } = rolesIn(problem.ir));
  }

  roleOf(variable: string): Role {
    return this.roles.get(variable) ?? "level";
  }

  /** What was decided for a real-time step, or for no step. NaN if nothing was. */
  valueAt(variable: string, name: string, step?: { start: number; end: number }): number {
    const value = this.series.get(name)?.[step ? Math.floor(step.start / this.stepMinutes) + 1 : 0] ?? NaN;
    const role = this.roleOf(variable);
    if (!step || role === "level") return value;
    if (role === "stock") return step.end % this.stepMinutes === 0 ? value : NaN;
    return step.start % this.stepMinutes === 0 ? value : 0 * value;
  }

  /** The first minute from `from` on at which a series changes, if there is one. */
  nextChange(name: string, from: number): number | undefined {
    const series = this.series.get(name) ?? [];
    for (let step = Math.max(1, Math.ceil(from / this.stepMinutes)) + 1; step < series.length; step++)
      if (Math.abs(series[step] - series[step - 1]) > 0) return (step - 1) * this.stepMinutes;
    return undefined;
  }
}
