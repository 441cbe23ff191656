import type { Span } from "../grammar/source.js";
import type { Binder, Clause, EntityIr, Expr, ModelIr, Participant } from "./ir.js";
import { bindersOf } from "./walk.js";

type Parts = Pick<ModelIr, "entities" | "definitions" | "statements">;

function entityOf({ type }: Binder): string {
  return type.kind === "entity" ? type.entity : "";
}

/** How likely each entity is to be the one that decides, where the loops name several. */
class Ranking {
  /** A unit has variables of its own; a reserve product or a zone mostly has none. */
  private readonly deciders = new Set<string>();
  /** A device stands somewhere, so it has a field that names one member of another entity. */
  private readonly devices = new Set<string>();

  constructor({ entities, definitions }: Parts) {
    for (const definition of definitions) {
      if (definition.kind !== "var" || definition.participant === null) continue;
      const named = definition.participant ? [definition.participant.entity] : definition.params.map(entityOf);
      const [only, second] = named.filter(Boolean);
      if (only && !second) this.deciders.add(only);
    }
    for (const { id, fields } of entities)
      if (fields.some(({ shape, value }) => shape === "one" && value.kind === "entity")) this.devices.add(id);
  }

  rankOf(entity: string): number {
    return 2 * Number(this.deciders.has(entity)) + Number(this.devices.has(entity));
  }

  /** The likeliest of the loops' members, and of equals the outermost. */
  among({ scope, span }: { scope: Clause[]; span: Span }): Participant | undefined {
    const [binder] = bindersOf(scope)
      .filter(entityOf)
      .sort((a, b) => this.rankOf(entityOf(b)) - this.rankOf(entityOf(a)));
    return binder && { entity: entityOf(binder), member: { kind: "binder", binder, span } };
  }
}

/** Follows `owned by` from a part, such as a plant's mode, to the whole. */
function wholeOf(part: Participant, entities: EntityIr[], seen: string[] = []): Participant {
  const { ownedBy, fields = [] } = entities.find(({ id }) => id === part.entity) ?? {};
  const field = fields.find(({ name }) => name === ownedBy);
  if (field?.value.kind !== "entity" || seen.includes(part.entity)) return part;
  const member: Expr = {
    kind: "field",
    entity: part.entity,
    field: field.name,
    of: part.member,
    span: part.member.span,
  };
  return wholeOf({ entity: field.value.entity, member }, entities, [...seen, part.entity]);
}

/** The same declarations, each with the participant that it belongs to, if any. */
export function withParticipants(parts: Parts): Parts {
  const { entities } = parts;
  const ranking = new Ranking(parts);
  const definitions = parts.definitions.map((definition) => {
    if (definition.kind !== "var" || definition.participant === null) return definition;
    const named = definition.participant ?? ranking.among(definition);
    return named ? { ...definition, participant: wholeOf(named, entities) } : definition;
  });
  const statements = parts.statements.map((statement) => {
    const named = ["row", "cost", "add"].includes(statement.kind) ? ranking.among(statement) : undefined;
    return named && ranking.rankOf(named.entity) > 0
      ? { ...statement, participant: wholeOf(named, entities) }
      : statement;
  });
  return { entities, definitions, statements };
}
