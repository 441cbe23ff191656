import { isFromLibrary, type ModelIr, type StatementOf } from "../../../compiler/ir.js";
import { orderContributions, type Contribution } from "../../../compiler/sum-order.js";
import { outsideHorizon } from "../codegen/fields.js";
import { variablesOf } from "../codegen/program.js";
import { Fault, type Evaluator } from "../evaluate/evaluator.js";
import { LazyFamily } from "../lazy/family.js";
import { blockOf } from "../matrix/blocks.js";
import { Integers } from "../matrix/lp.js";
import { ExpressionList } from "../matrix/shared-sum.js";
import { Matrix } from "./builder.js";
import { addVariable, applyFix } from "./columns.js";
import { Drops } from "./drops.js";
import { addRows } from "./rows.js";
import { Stages } from "./stages.js";

function finishSummand(evaluator: Evaluator): void {
  if (evaluator.terms.flows.length > 0) evaluator.expandFlows();
  evaluator.finishTerms();
  if (!Number.isFinite(evaluator.terms.constant)) throw new Fault("a constant is infinite");
}

export function addToSum(evaluator: Evaluator, statement: StatementOf<"add">): void {
  const { key, terms, data } = evaluator;
  const sum = evaluator.sum(statement.id);
  const timeAxes = [...statement.indexTypes.keys()].filter((axis) => statement.indexTypes[axis].kind === "time");
  evaluator.run(statement, () => {
    for (const axis of timeAxes)
      if (key[axis] < 1 || key[axis] > data.steps) throw new Fault(outsideHorizon(key[axis], data));
    finishSummand(evaluator);
    sum.add(key, terms);
  });
}

/** A window pays what is constant in the costs of its own steps. The rest is set aside, for `other_costs` alone. */
function shareOutConstant(matrix: Matrix, evaluator: Evaluator, step: number): void {
  const { terms, frame } = evaluator;
  if (evaluator.covers(step)) {
    terms.constant += terms.outside?.past ?? 0;
    if (terms.outside) terms.outside.past = 0;
  } else if (step > 0 || frame?.isOpenEnded) {
    terms.addOutside({ past: terms.constant, least: 0, most: 0, firstStep: step }, 1);
    terms.constant = 0;
    // What was decided a day ahead for the whole day was paid then.
    const isDecided = (column: number): boolean => matrix.firstStage.items[column] === 1 && matrix.isStepless(column);
    if (step === 0 && terms.columns.subarray(0, terms.count).every(isDecided)) terms.count = 0;
  }
}

function addCost(
  matrix: Matrix,
  evaluator: Evaluator,
  statement: StatementOf<"cost">,
  isDropped?: () => boolean,
): void {
  const { terms, data } = evaluator;
  const [parts, steps] = [new ExpressionList(), new Integers()];
  const stepAxis = statement.indexTypes.findIndex(({ kind }) => kind === "time");
  const cost = matrix.cost.items;
  evaluator.run(statement, () => {
    if (isDropped?.()) return;
    finishSummand(evaluator);
    if (evaluator.frame) shareOutConstant(matrix, evaluator, evaluator.stepIn(statement.indexTypes));
    if (terms.count === 0 && terms.constant === 0 && !terms.outside) return;
    parts.push(terms);
    steps.push(stepAxis < 0 ? 0 : evaluator.key[stepAxis]);
    for (let k = 0; k < terms.count; k++) cost[terms.columns[k]] += data.probability * terms.coefficients[k];
    matrix.offset += data.probability * terms.constant;
  });
  evaluator.costs.push({ name: statement.name, owner: statement.owner, parts, steps });
}

function contribute(matrix: Matrix, evaluator: Evaluator, drops: Drops, statement: Contribution): void {
  if (statement.kind === "add") addToSum(evaluator, statement);
  else if (!drops.removesAll(statement)) addCost(matrix, evaluator, statement, drops.filter(statement));
}

/** Runs a model on each scenario, into one matrix. Lazy rows are only prepared. */
export function instantiate(ir: ModelIr, evaluators: Evaluator[]): { matrix: Matrix; lazy: LazyFamily[] } {
  const matrix = new Matrix();
  const lazy: LazyFamily[] = [];
  const stages = evaluators.map((evaluator) => new Stages(evaluator));
  for (const definition of variablesOf(ir)) addVariable(matrix, evaluators, stages, definition);
  const [{ terms }] = evaluators;
  terms.allow(matrix.columns);
  terms.hasOwnUnit = (column): boolean =>
    !matrix.integer.items[column] && !isFromLibrary(ir, blockOf(matrix.columnBlocks, column).origin);
  const scenarios = evaluators.map((evaluator, scenario) => ({ evaluator, scenario, drops: new Drops(evaluator) }));

  const { order } = orderContributions(ir.statements, ir.definitions);
  for (const statement of order)
    for (const { evaluator, drops } of scenarios) contribute(matrix, evaluator, drops, statement);

  for (const statement of ir.statements) {
    if (statement.kind === "fix") for (const evaluator of evaluators) applyFix(matrix, evaluator, statement);
    if (statement.kind !== "row") continue;
    const kept = scenarios
      .filter(({ drops }) => !drops.removesAll(statement))
      .map((each) => ({ ...each, isDropped: each.drops.filter(statement) }));
    if (!statement.lazy) addRows(matrix, statement, kept);
    for (const { evaluator, scenario, drops, isDropped } of statement.lazy ? kept : []) {
      if (!evaluator.frame) drops.matchLazy(statement);
      lazy.push(new LazyFamily(statement, scenario, evaluator, isDropped));
    }
  }
  const allDrops = scenarios.map(({ drops }) => drops);
  // What a drop names may lie in another window.
  if (!evaluators[0].frame) for (const drops of allDrops) drops.assertAllMatched(allDrops);
  return { matrix, lazy };
}
