import type * as ast from "../../grammar/ast.js";
import type { EntitySymbol } from "../symbols.js";
import { BOOL, ERROR, quantity, STEPS, TIME, WHOLE, type Type } from "../types.js";
import { multiplyUnits, PLAIN, type Unit } from "../units.js";
import { fail, failUnknown, refer, type Env } from "./env.js";

export const namedTypes = new Map<string, Type>([
  ["number", quantity(PLAIN)],
  ["integer", WHOLE],
  ["binary", { ...WHOLE, binary: true }],
  ["bool", BOOL],
  ["text", { kind: "text" }],
  ["Time", TIME],
]);

export function soleName(type: ast.TypeExpr | ast.UnitExpr): string | undefined {
  if ("factors" in type)
    return type.factors.length === 1 && type.factors[0].power === 1 ? type.factors[0].name.text : undefined;
  return type.kind === "named" ? soleName(type.unit) : undefined;
}

export function resolveUnit(
  env: Env,
  expr: ast.UnitExpr,
  alternatives: string[] = [],
): { unit: Unit; scale: number } | undefined {
  const { units } = env.owner.layer;
  let result: { unit: Unit; scale: number } | undefined = { unit: PLAIN, scale: 1 };
  for (const { name, power } of expr.factors) {
    const symbol = units.get(name.text);
    if (symbol) refer(env, name, symbol);
    else
      failUnknown(env, alternatives.length > 0 ? "unit or type" : "unit", name, [
        ...units.all().keys(),
        ...alternatives,
      ]);
    const factor = symbol?.resolve();
    result = result &&
      factor && { unit: multiplyUnits(result.unit, factor.unit, power), scale: result.scale * factor.scale ** power };
  }
  return result;
}

function entityNames(env: Env): string[] {
  return [...env.owner.layer.globals.all()].filter(([, symbol]) => symbol.kind === "entity").map(([name]) => name);
}

export function resolveEntity(env: Env, word: ast.Word): EntitySymbol | undefined {
  const symbol = env.owner.layer.globals.get(word.text);
  if (symbol?.kind !== "entity") {
    failUnknown(env, "entity", word, entityNames(env));
    return undefined;
  }
  refer(env, word, symbol);
  return env.findings.entities.get(symbol.id) ?? symbol;
}

export function entityType(symbol: EntitySymbol | undefined): Type {
  return symbol ? { kind: "entity", entity: symbol.id } : ERROR;
}

/** The type of one value, and what a number in that unit is multiplied by to be in base units. */
export function resolveType(env: Env, expr: ast.TypeExpr): { type: Type; scale: number } {
  if (expr.kind === "choice")
    return { type: { kind: "text", choices: expr.choices.map(({ text }) => text) }, scale: 1 };
  if (expr.kind !== "named") {
    return { type: fail(env, "misplaced", `only a field can be a ${expr.kind}`, expr.span).type, scale: 1 };
  }
  const name = soleName(expr) ?? "";
  const named = namedTypes.get(name);
  if (named) return { type: named, scale: 1 };
  if (env.owner.layer.globals.get(name)?.kind === "entity") {
    return { type: entityType(resolveEntity(env, expr.unit.factors[0].name)), scale: 1 };
  }
  const isKnown = env.owner.layer.units.get(name) !== undefined;
  const resolved = resolveUnit(env, expr.unit, isKnown || !name ? [] : [...namedTypes.keys(), ...entityNames(env)]);
  if (!resolved) return { type: ERROR, scale: 1 };
  return { type: name === "steps" ? STEPS : quantity(resolved.unit), scale: resolved.scale };
}
