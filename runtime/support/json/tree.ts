export type Json = null | boolean | number | string | Json[] | JsonObject;

export interface Entry {
  /** As it is spelt in the file. */
  key: string;
  value: Json;
  /** The offset of the key. */
  at: number;
  /** What the file calls a key that has been given its current name. */
  writtenKey?: string;
}

/** A file repeats the same few keys for each of its members. */
const normalKeys = new Map<string, string>();

/** Keys that differ only in letter case or spacing are one key. */
export function normalKey(key: string): string {
  let normal = normalKeys.get(key);
  if (normal === undefined) {
    if (normalKeys.size >= 1000) normalKeys.clear();
    normal = key
      .normalize("NFC")
      .replace(/[\s\u200b\ufeff]+/g, "")
      .toLowerCase();
    if (key.length < 100) normalKeys.set(key, normal);
  }
  return normal;
}

/** An object that keeps its keys' order and places, whatever they look like. */
export class JsonObject {
  readonly entries = new Map<string, Entry>();

  constructor(readonly at = 0) {}

  static of(pairs: Iterable<readonly [string, Json]>, at = 0): JsonObject {
    const object = new JsonObject(at);
    for (const [key, value] of pairs) object.set(key, value, at);
    return object;
  }

  /** Every entry that spells `key`, however loosely. */
  findAll(key: string): Entry[] {
    const wanted = normalKey(key);
    return [...this.entries.values()].filter((entry) => normalKey(entry.key) === wanted);
  }

  /** A key that is null counts as absent. */
  find(key: string): Entry | undefined {
    const entry = this.entries.get(key) ?? this.findAll(key)[0];
    return entry?.value === null ? undefined : entry;
  }

  get(key: string): Json | undefined {
    return this.find(key)?.value;
  }

  object(key: string): JsonObject | undefined {
    const value = this.get(key);
    return value instanceof JsonObject ? value : undefined;
  }

  /** The values that are objects, by key. */
  members(): [string, JsonObject][] {
    return [...this.entries.values()].flatMap(({ key, value }) => (value instanceof JsonObject ? [[key, value]] : []));
  }

  set(key: string, value: Json, at = this.entries.get(key)?.at ?? this.at): void {
    this.entries.set(key, { key, value, at });
  }

  /** Sets `key`, in place of any other spelling of it. */
  replace(key: string, value: Json): void {
    const [first] = this.findAll(key);
    this.set(first?.key ?? key, value);
  }

  /** Removes `key` in all its spellings, and gives the entry that `find` would have. */
  take(key: string): Entry | undefined {
    const entry = this.find(key);
    for (const spelling of this.findAll(key)) this.entries.delete(spelling.key);
    return entry;
  }
}

/** A value as an error message shows it. */
export function shown(value: Json): string {
  if (value instanceof JsonObject) return "an object";
  if (Array.isArray(value)) return "a list";
  return typeof value === "string" ? JSON.stringify(value.slice(0, 60)) : String(value);
}
