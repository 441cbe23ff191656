import type { Expr, ExprOf, ModelIr, StatementOf, VariableDefinition } from "../../../compiler/ir.js";
import { bindersOf, bodyOf, expanded, mentions, relationParts, signedParts } from "../../../compiler/walk.js";
import { variablesOf } from "../../problem/codegen/program.js";
import { hasStep } from "../../problem/evaluate/frame.js";

/** How a first-stage variable behaves within a step of the day-ahead market. */
export type Role =
  /** It has its value throughout, as a status does. */
  | "level"
  /** It happens at the start of the step, as the start of some maintenance does. */
  | "event"
  /** An event that follows from a change of a level, as a unit's start does. */
  | "change"
  /** It has its value at the end of the step, as the level of a store does. */
  | "stock";

function isFlag({ domain, lower, upper }: VariableDefinition): boolean {
  return (
    domain !== "continuous" ||
    (lower?.kind === "number" && lower.value === 0 && upper?.kind === "number" && upper.value === 1)
  );
}

function stepsOf(ref: ExprOf<"ref">, variable: VariableDefinition): Expr[] {
  return ref.args.filter((_, axis) => variable.params[axis].type.kind === "time");
}

/** The variables of which a row takes the difference between two steps, as in `on[t] - on[t - 1]`. */
function differencedIn(row: StatementOf<"row">, variables: Map<string, VariableDefinition>): string[] {
  const terms = relationParts(row.relation).flatMap((side, at) => signedParts(side, at === 0 ? 1 : -1));
  const refs = terms.flatMap(({ expr, sign }) => {
    const variable = expr.kind === "ref" ? variables.get(expr.id) : undefined;
    const steps = expr.kind === "ref" && variable ? stepsOf(expr, variable) : [];
    return steps.length === 1 ? [{ id: variable?.id ?? "", sign, isNow: steps[0].kind === "binder" }] : [];
  });
  return refs
    .filter((ref) => refs.some(({ id, sign, isNow }) => id === ref.id && sign !== ref.sign && isNow !== ref.isNow))
    .map(({ id }) => id);
}

/**
 * Reads the roles from the model's rows. One that takes the difference of a variable shows a level and its changes, and
 * is a link. One that sums a flag over recent steps shows an event.
 */
export function rolesIn(ir: ModelIr): { roles: Map<string, Role>; links: Set<string> } {
  const variables = new Map(variablesOf(ir).map((variable) => [variable.id, variable]));
  const levels = new Set([...variables.values()].filter(({ before }) => before).map(({ id }) => id));
  const roles = new Map<string, Role>();
  const links = new Set<string>();
  const stocks = new Set<string>();
  for (const row of ir.statements) {
    if (row.kind !== "row" || !hasStep(row.indexTypes)) continue;
    const parts = expanded(ir, bodyOf(row));
    const read = parts.flatMap((ref) =>
      ref.kind === "ref" && variables.has(ref.id)
        ? [{ ref, variable: variables.get(ref.id) as VariableDefinition }]
        : [],
    );
    const differenced = read.every(({ variable }) => variable.firstStage) ? differencedIn(row, variables) : [];
    const summed = parts.flatMap((part) => (part.kind === "aggregate" ? bindersOf(part.clauses) : []));
    for (const id of differenced) levels.add(id);
    for (const id of row.relation.op === "==" ? differenced : [])
      if (!isFlag(variables.get(id) as VariableDefinition)) stocks.add(id);
    for (const { ref, variable } of read) {
      const steps = stepsOf(ref, variable);
      if (!variable.firstStage || !isFlag(variable) || steps.length === 0 || differenced.includes(ref.id)) continue;
      if (differenced.length > 0) {
        roles.set(ref.id, "change");
        links.add(row.name);
      } else if (!roles.has(ref.id) && summed.some((binder) => steps.some((step) => mentions(step, binder))))
        roles.set(ref.id, "event");
    }
  }
  for (const id of levels) roles.delete(id);
  for (const id of stocks) roles.set(id, "stock");
  return { roles, links };
}
