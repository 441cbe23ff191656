import type { StatementOf } from "../../../compiler/ir.js";
import { bodyOf, expanded } from "../../../compiler/walk.js";
import type { Emit } from "../codegen/program.js";
import type { Evaluator } from "../evaluate/evaluator.js";
import { rowEmitter } from "../evaluate/row-emitter.js";
import { Integers } from "../matrix/lp.js";
import type { Terms } from "../matrix/terms.js";
import type { Matrix } from "./builder.js";

/** The rows over first-stage columns, or over an expectation, that one statement has given so far, to write each only once. */
class FirstStageRows {
  private readonly byHash = new Map<number, number[]>();

  constructor(private readonly matrix: Matrix) {}

  covers({ count, columns }: Terms): boolean {
    for (let k = 0; k < count; k++) if (!this.matrix.firstStage.items[columns[k]]) return false;
    return true;
  }

  /** The same row of an earlier scenario. If there is none, this is noted as the next row of the matrix. */
  twin(
    { count, columns, coefficients }: Terms,
    lower: number,
    upper: number,
    scenarioStart: number,
  ): number | undefined {
    const { start, index, value, lower: lowers, upper: uppers, length } = this.matrix.rows;
    let hash = 0;
    for (let k = 0; k < count; k++) hash = (Math.imul(hash, 1_000_003) + columns[k]) & 0x3fffffff;
    const candidates = this.byHash.get(hash) ?? [];
    const isSame = (row: number): boolean => {
      const from = start.items[row];
      if (row >= scenarioStart || start.items[row + 1] - from !== count) return false;
      for (let k = 0; k < count; k++)
        if (index.items[from + k] !== columns[k] || value.items[from + k] !== coefficients[k]) return false;
      return lowers.items[row] === lower && uppers.items[row] === upper;
    };
    const twin = candidates.find(isSame);
    if (twin === undefined) this.byHash.set(hash, [...candidates, length]);
    return twin;
  }
}

/** What the rows of earlier steps ask of columns that have no step. Of those that differ in one limit, one row is left. */
class CarriedRows {
  private readonly byTerms = new Map<string, number>();

  constructor(private readonly matrix: Matrix) {}

  /** Tightens a row like this one, if there is any. If not, this is noted as the next row of the matrix. */
  absorbs({ count, columns, coefficients }: Terms, lower: number, upper: number): boolean {
    const { matrix } = this;
    const own = columns.subarray(0, count);
    if (count === 0 || !own.every((column) => matrix.isStepless(column))) return false;
    const side = lower === -Infinity ? "<=" : upper === Infinity ? ">=" : `${lower} ${upper}`;
    const shape = `${own.join()} ${coefficients.subarray(0, count).join()} ${side}`;
    const row = this.byTerms.get(shape);
    if (row === undefined) return !this.byTerms.set(shape, matrix.rows.length);
    matrix.rows.lower.items[row] = Math.max(lower, matrix.rows.lower.items[row]);
    matrix.rows.upper.items[row] = Math.min(upper, matrix.rows.upper.items[row]);
    return true;
  }
}

export function addRows(
  matrix: Matrix,
  statement: StatementOf<"row">,
  scenarios: { evaluator: Evaluator; scenario: number; isDropped?: () => boolean }[],
): void {
  const { indexTypes } = statement;
  const spansScenarios =
    scenarios.length > 1 &&
    expanded(scenarios[0].evaluator.ir, bodyOf(statement)).some(({ kind, linear }) => kind === "expected" && linear);
  const firstStage = scenarios.length > 1 ? new FirstStageRows(matrix) : undefined;
  for (const { evaluator, scenario, isDropped } of scenarios) {
    const { terms, key } = evaluator;
    const [keys, first] = [new Integers(), matrix.rows.length];
    const [repeatedKeys, repeatedRows] = [new Integers(), new Integers()];
    const carried = new CarriedRows(matrix);
    let shared = scenario === 0 && firstStage !== undefined;
    const store: Emit = (lower, upper) => {
      if (terms.flows.length > 0) {
        evaluator.expandFlows();
        evaluator.finishTerms();
      }
      const isCarried =
        terms.outside !== undefined &&
        evaluator.stepIn(indexTypes) > 0 &&
        !evaluator.covers(evaluator.stepIn(indexTypes));
      if (isCarried && carried.absorbs(terms, lower, upper)) return;
      let twin: number | undefined;
      if (!isCarried && firstStage && (spansScenarios || firstStage.covers(terms)))
        twin = firstStage.twin(terms, lower, upper, first);
      else shared = false;
      if (twin === undefined && terms.outside) matrix.reachesBack.set(matrix.rows.length, terms.outside.firstStep);
      if (twin === undefined) matrix.addRow(lower, upper, terms.columns, terms.coefficients, terms.count);
      else repeatedRows.push(twin);
      for (let axis = 0; axis < indexTypes.length; axis++) (twin === undefined ? keys : repeatedKeys).push(key[axis]);
    };
    evaluator.run(statement, rowEmitter(evaluator, isDropped, store));
    const count = matrix.rows.length - first;
    if (count > 0)
      matrix.rowBlocks.push({ origin: statement, indexTypes, scenario, shared, first, count, keys: keys.view() });
    if (repeatedRows.length > 0)
      matrix.repeatedRows.push({
        origin: statement,
        indexTypes,
        scenario,
        keys: repeatedKeys.view(),
        ids: repeatedRows.view(),
      });
  }
}
