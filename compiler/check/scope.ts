import type * as ast from "../../grammar/ast.js";
import { assemble, withUsed } from "../assembly.js";
import type { FamilySymbol, Owner, ScopeSymbol, SlotSymbol } from "../symbols.js";
import { failUnknown, refer, type Env } from "./env.js";

interface OwnerScope {
  values: Map<string, ScopeSymbol>;
  families: Map<string, FamilySymbol>;
}

const scopes = new WeakMap<Owner, OwnerScope>();

/** A slot's filler sees only the slots it needs, which is what lets it be checked alone. */
function visibleSlots(owner: Owner): SlotSymbol[] {
  if (owner.kind === "top") return [];
  return owner.fills ? [...owner.fills.needs, ...owner.needs] : [...owner.layer.slots.all().values()];
}

/** Later entries hide earlier ones. */
function buildScope(owner: Owner): OwnerScope {
  const assembly = owner.kind === "model" ? assemble(owner) : undefined;
  const parts = assembly ? [...assembly.components, ...assembly.lineage] : withUsed(owner);
  const values = new Map<string, ScopeSymbol>(owner.layer.globals.all());
  const show = (symbols: Iterable<[string, ScopeSymbol]>): void => {
    for (const [name, symbol] of symbols) values.set(name, symbol);
  };
  for (const part of parts) if (part.layer !== owner.layer) show(part.values);
  for (const slot of visibleSlots(owner)) show(slot.provides);
  if (owner.layer.below) show(owner.layer.globals.own);
  for (const part of parts) if (part.layer === owner.layer) show(part.values);
  return { values, families: new Map(parts.flatMap((part) => [...part.families])) };
}

export function scopeOf(owner: Owner): OwnerScope {
  const scope = scopes.get(owner) ?? buildScope(owner);
  scopes.set(owner, scope);
  return scope;
}

export function visibleValues(env: Env): Map<string, ScopeSymbol> {
  return new Map([...scopeOf(env.owner).values, ...env.locals.map((local) => [local.name, local] as const)]);
}

export function lookup(env: Env, name: string): ScopeSymbol | undefined {
  return env.locals.findLast((local) => local.name === name) ?? scopeOf(env.owner).values.get(name);
}

/** Looks a name up and records the use, or reports that it is unknown. */
export function resolve(env: Env, word: ast.Word): ScopeSymbol | undefined {
  const symbol = lookup(env, word.text);
  if (!symbol) {
    failUnknown(env, "name", word, visibleValues(env).keys(), whyHidden(env.owner, word.text));
    return undefined;
  }
  refer(env, word, symbol);
  if ("signature" in symbol && symbol.owner !== env.owner) env.owner.borrowed.push({ symbol, span: word.span });
  return symbol;
}

function whyHidden(owner: Owner, name: string): string | undefined {
  const slot = [...owner.layer.slots.all().values()].find((candidate) => candidate.provides.has(name));
  if (slot && owner.kind === "top") return `the slot \`${slot.name}\` provides it, so use it inside a component`;
  if (slot === owner.fills && slot) return "this component has to declare it, as its slot provides it";
  if (slot) return `the slot \`${slot.name}\` provides it: add \`needs ${slot.name}\` to the component's header`;
  const component = [...owner.layer.components.all().values()].find((candidate) => candidate.values.has(name));
  if (component) return `it belongs to the component \`${component.name}\`, which is not in use here`;
  if (scopeOf(owner).families.has(name)) return "that is the name of a row or a cost, which has no value";
  return owner.layer.units.get(name) ? `a unit follows a number, as in \`1 ${name}\`` : undefined;
}
