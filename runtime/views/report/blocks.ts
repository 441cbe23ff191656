import type { Block, BlockOf, Curve } from "./page/content.js";

/** A chart with one set of curves, and so no list to choose from. */
export function chartOf(title: string, curves: Curve[], panel: Pick<BlockOf<"curves">, "note" | "isHalf"> = {}): Block {
  return { kind: "curves", title, ...panel, choices: [{ label: title, curves }] };
}

/** A table without its empty columns. One without rows is nothing. */
export function tableOf({ columns, rows, ...panel }: Omit<BlockOf<"table">, "kind">): Block[] {
  const used = [...columns.keys()].filter((at) => rows.some((row) => row[at] !== null));
  const table = { columns: used.map((at) => columns[at]), rows: rows.map((row) => used.map((at) => row[at])) };
  return rows.length > 0 ? [{ kind: "table", ...panel, ...table }] : [];
}
