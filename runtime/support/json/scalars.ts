import type { Json } from "./tree.js";

/** A number, also if it is in quotes. Anything else, NaN included, gives undefined. */
export function numberIn(value: Json | undefined): number | undefined {
  if (typeof value === "number") return Number.isNaN(value) ? undefined : value;
  if (typeof value !== "string") return undefined;
  const text = value.trim().replace("−", "-");
  if (/^[-+]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  return /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : undefined;
}

/** True or false, also as 1 and 0, or in quotes. */
export function booleanIn(value: Json | undefined): boolean | undefined {
  const word = typeof value === "string" ? value.trim().toLowerCase() : value;
  if (word === true || word === "true" || numberIn(word) === 1) return true;
  return word === false || word === "false" || numberIn(word) === 0 ? false : undefined;
}

export function textIn(value: Json | undefined): string | undefined {
  return typeof value === "string" || typeof value === "number" ? String(value) : undefined;
}

/** How to mend a value that is not a number. */
export function numberHint(value: Json): string | undefined {
  if (value === null || Number.isNaN(value)) return "a gap in the data is not read as zero; fill it in";
  const hasSeparator = typeof value === "string" && /^\s*[-+]?\d[\d.]*[,\s']\d/.test(value);
  return hasSeparator ? "write numbers with a decimal point and no thousands separator" : undefined;
}
