import type { ScenarioData } from "../data/instance/data.js";
import type { Model } from "../model/model.js";
import type { Solution } from "../solution/solution.js";
import { validateSchedule } from "../solution/validate/validate.js";
import type { Outcome } from "./result.js";
import { standing } from "./search/gap.js";

export const NO_SCHEDULE = { objective: null, bound: null, gap: null, costs: {} };

/** The outcome of a method that put a schedule together from parts. The validator has its say on the whole. */
export function concluded(
  { ir }: Model,
  data: ScenarioData[],
  parts: Pick<Outcome, "status" | "costs" | "bound" | "seconds" | "warnings" | "instanceWarnings"> & {
    solution: Solution;
    standard: boolean;
  },
): Outcome {
  const validation = validateSchedule(ir, data, parts.solution, parts.standard ? "correct" : "allow");
  const costs = parts.standard ? validation.costs : parts.costs;
  const objective = parts.standard ? validation.objective : Object.values(costs).reduce((sum, cost) => sum + cost, 0);
  const status = parts.standard && !validation.valid ? "invalid" : parts.status;
  const probabilities = data.map(({ probability }) => probability);
  return { ...parts, status, costs, probabilities, ...standing(objective, parts.bound), validation };
}
