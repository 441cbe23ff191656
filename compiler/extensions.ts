import type { Span } from "../grammar/source.js";
import type { Definition, EntityIr, ModelIr, Statement } from "./ir.js";

type Parts = Pick<ModelIr, "entities" | "definitions" | "statements">;

/** Whether something is declared in a part of the library that came after users had written their own. */
export function isExtension({ span }: { span?: Span }): boolean {
  return /(^|[\\/])stdlib[\\/]extension-[\w-]+\.ucm$|^ucmc-stdlib:\/extension-/.test(span?.file ?? "");
}

/** The library's extensions give up each name, key and section that a user has declared too, so they break no model. */
export function makingWay(
  { entities, definitions, statements }: Parts,
  isUsers: (part: { span: Span }) => boolean,
): Parts {
  const kindOf = ({ kind }: Definition | Statement): string => (kind === "cost" ? "row" : kind);
  const declares = (part: Definition | Statement): boolean => ["var", "row", "output"].includes(kindOf(part));
  const taken = new Set(
    [...definitions, ...statements]
      .filter((part) => isUsers(part) && declares(part))
      .map((part) => `${kindOf(part)} ${part.name}`),
  );
  for (const part of statements) if (part.kind === "drop" && part.isReplacing) taken.delete(`row ${part.name}`);
  const renamed = <Part extends Definition | Statement>(part: Part): Part =>
    isExtension(part) && taken.has(`${kindOf(part)} ${part.name}`) ? { ...part, name: `standard.${part.name}` } : part;
  const same = (a: string, b: string): boolean => a.trim().toLowerCase() === b.trim().toLowerCase();
  const yielding = (entity: EntityIr): EntityIr => {
    const rivals = entities.filter(({ section }) => same(section, entity.section));
    if (isExtension(entity)) return rivals.some(isUsers) ? { ...entity, ignoresFile: true } : entity;
    const keys = rivals.flatMap(({ fields }) => fields.filter(isUsers).map(({ key }) => key));
    const fields = entity.fields.map((field) =>
      isExtension(field) && keys.some((key) => same(key, field.key)) ? { ...field, ignoresFile: true } : field,
    );
    return { ...entity, fields };
  };
  return {
    entities: entities.map(yielding),
    definitions: definitions.map(renamed),
    statements: statements.map(renamed),
  };
}
