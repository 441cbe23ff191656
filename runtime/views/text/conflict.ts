import { printable } from "../../../compiler/render.js";
import type { Conflict, ConflictItem } from "../../methods/conflict/conflict.js";
import { counted, grouped } from "../../support/numbers.js";
import type { Style } from "./style.js";

const MOST_OF_A_FAMILY = 4;

/** A conflict's items by declaration, without the trivial bounds unless there is nothing else. */
export function conflictFamilies({ items }: Conflict): ConflictItem[][] {
  const families = new Map<string, ConflictItem[]>();
  for (const item of items.every(({ trivial }) => trivial) ? items : items.filter(({ trivial }) => !trivial)) {
    const family = `${item.kind} ${item.family} ${item.source}`;
    if (!families.has(family)) families.set(family, []);
    families.get(family)?.push(item);
  }
  return [...families.values()];
}

export function familyTitle([{ kind, family }]: ConflictItem[]): string {
  return kind === "row" ? family : `bounds of ${family}`;
}

/** The first few members of a family, with their numbers. */
export function familyLines(items: ConflictItem[], most = MOST_OF_A_FAMILY): string[] {
  const lines = items.slice(0, most).map(({ kind, name, text }) => (kind === "row" ? `${name}: ${text}` : text));
  return items.length > most ? [...lines, `and ${grouped(items.length - most)} more`] : lines;
}

/** The trivial bounds in one sentence, if any were left out. */
function trivialText({ items }: Conflict): string | undefined {
  const trivial = items.filter((item) => item.trivial);
  const names = [...new Set(trivial.map(({ family }) => family))].join(", ");
  return trivial.length > 0 && trivial.length < items.length
    ? `with ${counted(trivial.length, "plain bound")} of 0 or 1 on ${names}`
    : undefined;
}

export function conflictLines(conflict: Conflict | undefined, style: Style): string[] {
  if (!conflict) return ["", "The rows in conflict were not found in time; --conflict-seconds allows more."];
  const lines = conflictFamilies(conflict).flatMap((items) => {
    const [{ source, doc }] = items;
    const about = [source, doc?.replaceAll("\n", " ")].filter(Boolean).join("  ");
    return [
      `  ${style.bold(printable(familyTitle(items)))}  ${style.dim(printable(about))}`,
      ...familyLines(items).map((line) => printable(`    ${line}`)),
    ];
  });
  const trivial = trivialText(conflict);
  return [
    "",
    `These cannot all hold${conflict.minimal ? "" : " (the time ran out, so some may not be needed)"}:`,
    ...lines,
    ...(trivial ? [style.dim(`  ${trivial}`)] : []),
    ...(conflict.hint ? ["", `Hint: ${conflict.hint}`] : []),
  ];
}
