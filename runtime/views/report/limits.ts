import { type Statement, isFromLibrary } from "../../../compiler/ir.js";
import { outputAxes } from "../../data/instance/axes.js";
import { BUS, CONTINGENCY, LINE } from "../../data/network/names.js";
import type { Result } from "../../methods/result.js";
import { sourceOf } from "../../problem/row-text.js";
import type { PriceBook } from "../../studies/prices/row-prices.js";
import type { Sources } from "../../support/errors.js";
import { lookUp } from "../../support/json/solution-table.js";
import { rowAnswers } from "../explain/answers.js";
import { peakLoadings } from "./lines.js";
import { periodText, stepText } from "./page/clock.js";
import type { Block, Cell, Clock } from "./page/content.js";
import type { Schedule } from "./schedule.js";
import { largestFirst, leavesOf, short, totalUnder } from "./series.js";
import { tableOf } from "./blocks.js";

const MOST_PERIODS = 3;
const MOST_LINES = 50;

/** "hours 3–5, hour 9", of the positions that are given in order. */
function whenText(clock: Clock, positions: number[]): string {
  const starts = positions.filter((position, at) => positions[at - 1] !== position - 1);
  const ends = positions.filter((position, at) => positions[at + 1] !== position + 1);
  const periods = starts.slice(0, MOST_PERIODS).map((from, at) => periodText(clock, { from, to: ends[at] + 1 }));
  return (
    periods.join(", ").replace(/, (hour|step)s? /g, ", ") +
    (starts.length > MOST_PERIODS ? ` and ${starts.length - MOST_PERIODS} more` : "")
  );
}

function lineText({ data }: Schedule, line: number): string {
  const lines = data.table(LINE);
  const [source, target] = ["source", "target"].map((end) => data.table(BUS).names[lines.column(end).get(line)]);
  return `${lines.names[line]} (${source} to ${target})`;
}

function rowsOf(schedule: Schedule, statement: Statement, place: string | undefined): Cell[][] {
  const { table, clock, data, ir } = schedule;
  const { name, indexTypes, doc } = statement;
  const { stepAxis, nameAxes } = outputAxes(indexTypes);
  const entities = nameAxes.map((axis) => indexTypes[axis]).map((type) => (type.kind === "entity" ? type.entity : ""));
  // The library's limits are on power. The unit of a user's row is the user's own.
  const isPower = isFromLibrary(ir, statement) && !/angle/.test(name);
  const hint = [place, doc].filter(Boolean).join("\n");
  return [...leavesOf(table.get(`Price of ${name}`))].flatMap(([names, prices]) => {
    const binding = [...prices.keys()].filter((at) => prices[at]);
    if (binding.length === 0) return [];
    const peak = binding.reduce(
      (most, at) => (Math.abs(prices[at] ?? 0) > Math.abs(most) ? (prices[at] ?? 0) : most),
      0,
    );
    const limited = names.flatMap((each, axis) => {
      const line = entities[axis] === LINE ? data.table(LINE).index.get(each) : undefined;
      return entities[axis] === CONTINGENCY ? [] : line === undefined ? each : lineText(schedule, line);
    });
    const rent = totalUnder(lookUp(table, [`Rent of ${name} ($)`, ...names]));
    return [
      [
        limited.join(", "),
        { text: name, constraint: name, hint },
        names[entities.indexOf(CONTINGENCY)] ?? null,
        stepAxis < 0 ? null : short(binding.length * data.stepHours),
        stepAxis < 0 ? "the whole horizon" : whenText(clock, binding),
        short(isPower ? peak / data.stepHours : peak),
        isPower ? "$/MWh" : "$ a unit",
        short(rent),
      ],
    ];
  });
}

/** Each coupling row that has a price, the largest rent first. */
export function bindingLimits(schedule: Schedule, sources: Sources): Block[] {
  const statements = new Map(
    schedule.ir.statements.filter(({ kind }) => kind === "row").map((each) => [each.name, each]),
  );
  const rows = [...statements.values()].flatMap((each) =>
    schedule.table.has(`Price of ${each.name}`) ? rowsOf(schedule, each, sourceOf({ sources }, each)?.place) : [],
  );
  if (rows.length === 0) return [{ kind: "text", text: "No line or other shared limit has a price." }];
  return tableOf({
    title: "Binding limits",
    note: "A shadow price is what one more unit of a limit would save, or what one more on the right of an equation would cost. The rent is what the limit keeps of the payments.",
    columns: [
      { title: "Limit on" },
      { title: "Constraint" },
      { title: "After the outage" },
      { title: "Hours" },
      { title: "When" },
      { title: "Highest shadow price" },
      { title: "In" },
      { title: "Rent ($)", decimals: 0 },
    ],
    rows: largestFirst(rows, (row) => Math.abs(Number(row.at(-1)))),
  });
}

export function loadedLines(schedule: Schedule): Block[] {
  const outages = schedule.data.table(CONTINGENCY).names;
  const rows = peakLoadings(schedule)
    .slice(0, MOST_LINES)
    .map(({ line, share, flow, step, outage }) => [
      lineText(schedule, line),
      share ? short(share) : null,
      short(flow),
      stepText(schedule.clock, step - 1),
      outages[outage] ?? null,
    ]);
  const columns = [
    { title: "Line" },
    { title: "Share of limit (%)", decimals: 1 },
    { title: "Flow (MW)", decimals: 1 },
    { title: "First at" },
    { title: "After the outage" },
  ];
  const note =
    outages.length > 0 ? "After an outage the share is of the emergency limit, and counts from 50%." : undefined;
  return tableOf({ title: "Most loaded lines, each at its peak", note, columns, rows });
}

/** A user's constraints, of which a solution file has only those with a price among several participants. */
export function ownConstraints(result: Result, books?: PriceBook[]): Block[] {
  const { ir, sources } = result.problem;
  const rows = rowAnswers(result, books, (origin) => !isFromLibrary(ir, origin)).map(
    ({ name, span, summary, tightest }): Cell[] => [
      { text: name, constraint: name },
      summary,
      tightest ?? null,
      sourceOf({ sources }, { span })?.place ?? null,
    ],
  );
  const columns = ["Constraint", "In this solve", "Tightest row", "Declared at"].map((title) => ({ title }));
  return tableOf({ title: "Your own constraints", columns, rows });
}
