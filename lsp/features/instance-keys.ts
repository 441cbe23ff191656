// Completion and hover in an instance's JSON, from the schema of its model.
import { findNodeAtLocation, getLocation, getNodeValue, type Node, parseTree, type Segment } from "jsonc-parser";
import type { Schema } from "../../runtime/data/instance/schema.js";

/** The keys that may stand in the object at `path`. Which those are may hang on a value in it, such as a generator's type. */
function keysAt(schema: Schema, root: Node | undefined, path: Segment[]): Record<string, Schema> {
  const keysOf = (object: Schema | undefined, at: Segment[]): Record<string, Schema> => {
    const variants = (object?.allOf ?? []) as { if: { properties: Record<string, Schema> }; then: Schema }[];
    const valueOf = (key: string): string => {
      const node = root && findNodeAtLocation(root, [...at, key]);
      return String(node && getNodeValue(node)).toLowerCase();
    };
    const variant = variants.find((each) =>
      Object.entries(each.if.properties).every(([key, wanted]) => valueOf(key) === String(wanted.const).toLowerCase()),
    );
    return { ...(variant?.then.properties as object), ...(object?.properties as object) };
  };
  const object = path.reduce<Schema | undefined>((outer, name, depth) => {
    const keys = keysOf(outer, path.slice(0, depth));
    return Object.hasOwn(keys, name) ? keys[name] : (outer?.additionalProperties as Schema | undefined);
  }, schema);
  return keysOf(object, path);
}

/** `known` is a schema that the editor applies by itself, whose keys it needs no telling of. */
export interface Schemas {
  own: Schema;
  known?: Schema;
}

function newKeysAt({ own, known }: Schemas, root: Node | undefined, path: Segment[]): [string, Schema][] {
  const taken = known ? keysAt(known, root, path) : {};
  return Object.entries(keysAt(own, root, path)).filter(
    ([key, schema]) => !Object.hasOwn(taken, key) && !schema.doNotSuggest,
  );
}

export interface KeyProposal {
  label: string;
  text: string;
  description?: string;
}

/** The keys that are not there yet, or the choices for a value. Each replaces the text from `start` to `end`. */
export function completeInstance(
  text: string,
  offset: number,
  schemas: Schemas,
): { start: number; end: number; proposals: KeyProposal[] } {
  const { path, isAtPropertyKey, previousNode } = getLocation(text, offset);
  const root = parseTree(text);
  const isInside =
    previousNode !== undefined && previousNode.offset < offset && offset <= previousNode.offset + previousNode.length;
  const start = isInside
    ? previousNode.offset
    : offset - (/\w*$/.exec(text.slice(Math.max(0, offset - 100), offset))?.[0].length ?? 0);
  const end = isInside ? previousNode.offset + previousNode.length : offset;
  const keys = newKeysAt(schemas, root, path.slice(0, -1));
  if (!isAtPropertyKey) {
    const schema = keys.find(([key]) => key === path.at(-1))?.[1];
    const choices = [schema, ...((schema?.anyOf ?? []) as Schema[])].flatMap((each) => (each?.enum ?? []) as unknown[]);
    return {
      start,
      end,
      proposals: choices.map((choice) => ({ label: JSON.stringify(choice), text: JSON.stringify(choice) })),
    };
  }
  const present = (root && findNodeAtLocation(root, path.slice(0, -1)))?.children
    ?.filter((each) => each.offset !== start)
    .map((each) => each.children?.[0].value);
  const colon = /^\s*:/.test(text.slice(end, end + 20)) ? "" : ": ";
  const proposals = keys
    .filter(([key]) => !present?.includes(key))
    .map(([key, schema]) => ({
      label: JSON.stringify(key),
      text: JSON.stringify(key) + colon,
      description: schema.description as string | undefined,
    }));
  return { start, end, proposals };
}

export function describeKey(text: string, offset: number, schemas: Schemas): string | undefined {
  const { path, isAtPropertyKey } = getLocation(text, offset);
  const found = isAtPropertyKey
    ? newKeysAt(schemas, parseTree(text), path.slice(0, -1)).find(([key]) => key === path.at(-1))
    : undefined;
  return found?.[1].description as string | undefined;
}
