import type { ComparisonRow } from "../../studies/compare/compare.js";
import { writeText } from "../../support/files/write.js";
import { counted } from "../../support/numbers.js";
import { pageOf } from "./html.js";
import type { Block, Cell, Column, Content } from "./page/content.js";
import { short } from "./series.js";

/** A chart of more runs would be longer than it is useful. The table has them all. */
const MOST_BARS = 60;

type Measure = [title: string, valueOf: (row: ComparisonRow) => number | null | undefined];

function namesIn(rows: ComparisonRow[], part: "set" | "costs" | "results"): string[] {
  return [...new Set(rows.flatMap((row) => Object.keys(row[part] ?? {})))];
}

function distinctValues(rows: ComparisonRow[], valueOf: (row: ComparisonRow) => unknown): number {
  return new Set(rows.map(valueOf)).size;
}

/** Names a run by what sets it apart from the others, leaving out the setting `except`. */
function labeller(rows: ComparisonRow[], except?: string): (row: ComparisonRow) => string {
  const parts: ((row: ComparisonRow) => string | undefined)[] = [
    ({ instance }) => instance,
    ({ formulation }) => formulation,
    ...namesIn(rows, "set")
      .filter((name) => name !== except)
      .map(
        (name) =>
          ({ set }: ComparisonRow) =>
            set?.[name] && `${name} = ${set[name]}`,
      ),
  ];
  const telling = parts.filter((part) => distinctValues(rows, part) > 1);
  return (row) =>
    telling
      .map((part) => part(row))
      .filter(Boolean)
      .join(", ") || row.formulation;
}

/** Each measure against the numeric setting that takes the most values. */
function sweepCharts(rows: ComparisonRow[], measures: Measure[]): Block[] {
  const countOf = (name: string): number => distinctValues(rows, ({ set }) => set?.[name]);
  const [swept] = namesIn(rows, "set")
    .filter(
      (name) =>
        countOf(name) > 1 && rows.every(({ set }) => set?.[name] === undefined || Number.isFinite(Number(set[name]))),
    )
    .sort((a, b) => countOf(b) - countOf(a));
  if (swept === undefined) return [];
  const labelOf = labeller(rows, swept);
  return measures.map(([title, valueOf]) => {
    const lines = new Map<string, [number, number][]>();
    for (const row of rows) {
      const value = valueOf(row);
      if (typeof value === "number" && row.set?.[swept] !== undefined)
        lines.set(labelOf(row), [...(lines.get(labelOf(row)) ?? []), [Number(row.set[swept]), value]]);
    }
    return {
      kind: "points",
      title,
      isHalf: true,
      across: swept,
      lines: [...lines].map(([name, points]) => ({ name, points: points.sort(([a], [b]) => a - b) })),
    };
  });
}

function runTable(rows: ComparisonRow[], results: Measure[]): Block {
  const numeric = ([title, valueOf]: Measure, decimals?: number): [Column, (row: ComparisonRow) => Cell] => [
    { title, decimals },
    (row) => valueOf(row) ?? null,
  ];
  const setting = (text?: string): Cell =>
    text === undefined ? null : text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
  const all: [Column, (row: ComparisonRow) => Cell][] = [
    [{ title: "Instance" }, ({ instance }) => instance],
    [{ title: "Formulation" }, ({ formulation }) => formulation],
    ...namesIn(rows, "set").map((name): (typeof all)[number] => [{ title: name }, ({ set }) => setting(set?.[name])]),
    ...results.map((result) => numeric(result)),
    numeric(["Cost ($)", ({ objective }) => objective], 2),
    numeric(["LP bound ($)", ({ lpBound }) => lpBound], 2),
    numeric(["Gap (%)", ({ gap }) => gap && short(100 * gap)], 3),
    numeric(["Time (s)", ({ seconds }) => short(seconds)], 1),
    numeric(["Nonzeros", ({ nonzeros }) => nonzeros], 0),
    [{ title: "Status" }, ({ status }) => status],
  ];
  return {
    kind: "table",
    title: "Runs",
    columns: all.map(([column]) => column),
    rows: rows.map((row) => all.map(([, cellOf]) => cellOf(row))),
  };
}

/** @internal */
export function comparisonContent(rows: ComparisonRow[]): Content {
  const labelOf = labeller(rows);
  const lines = rows.flatMap((row) =>
    [
      row.status !== "optimal" && `the status is ${row.status}`,
      row.flag,
      row.standard === false && "the standard validator refuses its schedule",
    ]
      .filter(Boolean)
      .map((remark) => `${labelOf(row)}: ${remark}`),
  );
  const verdict: Block =
    lines.length > 0 || rows.length === 0
      ? {
          kind: "banner",
          tone: "warning",
          title: rows.length > 0 ? "Some runs need a look" : "No run has finished",
          lines,
        }
      : {
          kind: "banner",
          tone: "good",
          title: "Every run proved its gap, and the validator accepts every schedule",
          lines,
        };
  const results = namesIn(rows, "results").map((name): Measure => [name, (row) => row.results?.[name]]);
  const sweep = sweepCharts(rows, [["Cost ($)", ({ objective }) => objective], ...results]);
  const shown = rows.slice(0, MOST_BARS);
  const bars = (title: string, measures: Measure[]): Block => ({
    kind: "bars",
    title,
    note: shown.length < rows.length ? `The first ${MOST_BARS} runs.` : undefined,
    labels: shown.map(labelOf),
    parts: measures.map(([name, valueOf]) => ({ name, values: shown.map((row) => valueOf(row) ?? null) })),
  });
  const terms = namesIn(rows, "costs").filter((term) => rows.some(({ costs }) => costs?.[term]));
  const blocks = [
    verdict,
    ...sweep,
    runTable(rows, results),
    bars(
      `Cost by term ($)${terms.length === 1 ? `: ${terms[0]}` : ""}`,
      terms.map((term) => [term, ({ costs }) => costs?.[term]]),
    ),
    ...(sweep.length > 0 ? [] : [bars("Time (s)", [["Time", ({ seconds }) => seconds]])]),
  ];
  const instances = [...new Set(rows.map(({ instance }) => instance))];
  return {
    title: instances.length === 1 ? instances[0] : counted(instances.length, "instance"),
    subtitle: `${counted(rows.length, "run")} of ${[...new Set(rows.map(({ formulation }) => formulation))].join(", ")}`,
    views: [
      {
        name: "",
        clock: { steps: 0, stepMinutes: 60 },
        sections: [{ title: "How do the runs compare?", blocks }],
        members: [],
      },
    ],
    series: [],
  };
}

/** Writes the report of `compare`'s rows. */
export function writeComparisonReport(path: string, rows: ComparisonRow[]): void {
  writeText(path, pageOf(comparisonContent(rows)));
}
