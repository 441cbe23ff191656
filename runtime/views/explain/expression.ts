import { builder } from "../../../compiler/build-ir.js";
import type { Definition, Expr, LetDefinition, ModelIr, Origin, Statement } from "../../../compiler/ir.js";
import { isFunction } from "../../../compiler/walk.js";
import { indexTypesOf } from "../../problem/codegen/definitions.js";
import { asPeers, Evaluator } from "../../problem/evaluate/evaluator.js";
import { Drops } from "../../problem/instantiate/drops.js";
import { activity } from "../../problem/matrix/lp.js";
import { Terms } from "../../problem/matrix/terms.js";
import { labelsOf, needsScenario, resolveIndex, withIndex, type Index } from "../../problem/names.js";
import type { Problem } from "../../problem/problem.js";
import { numberText, sumText } from "../../problem/row-text.js";
import { refusal } from "../../support/errors.js";

/** A `let` or a cost at some indices. */
export interface Expansion {
  name: string;
  origin: Origin;
  text: string;
  /** Its value at a point, if it holds variables. */
  valueAt?(x: Float64Array): number;
}

/** The named expression as a statement that can be run, if the model has one of that name. */
function statementsFor({ definitions, statements }: ModelIr, name: string): Statement[] {
  const costs = statements.filter((each) => each.kind === "cost" && each.name === name);
  const found = definitions.findLast((each) => each.kind === "let" && each.name === name && !isFunction(each));
  if (costs.length > 0 || found?.kind !== "let") return costs;
  if (found.yields !== "number" && found.yields !== "bool")
    throw refusal("unknown-name", `\`${name}\` is no number, so it cannot be shown`);
  return [asOutput(found)];
}

export function isShowable(definition: Definition): definition is LetDefinition {
  return (
    definition.kind === "let" &&
    !isFunction(definition) &&
    (definition.yields === "number" || definition.yields === "bool")
  );
}

/** A `let` as a statement that can be run. Truth comes out as 1. */
export function asOutput(definition: LetDefinition): Statement {
  const { name, params, scope, value, yields, doc, owner, span } = definition;
  const { number, index } = builder(span);
  const shown: Expr =
    yields === "bool" ? { kind: "if", condition: value, then: number(1), else: number(0), span } : value;
  return {
    kind: "output",
    name,
    doc,
    owner,
    span,
    scope,
    value: shown,
    indices: params.map(index),
    indexTypes: indexTypesOf(definition),
  };
}

/** An evaluator for more statements than a problem's model has, on the problem's own columns. */
export function evaluatorsWith(problem: Problem, more: Statement[]): Evaluator[] {
  const ir = { ...problem.ir, statements: [...new Set([...problem.ir.statements, ...more])] };
  const terms = new Terms();
  terms.allow(problem.matrix.columns);
  const evaluators = problem.evaluators.map((built) => {
    const evaluator = new Evaluator(ir, built.network, terms, {
      offset: built.offset,
      last: built.last,
      referenceTo:
        ({ id }) =>
        (factor, key) =>
          terms.add(built.variable(id).find(...key), factor),
      sumFor: ({ id }) => built.sum(id),
    });
    evaluator.costs.push(...built.costs);
    return evaluator;
  });
  return asPeers(evaluators);
}

/** Undefined if the model has no `let` or cost of that name. Without an index it gives the first member. */
export function expansionOf(problem: Problem, name: string, index?: Index): Expansion | undefined {
  const statements = statementsFor(problem.ir, name);
  if (statements.length === 0) return undefined;
  const { scenarios } = problem;
  const { indexTypes } = statements[0];
  const wanted = index && resolveIndex(name, indexTypes, index, scenarios);
  if (wanted && wanted.scenario === undefined && scenarios.length > 1) throw needsScenario(name, index, scenarios);
  const scenario = wanted?.scenario ?? 0;
  const evaluator = evaluatorsWith(problem, statements)[scenario];
  const { terms, key } = evaluator;
  const drops = new Drops(evaluator);
  let found: Expansion | undefined;
  for (const origin of statements.filter((each) => !drops.removesAll(each))) {
    const isDropped = drops.filter(origin);
    evaluator.run(origin, () => {
      if (found || wanted?.key.some((value, axis) => key[axis] !== value) || isDropped?.()) return;
      evaluator.expandFlows();
      evaluator.finishTerms();
      const { constant, count } = terms;
      const sum = { columns: terms.columns.slice(0, count), coefficients: terms.coefficients.slice(0, count) };
      const rest = constant === 0 ? "" : ` ${constant < 0 ? "-" : "+"} ${numberText(Math.abs(constant))}`;
      found = {
        name: withIndex(name, labelsOf(indexTypes, key, scenarios, scenario)),
        origin,
        text: count === 0 ? numberText(constant) : sumText(problem, sum) + rest,
        valueAt: count === 0 ? undefined : (x) => constant + activity(sum, x),
      };
    });
  }
  if (found) return found;
  throw refusal(
    "unknown-name",
    `there is no ${withIndex(name, index ?? [])}: on this instance its loops and conditions leave it out`,
  );
}
