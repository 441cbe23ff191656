import type { Definition, Expr, ModelIr, Statement } from "../../../compiler/ir.js";
import { bodyOf, descendants, expanded, expressionsOf, partsOf } from "../../../compiler/walk.js";

/** Names a field among those of all entities. */
export function fieldId(entity: string, field: string): string {
  return `${entity} ${field}`;
}

function fieldsIn(ir: ModelIr, expressions: Expr[]): string[] {
  return expanded(ir, expressions).flatMap((part) => {
    const ref = part.kind === "contains" ? part.domain : part;
    return "field" in ref ? [fieldId(ref.entity, ref.field)] : [];
  });
}

/** The fields that say how things stand before step 1. */
export function initialFields(ir: ModelIr): Set<string> {
  const holdsVariables = (each: Definition): boolean =>
    each.kind === "var" || (each.kind === "let" && each.value.linear === true);
  const values = ir.definitions
    .filter(holdsVariables)
    .flatMap((each) => ("before" in each && each.before ? [each.before.value] : []));
  return new Set(fieldsIn(ir, values));
}

/** The fields that only say how things have to stand at step `T`, such as a store's last level. */
export function targetFields(ir: ModelIr): Set<string> {
  const stepless = new Set(
    ir.definitions
      .filter((each) => each.kind === "var" && each.params.every(({ type }) => type.kind !== "time"))
      .map(({ id }) => id),
  );
  const isAtEnd = (statement: Statement): boolean => {
    const parts = [...bodyOf(statement), ...statement.indices].flatMap((expr) => descendants(expr));
    const variables = parts.filter((part) => part.kind === "ref" && part.linear && !stepless.has(part.id));
    if (statement.kind === "fix") return statement.indices.some(({ kind }) => kind === "horizon");
    return (
      statement.kind === "row" &&
      variables.length > 0 &&
      variables.every((part) => partsOf(part).some(({ kind }) => kind === "horizon"))
    );
  };
  const binding = ir.statements.filter(({ kind }) => kind !== "require" && kind !== "output");
  const others = [...binding.filter((each) => !isAtEnd(each)), ...ir.definitions.filter(({ kind }) => kind === "var")];
  const readElsewhere = new Set([...fieldsIn(ir, others.flatMap(expressionsOf)), ...initialFields(ir)]);
  return new Set(fieldsIn(ir, binding.filter(isAtEnd).flatMap(expressionsOf)).filter((id) => !readElsewhere.has(id)));
}
