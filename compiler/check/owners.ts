import type { Expr, Word } from "../../grammar/ast.js";
import type { Participant } from "../ir.js";
import type { EntitySymbol } from "../symbols.js";
import { describe } from "../types.js";
import { fail, failUnknown, refer, type Env } from "./env.js";
import { check } from "./expressions.js";
/** `entity Mode from "Modes" owned by plant`. */
export function checkOwnerField(env: Env, entity: EntitySymbol, word: Word): void {
  const field = entity.fields.get(word.text);
  if (!field) return void failUnknown(env, `field of ${entity.name} called`, word, entity.fields.keys());
  refer(env, word, field);
  const { shape, series, value } = field.ir;
  const isOther = value.kind === "entity" && value.entity !== entity.id;
  if (field.type.kind === "error" || (isOther && shape === "one" && !series && field.ir.default?.value !== null))
    return;
  fail(env, "type-mismatch", "an owner is one member of another entity, and is always given", word.span, {
    hint: 'declare it as in `plant: Plant from "Plant"`',
  });
}

/** What follows `owned by` in a variable's declaration. */
export function checkOwner(env: Env, expr: Expr): Participant | null {
  if (expr.kind === "none") return null;
  const { type, ir } = check(env, expr);
  if (type.kind === "entity") return { entity: type.entity, member: ir };
  if (type.kind !== "error") {
    fail(env, "type-mismatch", `an owner is a member of an entity, but this is ${describe(type)}`, expr.span, {
      hint: "name an index or a field, as in `owned by m.plant`, or write `owned by none`",
    });
  }
  return null;
}
