import { JsonObject, type Json } from "./tree.js";

export type Printable = Json | ReadonlyMap<string, Printable> | readonly Printable[];

function flat(value: Printable): string {
  if (Array.isArray(value)) return `[${value.map(flat).join(", ")}]`;
  if (value instanceof Map || value instanceof JsonObject)
    return [...printJson(value)].join("").replace(/\n */g, " ").trim();
  // JSON has no infinity, but every reader takes this for it.
  return value === Infinity || value === -Infinity ? `${value < 0 ? "-" : ""}1e999` : JSON.stringify(value);
}

/** JSON with a key a line and each list on one line, in pieces. */
export function* printJson(value: Printable, indent = ""): Generator<string> {
  const pairs: [string, Printable][] | undefined =
    value instanceof JsonObject
      ? [...value.entries].map(([key, entry]) => [key, entry.value])
      : value instanceof Map
        ? [...value]
        : undefined;
  if (!pairs) yield flat(value);
  else if (pairs.length === 0) yield "{}";
  else {
    for (const [position, [key, member]] of pairs.entries()) {
      yield `${position === 0 ? "{" : ","}\n${indent}  ${JSON.stringify(key)}: `;
      yield* printJson(member, `${indent}  `);
    }
    yield `\n${indent}}`;
  }
  if (indent === "") yield "\n";
}
