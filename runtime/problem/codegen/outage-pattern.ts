import type { Binder, Clause, StatementOf } from "../../../compiler/ir.js";
import {
  bindersOf,
  clauseParts,
  conjuncts,
  descendants,
  isBinder,
  mentions,
  relationParts,
} from "../../../compiler/walk.js";
import { OUTAGE_FLOW } from "./builtins.js";

/** A lazy row that is the same for every contingency but for one outage flow, so that it can be screened in bulk. */
export interface OutagePattern {
  contingency: Binder;
  /** Where the contingency, the line and the step stand among the row's indices. */
  axes: [number, number, number];
  /** The row's scope without the contingency and the conditions on it. */
  scope: Clause[];
}

export function outagePattern({ scope, indices, relation }: StatementOf<"row">): OutagePattern | undefined {
  const parts = relationParts(relation).flatMap((part) => descendants(part));
  const flows = parts.filter((part) => part.kind === "ref" && part.id === OUTAGE_FLOW);
  const [flow] = flows;
  if (flows.length !== 1 || flow.kind !== "ref" || indices.length !== 3 || bindersOf(scope).length !== 3)
    return undefined;
  const binders = flow.args.flatMap((arg) => (arg.kind === "binder" ? [arg.binder] : []));
  const axes = binders.map((binder) => indices.findIndex((index) => isBinder(index, binder)));
  const [contingency] = binders;
  if (axes.length !== 3 || axes.includes(-1) || parts.filter((part) => isBinder(part, contingency)).length > 1)
    return undefined;
  const rest: Clause[] = [];
  for (const clause of scope) {
    if (clause.kind === "where") {
      const kept = conjuncts(clause.condition).filter((condition) => !mentions(condition, contingency));
      rest.push(...kept.map((condition): Clause => ({ kind: "where", condition })));
    } else if (clauseParts(clause).some((part) => mentions(part, contingency))) return undefined;
    else if (clause.binder.id !== contingency.id) rest.push(clause);
  }
  return { contingency, axes: axes as OutagePattern["axes"], scope: rest };
}
