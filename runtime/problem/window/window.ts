import type { VariableDefinition } from "../../../compiler/ir.js";
import type { Instance } from "../../data/instance/instance.js";
import { indexTypesOf } from "../codegen/definitions.js";
import type { Range } from "../codegen/program.js";
import type { Reference } from "../codegen/writer.js";
import type { BoundInstance } from "../evaluate/bind-instance.js";
import type { Evaluator } from "../evaluate/evaluator.js";
import { hasStep, stepOf, type Frame } from "../evaluate/frame.js";
import type { Matrix } from "../instantiate/builder.js";
import { Selection } from "./selection.js";
import type { SeriesStore } from "./series-store.js";
import type { Survey } from "./survey.js";

/** What the windows of one run have in common. */
export interface Horizon {
  bound: BoundInstance;
  survey: Survey;
  /** For each scenario, the values of the columns that have been solved. */
  history: SeriesStore[];
  /** Time goes on after the last step, as it does after a real-time market. */
  isOpenEnded?: boolean;
}

/**
 * The whole problem restricted to the steps after `offset`, up to `last`. Earlier columns are constants, and a row is
 * relaxed by the bounds of later ones, so no schedule of the whole problem is cut off.
 */
export class Window {
  readonly frames: Frame[];

  constructor(
    readonly horizon: Horizon,
    readonly offset: number,
    readonly last: number,
    /** The window as an instance of its own, which starts where the earlier steps left off. */
    readonly standalone: () => Instance,
  ) {
    const { survey, history, bound, isOpenEnded } = horizon;
    // A member whose index lies outside the horizon belongs to the nearest step.
    const steps: Range = [offset === 0 ? -Infinity : offset + 1, last === bound.scenarios[0].steps ? Infinity : last];
    const selection = new Selection(survey, steps);
    this.frames = history.map((store) => ({
      offset,
      last,
      isOpenEnded,
      skips: (task) => selection.skips(task),
      rangeOf: (task, binder) => selection.rangeOf(task, binder),
      referenceTo: (definition, evaluator) => outsideReference(definition, evaluator, store),
    }));
  }
}

/** Adds a member that has no column: at its value if it is past, and otherwise as far as its bounds go. */
export function outsideReference(
  definition: VariableDefinition,
  evaluator: Evaluator,
  history: SeriesStore,
): Reference {
  const { terms, data, offset } = evaluator;
  const types = indexTypesOf(definition);
  const valueOf = history.reader(definition.id, types, data);
  return (factor, key) => {
    const firstStep = stepOf(types, key, data.steps);
    const [least, most] = firstStep > offset ? evaluator.boundsOf(definition, key) : [0, 0];
    terms.addOutside({ past: firstStep > offset ? 0 : valueOf(key), least, most, firstStep }, factor);
  };
}

/** Until a row holds it, a column without a step must not lower the cost without end. */
export function restUnusedColumns(matrix: Matrix): void {
  const { index, cost, lower, upper } = matrix.view();
  const isUsed = new Uint8Array(cost.length);
  for (const column of index) isUsed[column] = 1;
  for (const { first, count, indexTypes } of matrix.columnBlocks) {
    for (let column = first; !hasStep(indexTypes) && column < first + count; column++)
      if (!isUsed[column] && !Number.isFinite(cost[column] > 0 ? lower[column] : upper[column])) cost[column] = 0;
  }
}
