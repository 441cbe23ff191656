import { textIn } from "../../support/json/scalars.js";
import { JsonObject } from "../../support/json/tree.js";
import { Table } from "./data.js";
import { LABEL_KEYS } from "./unread-keys.js";

export type Labels = Partial<Record<keyof typeof LABEL_KEYS, string>>;

export function labelsOf(member: JsonObject): Labels {
  const label = (key: string): string | undefined => textIn(member.get(key))?.trim() || undefined;
  return { fuel: label(LABEL_KEYS.fuel), technology: label(LABEL_KEYS.technology) };
}

/** The labels of an entity's member, by its name. */
export function labelsIn(table: Table, name: string): Labels {
  const member = table.index.get(name);
  return member === undefined ? {} : labelsOf(table.entries[member].value);
}
