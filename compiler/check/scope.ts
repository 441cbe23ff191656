import type * as ast from "../../grammar/ast.js";
import { assemble, withUsed } from "../assembly.js";
import type { Owner, OwnerScope, ScopeSymbol, SlotSymbol } from "../symbols.js";
import { failUnknown, refer, type Env } from "./env.js";

/** A slot's filler sees only the slots it needs, which is what lets it be checked alone. */
function visibleSlots(owner: Owner): SlotSymbol[] {
  if (owner.kind === "top") return [];
  return owner.fills ? [...owner.fills.needs, ...owner.needs] : [...owner.layer.slots.all().values()];
}

function buildScope(owner: Owner): OwnerScope {
  const { layer } = owner;
  const assembly = owner.kind === "model" ? assemble(owner) : undefined;
  const parts = assembly ? [...assembly.components, ...assembly.lineage] : withUsed(owner);
  const values = [
    (layer.below ?? layer).globals.own,
    ...parts.filter((part) => part.layer !== layer).map((part) => part.values),
    ...visibleSlots(owner).map((slot) => slot.provides),
    ...(layer.below ? [layer.globals.own] : []),
    ...parts.filter((part) => part.layer === layer).map((part) => part.values),
  ];
  return {
    values: values.filter((table) => table.size > 0),
    families: new Map(parts.flatMap((part) => [...part.families])),
  };
}

export function scopeOf(owner: Owner): OwnerScope {
  return (owner.scope ??= buildScope(owner));
}

export function visibleValues(env: Env): Map<string, ScopeSymbol> {
  const named = scopeOf(env.owner).values.flatMap((table) => [...table]);
  return new Map([...named, ...env.locals.map((local) => [local.name, local] as const)]);
}

export function lookup({ locals, owner }: Env, name: string): ScopeSymbol | undefined {
  for (let at = locals.length - 1; at >= 0; at--) if (locals[at].name === name) return locals[at];
  const { values } = scopeOf(owner);
  for (let at = values.length - 1; at >= 0; at--) {
    const symbol = values[at].get(name);
    if (symbol) return symbol;
  }
  return undefined;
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
