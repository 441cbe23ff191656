import type { IndexType } from "../../../compiler/ir.js";
import { lookUp, type SolutionTable } from "../../support/json/solution-table.js";
import { outputAxes } from "./axes.js";
import type { ScenarioData } from "./data.js";

/** The `steps` that were solved before a scenario's step 1, when it is one of a sequence. */
export interface Past {
  steps: number;
  table: SolutionTable;
}

/** No `output` of a model can start this way, as a key cannot hold a line break. */
export function carriedKey(id: string): string {
  return `\n${id}`;
}

/** What a definition came to at a step before 1, or NaN if that was not solved. */
export function pastValue(data: ScenarioData, id: string, types: IndexType[], key: number[]): number {
  const { past } = data.source;
  const { stepAxis, nameAxes } = outputAxes(types);
  const series =
    past && lookUp(past.table, [carriedKey(id), ...nameAxes.map((axis) => data.label(types[axis], key[axis]))]);
  return (Array.isArray(series) ? series[(past?.steps ?? 0) + key[stepAxis] - 1] : undefined) ?? NaN;
}
