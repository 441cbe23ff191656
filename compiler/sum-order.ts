import type { Definition, Expr, Statement, StatementOf } from "./ir.js";
import { descendants } from "./walk.js";

export type Contribution = StatementOf<"add" | "cost">;

/** Ids of shared sums, and owners whose `other_costs` is asked for. */
interface Reads {
  sums: Set<string>;
  costsAskedBy: Set<string>;
}

/** The additions and costs, each after all that it reads. `cycle` is one that would have to follow itself. */
export function orderContributions(
  statements: Statement[],
  definitions: Definition[],
): { order: Contribution[]; cycle?: Contribution } {
  const byId = new Map(definitions.map((definition) => [definition.id, definition]));
  const readsOf = (value: Expr, owner: string): Reads => {
    const reads: Reads = { sums: new Set(), costsAskedBy: new Set() };
    const pending = new Map([[value, owner]]);
    for (const [expr, asker] of pending) {
      for (const part of descendants(expr)) {
        const definition = part.kind === "ref" && part.linear ? byId.get(part.id) : undefined;
        if (part.kind === "otherCosts") reads.costsAskedBy.add(asker);
        else if (definition?.kind === "shared") reads.sums.add(definition.id);
        else if (definition?.kind === "let") pending.set(definition.value, definition.owner);
      }
    }
    return reads;
  };

  const all = statements.filter((statement) => statement.kind === "add" || statement.kind === "cost");
  const order = new Set<Contribution>();
  const started = new Set<Contribution>();
  let cycle: Contribution | undefined;
  const visit = (statement: Contribution): void => {
    if (started.has(statement)) {
      if (!order.has(statement)) cycle ??= statement;
      return;
    }
    started.add(statement);
    const { sums, costsAskedBy } = readsOf(statement.value, statement.owner);
    for (const other of sums.size + costsAskedBy.size > 0 ? all : []) {
      if (other.kind === "add" ? sums.has(other.id) : [...costsAskedBy].some((asker) => asker !== other.owner))
        visit(other);
    }
    order.add(statement);
  };
  all.forEach(visit);
  return { order: [...order], cycle };
}
