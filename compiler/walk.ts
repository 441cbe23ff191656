import {
  isFromLibrary,
  type Binder,
  type Clause,
  type Definition,
  type Domain,
  type Expr,
  type ExprOf,
  type ModelIr,
  type Relation,
  type Statement,
} from "./ir.js";

function domainParts(domain: Domain): Expr[] {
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
    case "expected":
    case "value":
    case "name":
      return [expr.of];
    case "contains":
      return [expr.element, ...domainParts(expr.domain)];
    case "ref":
    case "price":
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

/** Whether a statement is an output that has a value only once prices are known. */
export function needsPrices(statement: Statement): boolean {
  return statement.kind === "output" && descendants(statement.value).some(({ kind }) => kind === "price");
}

/** The expressions in which a statement can hold variables. */
export function bodyOf(statement: Statement): Expr[] {
  if (statement.kind === "row") return relationParts(statement.relation);
  return "value" in statement ? [statement.value] : [];
}

/** Every expression of a declaration, with the ranges and the conditions of its loops. */
export function expressionsOf(part: Statement | Definition): Expr[] {
  if (!("scope" in part) || part.kind === "set") return [];
  const loops = part.scope.flatMap(clauseParts);
  if ("indices" in part) return [...loops, ...part.indices, ...bodyOf(part)];
  const own = part.kind === "var" ? [part.lower, part.upper] : [part.value];
  return [...loops, ...[...own, part.before?.value].filter((expr) => expr !== undefined)];
}

/** Some expressions with all that is inside them, and inside each `let` that they read. */
export function expanded({ definitions }: ModelIr, expressions: Expr[]): Expr[] {
  const lets = new Map(definitions.flatMap((each) => (each.kind === "let" ? [[each.id, each.value] as const] : [])));
  const pending = new Set(expressions);
  const parts: Expr[] = [];
  for (const expr of pending) {
    for (const part of descendants(expr)) {
      parts.push(part);
      if (part.kind === "ref" && lets.has(part.id)) pending.add(lets.get(part.id) as Expr);
    }
  }
  return parts;
}

/** The terms of a sum, each with its sign. */
export function signedParts(expr: Expr, sign: number): { expr: Expr; sign: number }[] {
  if (expr.kind === "unary") return signedParts(expr.operand, -sign);
  if (expr.kind !== "binary" || (expr.op !== "+" && expr.op !== "-")) return [{ expr, sign }];
  return [...signedParts(expr.left, sign), ...signedParts(expr.right, expr.op === "+" ? sign : -sign)];
}

/** Whether a statement is an output that is no linear expression, as it has prices or products of variables. */
export function needsResults(statement: Statement): boolean {
  return (
    statement.kind === "output" && descendants(statement.value).some(({ kind }) => kind === "price" || kind === "value")
  );
}

/** The indices that an expression takes from the loops around it. */
export function freeBinders(expr: Expr): Binder[] {
  const parts = descendants(expr);
  const bound = new Set(
    parts.flatMap((part) => (part.kind === "aggregate" ? bindersOf(part.clauses).map(({ id }) => id) : [])),
  );
  const used = parts.flatMap((part) => (part.kind === "binder" && !bound.has(part.binder.id) ? [part.binder] : []));
  return [...new Map(used.map((binder) => [binder.id, binder])).values()];
}

/** A copy of any part of the IR, with expressions in place of some indices, by their ids. */
export function substituted<Part>(part: Part, values: Map<number, Expr>): Part {
  if (typeof part !== "object" || part === null) return part;
  if (Array.isArray(part)) return part.map((item) => substituted(item, values)) as Part;
  const expr = part as unknown as Expr;
  if (expr.kind === "binder") return (values.get(expr.binder.id) ?? expr) as Part;
  return Object.fromEntries(
    Object.entries(part).map(([key, value]) => [key, key === "span" ? value : substituted(value, values)]),
  ) as Part;
}

/** Every part of a model's expressions that is of one kind. */
export function partsOfKind<Kind extends Expr["kind"]>(
  { definitions, statements }: ModelIr,
  kind: Kind,
): ExprOf<Kind>[] {
  const all = [...definitions, ...statements].flatMap(expressionsOf).flatMap((expr) => descendants(expr));
  return all.filter((part): part is ExprOf<Kind> => part.kind === kind);
}

/** Whether a user's own outputs ask for prices, which then have to be computed. */
export function asksForPrices(ir: ModelIr): boolean {
  return ir.statements.some((each) => needsPrices(each) && !isFromLibrary(ir, each));
}
