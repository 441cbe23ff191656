import { csvLines } from "../../../support/files/csv.js";
import type { BlockOf, Cell } from "./content.js";
import { add, addButton, numberText, type Stage } from "./dom.js";

/** More rows are drawn as the reader scrolls to them. */
const ROWS_AT_ONCE = 60;
/** A shorter table needs no filter. */
const FEW_ROWS = 4;

const collator = new Intl.Collator("en", { numeric: true });

function plain(cell: Cell): string | number | null {
  return typeof cell === "object" && cell !== null ? cell.text : cell;
}

function order(a: string | number, b: string | number): number {
  return typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));
}

function addCell(row: HTMLElement, cell: Cell, decimals: number | undefined, stage: Stage): void {
  if (typeof cell === "number") return void add(row, "td", numberText(cell, decimals), "number");
  if (cell === null || typeof cell === "string") return void add(row, "td", cell ?? "");
  const { text, member, constraint, hint = "" } = cell;
  const { showConstraint } = stage;
  const box = Object.assign(add(row, "td"), { title: hint });
  if (member !== undefined) addButton(box, text, () => stage.showMember(member), "link");
  else if (constraint !== undefined && showConstraint) addButton(box, text, () => showConstraint(constraint), "link");
  else box.textContent = text;
}

function download(name: string, rows: Cell[][]): void {
  // The byte-order mark makes a spreadsheet read the file as UTF-8.
  const file = new Blob(["\ufeff", ...csvLines(rows.map((row) => row.map(plain)))], { type: "text/csv" });
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.csv` });
  link.click();
}

export function drawTable(panel: HTMLElement, { title, columns, rows }: BlockOf<"table">, stage: Stage): void {
  const header = panel.querySelector("header") as HTMLElement;
  const count = add(header, "small");
  const filter = Object.assign(add(header, "input"), {
    type: "search",
    placeholder: "Filter",
    ariaLabel: `Filter ${title}`,
    hidden: rows.length <= FEW_ROWS,
  });
  const scroll = add(panel, "div", "", "scroll");
  const table = add(scroll, "table");
  const head = add(add(table, "thead"), "tr");
  const body = add(table, "tbody");
  let sorted = rows;
  let shown = rows;

  const drawMore = (): void => {
    for (const cells of shown.slice(body.childElementCount, body.childElementCount + ROWS_AT_ONCE)) {
      const row = add(body, "tr");
      cells.forEach((cell, at) => addCell(row, cell, columns[at].decimals, stage));
    }
  };
  const redraw = (): void => {
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const textOf = (row: Cell[]): string =>
      row
        .map(plain)
        .filter((cell) => typeof cell === "string")
        .join(" ")
        .toLowerCase();
    shown = sorted.filter((row) => words.every((word) => textOf(row).includes(word)));
    count.textContent = filter.hidden
      ? ""
      : `${words.length > 0 ? `${numberText(shown.length)} of ` : ""}${numberText(rows.length)} rows`;
    body.replaceChildren();
    scroll.scrollTop = 0;
    drawMore();
  };
  columns.forEach((column, at) => {
    const isNumeric = rows.some((row) => typeof row[at] === "number");
    const heading = add(head, "th", "", isNumeric ? "number" : "");
    addButton(heading, column.title, () => {
      const isFalling = heading.ariaSort ? heading.ariaSort === "ascending" : isNumeric;
      for (const other of head.children) other.ariaSort = null;
      heading.ariaSort = isFalling ? "descending" : "ascending";
      const filled = rows.filter((row) => row[at] !== null);
      filled.sort((a, b) => (isFalling ? -1 : 1) * order(plain(a[at]) ?? "", plain(b[at]) ?? ""));
      sorted = [...filled, ...rows.filter((row) => row[at] === null)];
      redraw();
    });
  });
  addButton(header, "Export CSV", () => download(title, [columns.map((column) => column.title), ...shown]));
  filter.addEventListener("input", redraw);
  scroll.addEventListener(
    "scroll",
    () => scroll.scrollTop + 2 * scroll.clientHeight > scroll.scrollHeight && drawMore(),
  );
  redraw();
}
