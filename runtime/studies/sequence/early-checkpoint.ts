import { outputAxes } from "../../data/instance/axes.js";
import { holdOutputs } from "../../methods/own-rows.js";
import { solve } from "../../methods/solve.js";
import { keyOf } from "../../problem/matrix/blocks.js";
import { variableOf } from "../../problem/participants.js";
import type { Problem } from "../../problem/problem.js";
import { unpackInto } from "../../solution/pack.js";
import { Solution } from "../../solution/solution.js";
import { refusal } from "../../support/errors.js";
import { lookUp, type SolutionTable, type SolutionValue } from "../../support/json/solution-table.js";
import type { Piece, RollingRun } from "./rolling-run.js";
import type { StageOptions } from "./stage.js";

const ROUNDING = 1e-6;

/** Holds the variables that the first format kept under keys of their own, as they may have no output. */
function holdState({ matrix, scenarios, offset }: Problem, tables: SolutionTable[]): void {
  for (const block of matrix.columnBlocks) {
    const { stepAxis, nameAxes } = outputAxes(block.indexTypes);
    for (let column = block.first; column < block.first + block.count; column++) {
      const key = keyOf(block, column);
      const names = nameAxes.map((axis) => scenarios[block.scenario].label(block.indexTypes[axis], key[axis]));
      const series = lookUp(tables[block.scenario], [`\n${variableOf(block)?.id}`, ...names]);
      const value = Array.isArray(series) ? series[key[stepAxis] - offset - 1] : undefined;
      if (typeof value !== "number") continue;
      const room = ROUNDING * (1 - matrix.integer.items[column]);
      matrix.lower.items[column] = Math.max(value - room, matrix.lower.items[column]);
      matrix.upper.items[column] = Math.min(value + room, matrix.upper.items[column]);
    }
  }
}

/** A piece's series as long as its window, with nothing said of the steps that were not kept. */
function padded(table: SolutionTable, kept: number, steps: number): SolutionTable {
  const entries = [...table].flatMap(([key, value]): [string, SolutionValue][] => {
    if (value instanceof Map) return [[key, padded(value, kept, steps)]];
    // What has no step was the window's own total.
    return Array.isArray(value)
      ? [[key, Array.from({ length: steps }, (_, at) => (at < kept ? value[at] : null))]]
      : [];
  });
  return new Map(entries);
}

/**
 * The first format kept only outputs, and could not say what its inputs were. Each piece is solved again with those
 * outputs held, which gives its columns. Undefined if they are no schedule of this model on this instance.
 */
export async function recoverPieces(
  run: RollingRun,
  early: Piece[],
  { prices, signal }: StageOptions,
): Promise<Piece[] | undefined> {
  const { steps, scenarioNames } = run.instance;
  const pieces: Piece[] = [];
  for (const { offset, end, tables, standard } of early) {
    if (end > steps || tables.length !== scenarioNames.length) return undefined;
    const last = Math.min(steps, Math.max(end, offset + run.window));
    const stated = tables.map((table) => padded(unpackInto(new Map(), table), end - offset, last - offset));
    const held = run.build(offset, last);
    holdOutputs(
      held,
      new Solution(new Map(scenarioNames.map((name, scenario) => [name, stated[scenario]]))),
      ROUNDING / 100,
    );
    holdState(held, stated);
    const result = await solve(held, { signal, conflictSeconds: 0, gap: ROUNDING, method: "plain" });
    if (result.status === "interrupted") throw refusal("interrupted", "stopped while the checkpoint was being read");
    if (!result.solution) return undefined;
    const piece = await run.keep({ ...result, problem: run.build(offset, last), lazyRows: [] }, end, { prices });
    pieces.push({ ...piece, standard });
  }
  return pieces;
}
