import type * as ast from "../../grammar/ast.js";
import { withUsed } from "../assembly.js";
import type { Signature, ValueSymbol } from "../symbols.js";
import { typeText, type Type } from "../types.js";
import { sameUnit } from "../units.js";
import { indicesText } from "./access.js";
import { fail, type Env } from "./env.js";

export function declarationText(symbol: ValueSymbol): string {
  const { indices = [], result, earliest = 1 } = symbol.signature() ?? {};
  const head = `${symbol.firstStage ? "first_stage " : ""}${symbol.kind} ${symbol.name}`;
  const params = indices.map(({ name, type }) => `${name}: ${typeText(type)}`).join(", ");
  const tail = `: ${result?.kind === "number" && result.binary && symbol.kind === "var" ? "binary" : result ? typeText(result) : "?"}${earliest < 1 ? " before" : ""}`;
  return head + (symbol.kind === "fn" ? `(${params})` : indicesText(indices)) + tail;
}

function agrees(given: Type, wanted: Type): boolean {
  if (given.kind === "error" || wanted.kind === "error") return true;
  if (given.kind !== "number" || wanted.kind !== "number") return typeText(given) === typeText(wanted);
  return given.unit === "any" || wanted.unit === "any" || sameUnit(given.unit, wanted.unit);
}

function fits(given: Signature, wanted: Signature): boolean {
  return (
    given.indices.length === wanted.indices.length &&
    given.indices.every(({ type }, position) => agrees(type, wanted.indices[position].type)) &&
    agrees(given.result, wanted.result) &&
    given.earliest <= wanted.earliest
  );
}

/** A filler must define all that its slot provides, as the slot declares it. */
export function checkFiller(env: Env, node: ast.StatementOf<"component">): void {
  const { owner } = env;
  for (const { component, span } of owner.uses) {
    if (component.fills && component.fills !== owner.fills && span && !owner.incomplete) {
      const message = `only a model, or another filler of \`${component.fills.name}\`, can use \`${component.name}\``;
      fail(env, "slot-mismatch", message, span);
    }
  }
  if (!owner.fills || !node.fills) return;
  for (const [name, wanted] of owner.fills.provides) {
    const given = withUsed(owner)
      .map((part) => part.values.get(name))
      .findLast((symbol) => symbol?.fulfils === wanted);
    const hint = `the slot \`${owner.fills.name}\` provides \`${declarationText(wanted)}\``;
    if (!given) {
      if (!owner.incomplete)
        fail(env, "slot-mismatch", `\`${owner.name}\` does not define \`${name}\``, node.fills.span, { hint });
      continue;
    }
    const [signature, expected] = [given.signature(), wanted.signature()];
    const kindFits =
      wanted.kind === "var" ? given.kind === "var" && given.firstStage === wanted.firstStage : given.kind !== "fn";
    if (given.owner === owner && given.span && signature && expected && !(kindFits && fits(signature, expected))) {
      fail(env, "slot-mismatch", `\`${name}\` is not as its slot declares it`, given.span, { hint });
    }
  }
}
