import { Names } from "../problem/export/names.js";
import { screen } from "../problem/lazy/screen.js";
import { rounded, satisfies } from "../problem/matrix/feasible.js";
import { relaxed, type Lp } from "../problem/matrix/lp.js";
import { labelsOf, withIndex } from "../problem/names.js";
import type { Problem } from "../problem/problem.js";
import type { Solution } from "../solution/solution.js";
import type { Violation } from "../solution/validate/audit.js";
import { textPoint } from "../solvers/external/solution-file.js";
import { HighsSolver } from "../solvers/highs/highs.js";
import { refusal, shortPath } from "../support/errors.js";
import { readText } from "../support/files/read.js";
import { scheduleAt } from "./solve.js";

export interface Imported {
  valid: boolean;
  objective: number;
  costs: Record<string, number>;
  solution: Solution;
  /** The lazy rows that the schedule breaks, the worst for each line and step, and then the validator's findings. */
  violations: Violation[];
}

/** Some solvers write only six digits. This finds the exact point that was rounded to `x`, if there is one. */
async function unrounded(lp: Lp, x: Float64Array): Promise<Float64Array | undefined> {
  const room = (column: number): number => (lp.integer[column] ? 0 : 1e-5 * Math.abs(x[column]) + 1e-6);
  const lower = lp.lower.map((bound, column) => Math.max(bound, x[column] - room(column)));
  const upper = lp.upper.map((bound, column) => Math.min(bound, x[column] + room(column)));
  if (lower.some((bound, column) => !(bound <= upper[column]))) return undefined;
  const solver = new HighsSolver();
  try {
    const { status, x: exact } = await solver.solve({ ...relaxed(lp), lower, upper }, { gap: 0, seconds: Infinity });
    return status === "optimal" ? exact : undefined;
  } finally {
    solver.close();
  }
}

/** Reads what another solver wrote for an exported file of this problem. */
export async function importSolution(path: string, problem: Problem): Promise<Imported> {
  const { matrix, scenarios, scaling } = problem;
  const lp = scaling.program(problem.lp);
  const fail = (cause: string): never => {
    throw refusal(
      "bad-solution",
      `${shortPath(path)} ${cause}`,
      "give the model, flags and instances that were compiled, and check that the solver found a schedule",
    );
  };
  const spellings = (["mps", "lp"] as const).map((format) => new Names(matrix.columnBlocks, scenarios, format));
  const read =
    textPoint(readText(path), spellings, lp.cost.length) ?? fail("has a value for no variable of this model");
  if (read.some((value, column) => lp.integer[column] && Math.abs(value - Math.round(value)) > 1e-4))
    fail("has fractions where the model needs whole numbers");
  const whole = rounded(lp, scaling.scaledPoint(read));
  const exact = satisfies(lp, whole) ? whole : await unrounded(lp, whole);
  const x = scaling.unscaledPoint(exact ?? fail("does not meet the rows of this model"));
  const omitted = screen(problem, x).map(({ row: { family, key }, excess }): Violation => {
    const data = scenarios[family.scenario];
    const name = withIndex(family.statement.name, labelsOf(family.statement.indexTypes, key, [data]));
    return {
      kind: "omitted-row",
      scenario: data.name,
      name,
      message: `${name} is broken by ${Number(Math.abs(excess).toPrecision(6))}`,
    };
  });
  const { solution, objective, costs, validation } = await scheduleAt(problem, x);
  const violations = [...omitted, ...(problem.standard ? (validation?.violations ?? []) : [])];
  return { valid: violations.length === 0, objective, costs, solution, violations };
}
