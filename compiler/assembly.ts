import type { Span } from "../grammar/source.js";
import type { Owner, SlotSymbol } from "./symbols.js";

/** The parts of a model, before they are checked against each other. */
export interface Assembly {
  /** The model's ancestors, oldest first, and then the model. */
  lineage: Owner[];
  fillers: Map<SlotSymbol, Owner>;
  components: Owner[];
  /** The `use` that brought each component in. */
  usedAt: Map<Owner, Span | undefined>;
}

export function lineageOf(model: Owner): Owner[] {
  const lineage: Owner[] = [];
  for (let next: Owner | undefined = model; next && !lineage.includes(next); next = next.parent) lineage.unshift(next);
  return lineage;
}

/** The components that `component` uses, however indirectly, and then `component`. */
export function withUsed(component: Owner, seen = new Set<Owner>()): Owner[] {
  if (seen.has(component)) return [];
  seen.add(component);
  return [...component.uses.flatMap((use) => withUsed(use.component, seen)), component];
}

export function assemble(model: Owner): Assembly {
  const lineage = lineageOf(model);
  const fillers = new Map<SlotSymbol, Owner>();
  const chosen: Owner["uses"] = [];
  for (const use of lineage.flatMap((owner) => owner.uses)) {
    const slot = use.component.fills;
    const replaced = slot ? chosen.findIndex(({ component }) => component.fills === slot) : -1;
    if (replaced >= 0) chosen[replaced] = use;
    else chosen.push(use);
    if (slot) fillers.set(slot, use.component);
  }
  const seen = new Set<Owner>();
  const usedAt = new Map<Owner, Span | undefined>();
  for (const { component, span } of chosen) for (const part of withUsed(component, seen)) usedAt.set(part, span);
  return { lineage, fillers, components: [...usedAt.keys()], usedAt };
}
