import type { Binder, Clause, Definition, Domain, Expr, Relation } from "./ir.js";

export function domainParts(domain: Domain): Expr[] {
  if (domain.kind === "range") return [domain.from, domain.to];
  return domain.kind === "members" ? [domain.of] : [];
}

export function clauseParts(clause: Clause): Expr[] {
  return clause.kind === "where" ? [clause.condition] : domainParts(clause.domain);
}

export function relationParts(relation: Relation): Expr[] {
  return relation.op === "between"
    ? [relation.lower, relation.middle, relation.upper]
    : [relation.left, relation.right];
}

export function partsOf(expr: Expr): Expr[] {
  switch (expr.kind) {
    case "field":
    case "given":
      return [expr.of, expr.item, expr.step].filter((part) => part !== undefined);
    case "length":
      return [expr.of];
    case "contains":
      return [expr.element, ...domainParts(expr.domain)];
    case "ref":
    case "call":
      return expr.args;
    case "unary":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "if":
      return [expr.condition, expr.then, expr.else];
    case "aggregate":
      return [...expr.clauses.flatMap(clauseParts), expr.body];
    default:
      return [];
  }
}

/** `expr` and everything inside it, outermost first. */
export function descendants(expr: Expr, found: Expr[] = []): Expr[] {
  found.push(expr);
  for (const part of partsOf(expr)) descendants(part, found);
  return found;
}

export function mentions(expr: Expr, binder: Binder): boolean {
  return expr.kind === "binder" ? expr.binder.id === binder.id : partsOf(expr).some((part) => mentions(part, binder));
}

export function bindersOf(clauses: Clause[]): Binder[] {
  return clauses.flatMap((clause) => (clause.kind === "for" ? [clause.binder] : []));
}

export function isBinder(expr: Expr, binder: Binder): boolean {
  return expr.kind === "binder" && expr.binder.id === binder.id;
}

export function conjuncts(condition: Expr): Expr[] {
  return condition.kind === "binary" && condition.op === "and"
    ? [...conjuncts(condition.left), ...conjuncts(condition.right)]
    : [condition];
}

/** A `fn` has parameters and no loops. */
export function isFunction(definition: Definition): boolean {
  return definition.kind === "let" && definition.params.length > 0 && definition.scope.length === 0;
}
